import type { Page } from "@playwright/test";
import { expect, testFromEmpty as test } from "./support/fixtures";
import {
  acceptPrivacyNotice,
  download,
  expectHeading,
  expectText,
  field,
  follow,
  pdfText,
  press,
  signIn,
} from "./support/steps";

const FOREIGN = /famil|hospital|wallet|₹|rupee|\+91|हिन्दी|salutation|gender|birth/i;

test("a studio in the US goes from an empty database to a filed report @everywhere", async ({
  page: tenant,
  otherPage: admin,
  demo,
  inspect,
}) => {
  const look = async (page: Page, name: string): Promise<void> => {
    await inspect(page, `studio-shop-${name}`);
    expect(await page.locator("body").innerText(), name).not.toMatch(FOREIGN);
  };
  const rent = await demo.price(45_000, { "product_data[name]": "Rent" });
  await demo.price(1500, {
    product: "prod_insurance",
    nickname: "Basic",
    "metadata[coverage_limit_cents]": "500000",
    "metadata[deductible_cents]": "25000",
  });

  await signIn(admin, "admin");
  await follow(admin, "Name your organisation");
  await field(admin, "Name").fill("Harbor Sound");
  await field(admin, "Phone").fill("(213) 555-0100");
  await field(admin, "Country").selectOption("US");
  await field(admin, "Time zone").fill("America/Los_Angeles");
  await admin.getByRole("checkbox", { name: "हिन्दी" }).uncheck();
  await admin.getByRole("checkbox", { name: /^Health cover/ }).uncheck();
  await inspect(admin, "studio-shop-organisation");
  await press(admin, "Save the organisation");
  await look(admin, "checklist");
  await follow(admin, "Add a location and its studios");
  await field(admin, "Name").fill("San Pedro");
  await field(admin, "Address").fill("1 Harbor Boulevard");
  await press(admin, "Save location");
  await admin.getByRole("checkbox", { name: /^Offered/ }).check();
  await press(admin, "Save insurance");
  await admin.getByText("Add a studio").click();
  await field(admin, "Studio’s name").fill("Drum Room");
  await field(admin, "Stripe price of the rent").fill(rent);
  await press(admin, "Save studio");
  await look(admin, "location");

  await tenant.goto("/");
  await look(tenant, "home");
  await follow(tenant, "Drum Room");
  await field(tenant, "Email").fill("dana@example.com");
  await field(tenant, "Password").fill("a long enough password");
  await look(tenant, "sign-up");
  await acceptPrivacyNotice(tenant);
  await press(tenant, "Create account");
  await field(tenant, "First name").fill("Dana");
  await field(tenant, "Last name").fill("Ortiz");
  await field(tenant, "Phone").fill("(213) 555-0142");
  await look(tenant, "welcome");
  await press(tenant, "Save and continue");
  await expectHeading(tenant, "Rent Drum Room");
  await press(tenant, "Continue to payment");
  await press(tenant, "Pay and subscribe");
  await expectHeading(tenant, "Drum Room");
  await tenant.goto(`${new URL(tenant.url()).pathname}/insurance`);
  await tenant.getByRole("radio", { name: "Basic" }).check();
  await tenant.getByRole("radio", { name: "Basic" }).press("Enter");
  await expectText(tenant, "Charged to the card now$15");
  await press(tenant, "Confirm");
  await look(tenant, "rental");

  await follow(admin, "Drum Room");
  await look(admin, "studio");
  await follow(admin, "Dana Ortiz");
  await admin.getByText("Change the rent").click();
  await field(admin, "Rent for each month").fill("475");
  await press(admin, "Save the rent");
  await look(admin, "new-rent");
  await press(admin, "Confirm");
  await expectText(admin, "$475 a month from 9 Jul 2027");

  await demo.sandbox("PUT", "/control/clock", { now: "2027-07-02T18:00:00Z" });
  await follow(admin, "To do");
  await expectText(admin, /June 2027.*San Pedro.*Not filed.*You owe the carrier \$15\.00/s);
  await look(admin, "to-do");
  await follow(admin, "June 2027");
  expect(pdfText(await download(admin, "PDF"))).toMatch(/Harbor Sound.*Dana Ortiz.*Drum Room.*9 Jun 2027/);
  await press(admin, "Mark as filed");
  await expectText(admin, /Filed on 2 Jul 2027, 11:00.*Nothing has changed since/s);
  await look(admin, "report");
  await follow(admin, "To do");
  await expectText(admin, "Nothing is waiting");
});
