import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import type { Locator } from "@playwright/test";
import type { QRCode } from "jsqr";
import { PNG } from "pngjs";

type Decoder = (pixels: Uint8ClampedArray, width: number, height: number) => QRCode | null;
const decode = createRequire(import.meta.url)("jsqr") as Decoder;

function read(picture: Buffer): string | undefined {
  const { data, width, height } = PNG.sync.read(picture);
  return decode(new Uint8ClampedArray(data), width, height)?.data;
}

/** What a camera would read from the element. */
export async function scan(code: Locator): Promise<string | undefined> {
  return read(await code.screenshot());
}

/** The same, from a PDF's first page. */
export function scanPdf(pdf: Buffer): string | undefined {
  return read(execFileSync("pdftoppm", ["-png", "-singlefile", "-r", "120", "-"], { input: pdf }));
}
