import { expect, test } from "./support/fixtures";
import { expectHeading, expectText, field, fillPerson, follow, press, signIn } from "./support/steps";

test("typing survives Enter, another language and Back", async ({ page, inspect }) => {
  await signIn(page, "priya");
  await page.goto("/my/family/new");
  await field(page, "First name").fill("Nila");
  await field(page, "First name").press("Enter");
  await expectText(page, "There is a problem");
  await press(page, "हिन्दी");
  await expect(page.locator("html")).toHaveAttribute("lang", "hi");
  await expect(page.locator("[name=first_name]")).toHaveValue("Nila");
  await press(page, "English");
  await inspect(page, "form-after-another-language");

  await fillPerson(page, {
    salutation: "Ms",
    firstName: "Nila",
    lastName: "",
    born: ["1", "6", "2020"],
    gender: "Female",
  });
  await field(page, "Relationship").selectOption("child");
  await press(page, "Add to my family");
  await expectText(page, "Nila has been added");
  await page.goBack();
  await expectHeading(page, "Add a person");
});

test("a clerk's old tab is asked about what the member has changed", async ({
  page,
  otherPage: admin,
  inspect,
}) => {
  await signIn(admin, "admin");
  await admin.goto("/console/members?q=priya");
  await follow(admin, "Priya Nair");
  await admin.goto(`${admin.url()}/profile`);
  await signIn(page, "priya");
  await page.goto("/my/profile");
  await field(page, "Phone").fill("+915550100777");
  await page.getByRole("button", { name: /^Save/ }).click();

  await field(admin, "Last name").fill("Menon");
  await press(admin, "Save changes");
  await expectText(admin, "Phone was changed to “+915550100777”");
  await inspect(admin, "form-out-of-date");
  await press(admin, "Save changes");
  await expectHeading(admin, "Priya Menon");
  await expectText(admin, "+915550100777");

  // Back must not bring old typing over a newer change.
  await admin.goto(`${admin.url()}/profile`);
  await field(admin, "Phone").fill("+915550100444");
  await press(admin, "Save changes");
  await page.goto("/my/profile");
  await field(page, "Phone").fill("+915550100555");
  await page.getByRole("button", { name: /^Save/ }).click();
  await admin.goBack();
  await expect(field(admin, "Phone")).toHaveValue("+915550100555");
});

test("two desk tabs each keep their own member", async ({ page }) => {
  await signIn(page, "admin");
  await page.goto("/desk");
  await follow(page, "Enrol a family");
  const other = await page.context().newPage();
  await other.goto(new URL("/desk?q=priya", page.url()).href);
  await follow(other, "Priya Nair");

  await page
    .getByRole("link", { name: /^Choose/ })
    .first()
    .click();
  await expect(page.getByRole("group", { name: "The member" })).toBeVisible();
  await page.goto("/desk");
  await follow(other, "Family");
  await expectText(other, "Priya Nair");
});

test("an admin undoes an import", async ({ page, inspect }) => {
  await signIn(page, "admin");
  await page.goto("/console/members/import");
  const rows =
    "family_id,relationship,first_name,date_of_birth,gender,phone\nF1,self,Kamla,1980-01-01,f,5550100888";
  await field(page, "The file").setInputFiles({
    name: "book.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(rows),
  });
  await press(page, "Check the file");
  await press(page, "Import them");
  await follow(page, "undo it");
  await press(page, "Undo");
  await expectText(page, "erases 1 family");
  await inspect(page, "console-import-undoing");
  await press(page, "Confirm");
  await expectText(page, "The import has been undone");
});
