/** Opens the built page in Chromium, from disk, and reads its glass. */

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

export const ROOT = resolve("../..");
export const PAGE = pathToFileURL(join(ROOT, "target/dist/lcdbridge.html")).href;
/** How long anything may take, on a machine that is busy. */
export const PATIENCE = 60_000;

/** The dot rows of each cell of each row. */
export type Dots = number[][][];

export function setting(name: string): string {
  return (
    process.env[name] ?? assert.fail(`${name} is not set; run this through cargo xtask browser`)
  );
}

/** A folder that lasts as long as this process. */
export const scratch = mkdtempSync(join(tmpdir(), "lcdbridge-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

let browser: Promise<Browser> | undefined;

export async function closeBrowser() {
  await (await browser)?.close();
}

export interface Visit extends BrowserContextOptions {
  /** Runs before the page is loaded. */
  prepare?(page: Page): Promise<unknown>;
}

/** Uses the page as a new visitor. It fails if the page throws, logs an error, or loads anything. */
export async function visit(use: (page: Page) => Promise<void>, options: Visit = {}) {
  browser ??= chromium.launch({ executablePath: setting("CHROMIUM"), timeout: 3 * PATIENCE });
  const { prepare, ...rest } = options;
  const context = await (await browser).newContext({ locale: "en-GB", ...rest });
  try {
    context.setDefaultTimeout(PATIENCE);
    const page = await context.newPage();
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("request", (request) => {
      const url = request.url();
      if (url !== PAGE && !/^(blob|data):/.test(url)) faults.push(`it loads ${url}`);
    });
    await prepare?.(page);
    await page.goto(PAGE);
    // A locator would load its own script meanwhile, and slow the start that the benchmark times.
    const isDrawn = () => document.getElementById("dark-dots") !== null;
    await eventually(async () => assert.ok(await page.evaluate(isDrawn), "no glass is drawn"));
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

/** Tries until the check passes. */
export async function eventually(check: () => unknown) {
  for (const end = Date.now() + PATIENCE; ; await sleep(20)) {
    try {
      return void (await check());
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

export function openPart(page: Page, name: string) {
  return page.getByRole("tab", { name }).click();
}

export function press(page: Page, name: string | RegExp) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** Waits until an element that can be seen has a text. */
export function expectText(page: Page, selector: string, text: RegExp) {
  return eventually(async () => {
    assert.match(await page.locator(selector).innerText(), text);
    assert.ok(await page.locator(selector).isVisible(), `${selector} is hidden`);
  });
}

/** The dots that the page has drawn, worked out from the squares of its picture. */
export async function glass(page: Page): Promise<Dots> {
  const squares = async (selector: string) => {
    const path = (await page.locator(selector).getAttribute("d")) ?? "";
    return [...path.matchAll(/M(\d+) (\d+)/g)].map(([, x, y]) => [Number(x) / 6, Number(y) / 6]);
  };
  const every = await squares("#glass .clear");
  const dark = new Set((await squares("#dark-dots")).map(String));
  // A gap parts one cell from the next.
  const runs = (axis: number) => {
    const places = [...new Set(every.map((square) => square[axis] ?? 0))].sort((a, b) => a - b);
    const found: number[][] = [];
    for (const place of places) {
      if (found.at(-1)?.at(-1) !== place - 1) found.push([]);
      found.at(-1)?.push(place);
    }
    return found;
  };
  const bits = (xs: number[], y: number) =>
    xs.reduce((row, x) => row * 2 + Number(dark.has(`${x},${y}`)), 0);
  const columns = runs(0);
  return runs(1).map((ys) => columns.map((xs) => ys.map((y) => bits(xs, y))));
}

export function expectGlass(page: Page, dots: Dots) {
  return eventually(async () => assert.deepEqual(await glass(page), dots));
}

/** The rows of the glass, as a screen reader gets them. */
export async function glassText(page: Page): Promise<string> {
  const label = (await page.locator("#glass").getAttribute("aria-label")) ?? "";
  return label.slice(label.indexOf("\n") + 1).trimEnd();
}

export function expectGlassText(page: Page, text: RegExp) {
  return eventually(async () => assert.match(await glassText(page), text));
}

/** The name and the path of the file that a button gives. */
export async function downloaded(page: Page, button: string | RegExp) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return { name: download.suggestedFilename(), path: await download.path() };
}

export function menuValues(page: Page, id: string): Promise<string[]> {
  const options = page.locator(`#${id} option:not([hidden])`);
  return options.evaluateAll((all) => all.map((option) => option.getAttribute("value") ?? ""));
}
