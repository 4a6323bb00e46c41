import type { APIRequestContext, Page } from "@playwright/test";
import { expect, testWithoutDemo as test } from "./support/fixtures";
import { expectText, field, follow, openPdf, PASSWORD, press, signIn } from "./support/steps";

interface Policy {
  id: string;
  primary_user_id: string;
  external_policy_id: string;
}

type Call = <T>(route: string, data?: unknown, method?: string) => Promise<T>;

const PREMIUM = 3650;

async function signedIn(request: APIRequestContext, who: string): Promise<Call> {
  const answer = await request.post("/auth/sign_in", {
    data: { email: `${who}@example.com`, password: PASSWORD },
  });
  const headers = {
    authorization: `Bearer ${((await answer.json()) as { access_token: string }).access_token}`,
  };
  return async <T>(route: string, data?: unknown, method?: string): Promise<T> => {
    const response = await request.fetch(route, { method: method ?? (data ? "POST" : "GET"), headers, data });
    expect(response.ok(), await response.text()).toBe(true);
    return (await response.json()) as T;
  };
}

/** Families with a running policy each, all unpaid, and an agent and a clerk. */
async function cooperative(admin: Call, families: number): Promise<{ policies: Policy[]; agentId: string }> {
  const provider = await admin<{ id: string }>("/benefit_providers", {
    name: "Konkan General",
    commission_basis_points: 1000,
  });
  const plan = {
    annual_premium_amount: PREMIUM * 100,
    daily_premium_amount: 1000,
    coverage_amount: 10_000_000,
    currency: "INR",
  };
  const benefit = await admin<{ id: string }>("/benefits", {
    name: "Family Cover",
    provider_id: provider.id,
    benefit_type: "insurance_policy",
    benefit_details: { plans: { "1A": plan } },
  });
  const name = (n: number): string =>
    `Asha${[...String(n)].map((digit) => "abcdefghij"[Number(digit)]).join("")}`;
  const rows = Array.from(
    { length: families },
    (_, n) => `f${n},self,${name(n)},Rao,1990-06-21,f,${9_000_000_000 + n},N-${n},${daysAgo(10)}`,
  );
  const header =
    "family_id,relationship,first_name,last_name,date_of_birth,gender,phone,policy_number,start_date";
  await admin(`/users/import?benefit_id=${benefit.id}`, Buffer.from([header, ...rows].join("\n")));
  const staff = (role: string): Promise<{ id: string }> =>
    admin("/staff_accounts", {
      name: `Kavita the ${role}`,
      email: `${role}@example.com`,
      password: PASSWORD,
      role,
    });
  await staff("clerk");
  const pages = await Promise.all(
    [0, 100].map((offset) => admin<{ data: Policy[] }>(`/insurance_policies?limit=100&offset=${offset}`)),
  );
  return { policies: pages.flatMap((page) => page.data), agentId: (await staff("agent")).id };
}

function daysAgo(days: number): string {
  return new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
}

function statement(lines: [string, number][]): Buffer {
  let balance = 125_000;
  const rows = lines.map(([narration, rupees], n) => {
    balance += rupees;
    return `${daysAgo(7 - Math.floor(n / 25))},${narration},,${rupees}.00,${balance}.00`;
  });
  return Buffer.from(["Account statement", "Txn Date,Description,Debit,Credit,Balance", ...rows].join("\n"));
}

async function confirm(page: Page, button: string): Promise<void> {
  await press(page, button);
  await press(page.getByRole("alert"), "Confirm");
}

test("a clerk settles a week of 150 credits in under 40 actions", async ({ page, request, inspect }) => {
  const admin = await signedIn(request, "admin");
  const { policies, agentId } = await cooperative(admin, 150);
  const agent = await signedIn(request, "agent");
  const reference = (n: number): string => String(701_055_500_000 + n);
  const code = (policy: Policy): string => policy.id.slice(-8).toUpperCase();
  for (const [n, policy] of policies.slice(0, 60).entries()) {
    await admin(`/users/${policy.primary_user_id}`, { agent_id: agentId }, "PATCH");
    const report = { method: "upi", amount: PREMIUM * 100, reference: reference(n) };
    await agent(`/users/${policy.primary_user_id}/insurance_policies/${policy.id}/account/payments`, report);
  }
  const pairs = [144, 146, 148].map((n) => policies.slice(n, n + 2));
  const notes: [string, number][] = [
    ...policies.slice(0, 60).map((): [string, number] => ["note", PREMIUM]),
    ...policies.slice(60, 140).map((policy): [string, number] => [`${code(policy)} P`, PREMIUM]),
    ...policies.slice(140, 144).map((policy): [string, number] => [`${code(policy)} P`, PREMIUM + 500]),
    ...pairs.map((): [string, number] => ["for us both", 2 * PREMIUM]),
    ...[1, 2, 3].map((): [string, number] => ["hello", 777]),
  ];
  const buffer = statement(
    notes.map(([note, rupees], n) => [`UPI/CR/${reference(n)}/A PAYER/SBIN/${note}`, rupees]),
  );

  await signIn(page, "clerk");
  let actions = 0;
  const act = async (step: Promise<unknown>): Promise<void> => {
    actions += 1;
    await step;
  };
  await act(follow(page, "Books"));
  await act(follow(page, "Add a statement"));
  await act(field(page, "The bank’s file").setInputFiles({ name: "week.csv", mimeType: "text/csv", buffer }));
  await act(press(page, "Check the file"));
  await expectText(page, /New lines\s*150.*Settled by their reference\s*60/s);
  await inspect(page, "books-statement");
  await act(press(page, "Add the lines"));
  const row = (n: number) => page.getByRole("row").filter({ hasText: reference(n) });
  for (const n of [140, 141, 142, 143]) await act(row(n).getByRole("combobox").selectOption({ index: 1 }));
  for (const [n, pair] of pairs.entries()) {
    await act(
      row(144 + n)
        .getByRole("textbox")
        .fill(pair.map((policy) => policy.external_policy_id).join(", ")),
    );
  }
  for (const n of [147, 148, 149]) {
    await act(
      row(n).getByRole("combobox").selectOption({ label: "Keep it unapplied, until the payer is known" }),
    );
  }
  await act(press(page, "Settle these lines"));
  await expect(page.getByRole("alert")).toContainText("₹4,331.00 of it stays unapplied");
  await act(press(page.getByRole("alert"), "Confirm"));
  await expectText(page, /Settled 90 lines.*Every line is settled/s);

  expect(actions).toBeLessThan(40);
  expect(await admin("/reports/balances")).toMatchObject({
    bank_amount: (150 * PREMIUM + 4331) * 100,
    unapplied_amount: 433_100,
    arrears_amount: 0,
  });
});

test("an agent's cash goes through the office to the insurer @everywhere", async ({
  page,
  otherPage: office,
  request,
  inspect,
}) => {
  const admin = await signedIn(request, "admin");
  const { policies, agentId } = await cooperative(admin, 4);
  for (const policy of policies)
    await admin(`/users/${policy.primary_user_id}`, { agent_id: agentId }, "PATCH");

  await signIn(page, "agent");
  await follow(page, "Collect");
  await field(page, "Ashaa Rao paid ₹3,650").check();
  await field(page, "For Ashab Rao").fill("1000");
  await inspect(page, "books-sheet");
  await confirm(page, "Record the cash");
  expect(await openPdf(page, "Print the receipts")).toMatch(/Left to pay after this ₹2,650\.00/);
  await follow(page, "Take money");
  for (const name of ["Ashab", "Ashac"]) {
    await field(page, "Name, phone, policy number or code").fill(name);
    await press(page, "Search");
    await follow(page, `Add the policy of ${name} Rao`);
  }
  await field(page, "All that was received (optional)").fill("6,500");
  await inspect(page, "books-receive");
  await confirm(page, "Record the payment");
  await follow(page, "My cash");
  await expectText(page, "You hold ₹11,150");
  await inspect(page, "books-own-cash");

  await signIn(office, "admin");
  await office.goto("/console/cash");
  const handIn = office.locator("form", { hasText: "Record the hand-in" });
  await field(handIn, "Agent").selectOption({ index: 1 });
  await field(handIn, "Amount handed in").fill("11,000");
  await confirm(office, "Record the hand-in");
  expect(await openPdf(office, "Print the slip to sign")).toMatch(/Still with the agent ₹150\.00/);
  await inspect(office, "books-cash");
  const lines: [string, number][] = [
    ["CASH DEP", 11_000],
    ["UPI/P2A/701055500033/ASHAD RAO", PREMIUM],
  ];
  await admin("/bank_statements", statement(lines));
  await follow(office, "Bank");
  await field(office, `₹11,000.00 on ${await office.locator("td .hint").first().innerText()}`).selectOption({
    label: "A deposit",
  });
  await inspect(office, "books-bank");
  await confirm(office, "Settle these lines");
  await follow(office, "Insurers");
  await office.getByText("Record a remittance").click();
  await inspect(office, "books-insurers");
  await confirm(office, "Record the remittance");
  await follow(office, "Balances");
  await expectText(office, /At the bank\s*₹50\.00.*With agents\s*₹150\.00.*Owed to insurers\s*₹0\.00/s);
  await inspect(office, "books-balances");
  const pages = {
    "day-book": "books/entries",
    opening: "books/start",
    statements: "bank/statements",
    settled: "bank/settled",
    receipts: "receipts?unapplied=true",
  };
  for (const [name, address] of Object.entries(pages)) {
    await office.goto(`/console/${address}`);
    await inspect(office, `books-${name}`);
  }
  await follow(office, "R-000003");
  await expectText(office, "Share out ₹200");
  await inspect(office, "books-receipt");
});
