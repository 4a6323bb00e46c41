// Buys a policy with openapi-fetch and the types that openapi-typescript generates. Arguments: the server, and a benefit.
import createClient from "openapi-fetch";

import type { paths } from "./coverdesk.js";

function answered<T>({ data, error }: { data?: T; error?: unknown }): T {
  if (data === undefined) throw new Error(JSON.stringify(error));
  return data;
}

const [baseUrl = "", benefitId = ""] = process.argv.slice(2);
const credentials = { email: "typescript@example.com", password: "a long password" };
const token = answered(await createClient<paths>({ baseUrl }).POST("/auth/sign_up", { body: credentials }));
const client = createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${token.access_token}` } });
const path = { user_id: token.user_id ?? "" };

answered(
  await client.POST("/users/{user_id}/complete_onboarding", {
    params: { path },
    body: {
      salutation: "MS",
      first_name: "Asha",
      date_of_birth: "1990-06-21",
      gender: "FEMALE",
      phone: "+915550100123",
    },
  }),
);
const policy = answered(
  await client.POST("/users/{user_id}/insurance_policies", {
    params: { path },
    body: { benefit_id: benefitId, dependant_ids: [] },
  }),
);
const form = await client.GET("/users/{user_id}/insurance_policies/{policy_id}/enrollment_form", {
  params: { path: { ...path, policy_id: policy.id } },
  parseAs: "text",
});
console.log(policy.status, answered(form).slice(0, 5));
