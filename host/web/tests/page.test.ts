import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { expectGlass, expectGlassText, expectText, glass, openPart, visit } from "./browser.ts";

const PARTS = ["Try it", "Glyphs", "Dashboards", "A board"];
const MARKUP = "<img src=x id=made>`a`";

async function fillEverything(page: Page, text: string) {
  await page.locator("#text").fill(`${text} {bell}`);
  await openPart(page, "Glyphs");
  await page.locator("#glyph-name").fill(text);
  await page.getByLabel("Row 8, dot 5").click();
  await page.locator("#glyph-source").fill(text);
  await openPart(page, "Dashboards");
  const file = `[source.a]\ncommand = "${text}"\n[[page]]\nrows = ["{{ a }}", "{{ a['${text}'] }}"]`;
  await page.locator("#file").fill(file);
  await page.locator("#samples textarea").fill(text);
}

test("work is kept across a reload", () =>
  visit(async (page) => {
    await page.locator("#size").selectOption("24x2");
    await page.locator("#rom").selectOption("a02");
    await fillEverything(page, "kept");
    await expectGlassText(page, /^kept\n--$/);
    const before = await glass(page);
    await page.reload();
    await expectGlass(page, before);
    await openPart(page, "Glyphs");
    assert.equal(await page.getByLabel("Row 8, dot 5").getAttribute("aria-pressed"), "true");
    assert.equal(await page.locator("#glyph-name").inputValue(), "kept");
    assert.equal(await page.locator("#glyph-source").inputValue(), "kept");
    await openPart(page, "Try it");
    await expectGlassText(page, /^kept .$/);
  }));

test("two tabs follow each other, so that neither undoes the other's work", () =>
  visit(async (page) => {
    const other = await page.context().newPage();
    await other.goto(page.url());
    await openPart(other, "Dashboards");
    await fillEverything(page, "first");
    await expectGlassText(other, /^first/);
    await other.locator("#file").press("Space");
    await other.close();
    await page.reload();
    await expectGlassText(page, /^first/);
  }));

test("what was kept wrongly is passed over, and a refusal to keep is said", () =>
  visit(async (page) => {
    await fillEverything(page, "kept");
    for (const junk of ["{", "7.5", '"other"', '[{"name":"a","rows":[99]}]']) {
      await page.evaluate((junk) => {
        for (const key of Object.keys(localStorage)) localStorage.setItem(key, junk);
      }, junk);
      await page.reload();
      await expectGlassText(page, /LCDs|^other$/);
    }
    await page.evaluate(() => {
      Storage.prototype.setItem = () => {
        throw new DOMException("full", "QuotaExceededError");
      };
    });
    await page.locator("#text").fill("unkept");
    await expectText(page, "#page-failure", /will not keep your work/);
    await expectGlassText(page, /^unkept$/);
  }));

test("what is typed stays text", () =>
  visit(async (page) => {
    await fillEverything(page, MARKUP);
    await expectGlassText(page, /^<img src=x id=made>/);
    await expectText(page, "#samples", new RegExp(MARKUP));
    await expectText(page, "#problems", new RegExp(MARKUP));
    assert.equal(await page.locator("#made").count(), 0);
  }));

test("no part is wider than a small phone", () =>
  visit(
    async (page) => {
      for (const [size, part] of PARTS.flatMap((part) =>
        ["8x1", "40x4"].map((size) => [size, part]),
      )) {
        await openPart(page, part ?? "");
        await page.locator("#size").selectOption(size ?? "");
        await page.waitForFunction(
          (isWide) => document.body.classList.contains("wide") === isWide,
          size === "40x4",
        );
        const width = await page.evaluate(() => document.documentElement.scrollWidth);
        assert.ok(width <= 320, `${part} is ${width} wide with a ${size}`);
      }
    },
    { viewport: { width: 320, height: 640 } },
  ));

test("the names of the usual size and ROM are not cut on a phone", () =>
  visit(
    async (page) => {
      for (const id of ["#size", "#rom"]) {
        const spare = await page.locator(id).evaluate((menu: HTMLSelectElement) => {
          const ruler = document.createElement("canvas").getContext("2d");
          if (!ruler) return Number.NaN;
          ruler.font = getComputedStyle(menu).font;
          return menu.clientWidth - ruler.measureText(menu.selectedOptions[0]?.text ?? "").width;
        });
        // The padding and the arrow take this much.
        assert.ok(spare >= 40, `${id} has ${spare} pixels to spare`);
      }
    },
    { hasTouch: true, isMobile: true, viewport: { width: 375, height: 740 } },
  ));

test("Tab reaches every control of every part", () =>
  visit(async (page) => {
    // The slots and the dots are each one stop, within which the arrows move.
    const controls = "main :is(button, select, textarea, input, summary):not(#slots *, #dots *)";
    for (const part of PARTS) {
      await openPart(page, part);
      await page.locator("body").evaluate((body) => {
        body.addEventListener("focusin", ({ target }) => {
          if (target instanceof HTMLElement) target.dataset.reached = "";
        });
      });
      const count = await page.locator(`${controls}:visible`).count();
      for (let step = 0; step < count + 5; step++) await page.keyboard.press("Tab");
      const missed = page.locator(`${controls}:not([data-reached]):visible`);
      assert.deepEqual(await missed.evaluateAll((all) => all.map((each) => each.id)), [], part);
    }
  }));
