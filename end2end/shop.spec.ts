import path from "node:path";
import { gzipSync } from "node:zlib";
import type { Page } from "@playwright/test";
import { expect, testFromNothing as test } from "./support/fixtures";
import { scanPdf } from "./support/qr";
import { ROOT } from "./support/server";
import {
  acceptPrivacyNotice,
  download,
  expectHeading,
  expectText,
  field,
  fillPerson,
  follow,
  hydrated,
  pdfText,
  press,
  type Person,
} from "./support/steps";

type Inspect = (page: Page, name: string) => Promise<void>;

const PASSWORD = "a long enough password";
const FAMILY: Record<string, Person> = {
  You: { salutation: "Mr", firstName: "Arjun", lastName: "Iyer", born: ["1", "1", "1990"], gender: "Male" },
  "Spouse, age 34": {
    salutation: "Mrs",
    firstName: "Meera",
    lastName: "Iyer",
    born: ["15", "4", "1992"],
    gender: "Female",
  },
  "Child, age 8": {
    salutation: "Ms",
    firstName: "Tara",
    lastName: "Iyer",
    born: ["2", "3", "2018"],
    gender: "Female",
  },
  "Child, age 5": {
    salutation: "Mr",
    firstName: "Dev",
    lastName: "Iyer",
    born: ["9", "9", "2021"],
    gender: "Male",
  },
};

async function nameTheOrganisation(admin: Page, inspect: Inspect): Promise<void> {
  await follow(admin, "Name your organisation");
  await field(admin, "Name").fill("Konkan Fishers");
  await field(admin, "Picture").setInputFiles(path.join(ROOT, "src/demo/logo.png"));
  await press(admin, "Upload the logo");
  await expect(admin.getByRole("img", { name: "The present logo" })).toBeVisible();
  await expect(field(admin, "Name")).toHaveValue("Konkan Fishers");
  await field(admin, "Phone").fill("+91 555 010 0100");
  // Unreadable as it is, so axe shows that it has been darkened.
  await field(admin, "Accent colour").fill("#ffcc00");
  await admin.getByRole("checkbox", { name: /^Studios/ }).uncheck();
  await inspect(admin, "shop-organisation");
  await press(admin, "Save the organisation");
  await expect(admin).toHaveTitle(/ · Konkan Fishers$/);
}

async function addProduct(admin: Page, inspect: Inspect): Promise<void> {
  await follow(admin, "Add an insurer");
  await field(admin, "Name").fill("Konkan General");
  await press(admin, "Save insurer");
  await follow(admin, "Add a product");
  await field(admin, "Name").fill("Family Cover");
  await field(admin, "What is covered").fill("Hospital stays\nAmbulance");
  await field(admin, "The insurer’s helpline").fill("1800 555 0100");
  await field(admin, "How to claim").fill("Ring the helpline.\nShow this certificate.");
  await expectText(admin, /One person of 23\s*Can buy.*A single parent with one child\s*Can buy/s);
  await inspect(admin, "shop-editor");
  await press(admin, "Save product");
  await follow(admin, "Go on with the checklist");
}

/** All that the page has fetched but its wasm, with gzip as a proxy would send it. */
async function expectLight(page: Page): Promise<void> {
  const address = page.url();
  const fresh = await page.context().newPage();
  // Routing turns the cache off.
  await fresh.route("**/*.wasm*", (route) => route.abort());
  const sizes: Promise<number>[] = [];
  fresh.on("response", (response) => sizes.push(response.body().then((body) => gzipSync(body).length)));
  await fresh.goto(address, { waitUntil: "networkidle" });
  const total = (await Promise.all(sizes)).reduce((sum, size) => sum + size);
  expect(total, address).toBeGreaterThan(5000);
  expect(total, address).toBeLessThan(100_000);
  await fresh.close();
}

test("a shop is opened on an empty database, and a family's certificate is verified @everywhere", async ({
  page: member,
  otherPage: admin,
  server,
  inspect,
  javaScriptEnabled,
}) => {
  await admin.goto(await server.until((log) => /(http\S+\/setup\/\S+)\n/.exec(log)?.[1]));
  await inspect(admin, "shop-first-admin");
  await field(admin, "Your name").fill("Anita Desai");
  await field(admin, "Email").fill("anita@example.com");
  await field(admin, "Password").fill(PASSWORD);
  await press(admin, "Create the admin");
  await expectText(admin, "0 of 5 steps are done");
  await inspect(admin, "shop-checklist");
  await nameTheOrganisation(admin, inspect);
  await addProduct(admin, inspect);
  await follow(admin, "Choose a way to pay");
  await field(admin, "UPI address").fill("konkan@bank");
  await press(admin, "Save the ways to pay");
  await expectText(admin, "saved");
  await follow(admin, "To do");
  await follow(admin, "Copy the backups elsewhere");
  await expectText(admin, "The last 14 are kept");
  await inspect(admin, "shop-backups");
  await field(admin, "Backups are kept on another machine").check();
  await press(admin, "Save");
  await expectText(admin, "It has been saved");
  await expect(admin.getByRole("heading", { name: "Open your shop" })).toHaveCount(0);

  const pages = new Set<string>();
  member.on("framenavigated", (frame) => pages.add(new URL(frame.url()).pathname));
  await member.goto("/");
  await expectLight(member);
  if (javaScriptEnabled) await hydrated(member);
  await field(member, "Your age").fill("36");
  await field(member, "Spouse’s age").fill("34");
  await field(member, "Children’s ages").fill("8, 5");
  if (!javaScriptEnabled) await press(member, "See my price");
  await expectText(member, /₹8,760 a year\s*For 2 adults and 2 children/);
  await inspect(member, "shop-home");
  await follow(member, "Choose Family Cover");
  await field(member, "Email").fill("arjun@example.com");
  await field(member, "Password").fill(PASSWORD);
  await acceptPrivacyNotice(member);
  await press(member, "Create account");
  for (const [name, person] of Object.entries(FAMILY)) {
    await fillPerson(member.getByRole("group", { name, exact: true }), person);
  }
  await press(member, "Continue");
  await expect(member.getByRole("alert")).toContainText("Phone is required");
  await inspect(member, "shop-family");
  await field(member, "Phone").fill("+91 555 010 0200");
  await press(member, "Continue");
  await expectText(member, /Dev Iyer.*₹8,760/s);
  await inspect(member, "shop-review");
  await press(member, "Confirm and buy");
  await expect(member.getByRole("img", { name: "UPI QR code" })).toBeVisible();
  expect(pages.size).toBeLessThanOrEqual(6);

  await admin.reload();
  await follow(admin, "Arjun Iyer");
  await field(admin, "Policy number").fill("KG-1");
  await press(admin, "Activate policy");
  await expectText(admin, "is now active");

  await follow(member, "See your policy");
  await expect(member.getByRole("region", { name: "Proof of cover" })).toContainText(
    /KG-1.*Tara Iyer.*1800 555 0100/s,
  );
  await expectLight(member);
  await inspect(member, "shop-policy");
  const certificate = await download(member, "Download the certificate");
  expect(pdfText(certificate)).toMatch(/Konkan Fishers.*KG-1.*Meera Iyer.*Ring the helpline/);

  await press(member, "Sign out");
  await follow(member.getByRole("banner"), "Health plans");
  await expectLight(member);
  await follow(member, "All about Family Cover");
  await inspect(member, "shop-product");
  await member.goto(scanPdf(certificate) ?? "no code");
  await expectHeading(member, "This cover is in force");
  await expectText(member, /Arjun Iyer.*Dev Iyer.*Konkan General.*KG-1/s);
  await inspect(member, "shop-verified");
});
