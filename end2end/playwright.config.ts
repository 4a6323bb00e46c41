import { existsSync } from "node:fs";
import path from "node:path";
import { defineConfig } from "@playwright/test";

function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  return (
    process.env.CHROMIUM ??
    names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync)
  );
}

const desktop = { viewport: { width: 1280, height: 800 } };
const phone = { viewport: { width: 360, height: 740 }, hasTouch: true };
const plain = { javaScriptEnabled: false };

export default defineConfig({
  testMatch: "*.spec.ts",
  outputDir: "results",
  timeout: 180_000,
  expect: { timeout: 15_000 },
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  reporter: "list",
  use: {
    // Far from India, so that a date which passed through a time zone would show.
    timezoneId: "America/Los_Angeles",
    actionTimeout: 20_000,
    screenshot: "only-on-failure",
    launchOptions: { executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] },
  },
  // Every journey runs on a phone without JavaScript, where most can go wrong. Those that use an
  // island also run hydrated, and the main ones all four ways.
  projects: [
    { name: "hydrated-desktop", use: desktop, grep: /@everywhere|@islands/ },
    { name: "plain-phone", use: { ...phone, ...plain } },
    { name: "hydrated-phone-dark", use: { ...phone, colorScheme: "dark" }, grep: /@everywhere/ },
    { name: "plain-desktop", use: { ...desktop, ...plain }, grep: /@everywhere/ },
  ],
});
