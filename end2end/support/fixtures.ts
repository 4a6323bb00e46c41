import path from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect, type Page } from "@playwright/test";
import { Demo } from "./demo";

interface Fixtures {
  demo: Demo;
  /** A second person's browser. */
  otherPage: Page;
  /** Checks that the page has no axe violation and fits its width. With SCREENSHOTS set, saves it there. */
  inspect: (page: Page, name: string) => Promise<void>;
}

/** Fails the test if the page logs an error, or asks for anything from another site. */
async function watched(page: Page, demo: Demo, use: (page: Page) => Promise<void>): Promise<void> {
  const faults: string[] = [];
  const own = [demo.ready.base_url, demo.ready.sandbox_url, "data:"];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "request",
    (request) => own.some((start) => request.url().startsWith(start)) || faults.push(request.url()),
  );
  await use(page);
  expect(faults).toEqual([]);
}

export const test = base.extend<Fixtures>({
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  demo: async ({}, use) => {
    const demo = await Demo.start();
    await use(demo);
    await demo.stop();
  },
  baseURL: ({ demo }, use) => use(demo.ready.base_url),
  page: ({ page, demo }, use) => watched(page, demo, use),
  otherPage: async ({ browser, demo }, use) => {
    const context = await browser.newContext();
    await watched(await context.newPage(), demo, use);
    await context.close();
  },
  inspect: async ({ browser, javaScriptEnabled }, use, testInfo) => {
    // axe needs scripts. A page without them is examined as a copy, in a browser that has them.
    const examiner = await browser.newContext({ javaScriptEnabled: true });
    const copy = await examiner.newPage();
    await use(async (page, name) => {
      expect(await page.title(), name).toMatch(/ · Coverdesk$/);
if (process.env.SCREENSHOTS) {
        const file = path.join(process.env.SCREENSHOTS, `${name}.${testInfo.project.name}.png`);
        await page.screenshot({ path: file, fullPage: true });
      }
      if (!javaScriptEnabled) {
        const body = (await page.content()).replaceAll(
          /<script.*?<\/script>|<link rel="\w*preload".*?>/gs,
          "",
        );
        const url = new URL("/copy", page.url()).href;
        await copy.route(url, (route) => route.fulfill({ body, contentType: "text/html" }), { times: 1 });
        await copy.goto(url);
      }
      const examined = javaScriptEnabled ? page : copy;
      const axe = new AxeBuilder({ page: examined })
        .setLegacyMode()
        .options({ rules: { "target-size": { enabled: true } } });
      const { violations } = await axe.analyze();
      expect(
        violations.flatMap(({ id, nodes }) => nodes.map((node) => `${name}: ${id}: ${node.html}`)),
      ).toEqual([]);
      expect(
        await examined.evaluate(() => document.documentElement.scrollWidth - innerWidth),
        name,
      ).toBeLessThanOrEqual(0);
    });
    await examiner.close();
  },
});

export { expect };
