import { createHmac } from "node:crypto";

import { expect, test } from "./support/fixtures";
import {
  acceptPrivacyNotice,
  download,
  expectHeading,
  expectText,
  field,
  follow,
  PASSWORD,
  press,
  signIn,
} from "./support/steps";

/** RFC 6238, as an authenticator app works it out from the key that the page shows. */
function code(key: string, stepsAhead: number): string {
  const digit = (letter: string): string =>
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter).toString(2).padStart(5, "0");
  const bytes = key.replaceAll(" ", "").replaceAll(/./g, digit).match(/.{8}/g) ?? [];
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + stepsAhead));
  const mac = createHmac("sha1", Buffer.from(bytes.map((bits) => parseInt(bits, 2))))
    .update(step)
    .digest();
  return String((mac.readUInt32BE(mac.readUInt8(19) & 15) & 0x7fffffff) % 1_000_000).padStart(6, "0");
}

test("an admin requires two-step sign-in, is led to set it up, and signs in with it", async ({
  page,
  inspect,
}) => {
  await signIn(page, "admin");
  await page.goto("/console/organisation");
  await page.getByRole("checkbox", { name: "Require two-step sign-in" }).check();
  await press(page, "Save the organisation");
  await expectText(page, "Your organisation requires two-step sign-in");
  await field(page, "Password").fill(PASSWORD);
  await press(page, "Continue");
  const key = await page.locator("code").innerText();
  await inspect(page, "second-factor-scan");
  await field(page, "Code").fill(code(key, 0));
  await press(page, "Turn on two-step sign-in");
  await expect(page.locator("code")).toHaveText(/^(\w{5}(-\w{5}){3}\s?){10}$/);
  await inspect(page, "second-factor-recovery");
  await follow(page, "I have saved them");
  await press(page, "Sign out");

  await page.goto("/console/staff");
  await field(page, "Email").fill("admin@example.com");
  await field(page, "Password").fill(PASSWORD);
  await press(page, "Sign in");
  await inspect(page, "second-factor-code");
  await field(page, "Code").fill(code(key, 1));
  await press(page, "Sign in");
  await expectHeading(page, "Staff");
});

test("a member consents, corrects a mistyped address, takes their data, and is erased", async ({
  page,
  otherPage: admin,
  demo,
  inspect,
}) => {
  await page.goto("/privacy");
  await inspect(page, "privacy");
  await page.goto("/sign-up");
  await field(page, "Email").fill("arjnu@example.com");
  await field(page, "Password").fill(PASSWORD);
  await press(page, "Create account");
  await expectText(page, "The privacy notice has to be accepted");
  await inspect(page, "sign-up-without-consent");
  await field(page, "Password").fill(PASSWORD);
  await acceptPrivacyNotice(page);
  await press(page, "Create account");

  await page.goto("/my");
  await inspect(page, "overview-unconfirmed");
  await follow(page, "Confirm or correct it");
  await page.getByText("Sign in with another address").click();
  await field(page, "New email address").fill("arjun@example.com");
  await field(page, "Your password").fill(PASSWORD);
  await inspect(page, "account-changing-address");
  await press(page, "Send the link");
  const link = async (): Promise<string> => {
    const mails = await demo.sandbox<{ to: string; text: string }[]>("GET", "/control/mail");
    return (
      mails.find((mail) => mail.to === "arjun@example.com")?.text.match(/http\S+change-address\S+/)?.[0] ?? ""
    );
  };
  await expect.poll(link, { timeout: 60_000 }).not.toBe("");
  await page.goto(await link());
  await press(page, "This address is mine");
  await expectText(page, "Signed in as arjun@example.com");
  const { user } = JSON.parse((await download(page, "Download all that we hold")).toString());
  expect(user).toMatchObject({ sign_in_email: "arjun@example.com", privacy_version: 1 });

  await signIn(admin, "admin");
  await admin.goto(`/console/members/${user.id}`);
  await admin.getByText("Erase this member").click();
  await press(admin, "Erase personal data");
  await expectText(admin, "This cannot be undone");
  await inspect(admin, "member-erasing");
  await press(admin, "Confirm");
  await expectText(admin, "The member has been erased.");
  await expect(admin.getByRole("main")).not.toContainText(/arj(un|nu)/);
  await expectText(admin, "Erased member");
  await inspect(admin, "member-erased");
  await page.goto("/account");
  await expectHeading(page, "Sign in");
});
