import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { BINARY, Server } from "./server";

interface Ready {
  base_url: string;
  sandbox_url: string;
  admin_token: string;
  partner_api_key: string;
}

/** A `coverdesk demo` of the test's own. */
export class Demo {
  private constructor(
    private readonly server: Server,
    readonly ready: Ready,
  ) {}

  static async start(...flags: string[]): Promise<Demo> {
    const server = new Server("demo", "--now", "2027-06-10T06:00:00Z", ...flags);
    const readyFile = path.join(server.folder, "demo.json");
    const ready = await server.until(() =>
      existsSync(readyFile) ? readFileSync(readyFile, "utf8") : undefined,
    );
    return new Demo(server, JSON.parse(ready));
  }

  stop(): Promise<void> {
    return this.server.stop();
  }

  /** Makes a monthly price in dollars at the sandbox's Stripe, and gives its id. */
  async price(cents: number, fields: Record<string, string>): Promise<string> {
    const response = await fetch(`${this.ready.sandbox_url}/stripe/v1/prices`, {
      method: "POST",
      headers: { authorization: "Bearer sk_test_sandbox" },
      body: new URLSearchParams({
        unit_amount: String(cents),
        currency: "usd",
        "recurring[interval]": "month",
        ...fields,
      }),
    });
    return ((await response.json()) as { id: string }).id;
  }

  /** Runs an operator's command on its data. */
  command(name: string): void {
    execFileSync(BINARY, [name, "--data-dir", this.server.folder], { env: { PATH: process.env.PATH } });
  }

  /** Calls a REST route as the admin. */
  admin<T>(method: string, route: string, body?: unknown): Promise<T> {
    return call(method, this.ready.base_url + route, body, {
      authorization: `Bearer ${this.ready.admin_token}`,
    });
  }

  sandbox<T>(method: string, route: string, body?: unknown): Promise<T> {
    return call(method, this.ready.sandbox_url + route, body, {});
  }
}

async function call<T>(
  method: string,
  url: string,
  body: unknown,
  headers: Record<string, string>,
): Promise<T> {
  const response = await fetch(url, {
    method,
    headers,
    body: body === undefined ? null : JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${method} ${url}: ${response.status} ${await response.text()}`);
  return (await response.json()) as T;
}
