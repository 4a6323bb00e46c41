import { randomUUID } from "node:crypto";
import { expect, test } from "./support/fixtures";
import { expectHeading, expectText, field, follow, press, signIn } from "./support/steps";

test("after a restore, an admin sees the payments made since, places one, and releases", async ({
  page,
  demo,
  inspect,
}) => {
  const members = await demo.admin<{ data: [{ id: string; wallet_account_id: string }] }>(
    "GET",
    "/users?q=harpreet",
  );
  const { id, wallet_account_id: wallet } = members.data[0];
  const policy = (await demo.admin<{ data: [{ id: string }] }>("GET", `/insurance_policies?user_id=${id}`))
    .data[0].id;
  for (const [amount, paidFor] of [
    [100_000, policy],
    [50_000, randomUUID()],
  ]) {
    await demo.sandbox("POST", `/wallet/pb-accounts/${wallet}/payments`, {
      amount,
      merchant_mcc: "6300",
      merchant_id: "insurer",
      gateway_ref: randomUUID(),
      description: `Health insurance premium: adjustment, policy ${paidFor}`,
    });
  }
  demo.command("hold");
  await demo.sandbox("PUT", "/control/clock", { now: "2027-06-10T07:00:00Z" });

  await signIn(page, "admin");
  await expectText(page, /Work is on hold.*2 payments are/s);
  await inspect(page, "to-do-on-hold");
  await follow(page, "See why");
  await expectText(page, /Erase again each member/);
  await expect(page.getByRole("row", { name: "Found and entered" })).toContainText(
    /Harpreet Gill.*₹1,000\.00/s,
  );
  await page.getByText("Enter or close").click();
  await press(page, "Save");
  await expect(page.getByRole("alert")).toContainText("Note");
  await inspect(page, "hold");
  await field(page, "Policy id").fill(policy);
  await press(page, "Save");
  await expectText(page, "The payment has been entered");

  await page.goto("/console/differences");
  await inspect(page, "payment-differences");
  await follow(page, "See why");
  await press(page, "Release");
  await expectHeading(page, "To do");
  await expect(page.getByRole("heading", { name: "Needs your attention" })).toHaveCount(0);
  const account = await demo.admin<{ paid_amount: number }>(
    "GET",
    `/users/${id}/insurance_policies/${policy}/account`,
  );
  expect(account.paid_amount).toBe(150_000);
});
