import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync, existsSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const ROOT = path.resolve(import.meta.dirname, "../..");

interface Ready {
  base_url: string;
  sandbox_url: string;
  admin_token: string;
  partner_api_key: string;
}

/** A `coverdesk demo` of the test's own: the installed binary that COVERDESK names, or else this checkout's build. */
export class Demo {
  private constructor(
    private readonly server: ChildProcess,
    private readonly folder: string,
    readonly ready: Ready,
  ) {}

  static async start(): Promise<Demo> {
    const folder = mkdtempSync(path.join(tmpdir(), "coverdesk-browser-"));
    const [readyFile, logFile] = [path.join(folder, "demo.json"), path.join(folder, "output.log")];
    const installed = process.env.COVERDESK;
    const binary =
      installed ?? path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/coverdesk");
    const log = openSync(logFile, "a");
    const server = spawn(
      binary,
      ["demo", "--listen", "127.0.0.1:0", "--data-dir", folder, "--now", "2027-06-10T06:00:00Z"],
      {
        cwd: folder,
        env: {
          LEPTOS_SITE_ROOT: installed ? undefined : path.join(ROOT, "target/site"),
          TZ: "America/Los_Angeles",
          PATH: process.env.PATH,
        },
        stdio: ["ignore", log, log],
      },
    );
    while (!existsSync(readyFile)) {
      if (server.exitCode !== null) throw new Error(`The demo stopped: ${readFileSync(logFile, "utf8")}`);
      await sleep(50);
    }
    return new Demo(server, folder, JSON.parse(readFileSync(readyFile, "utf8")));
  }

  async stop(): Promise<void> {
    this.server.kill("SIGINT");
    await once(this.server, "exit");
    rmSync(this.folder, { recursive: true });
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
