import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const ROOT = path.resolve(import.meta.dirname, "../..");

const installed = process.env.COVERDESK;
/** The installed binary that COVERDESK names, or else this checkout's build. */
export const BINARY =
  installed ?? path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/coverdesk");

/** A `coverdesk` process of the test's own, with its data in a new folder. */
export class Server {
  readonly folder = mkdtempSync(path.join(tmpdir(), "coverdesk-browser-"));
  private readonly logFile = path.join(this.folder, "output.log");
  private readonly process: ChildProcess;

  constructor(command: "demo" | "serve", ...flags: string[]) {
    const log = openSync(this.logFile, "a");
    this.process = spawn(BINARY, [command, "--listen", "127.0.0.1:0", "--data-dir", this.folder, ...flags], {
      cwd: this.folder,
      env: {
        LEPTOS_SITE_ROOT: installed ? undefined : path.join(ROOT, "target/site"),
        TZ: "America/Los_Angeles",
        PATH: process.env.PATH,
      },
      stdio: ["ignore", log, log],
    });
  }

  /** Waits until `find`, which is given the log so far, finds something. */
  async until<T>(find: (log: string) => T | undefined): Promise<T> {
    for (;;) {
      const log = readFileSync(this.logFile, "utf8");
      const found = find(log);
      if (found !== undefined) return found;
      if (this.process.exitCode !== null) throw new Error(`The server stopped: ${log}`);
      await sleep(50);
    }
  }

  address(): Promise<string> {
    return this.until((log) => /listening.*?(http:\/\/[\d.:]+)/.exec(log)?.[1]);
  }

  sql(statement: string): void {
    const url = readFileSync(path.join(this.folder, "database-url"), "utf8").trim();
    execFileSync("psql", [url, "--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--command", statement]);
  }

  async stop(): Promise<void> {
    this.process.kill("SIGINT");
    await once(this.process, "exit");
    rmSync(this.folder, { recursive: true });
  }
}
