import type { Page } from "@playwright/test";
import { expect, testWithoutDemo as test } from "./support/fixtures";
import { scan } from "./support/qr";
import {
  acceptPrivacyNotice,
  download,
  expectHeading,
  expectText,
  field,
  fillPerson,
  follow,
  pdfText,
  press,
  signIn,
} from "./support/steps";

async function addProduct(admin: Page, onProviderForm?: () => Promise<void>): Promise<void> {
  await follow(admin, "Settings");
  await follow(admin, "Products");
  await follow(admin, "Add an insurer");
  await onProviderForm?.();
  await field(admin, "Name").fill("Konkan General");
  await press(admin, "Save insurer");
  await follow(admin, "Add a product");
  await field(admin, "Name").fill("Starter");
  await field(admin, "Insurer").selectOption("Konkan General");
  const plan = admin.getByRole("group", { name: "Plan 1A", exact: true });
  await field(plan, "Annual premium").fill("3650");
  await field(plan, "Daily premium").fill("10");
  await field(plan, "Sum insured").fill("200000");
  await press(admin, "Save product");
  await expectText(admin, "has been saved");
}

async function signUp(member: Page): Promise<void> {
  await member.goto("/");
  await follow(member, "Create an account");
  await field(member, "Email").fill("arjun@example.com");
  await field(member, "Password").fill("a long enough password");
  await acceptPrivacyNotice(member);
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
}

async function buy(member: Page): Promise<void> {
  await follow(member, "Choose Starter");
  await press(member, "Continue");
  await expectHeading(member, "Who is your nominee?");
  await press(member, "Continue");
  await press(member, "Confirm and buy");
  await expectHeading(member, "Application sent");
}

test("with no outside service, a product made with the defaults is bought and activated", async ({
  page: admin,
  otherPage: member,
  inspect,
}) => {
  await signIn(admin, "admin");
  await addProduct(admin, () => inspect(admin, "plain-provider"));
  await signUp(member);

  // Asking for the missing registry shows on both sides, before the member has entered anything.
  const askForRegistry = async (wanted: boolean): Promise<void> => {
    await admin.getByRole("link", { name: "Konkan General" }).first().click();
    await admin.getByRole("checkbox", { name: "Registers patients" }).setChecked(wanted);
    await press(admin, "Save insurer");
    await expectText(admin, "The insurer has been saved.");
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

  await buy(member);

  await admin.goto("/console");
  await follow(admin, "Arjun Iyer");
  await field(admin, "Policy number").fill("KG-1");
  await press(admin, "Activate policy");
  await expectText(admin, "is now active");
  await follow(member, "See your policy");
  await expectText(member, /Active.*KG-1/s);
});

test("a premium is paid by UPI, confirmed, and partly paid out again @everywhere", async ({
  page: member,
  otherPage: admin,
  server,
  inspect,
}) => {
  await signIn(admin, "admin");
  await addProduct(admin);
  await admin.goto("/console");
  await follow(admin, "Choose a way to pay");
  await field(admin, "UPI address").fill("konkan.coop@bank");
  await press(admin, "Save the ways to pay");
  await expect(admin.getByRole("alert")).toContainText("Name is required with a UPI address");
  await field(admin, "Name of your organisation").fill("Konkan Fishers & Co");
  await press(admin, "Save the ways to pay");
  await expectText(admin, "Check your UPI address");
  await inspect(admin, "plain-ways-to-pay");

  await signUp(member);
  await buy(member);
  const asked = /^upi:\/\/pay\?pa=konkan\.coop@bank&pn=Konkan%20Fishers%20%26%20Co&am=3650\.00&cu=INR&/;
  const code = member.getByRole("img", { name: "UPI QR code" });
  expect(await scan(code)).toMatch(asked);
  await inspect(member, "plain-pay-after-purchase");
  await follow(member, "See your policy");
  await expectHeading(member, "Starter");
  expect(await scan(code)).toMatch(asked);
  await press(member, "Report the payment");
  await expect(member.getByRole("alert")).toContainText("Reference is required");
  await inspect(member, "plain-policy-with-qr");
  await field(member, "Reference").fill("4012 3456 7890");
  await press(member, "Report the payment");
  await expectText(member, /Your payment is being checked.*do not pay it again.*Being checked/s);
  // Only a wallet pays by the day, and this server has none.
  await expect(member.getByRole("main")).not.toContainText(/₹\d+ a day/);
  await inspect(member, "plain-policy-reported");

  await admin.goto("/console");
  await admin.getByRole("link", { name: "Payments to confirm, 1 policy" }).click();
  await field(admin, "4012 3456 7890").check();
  await inspect(admin, "plain-reported");
  await press(admin, "Confirm the ticked payments");
  await expectText(admin, "Confirmed 1 payment, ₹3,650.00 in all.");
  await follow(admin, "Takings");
  await expectText(admin, /UPI\s*₹3,650\.00.*Arjun Iyer/s);
  await inspect(admin, "plain-takings");

  await admin.goto("/console");
  await follow(admin, "Arjun Iyer");
  await field(admin, "Policy number").fill("KG-1");
  await field(admin, "Start date").fill(new Date(Date.now() - 100 * 86_400_000).toISOString().slice(0, 10));
  await press(admin, "Activate policy");
  await expectText(admin, "is now active");
  // This server's clock cannot be moved, so the free look is put in the past.
  server.sql("UPDATE insurance_policies SET activated_at = activated_at - interval '100 days'");

  await member.reload();
  expect(pdfText(await download(member, "Receipt"))).toMatch(/UPI.*4012 3456 7890/);
  await follow(member, "Cancel this policy");
  // About 264 days are left. The hour and a leap year can each add or take one.
  await expectText(member, /₹2,6[345]\d/);
  const [refund] = /₹2,6\d\d/.exec(await member.getByRole("main").innerText()) ?? [""];
  await press(member, "Ask to cancel");
  await expectText(member, "We have your request to cancel");
  await admin.goto("/console");
  await follow(admin, "Arjun Iyer");
  await press(admin, "Approve");
  await expectText(admin, "The request has been approved");
  await admin.goto("/console");
  await admin.getByRole("link", { name: "Payouts to make, 1 policy" }).click();
  await follow(admin, "Arjun Iyer");
  await field(admin, "Reference of the payout").fill("NEFT 42");
  await press(admin, `Mark ${refund} as paid out`);
  await expectText(admin, "The payout has been recorded");

  await member.reload();
  await follow(member, "See the statement");
  await expectText(member, /Nothing is due.*NEFT 42.*Refunded.*4012 3456 7890.*Paid/s);
  await expectText(member, `−${refund}.00`);
  await inspect(member, "plain-statement");
  await admin.goto("/console/statements");
  await field(admin, "Month").selectOption({ index: 0 });
  await press(admin, "Show");
  await expectText(admin, new RegExp(`Received\\s*₹3,650\\.00\\s*Refunded\\s*${refund}\\.00`));
});
