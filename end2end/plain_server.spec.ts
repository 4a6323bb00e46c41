import { expect, testWithoutDemo as test } from "./support/fixtures";
import { expectHeading, expectText, field, fillPerson, follow, press, signIn } from "./support/steps";

test("with no outside service, a product made with the defaults is bought and activated", async ({
  page: admin,
  otherPage: member,
  inspect,
}) => {
  await signIn(admin, "admin");
  await follow(admin, "Set up a provider and its plans");
  await follow(admin, "Add a provider");
  await inspect(admin, "plain-provider");
  await field(admin, "Name").fill("Konkan General");
  await press(admin, "Save provider");
  await follow(admin, "Add a product");
  await field(admin, "Name").fill("Starter");
  await field(admin, "Provider").selectOption("Konkan General");
  const plan = admin.getByRole("group", { name: "Plan 1A" });
  await field(plan, "Annual premium").fill("3650");
  await field(plan, "Daily premium").fill("10");
  await field(plan, "Sum insured").fill("200000");
  await press(admin, "Save product");
  await expectText(admin, "has been saved");

  await member.goto("/");
  await follow(member, "Create an account");
  await field(member, "Email").fill("arjun@example.com");
  await field(member, "Password").fill("a long enough password");
  await press(member, "Create account");
  await fillPerson(member, {
    salutation: "Mr",
    firstName: "Arjun",
    lastName: "Iyer",
    born: ["1", "1", "1990"],
    gender: "Male",
  });
  await field(member, "Phone").fill("+91 555 010 0200");
  await press(member, "Save and continue");
  await expectHeading(member, "Compare plans");

  // Asking for the missing registry shows on both sides, before the member has entered anything.
  const askForRegistry = async (wanted: boolean): Promise<void> => {
    await admin.getByRole("link", { name: "Konkan General" }).first().click();
    await admin.getByRole("checkbox", { name: "Registers patients" }).setChecked(wanted);
    await press(admin, "Save provider");
    await expectText(admin, "The provider has been saved.");
    await member.reload();
  };
  await admin.goto("/console/benefits");
  await askForRegistry(true);
  await expectText(member, "This cannot be bought at the moment");
  await expect(member.getByRole("link", { name: "Choose Starter" })).toHaveCount(0);
  await inspect(member, "plain-plans-flagged");
  await admin.goto("/console");
  await expectText(admin, "No patient registry is set up");
  await inspect(admin, "plain-console-flagged");
  await askForRegistry(false);

  await follow(member, "Choose Starter");
  await press(member, "Continue");
  await expectHeading(member, "Who is your nominee?");
  await press(member, "Continue");
  await press(member, "Confirm and buy");
  await expectHeading(member, "Application sent");

  await admin.goto("/console");
  await follow(admin, "Arjun Iyer");
  await field(admin, "Policy number").fill("KG-1");
  await press(admin, "Activate policy");
  await expectText(admin, "is now active");
  await follow(member, "See your policy");
  await expectText(member, /Active.*KG-1/s);
});
