import { createRequire } from "node:module";
import type { Locator } from "@playwright/test";
import type { QRCode } from "jsqr";
import { PNG } from "pngjs";

type Decoder = (pixels: Uint8ClampedArray, width: number, height: number) => QRCode | null;
const decode = createRequire(import.meta.url)("jsqr") as Decoder;

/** What a camera would read from the element. */
export async function scan(code: Locator): Promise<string | undefined> {
  const { data, width, height } = PNG.sync.read(await code.screenshot());
  return decode(new Uint8ClampedArray(data), width, height)?.data;
}
