import { execFileSync } from "node:child_process";
import path from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect, type Page } from "@playwright/test";
import { Demo } from "./demo";
import { BINARY, Server } from "./server";
import { PASSWORD } from "./steps";

interface Fixtures {
  demo: Demo;
  /** The addresses that the pages may use. The first is the app's. */
  sites: string[];
  /** A second person's browser. */
  otherPage: Page;
  /** Checks that the page has no axe violation and fits its width. With SCREENSHOTS set, saves it there. */
  inspect: (page: Page, name: string) => Promise<void>;
}

/** Fails the test if the page logs an error, or asks for anything from another site. */
async function watched(page: Page, sites: string[], use: (page: Page) => Promise<void>): Promise<void> {
  const faults: string[] = [];
  const own = [...sites, "data:"];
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
  sites: ({ demo }, use) => use([demo.ready.base_url, demo.ready.sandbox_url]),
  baseURL: ({ sites }, use) => use(sites[0]),
  page: ({ page, sites }, use) => watched(page, sites, use),
  otherPage: async ({ browser, sites }, use) => {
    const context = await browser.newContext();
    await watched(await context.newPage(), sites, use);
    await context.close();
  },
  inspect: async ({ baseURL, browser, javaScriptEnabled }, use, testInfo) => {
    // axe needs scripts. A page without them is examined as a copy, in a browser that has them.
    const examiner = await browser.newContext({ javaScriptEnabled: true });
    const copy = await examiner.newPage();
    await use(async (page, name) => {
      // The sandbox's pages have titles of their own.
      if (new URL(page.url()).origin === baseURL) {
        expect(await page.title(), name).toMatch(
          / · (Coverdesk|Sahyadri Health Cooperative|Konkan Fishers( & Co)?|Harbor Sound|गंगा सहकारी)$/,
        );
      }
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
      // Words may break anywhere, so a squeezed name grows tall and does not overflow.
      for (const brand of await examined.locator('body > header a[href="/"]').all()) {
        expect((await brand.boundingBox())?.height, name).toBeLessThan(80);
      }
    });
    await examiner.close();
  },
});

/** For a test with the sandbox's services, and a database that has only an admin. */
export const testFromEmpty = test.extend({
  // oxlint-disable-next-line no-empty-pattern -- As above.
  demo: async ({}, use) => {
    const demo = await Demo.start("--empty");
    await use(demo);
    await demo.stop();
  },
});

/** For a test on `coverdesk serve`, with no outside service and an empty database. */
export const testFromNothing = test.extend<{ server: Server }>({
  // oxlint-disable-next-line no-empty-pattern -- As above.
  server: async ({}, use) => {
    const server = new Server("serve");
    await use(server);
    await server.stop();
  },
  sites: async ({ server }, use) => use([await server.address()]),
});

/** The same, with admin@example.com. */
export const testWithoutDemo = testFromNothing.extend({
  sites: async ({ server }, use) => {
    const url = await server.address();
    execFileSync(BINARY, ["create-admin", "--email", "admin@example.com", "--data-dir", server.folder], {
      env: { PATH: process.env.PATH, COVERDESK_ADMIN_PASSWORD: PASSWORD },
      stdio: "pipe",
    });
    await use([url]);
  },
});

export { expect };
