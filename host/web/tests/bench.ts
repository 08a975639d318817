/** Times the first glass and a keystroke, by the page's own clock, up to the frame that shows it. */

import type { Page } from "playwright-core";
import { closeBrowser, openPart, visit } from "./browser.ts";

const VISITS = 11;
const TYPED = "Größe 21°C, Привет";

declare global {
  interface Window {
    /** When the dots were painted, each time that they changed, since the last key or the start. */
    paints: number[];
  }
}

/** Runs in the page, before its own script. */
function notePaints() {
  let [since, dots] = [0, ""];
  window.paints = [];
  addEventListener("keydown", (event) => (since = event.timeStamp), true);
  const observer = new MutationObserver(() => {
    const now = document.getElementById("dark-dots")?.getAttribute("d") ?? "";
    if (now === dots) return;
    dots = now;
    // A task that is queued from a frame's callback runs once that frame has been painted.
    requestAnimationFrame(() => setTimeout(() => window.paints.push(performance.now() - since)));
  });
  observer.observe(document, { subtree: true, childList: true, attributeFilter: ["d"] });
}

async function prepare(page: Page) {
  await page.addInitScript(notePaints);
  // A new profile's processes are still starting, which is no part of opening the page.
  await page.waitForTimeout(2000);
}

async function nextPaint(page: Page): Promise<number> {
  await page.waitForFunction(() => window.paints.length > 0, null, { polling: 100 });
  return page.evaluate(() => window.paints.splice(0)[0] ?? Number.NaN);
}

/** Presses each key, and gives the time that it took to show. */
async function timeKeys(page: Page, keys: string[]): Promise<number[]> {
  await page.waitForTimeout(500);
  await page.evaluate(() => window.paints.splice(0));
  const input = await page.context().newCDPSession(page);
  const times = [];
  for (const key of keys) {
    if (key.length > 1) await page.keyboard.press(key);
    else await input.send("Input.dispatchKeyEvent", { type: "keyDown", key, text: key });
    times.push(await nextPaint(page));
  }
  return times;
}

function report(name: string, times: number[], target: number) {
  const sorted = [...times].sort((a, b) => a - b);
  const [median = Number.NaN, worst = Number.NaN] = [sorted[sorted.length >> 1], sorted.at(-1)];
  const figures = `median ${median.toFixed(0)} ms, worst ${worst.toFixed(0)} ms of ${times.length}`;
  console.log(
    `${name}: ${figures}; the target is ${target} ms${median < target ? "" : ": MISSED"}`,
  );
  if (!(median < target)) process.exitCode = 1;
}

const firsts: number[] = [];
for (let count = 0; count < VISITS; count++) {
  await visit(async (page) => void firsts.push(await nextPaint(page)), { prepare });
}
report("The first glass", firsts, 1000);

const letters = [...TYPED.replaceAll(" ", "")];
const keys = [...letters, ...letters.map(() => "Backspace")];
await visit(
  async (page) => {
    for (const size of ["20x4", "40x4"]) {
      await page.locator("#size").selectOption(size);
      await page.locator("#text").fill("Crème brûlée\nand two\nfull rows of text\n");
      report(`A keystroke of text, on a ${size}`, await timeKeys(page, keys), 50);
    }
    await page.locator("#size").selectOption("20x4");
    await openPart(page, "Glyphs");
    await page.getByLabel("Row 1, dot 1").focus();
    report("A dot of a glyph", await timeKeys(page, Array(32).fill("Space")), 50);

    // The server example's rows stay in the file, under a page that holds still.
    await openPart(page, "Dashboards");
    const file = page.locator("#file");
    const still = '[[page]]\nrows = ["{{ bar(47) }}", ""]\n';
    await file.fill((await file.inputValue()).replace(/backlight.*/, still));
    await page.locator("#page").selectOption("Page 1 only");
    await file.evaluate((box: HTMLTextAreaElement) => {
      const place = box.value.indexOf('""') + 1;
      box.focus();
      box.setSelectionRange(place, place);
    });
    report("A keystroke in a dashboard", await timeKeys(page, keys), 50);
  },
  { prepare },
);
await closeBrowser();
