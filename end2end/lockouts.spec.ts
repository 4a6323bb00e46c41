import { EventEmitter, once } from "node:events";
import type { Locator, Page } from "@playwright/test";
import type { Demo } from "./support/demo";
import { expect, test } from "./support/fixtures";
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
  signIn,
} from "./support/steps";

/** Opens the dialog, or the plain page, and picks a tier and a timing. Gives the part with the cost. */
async function quote(
  page: Page,
  isHydrated: boolean,
  link: string,
  tier: string,
  timing: string,
): Promise<Locator> {
  if (isHydrated) await hydrated(page);
  await follow(page, link);
  await expect(page.getByRole("dialog")).toHaveCount(isHydrated ? 1 : 0);
  await page.getByRole("radio", { name: timing }).and(page.locator("[name=timing]")).first().check();
  await page.getByRole("radio", { name: tier }).check();
  if (!isHydrated) await press(page, "See the cost");
  return page.locator("#results:not([inert])");
}

async function setCard(page: Page, demo: Demo, behaviour: string): Promise<void> {
  const id = new URL(page.url()).pathname.split("/")[3];
  const { subscriptionId } = await demo.admin<{ subscriptionId: string }>("GET", `/reservations/${id}`);
  await demo.sandbox("POST", "/control/card", { subscription: subscriptionId, behaviour });
}

test("a member rents a studio with cover, where cover is mandatory @islands", async ({
  page,
  inspect,
  javaScriptEnabled,
}) => {
  await signIn(page, "zainab");
  await follow(page, "Studios");
  await inspect(page, "studios");
  await follow(page, "Room 104");
  await expect(page.getByRole("radio", { name: "No insurance" })).toHaveCount(0);
  if (javaScriptEnabled) await hydrated(page);
  await page
    .getByRole("radio", {
      name: "Standard: $20 a month Covers up to $10,000, with a $250 deductible",
    })
    .check();
  if (!javaScriptEnabled) {
    const pay = page.getByRole("button", { name: "Continue to payment" });
    await expect(pay, "the total is for another level").toBeHidden();
    await inspect(page, "checkout-outdated");
    await press(page, "Update the total");
    await field(page, "Start date").press("ArrowUp");
    await field(page, "Start date").blur();
    await expect(pay, "the total is for another date").toBeHidden();
    await field(page, "Start date").fill("2027-06-10");
    await press(page, "Update the total");
  }
  await expectText(page, "$540 is charged today");
  await inspect(page, "checkout");
  await press(page, "Continue to payment");
  await press(page, "Pay and subscribe");
  await expectHeading(page, "Room 104");
  await expectText(page, /Active.*\$20 a month/s);
  await inspect(page, "lockout");

  await page.getByText("End this rental").click();
  await press(page, "End the rental");
  await expectText(page, "$20 a month, stops on 10 Jul 2027");
});

test("a level that is ticked before the script has loaded is the one that is priced @islands", async ({
  page,
  javaScriptEnabled,
}) => {
  const gate = new EventEmitter();
  const ticked = once(gate, "open");
  await signIn(page, "zainab");
  await follow(page, "Studios");
  await page.route("**/*.wasm", (route) => ticked.then(() => route.continue()));
  await follow(page, "Room 104");
  await page.getByRole("radio", { name: "Standard" }).check();
  await expect(page.getByRole("button", { name: "Continue to payment" })).toBeHidden();
  gate.emit("open");
  if (!javaScriptEnabled) await press(page, "Update the total");
  await expectText(page, "$540 is charged today");
});

test("a member adds cover now, after a declined card @islands", async ({
  page,
  demo,
  inspect,
  javaScriptEnabled,
}) => {
  await signIn(page, "rohan");
  await expect(page.locator("[data-offer=INSURANCE_UPSELL]")).toBeVisible();
  await inspect(page, "overview-upsell");
  await follow(page, "Studio C");
  await setCard(page, demo, "declines");
  // Eleven of the period's 31 days are left.
  await expect(await quote(page, javaScriptEnabled, "Add insurance", "Basic", "Now,")).toContainText(
    /\$437.*Charged to the card now\$4\.26/s,
  );
  await inspect(page, "add-insurance");
  await press(page, "Confirm");
  await expect(page.getByRole("alert")).toContainText("The card was declined");

  await setCard(page, demo, "succeeds");
  await press(page, "Confirm");
  await expectText(page, /Insurance has been added.*\$12 a month/s);
  await follow(page.getByRole("banner"), "Overview");
  await expect(page.locator("[data-offer]")).toHaveCount(0);
});

test("a tenant goes from a failed renewal to paid up", async ({ page, otherPage: staff, demo, inspect }) => {
  await signIn(page, "rohan");
  await follow(page, "Studio C");
  await setCard(page, demo, "declines");
  const studio = page.url();
  await demo.sandbox("PUT", "/control/clock", { now: "2027-06-21T06:00:00Z" });

  await signIn(staff, "staff");
  await follow(staff, "To do");
  await expectText(staff, /Overdue rent.*Rohan Mehta.*\$425/s);
  await inspect(staff, "console-studios-to-do");
  await follow(staff, "Rohan Mehta");
  await inspect(staff, "console-lockout-overdue");

  await follow(page.getByRole("banner"), "Overview");
  await follow(page, "Pay it now");
  await expectText(page, "$425 is overdue.");
  await inspect(page, "lockout-overdue");
  await page.getByRole("button", { name: /^Pay/ }).click();
  await press(page, "Approve and pay 425.00 USD");
  await page.goto(studio);
  await expect(page.getByRole("main")).not.toContainText(/overdue/i);

  await press(page, "Change your card");
  await press(page, "Use a new card");
  await expectHeading(page, "Studio C");
  await demo.sandbox("PUT", "/control/clock", { now: "2027-06-22T06:00:00Z" });
  await demo.sandbox("PUT", "/control/clock", { now: "2027-07-21T06:00:00Z" });
  await page.reload();
  await expect(page.getByRole("row", { name: /Jul 2027/ })).toContainText("Paid");
  await follow(staff, "To do");
  await expect(staff.getByRole("main")).not.toContainText("Rohan Mehta");
});

test("staff record a tenant's own policy, and release a studio that Stripe gave up on", async ({
  page,
  demo,
  inspect,
}) => {
  await signIn(page, "admin");
  const { data } = await demo.admin<{ data: { id: string; subscriptionId: string }[] }>(
    "GET",
    "/lockouts?missingInsurance=true",
  );
  await page.goto(`/console/lockouts/${data[0]?.id}`);
  await page.getByText("Record their policy").click();
  await field(page, "Insurer").fill("Acme Mutual");
  await field(page, "Policy number").fill("A-1");
  await field(page, "Last day").fill("2027-06-30");
  await press(page, "Save policy");
  await expectText(page, /Expires soon.*Acme Mutual/s);

  await demo.sandbox("POST", "/control/last-retry", { subscription: data[0]?.subscriptionId });
  await page.reload();
  await inspect(page, "console-lockout-held");
  await press(page, "Release the studio");
  await expectText(page, "The studio is on sale again.");
});

test("a member adds cover from the next billing date @islands", async ({ page, javaScriptEnabled }) => {
  await signIn(page, "rohan");
  await follow(page, "Studio C");
  await expect(
    await quote(page, javaScriptEnabled, "Add insurance", "Pro", "From the next billing date"),
  ).toContainText(/starts on 20 Jun 2027.*Charged to the card now\$0/s);
  await press(page, "Confirm");
  await expectText(page, "Starts on 20 Jun 2027, at $35 a month");
});

test("staff replace and remove cover at their own location, seeing the cost first @islands", async ({
  page,
  inspect,
  javaScriptEnabled,
}) => {
  await signIn(page, "staff");
  await expect(page.getByRole("main")).not.toContainText("Gowanus");
  await inspect(page, "console-lockouts");
  await follow(page, "Priya Nair");
  await inspect(page, "console-lockout");
  await expect(await quote(page, javaScriptEnabled, "Change insurance", "Pro", "Now,")).toContainText(
    /Cover changes now.*Charged to the card now\$4\.84/s,
  );
  await press(page, "Confirm");
  await expectText(page, /\$35 a month.*Insurance replaced.*Sam Rivera/s);

  await expect(
    await quote(page, javaScriptEnabled, "Change insurance", "No insurance", "Now,"),
  ).toContainText(/Credited to the next invoice\$11\.29/s);
  await press(page, "Confirm");
  await expectText(page, /PriceNone.*Insurance removed/s);
});

test("an invited tenant signs up, and the preselected cover reaches checkout", async ({
  page,
  otherPage: tenant,
  inspect,
}) => {
  await signIn(page, "staff");
  await follow(page, "Locations");
  await inspect(page, "console-locations");
  await follow(page, "Echo Park Rehearsal");
  await page.getByText("Invite a tenant", { exact: true }).click();
  await field(page, "Tenant’s email").fill("maya@example.com");
  await field(page, "Studio").selectOption("Studio F");
  await field(page, "Billing day").selectOption("25");
  await page.getByRole("radio", { name: "Standard" }).check();
  await inspect(page, "console-location");
  await press(page, "Create invitation");

  await tenant.goto(await page.locator("code").innerText());
  await follow(tenant, "Create an account");
  await field(tenant, "Email").fill("maya@example.com");
  await field(tenant, "Password").fill("a long enough password");
  await acceptPrivacyNotice(tenant);
  await press(tenant, "Create account");
  await fillPerson(tenant, {
    salutation: "Ms",
    firstName: "Maya",
    lastName: "Cole",
    born: ["2", "2", "1991"],
    gender: "Female",
  });
  await field(tenant, "Phone").fill("+1 555 010 0199");
  await press(tenant, "Save and continue");
  await expect(tenant.getByRole("radio", { name: "Standard" })).toBeChecked();
  await inspect(tenant, "invitation");
  await press(tenant, "Continue to payment");
  await press(tenant, "Pay and subscribe");
  await expectText(tenant, "Starts on 25 Jun 2027, at $20 a month");
});

test("an admin reads the dashboard, and files last month's report", async ({ page, inspect }) => {
  await signIn(page, "admin");
  await follow(page, "Reports");
  await expect(page.getByRole("main").getByRole("img")).toHaveCount(6);
  await page.getByText("Show as a table").first().click();
  await expect(page.getByRole("table").getByRole("row")).toHaveCount(13);
  await inspect(page, "console-dashboard");

  await follow(page, "Carrier report");
  await expectText(page, /May 2027.*No problems were found/s);
  expect(pdfText(await download(page, "PDF"))).toMatch(
    /Echo Park Rehearsal.*Total: 4 units.*Gowanus Sound Rooms.*Page 2 of 2/,
  );
  await press(page, "Mark as filed");
  await expectText(page, "Nothing has changed since.");
  await inspect(page, "console-report");
});
