import { expect, test } from "./support/fixtures";
import {
  download,
  expectHeading,
  expectText,
  field,
  fillPerson,
  follow,
  hydrated,
  press,
  signIn,
} from "./support/steps";

test("a member in grace renews in one step", async ({ page, inspect }) => {
  await signIn(page, "deepa");
  await expect(page.getByRole("link", { name: "Renew", exact: true })).toBeVisible();
  await inspect(page, "overview-renewal");
  await page.getByRole("heading", { level: 3 }).getByRole("link").first().click();
  await expectText(page, /Ended, can be renewed.*with no gap/s);
  await inspect(page, "policy-renewal");
  await follow(page, "Change who is covered, then renew");
  await inspect(page, "renew");
  await follow(page, "Back to the policy");
  await page.getByRole("button", { name: /^Renew for ₹/ }).click();
  await expectText(page, /We have your renewal.*Waiting for the insurer/s);
  await follow(page, "See the policy before it");
  await expectText(page, "This policy has been renewed");
});

test("a member adds a baby and then cancels, and an admin approves each @islands", async ({
  page,
  otherPage: admin,
  demo,
  inspect,
  javaScriptEnabled,
}) => {
  const approve = async (): Promise<void> => {
    await admin.goto("/console");
    await follow(admin, "Priya Nair");
    await inspect(admin, "console-request");
    await press(admin, "Approve");
    await expectText(admin, "The request has been approved");
  };
  await signIn(admin, "admin");
  await signIn(page, "priya");
  await follow(page, "Family Health Essential");
  await follow(page, "Change nominee");
  await inspect(page, "change-nominee");
  await press(page, "Save the nominee");
  await follow(page, "Change people covered");
  await follow(page, "Add a person");
  await fillPerson(page, {
    salutation: "Ms",
    firstName: "Nila",
    lastName: "Nair",
    born: ["1", "6", "2027"],
    gender: "Female",
  });
  await field(page, "Relationship").selectOption("Child");
  await press(page, "Add to my family");
  if (javaScriptEnabled) await hydrated(page);
  await page.getByRole("checkbox", { name: "Nila Nair" }).check();
  if (!javaScriptEnabled) await press(page, "See the price");
  // ₹1,460 more a year, for 245 of 365 days.
  await expectText(page, "₹980 more for the 245 days left");
  await inspect(page, "change-people");
  await press(page, "Ask for this change");
  await expectText(page, "Change of people asked for on 10 Jun 2027");
  await approve();

  await page.reload();
  await follow(page, "Cancel this policy");
  // Those 245 days, at the new premium of ₹8,760.
  await expectText(page, "₹5,880");
  await inspect(page, "cancel");
  await press(page, "Ask to cancel");
  await inspect(page, "policy-request");
  await approve();
  await demo.sandbox("PUT", "/control/clock", { now: "2027-06-10T07:00:00Z" });
  await page.reload();
  await expectText(page, /Cancelled.*Refunded\s*−₹4,900\.00.*Refunded\s*−₹980\.00/s);
});

test("an admin exports the queue, sees a file's errors, and activates from the corrected one", async ({
  page,
  inspect,
}) => {
  const upload = async (content: string): Promise<void> => {
    await field(page, "The insurer’s file").setInputFiles({
      name: "issued.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(content),
    });
    await press(page, "Check the file");
    await expectHeading(page, "issued.csv");
  };
  await signIn(page, "admin");
  await follow(page, "Policies");
  await follow(page, "Activate from a file");
  await inspect(page, "console-bulk");
  await field(page, "Insurer").selectOption("Sahyadri Health Insurance");
  let number = 0;
  const answer = (await download(page, "Download as CSV", "button"))
    .toString()
    .replaceAll(",,,,Sahyadri", () => `,00${++number},25/06/2027,,Sahyadri`);

  await upload(answer.replace("25/06/2027", "06/25/2027"));
  await expectText(page, /The file has 1 error.*has the month first/s);
  await inspect(page, "console-upload-errors");
  await follow(page, "Upload another file");
  await expect(page.getByRole("row", { name: "issued.csv" })).toContainText("Checked");
  await upload(answer);
  await expectText(page, "Will be active as 001, 25 Jun 2027 to 24 Jun 2028");
  await inspect(page, "console-upload");
  await press(page, `Activate ${number} policies`);
  await expectText(page, `Activated ${number} policies.`);

  await follow(page, "Settings");
  await follow(page, "Audit log");
  await expectText(page, /Policy activated.*Anita Desai/s);
  await inspect(page, "console-audit");
  await follow(page, "Deliveries");
  await inspect(page, "console-deliveries");
  await follow(page, "Webhooks");
  await press(page, "Add endpoint");
  await expect(page.getByRole("alert")).toBeVisible();
  await inspect(page, "console-webhooks");
});

test("a member resets their password through the demo's inbox", async ({ page, demo, inspect }) => {
  await page.goto("/sign-in");
  await follow(page, "Forgotten your password?");
  await field(page, "Email").fill("priya@example.com");
  await inspect(page, "forgotten-password");
  await press(page, "Send the link");
  await expectText(page, "a link is on its way");
  await demo.sandbox("PUT", "/control/clock", { now: "2027-06-10T07:00:00Z" });
  await follow(page, "Open the inbox");
  await page.getByText("Choose a new password", { exact: true }).click();
  await inspect(page, "inbox");
  await page.getByRole("link", { name: "reset-password" }).click();
  await field(page, "New password").fill("a brand new password");
  await inspect(page, "reset-password");
  await press(page, "Set password");
  await signIn(page, "priya", "a brand new password");
  await expectHeading(page, "Overview");
});
