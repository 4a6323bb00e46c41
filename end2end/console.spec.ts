import { expect, test } from "./support/fixtures";
import { expectHeading, expectText, field, follow, hydrated, press, signIn } from "./support/steps";

test("filters live in the address, and lists have pages @islands", async ({
  page,
  inspect,
  javaScriptEnabled,
}) => {
  await signIn(page, "admin");
  await follow(page, "Policies");
  await inspect(page, "console-policies");
  const rows = page.locator("tbody tr");
  if (javaScriptEnabled) await hydrated(page);
  await field(page, "Status").selectOption("Active");
  await field(page, "Name, phone or policy number").fill("nair");
  if (!javaScriptEnabled) await press(page, "Search");
  await expect(rows).toHaveText([/Priya Nair.*SH-000731/s]);
  await expect(page).toHaveURL(/q=nair&status=active/);
  await page.reload();
  await expect(field(page, "Status")).toHaveValue("active");
  await expect(rows).toHaveCount(1);

  await page.goto("/console/policies?status=pending&limit=3");
  await expectText(page, "Showing 3 of 5");
  await follow(page, "Next page");
  await expect(rows).toHaveText([/Kavitha Mani/, /लक्ष्मी त्रिपाठी/]);
});

test("the second admin to decide on a policy is warned, and is offered only what is allowed", async ({
  page,
  otherPage,
  inspect,
}) => {
  for (const admin of [page, otherPage]) {
    await signIn(admin, "admin");
    await follow(admin, "Zainab Qureshi");
  }
  await field(otherPage, "Policy number").fill("SH-1");
  await press(otherPage, "Activate policy");
  await expectText(otherPage, "is now active");
  await page.getByText("The insurer turned it down").click();
  await press(page, "Reject application");
  await expect(page.getByRole("alert")).toContainText("Someone else changed this policy");
  await inspect(page, "console-conflict");

  await expect(field(page, "Status").getByRole("option")).toHaveText([
    "Active",
    "Ended, can be renewed",
    "Being reissued",
    "Lapsed",
    "Expired",
  ]);
  await field(page, "End date").fill("2028-03-31");
  await press(page, "Save changes");
  await press(page, "Confirm");
  await expectText(page, "End date: from 9 Jun 2028 to 31 Mar 2028");

  await otherPage.goto("/console");
  await follow(otherPage, "लक्ष्मी त्रिपाठी");
  await otherPage.getByText("The insurer turned it down").click();
  await field(otherPage, "Reason (optional)").fill("A medical report is needed.");
  await press(otherPage, "Reject application");
  await signIn(otherPage, "lakshmi");
  await follow(otherPage, "Family Health Essential");
  await expectText(otherPage, /Not accepted.*A medical report is needed\./s);
});

test("an admin sets up a provider and a product that members can then buy", async ({
  page,
  otherPage: member,
  inspect,
}) => {
  await signIn(page, "admin");
  await follow(page, "Settings");
  await follow(page, "Products");
  await inspect(page, "console-catalogue");
  await follow(page, "Add an insurer");
  await inspect(page, "console-provider");
  await field(page, "Name").fill("Konkan General");
  await press(page, "Save insurer");
  await follow(page, "Add a product");
  await field(page, "Name").fill("Starter");
  await field(page, "Insurer").selectOption("Konkan General");
  const plan = page.getByRole("group", { name: "Plan 1A", exact: true });
  await field(plan, "Annual premium").fill("₹ 1,150.1");
  await field(plan, "Daily premium").fill("3.155");
  await field(plan, "Sum insured").fill("2,00,000");
  await press(page, "Save product");
  await expect(page.getByRole("alert")).toContainText("Plan 1A: Daily premium must have at most two digits");
  await field(plan, "Daily premium").fill("3.15");
  await page.getByRole("checkbox", { name: /count as adults/ }).uncheck();
  await press(page, "Save product");
  await expectText(page, /One person of 23\s*Cannot buy/);
  await inspect(page, "console-benefit");

  await signIn(member, "rohan");
  await follow(member, "Buy cover");
  await expectText(member, /Starter.*₹1,150\.10.*₹2,00,000/s);
});

test("an admin manages members, staff and keys @islands", async ({ page, otherPage, inspect, demo }) => {
  await signIn(page, "admin");
  await follow(page, "Members");
  await inspect(page, "console-members");
  await follow(page, "Priya Nair");
  await press(page, "Make a sign-in link");
  await inspect(page, "console-member");
  await otherPage.goto(await page.locator("code").innerText());
  await inspect(otherPage, "sign-in-link");
  await press(otherPage, "Open my account");
  await expectText(otherPage, "SH-000731");
  await page.getByText("Switch off this account").click();
  await press(page, "Switch off");
  await expectText(page, "Switched off");
  await otherPage.reload();
  await expectHeading(otherPage, "Sign in");

  await follow(page, "Settings");
  await follow(page, "Staff");
  await field(page, "Name").fill("Sam Thomas");
  await field(page, "Email").fill("sam@example.com");
  await field(page, "First password").fill("a first password");
  await press(page, "Add colleague");
  await inspect(page, "console-staff");
  await follow(page, "Sam Thomas");
  await inspect(page, "console-colleague");
  await signIn(otherPage, "sam", "a first password");

  await follow(page, "API keys");
  await field(page, "Key’s name").fill("Billing");
  await field(page, "Nilgiri Mutual").check();
  await press(page, "Create provider key");
  await inspect(page, "console-api-keys");
  const headers = { "api-key": await page.getByRole("status").locator("code").innerText() };
  const exchange = async (): Promise<number> =>
    (await fetch(`${demo.ready.base_url}/auth/token`, { method: "POST", headers })).status;
  expect(await exchange()).toBe(200);
  const row = page.getByRole("row", { name: "Billing" });
  await press(row, "Revoke");
  await expectText(page, "The key “Billing");
  await press(page, "Confirm");
  await expect(row).toContainText("Revoked");
  expect(await exchange()).toBe(401);
});

test.describe(() => {
  test.use({ javaScriptEnabled: true });

  test("the API reference loads nothing from other sites @islands", async ({ page }) => {
    await page.goto("/docs");
    await expect(page.getByRole("heading", { name: "A partner brings its own members" })).toBeVisible();
    await page.getByRole("link", { name: "Policies", exact: true }).click();
    await page.getByText("Buy a policy", { exact: true }).click();
    const operation = page.locator("#operations-Policies-purchase_policy");
    await expect(operation.getByText("Idempotency-Key", { exact: true })).toBeVisible();
  });
});
