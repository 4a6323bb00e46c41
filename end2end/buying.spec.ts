import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import {
  acceptPrivacyNotice,
  download,
  expectHeading,
  expectText,
  field,
  fillBirthDate,
  fillPerson,
  follow,
  hydrated,
  openPdf,
  pdfText,
  press,
  signIn,
  type Person,
} from "./support/steps";

const arjun: Person = {
  salutation: "Mr",
  firstName: "Arjun",
  lastName: "Iyer",
  born: ["1", "1", "1990"],
  gender: "Male",
};
const meera: Person = {
  salutation: "Mrs",
  firstName: "Meera",
  lastName: "Iyer",
  born: ["15", "4", "1992"],
  gender: "Female",
};
const tara: Person = {
  salutation: "Ms",
  firstName: "Tara",
  lastName: "Iyer",
  born: ["29", "Feb", "2020"],
  gender: "Female",
};

async function addInPlace(page: Page, relationship: string, person: Person): Promise<void> {
  await page.getByText("Add someone else").click();
  await field(page, "Relationship").selectOption(relationship);
  await fillPerson(page, person);
  await press(page, "Add this person");
  await expectText(page, `${person.firstName} has been added.`);
}

test("a new member buys a family policy and an admin activates it @everywhere", async ({
  page,
  otherPage: admin,
  inspect,
  javaScriptEnabled,
}) => {
  await page.goto("/");
  await inspect(page, "home");
  await follow(page, "Create an account");
  await inspect(page, "sign-up");
  await field(page, "Email").fill("arjun@example.com");
  await field(page, "Password").fill("a long enough password");
  await acceptPrivacyNotice(page);
  await press(page, "Create account");

  await expectHeading(page, "Tell us about yourself");
  await inspect(page, "welcome");
  await fillPerson(page, arjun);
  await field(page, "Phone").fill("+91 555 010 0200");
  await press(page, "Save and continue");
  await expectHeading(page, "Compare plans");
  await inspect(page, "plans");
  await follow(page, "Choose Family Health Essential");

  const price = page.getByRole("status", { name: "Price" });
  await expect(price).toContainText("₹3,650");
  await addInPlace(page, "Spouse", meera);
  await addInPlace(page, "Child", tara);
  await expect(price).toContainText(/2 adults and 1 child.*₹7,300/);

  const tick = async (name: string, checked: boolean): Promise<void> => {
    if (javaScriptEnabled) await hydrated(page);
    await page.getByRole("checkbox", { name }).setChecked(checked);
    if (!javaScriptEnabled) await press(page, "Update the price");
  };
  await tick("Meera", false);
  await expect(price).toContainText("There is no plan for 1 adult and 1 child");
  await inspect(page, "people-unpriced");
  await tick("Meera", true);
  await expect(price).toContainText(/2 adults and 1 child.*₹7,300/);
  await inspect(page, "people");
  await press(page, "Continue");

  await expect(page.getByRole("radio", { name: "Meera Iyer" })).toBeChecked();
  await inspect(page, "nominee");
  await press(page, "Continue");
  await expectHeading(page, "Check your application");
  await inspect(page, "review");
  expect(await openPdf(page, "Preview the enrolment form")).toMatch(
    /PREVIEW — not yet issued.*Tara Iyer.*29 Feb 2020.*₹7,300\.00/,
  );
  await press(page, "Confirm and buy");
  await expectHeading(page, "Application sent");
  await inspect(page, "confirmation");
  await follow(page, "See your policy");
  await expectText(page, "Waiting for the insurer");

  await signIn(admin, "admin");
  await inspect(admin, "console");
  await follow(admin, "Arjun Iyer");
  await inspect(admin, "console-pending-policy");
  await field(admin, "Policy number").fill("000731");
  await press(admin, "Activate policy");
  await expectText(admin, "Arjun Iyer’s policy is now active. None came in after it");

  await follow(page.getByRole("banner"), "Overview");
  await inspect(page, "my-policies");
  await follow(page, "Family Health Essential");
  await expectText(page, /Active.*000731.*10 Jun 2027 to 9 Jun 2028.*Policy activated/s);
  await inspect(page, "my-policy");
  const form = pdfText(await download(page, "Download the enrolment form"));
  expect(form).toContain("Policy number 000731");
  expect(form).not.toContain("PREVIEW");
});

test("a nominee from outside the family, a new price and a failing registry lose nothing", async ({
  page,
  demo,
  inspect,
}) => {
  await signIn(page, "rohan");
  await inspect(page, "my-policies-empty");
  await follow(page, "Compare plans");
  await follow(page, "Choose Family Health Essential");
  await press(page, "Continue");
  await page.getByRole("radio", { name: "My spouse, who is not listed here" }).check();
  await field(page, "Full name").fill("Nisha D’Souza");
  await press(page, "Continue");
  await expect(page.getByRole("alert")).toContainText("Date of birth is required.");
  await inspect(page, "nominee-external");
  await fillBirthDate(page, ["2", "3", "1995"]);
  await press(page, "Continue");
  await expectText(page, /Nisha D’Souza.*2 Mar 1995/s);

  const plan = {
    daily_premium_amount: 1100,
    annual_premium_amount: 400_000,
    coverage_amount: 50_000_000,
    currency: "INR",
  };
  await demo.admin("PATCH", `/benefits/${new URL(page.url()).pathname.split("/")[2]}`, {
    benefit_details: { plans: { "1A": plan } },
  });
  await press(page, "Confirm and buy");
  await expect(page.getByRole("alert")).toContainText("The annual premium is now ₹4,000, not ₹3,650");

  await demo.sandbox("POST", "/control/faults", { service: "fhir", fault: "error" });
  await press(page, "Confirm and buy");
  await expect(page.getByRole("alert")).toContainText("Nothing was bought or changed. Try again");
  await press(page, "Confirm and buy");
  await follow(page, "See your policy");
  await expectText(page, /₹4,000.*Nisha D’Souza/s);
});
