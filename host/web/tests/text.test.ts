import assert from "node:assert/strict";
import { test } from "node:test";
import {
  eventually,
  expectGlass,
  expectGlassText,
  expectText,
  menuValues,
  visit,
} from "./browser.ts";
import { saved, simulated } from "./command.ts";

const ROWS = ["Größe ~21.5°C\\", "Привет, Łódź €5", "ｶﾀｶﾅ αβγ 北京", "Crème brûlée 🦀"];

test("it opens on a 20x4 with text and a glyph", () =>
  visit(async (page) => {
    const glyphs = saved("heart.txt", "heart:\n0 10 31 31 14 4");
    const rows = (await page.locator("#text").inputValue()).split("\n");
    await expectGlass(page, await simulated("20x4", "write", "--glyphs", glyphs, ...rows));
    await expectText(page, "#letters-inSlot", /^\{heart\}/);
  }));

test("every size and every ROM shows what the command shows", () =>
  visit(async (page) => {
    await page.locator("#text").fill(ROWS.join("\n"));
    const [sizes, roms] = [await menuValues(page, "size"), await menuValues(page, "rom")];
    assert.ok(
      sizes.includes("80x4") && sizes.includes("40x1,font=5x10") && roms.includes("st7032-6"),
    );
    const pairs = [
      ...sizes.map((size) => [size, "a00"] as const),
      ...roms.map((rom) => ["20x4", rom] as const),
    ];
    for (const [size, rom] of pairs) {
      await page.locator("#size").selectOption(size);
      await page.locator("#rom").selectOption(rom);
      await expectGlass(page, await simulated(`${size},rom=${rom}`, "write", ...ROWS));
    }
  }));

test("it says which letters took a slot, and which got a stand-in", () =>
  visit(async (page) => {
    const rows = ["ąćęłńśźżčď", "北", "This row is longer than the glass"];
    await page.locator("#text").fill(rows.join("\n"));
    const chips = (fate: string) => page.locator(`#letters-${fate} li`).allInnerTexts();
    await eventually(async () => assert.deepEqual(await chips("inSlot"), [..."ąćęłńśźż"]));
    assert.deepEqual(await chips("withoutSlot"), ["č → c", "ď → d"]);
    assert.deepEqual(await chips("withoutGlyph"), ["北 → Bei"]);
    await expectText(page, "#text-cut", /is cut/);
    await page.locator("#han").selectOption("japanese");
    await expectGlass(page, await simulated("20x4", "write", "--language", "ja", ...rows));
    await page.locator("#text").fill("fits");
    await page.locator("#text-cut").waitFor({ state: "hidden" });
    await page.locator("#text").fill("{hart}\n2\n3\n4\n5");
    await expectText(page, "#text-names", /None of your glyphs is named hart/);
    await expectText(page, "#text-cut", /is cut/);
  }));

test("half a character does not stop the glass", () =>
  visit(async (page) => {
    await page.locator("#text").evaluate((box: HTMLTextAreaElement) => {
      box.value = `half ${String.fromCharCode(0xd83e)}`;
      box.dispatchEvent(new Event("input"));
    });
    await expectGlassText(page, /^half /);
  }));
