import { expect, test } from "./support/fixtures";
import { download, expectText, field, follow, openPdf, pdfText, press, signIn } from "./support/steps";

test("a payment fails, the wallet is topped up, and the retry succeeds", async ({
  page,
  otherPage: admin,
  demo,
  inspect,
}) => {
  await signIn(page, "harpreet");
  await follow(page, "Family Health Plus");
  await press(page, "Pay ₹13,140");
  await expect(page.getByRole("alert")).toContainText(
    "There is not enough money in the wallet. Nothing was taken.",
  );
  await expectText(page, "That is ₹9,140 short");
  await inspect(page, "payment-failed");

  await signIn(admin, "admin");
  await expect(admin.getByRole("row", { name: "Harpreet Gill" })).toContainText("Payment failed");
  await follow(admin, "Payments");
  await follow(admin, "Wallet orders");
  await expect(admin.getByRole("row").nth(1)).toContainText(/Harpreet Gill.*not enough money/s);
  await inspect(admin, "console-orders");

  const members = await demo.admin<{ data: [{ wallet_account_id: string }] }>("GET", "/users?q=harpreet");
  const deposit = { amount: 1_000_000, source_ifsc: "HDFC0000001", source_account_number: "1" };
  await demo.sandbox("POST", `/wallet/pb-accounts/${members.data[0].wallet_account_id}/deposits`, deposit);
  await press(page, "Try again");
  await expectText(page, /₹13,140 has been paid.*Your health wallet has ₹860/s);
  await expect(page.getByRole("button", { name: /^Pay/ })).toHaveCount(0);
  await inspect(page, "payment-made");
  expect(pdfText(await download(page, "Receipt"))).toMatch(/Harpreet Gill.*Annual premium ₹13,140\.00/);

  await admin.goto("/console/orders?q=harpreet");
  await expectText(admin, /Paid, 1 order\s*₹13,140\.00/);
  await expect(field(admin, "Member, or an order or policy ID")).toHaveValue("harpreet");
});

test("a member in arrears sees one sum, chooses autopay, and gets the year's statement", async ({
  page,
  demo,
  inspect,
}) => {
  await signIn(page, "imran");
  await expectText(page, "₹3,650 is due");
  await inspect(page, "overview-due");
  await follow(page, "See how to pay");
  await page.getByText("Pay by the day instead").click();
  await expectText(page, "It starts with the ₹450 that is due so far.");
  await inspect(page, "policy-due");
  await press(page, "Switch autopay on");
  await expectText(page, "Autopay is on");
  await demo.sandbox("PUT", "/control/clock", { now: "2027-06-11T06:00:00Z" });
  await page.reload();
  await expectText(page, /Nothing is due.*Autopay is on.*Premium for 11 Jun 2027/s);
  await inspect(page, "policy-autopay");
  await follow(page, "See the statement");
  await expectText(page, /Less paid\s*₹460\.00/);
  await inspect(page, "statement");

  await follow(page.getByRole("banner"), "Overview");
  await follow(page, "Statement for your tax return");
  await inspect(page, "tax-statement");
  expect(pdfText(await download(page, "Download 2027–28"))).toContain("Paid other than in cash ₹460.00");
});

test("an admin records a cheque, shortens the term, pays the credit out and reads the reports", async ({
  page,
  inspect,
}) => {
  await signIn(page, "admin");
  await page.getByRole("link", { name: "Money due" }).click();
  await inspect(page, "console-arrears");
  await follow(page, "Imran Shaikh");
  await page.getByText("Record a payment").click();
  await field(page, "Paid by").selectOption("Cheque");
  await press(page, "Record the payment");
  await expect(page.getByRole("alert")).toContainText("Reference is required");
  await inspect(page, "console-account");
  await field(page, "Reference").fill("004512");
  await press(page, "Record the payment");
  await expectText(page, /₹3,650 has been recorded.*Nothing is due/s);

  expect(await openPdf(page, "Print receipt")).toMatch(/Cheque.*004512/);
  await inspect(page, "console-recorded");

  await follow(page, "Back to the policy");
  await field(page, "End date").fill("2027-08-04");
  await press(page, "Save changes");
  await expect(page.getByRole("alert")).toContainText("is then a credit, which waits under To do");
  await inspect(page, "console-confirm-edit");
  await press(page, "Confirm");
  await follow(page, "To do");
  await inspect(page, "console-to-do-money");
  await page.getByRole("link", { name: "Credits to approve, 1 policy" }).click();
  await inspect(page, "console-refunds");
  await follow(page, "Imran Shaikh");
  await page.getByRole("button", { name: /^Send ₹.* back$/ }).click();
  await field(page, "Reference of the payout").fill("NEFT 881");
  await inspect(page, "console-payout");
  await page.getByRole("button", { name: /as paid out$/ }).click();
  await expectText(page, /The payout has been recorded.*NEFT 881/s);

  await follow(page, "Reports");
  await follow(page, "Health cover");
  await inspect(page, "console-health");
  await follow(page, "Insurer’s statement");
  await field(page, "Month").selectOption("June 2027");
  await press(page, "Show");
  await expectText(page, /Imran Shaikh.*Payment.*Imran Shaikh.*Refund/s);
  await inspect(page, "console-statement");
  expect(pdfText(await download(page, "PDF"))).toMatch(/Premium statement, June 2027.*Cheque/);
});

test("a member pays online, and the policy shows it on their return", async ({ page, inspect }) => {
  await signIn(page, "imran");
  await follow(page, "See how to pay");
  await inspect(page, "pay");
  await press(page, "Pay ₹3,650 online");
  await inspect(page, "sandbox-payment-link");
  await press(page, "Pay 3650.00 INR");
  await expectText(page, "Payment received");
  await inspect(page, "paid-online");
  await follow(page, "See your policy");
  await expectText(page, /Nothing is due.*Online · pay_/s);
});
