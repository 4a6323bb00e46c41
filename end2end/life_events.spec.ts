import { expect, test } from "./support/fixtures";
import { expectHeading, expectText, field, fillPerson, follow, press, signIn } from "./support/steps";

test("a baby with one name is ticked on the request, and is asked about when added twice @islands", async ({
  page,
  javaScriptEnabled,
  inspect,
}) => {
  const addBaby = async (): Promise<void> => {
    await page.goto("/my");
    await follow(page, "Family Health Essential");
    await follow(page, "A birth or an adoption: add the child");
    const born: [string, string, string] = ["१", "६", "२०२७"];
    await fillPerson(page, { salutation: "Ms", firstName: "Nila", lastName: "", born, gender: "Female" });
    await press(page, "Add to my family");
  };
  await signIn(page, "priya");
  await addBaby();
  await expect(page.getByRole("checkbox", { name: "Nila" })).toBeChecked();
  await expectText(page, "₹980 more for the 245 days left");
  await addBaby();
  await expectText(page, "Nila, born on 1 Jun 2027, is entered twice");
  await inspect(page, "entered-twice");
  await press(page, "Add them anyway");
  await page.getByRole("checkbox", { name: "Nila" }).first().check();
  await page.getByRole("checkbox", { name: "Nila" }).last().check();
  if (!javaScriptEnabled) await press(page, "See the price");
  await expectText(page, /cancel this policy and buy another product/);
  await inspect(page, "no-plan-fits");
});

test("an admin undoes a new name, and records the deaths of a spouse and of the member", async ({
  page,
  otherPage: admin,
  inspect,
}) => {
  await signIn(page, "priya");
  await page.goto("/my/family");
  await page.getByRole("row", { name: "Spouse" }).getByRole("link").first().click();
  await field(page, "First name").fill("Someone");
  await page.getByRole("button", { name: /^Save/ }).click();

  await signIn(admin, "admin");
  await expectText(admin, /Changes to covered people.*is now Someone/s);
  await inspect(admin, "console-to-do-reviews");
  await follow(admin, "Priya Nair");
  await inspect(admin, "console-review");
  await press(admin, "Undo the change");
  await expectText(admin, "The change has been undone");

  await follow(admin, "A death: record it");
  await admin.getByRole("radio", { name: "spouse" }).check();
  await field(admin, "Day of the death").fill("2027-06-01");
  await inspect(admin, "console-death");
  await press(admin, "Record the death");
  await expectText(admin, /died on 1 Jun 2027.*insured for/s);
  await inspect(admin, "console-death-confirming");
  await press(admin, "Confirm");
  await expectText(admin, "The death has been recorded");
  await page.goto("/my");
  await follow(page, "Family Health Essential");
  await expectText(page, "No nominee is named, and this plan needs one");
  await inspect(page, "policy-after-a-death");

  await follow(admin, "Record or correct a death");
  await admin.getByRole("radio", { name: "Priya Nair" }).check();
  await field(admin, "Day of the death").fill("2027-06-02");
  await field(admin, "Whom to write to").fill("Uma Nair");
  await press(admin, "Record the death");
  await press(admin, "Confirm");
  await expectText(admin, "The member died on 2 Jun 2027. Write to Uma Nair");
  await inspect(admin, "console-member-died");
  await page.reload();
  await expectHeading(page, "Sign in");

  await follow(admin, "Record or correct a death");
  await press(admin.locator("form", { hasText: "died on 1 Jun 2027" }), "This was a mistake");
  await expectText(admin, "is on record as living again");
  await inspect(admin, "console-death-taking-back");
  await press(admin, "Confirm");
  await expectText(admin, "The death has been taken back");
});

test("a clerk skips an application, and says what an insurer's columns hold", async ({ page, inspect }) => {
  await signIn(page, "admin");
  await page.getByRole("table").last().getByRole("link").first().click();
  const stuck = page.url().split("/").pop();
  await follow(page, "Skip this one");
  const next = page.url().split("/").pop();
  expect(next).not.toBe(stuck);

  await page.goto("/console/bulk");
  const rows = [
    "Policies issued in June",
    "Policy ID,Certificate,Shuru,Status",
    `${stuck},,,Declined`,
    `${next},C-2,25/06/2027,Issued`,
    "Total,2",
  ];
  await field(page, "The insurer’s file").setInputFiles({
    name: "june.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(rows.join("\n")),
  });
  await press(page, "Check the file");
  await expectText(page, "The header has no column external_policy_id");
  await inspect(page, "console-upload-columns");
  await field(page, "Certificate").selectOption("Insurer’s policy number");
  await field(page, "Shuru").selectOption("Start date");
  await press(page, "Check the file again");
  await expectText(page, /The file gives no end date, so it is filled in/);
  await inspect(page, "console-upload-notes");
  await press(page, "Activate 1 policy and reject 1");
  await expectText(page, "Activated 1 policy and rejected 1.");
});
