import { expect, test } from "./support/fixtures";
import { download, expectText, field, follow, pdfText, press, signIn } from "./support/steps";

test("a payment fails, the wallet is topped up, and the retry succeeds", async ({
  page,
  otherPage: admin,
  demo,
  inspect,
}) => {
  await signIn(page, "harpreet");
  await follow(page, "Family Health Plus");
  await press(page, "Pay ₹13,140.00 for the year");
  await expect(page.getByRole("alert")).toContainText(
    "There is not enough money in the wallet. Nothing was taken.",
  );
  await expectText(page, "That is ₹9,140.00 short");
  await inspect(page, "payment-failed");

  await signIn(admin, "admin");
  await expect(admin.getByRole("row", { name: "Harpreet Gill" })).toContainText("Payment failed");
  await follow(admin, "Payments");
  await expect(admin.getByRole("row").nth(1)).toContainText(/Harpreet Gill.*not enough money/s);
  await inspect(admin, "console-orders");

  const members = await demo.admin<{ data: [{ wallet_account_id: string }] }>("GET", "/users?q=harpreet");
  const deposit = { amount: 1_000_000, source_ifsc: "HDFC0000001", source_account_number: "1" };
  await demo.sandbox("POST", `/wallet/pb-accounts/${members.data[0].wallet_account_id}/deposits`, deposit);
  await press(page, "Try again");
  await expectText(page, /₹13,140\.00 has been paid.*Your health wallet has ₹860\.00/s);
  await expect(page.getByRole("button", { name: /^Pay/ })).toHaveCount(0);
  await inspect(page, "payment-made");
  expect(pdfText(await download(page, "Receipt"))).toMatch(/Harpreet Gill.*Annual premium ₹13,140\.00/);

  await admin.goto("/console/orders?q=harpreet");
  await expectText(admin, /Paid, 1 order\s*₹13,140\.00/);
  await expect(field(admin, "Member, or an order or policy ID")).toHaveValue("harpreet");
});
