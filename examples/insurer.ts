// An insurer that decides its applications, and then collects what is due from its members' wallets.
//
//   npm install openapi-fetch openapi-typescript tsx
//   npx openapi-typescript https://your-host/openapi.json --output coverdesk.d.ts
//   COVERDESK_API_KEY=cdk_… npx tsx insurer.ts https://your-host
//
// The key needs may_issue. Run it as often as you like: it issues nothing twice, and collects nothing twice.
import createClient from "openapi-fetch";

import type { components, operations, paths } from "./coverdesk.js";

type Policy = components["schemas"]["ProviderPolicy"];
type Filter = operations["list_provider_policies"]["parameters"]["query"];

const OLDEST_AGE = 70;

function answered<T>({ data, error }: { data?: T; error?: unknown }): T {
  if (data === undefined) throw new Error(JSON.stringify(error));
  return data;
}

async function signIn(baseUrl: string, key: string) {
  const withKey = createClient<paths>({ baseUrl, headers: { "api-key": key } });
  const token = answered(await withKey.POST("/auth/token", { body: {} }));
  return createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${token.access_token}` } });
}

type Client = Awaited<ReturnType<typeof signIn>>;

/** All pages are read first, since a policy that changes comes again at the end of the list. */
async function policies(client: Client, filter: Filter): Promise<Policy[]> {
  const found = new Map<string, Policy>();
  let cursor: string | undefined;
  do {
    const query = { ...filter, limit: 100, cursor };
    const page = answered(await client.GET("/provider/policies", { params: { query } }));
    for (const policy of page.data) found.set(policy.id, policy);
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
  return [...found.values()];
}

async function decide(client: Client, policy: Policy): Promise<string> {
  const params = { path: { policy_id: policy.id } };
  if (policy.people.some((person) => person.priced_age > OLDEST_AGE)) {
    const body = { reason: `We insure no one over ${OLDEST_AGE}.` };
    const { error } = await client.POST("/provider/policies/{policy_id}/decline", { params, body });
    return error ? `not declined: ${error.detail}` : "declined";
  }
  // Your own system would give the number. The same one must come back if this is run again.
  const number = policy.renewed_policy_number ?? `EX-${policy.id.slice(-12)}`;
  const body = { external_policy_id: number, expected_revision: policy.revision };
  const { error } = await client.POST("/provider/policies/{policy_id}/issue", { params, body });
  return error ? `not issued: ${error.detail}` : "issued";
}

async function collect(client: Client, policy: Policy): Promise<string> {
  const body = { benefit_entity_id: policy.benefit_entity_id, ...policy.next_order };
  const { data, error, response } = await client.POST("/benefit_provider_orders", { body });
  if (error) return `not collected: ${error.detail}`;
  let order = data;
  // For 200, the order was there already. One that has failed is not tried again unless it is asked for.
  if (response.status === 200) {
    const params = { path: { order_id: order.id } };
    order = answered(await client.PATCH("/benefit_provider_orders/{order_id}/sync", { params }));
  }
  return `${order.wallet_txn_data.split(":")[0]} ${order.amount}`;
}

async function main(): Promise<void> {
  const client = await signIn(process.argv[2] ?? "", process.env.COVERDESK_API_KEY ?? "");
  for (const policy of await policies(client, { status: "pending" })) {
    console.log(policy.id, await decide(client, policy));
  }
  const owing = [
    ...(await policies(client, { status: "active", standing: "unpaid" })),
    ...(await policies(client, { status: "active", standing: "failed" })),
  ];
  for (const policy of owing.filter((policy) => policy.next_order && !policy.autopay)) {
    console.log(policy.id, await collect(client, policy));
  }
}

void main();
