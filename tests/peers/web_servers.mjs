// Other people's servers on one HTTPS port: oidc-provider, and Medplum's FHIR router behind its tokens.
// /stripe only puts TLS in front of the sandbox. Arguments: the certificates' folder, and the sandbox's address.
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request as forward } from "node:http";
import { createServer } from "node:https";
import { text } from "node:stream/consumers";

import { getStatus, indexSearchParameterBundle, indexStructureDefinitionBundle } from "@medplum/core";
import { readJson } from "@medplum/definitions";
import { FhirRouter, MemoryRepository } from "@medplum/fhir-router";
import Provider, { errors } from "oidc-provider";

const [folder, sandbox] = process.argv.slice(2);
const server = createServer({
  key: readFileSync(`${folder}/server.key`),
  cert: readFileSync(`${folder}/server.pem`),
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `https://127.0.0.1:${server.address().port}`;

const key = (type, options) => generateKeyPairSync(type, options).privateKey.export({ format: "jwk" });
const provider = new Provider(url, {
  jwks: { keys: [key("rsa", { modulusLength: 2048 }), key("ec", { namedCurve: "P-521" })] },
  cookies: { keys: ["for the tests"] },
  clients: [
    {
      client_id: "coverdesk",
      client_secret: "a secret",
      grant_types: ["authorization_code", "client_credentials"],
      redirect_uris: ["https://cover.example.com/sign-in/provider/callback"],
    },
  ],
  pkce: { required: () => true },
  features: {
    clientCredentials: { enabled: true },
    resourceIndicators: {
      // A token for "urn:RS256" is a JWT that is signed with that algorithm.
      getResourceServerInfo(_, resource) {
        if (!resource.startsWith("urn:")) throw new errors.InvalidTarget();
        const jwt = { sign: { alg: resource.slice(4) } };
        return { scope: "", audience: "coverdesk-api", accessTokenFormat: "jwt", jwt };
      },
    },
  },
});
const issued = [];
provider.on("client_credentials.saved", (token) => issued.push(token));

indexStructureDefinitionBundle(readJson("fhir/r4/profiles-types.json"));
indexStructureDefinitionBundle(readJson("fhir/r4/profiles-resources.json"));
indexSearchParameterBundle(readJson("fhir/r4/search-parameters.json"));
const [router, patients] = [new FhirRouter(), new MemoryRepository()];

async function fhir(request, response) {
  const token = request.headers.authorization?.replace("Bearer ", "");
  if (!token || !(await provider.ClientCredentials.find(token))) return response.writeHead(401).end();
  const body = await text(request);
  const asked = {
    method: request.method,
    url: request.url.slice("/fhir".length),
    pathname: "",
    params: {},
    query: {},
    headers: request.headers,
    body: body && JSON.parse(body),
  };
  const [outcome, resource] = await router.handleRequest(asked, patients);
  response.writeHead(getStatus(outcome), { "content-type": "application/fhir+json" });
  response.end(JSON.stringify(resource ?? outcome));
}

function stripe(request, response) {
  const relay = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
  request.pipe(forward(sandbox + request.url, { method: request.method, headers: request.headers }, relay));
}

async function endTokens(_, response) {
  await Promise.all(issued.map((token) => token.destroy()));
  response.end(String(issued.length));
}

const [routes, identity] = [{ fhir, stripe, "end-tokens": endTokens }, provider.callback()];
server.on("request", (request, response) =>
  (routes[request.url.split("/")[1]] ?? identity)(request, response),
);
console.log(JSON.stringify({ url }));
