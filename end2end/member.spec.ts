import { expect, test } from "./support/fixtures";
import {
  PASSWORD,
  expectHeading,
  expectText,
  field,
  fillPerson,
  follow,
  openPdf,
  press,
  signIn,
} from "./support/steps";

test("a refused form keeps what was typed, and its summary leads to the fields", async ({
  page,
  inspect,
}) => {
  await signIn(page, "priya");
  await follow(page, "Family");
  await inspect(page, "family");
  await follow(page, "Add a person");
  await fillPerson(page, {
    salutation: "Master",
    firstName: "<b>Dev</b>",
    lastName: "Nair",
    born: ["31", "2", "2021"],
    gender: "Male",
  });
  await press(page, "Add to my family");

  const summary = page.getByRole("alert");
  await expect(summary).toBeFocused();
  await expect(summary.getByRole("link")).toHaveText([/^Relationship/, /^Date of birth must be a real date/]);
  await expect(field(page, "First name")).toHaveValue("<b>Dev</b>");
  await expect(field(page, "Master")).toBeChecked();
  await inspect(page, "form-errors");
  await summary.getByRole("link", { name: "Date of birth" }).click();
  await expect(field(page, "Day")).toBeFocused();

  await field(page, "Day").fill("28");
  await field(page, "Relationship").selectOption("Child");
  await press(page, "Add to my family");
  await follow(page, "<b>Dev</b> Nair");
  await page.getByText("Remove this person").click();
  await inspect(page, "family-person");
  await press(page, "Remove from the family");
  await expectText(page, "The person has been removed.");
  await expect(page.getByRole("link", { name: "Dev" })).toHaveCount(0);
});

test("a birth date and an address survive being saved twice, far from India", async ({ page, inspect }) => {
  const address = "</textarea><b>1 Road\nPune & 'Sons' 100%";
  await signIn(page, "rohan");
  await follow(page, "Profile");
  await inspect(page, "profile");
  await fillPerson(page, {
    salutation: "Mr",
    firstName: "Rohan",
    lastName: "Mehta",
    born: ["1", "1", "1990"],
    gender: "Male",
  });
  await field(page, "Address (optional)").fill(address);
  for (let saves = 0; saves < 2; saves++) {
    await press(page, "Save changes");
    await expectText(page, "The details have been saved.");
    await expect(field(page, "Day")).toHaveValue("1");
    await expect(field(page, "Year")).toHaveValue("1990");
    await expect(field(page, "Address (optional)")).toHaveValue(address);
  }
  await follow(page, "Buy cover");
  await follow(page, "Choose Family Health Plus");
  await press(page, "Continue");
  await press(page, "Continue");
  await expectText(page, "1 Jan 1990");
  expect(await openPdf(page, "Preview the enrolment form")).toContain("Date of birth 1 Jan 1990");
});

test("changing the password signs the other browser out", async ({ page, otherPage, inspect }) => {
  await signIn(otherPage, "priya");
  await signIn(page, "priya");
  await follow(page, "Account");
  await inspect(page, "account");
  await field(page, "Current password").fill(PASSWORD);
  await field(page, "New password").fill("something quite new");
  await press(page, "Change password");
  await expectText(page, "Your password has been changed");

  await follow(otherPage, "Family");
  await expectHeading(otherPage, "Sign in");
  await inspect(otherPage, "sign-in");
  await press(page, "Sign out");
  await expectText(page, "You have signed out.");
  await signIn(page, "priya", "something quite new");
});
