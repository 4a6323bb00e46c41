import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, type Locator, type Page } from "@playwright/test";

export const PASSWORD = "coverdesk-demo";

export interface Person {
  salutation: string;
  firstName: string;
  lastName: string;
  born: [day: string, month: string, year: string];
  gender: string;
}

export function field(scope: Page | Locator, label: string): Locator {
  return scope.getByLabel(label, { exact: true });
}

export async function press(scope: Page | Locator, name: string): Promise<void> {
  await scope.getByRole("button", { name, exact: true }).click();
}

export async function follow(scope: Page | Locator, name: string): Promise<void> {
  await scope.getByRole("link", { name, exact: true }).click();
}

export async function expectHeading(page: Page, name: string): Promise<void> {
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
}

export async function expectText(page: Page, text: string | RegExp): Promise<void> {
  await expect(page.getByRole("main")).toContainText(text);
}

export async function hydrated(page: Page): Promise<void> {
  await expect(page.locator("html[data-hydrated]")).toBeAttached();
}

export async function signIn(page: Page, who: string, password: string = PASSWORD): Promise<void> {
  await page.goto("/sign-in");
  await field(page, "Email").fill(`${who}@example.com`);
  await field(page, "Password").fill(password);
  await press(page, "Sign in");
  await expect(page.getByRole("button", { name: "Sign out", exact: true })).toBeVisible();
}

export async function acceptPrivacyNotice(page: Page): Promise<void> {
  await page.getByRole("checkbox", { name: /privacy notice|गोपनीयता सूचना/ }).check();
}

export async function fillBirthDate(page: Page | Locator, [day, month, year]: Person["born"]): Promise<void> {
  await field(page, "Day").fill(day);
  await field(page, "Month").fill(month);
  await field(page, "Year").fill(year);
}

export async function fillPerson(page: Page | Locator, person: Person): Promise<void> {
  await field(page, person.salutation).check();
  await field(page, "First name").fill(person.firstName);
  await field(page, "Last name").fill(person.lastName);
  await fillBirthDate(page, person.born);
  await field(page, person.gender).check();
}

export function pdfText(pdf: Buffer): string {
  return execFileSync("pdftotext", ["-layout", "-", "-"], { input: pdf }).toString().replaceAll(/\s+/g, " ");
}

/** The text of the PDF that a link opens. */
export async function openPdf(page: Page, name: string): Promise<string> {
  const response = await page.request.get(
    (await page.getByRole("link", { name }).getAttribute("href")) ?? "",
  );
  expect(response.headers()["content-type"]).toBe("application/pdf");
  return pdfText(await response.body());
}

export async function download(page: Page, name: string, role: "link" | "button" = "link"): Promise<Buffer> {
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole(role, { name }).first().click(),
  ]);
  return readFileSync(await file.path());
}
