import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { eventually, expectGlass, expectText, glass, openPart, press, visit } from "./browser.ts";
import { saved, simulated } from "./command.ts";

const SKETCH = `int pins[] = { 2, 3, 4 };
byte up[8] = { B00100, B01110, B10101, B00100 };
byte down[8] = { B00100, B10101, B01110, B00100 };
void setup() { lcd.createChar(0, up); lcd.createChar(1, down); }`;

/** Waits until the glass has these rows for a slot. The eight are in the middle of the top row. */
function expectSlot(page: Page, slot: number, rows: number[]) {
  const whole = Array.from({ length: 8 }, (_, row) => rows[row] ?? 0);
  return eventually(async () => assert.deepEqual((await glass(page))[0]?.[6 + slot], whole));
}

async function chooseSlot(page: Page, slot: number) {
  await openPart(page, "Glyphs");
  await page.locator("#slots label").nth(slot).click();
}

async function middleOf(page: Page, row: number, dot: number): Promise<[number, number]> {
  const box = await page.getByLabel(`Row ${row}, dot ${dot}`).boundingBox();
  assert.ok(box);
  return [box.x + box.width / 2, box.y + box.height / 2];
}

test("a drag of the mouse draws, and is undone in one step", () =>
  visit(async (page) => {
    await chooseSlot(page, 5);
    await page.mouse.click(...(await middleOf(page, 1, 1)));
    await page.mouse.move(...(await middleOf(page, 3, 2)));
    await page.mouse.down();
    await page.mouse.move(...(await middleOf(page, 3, 5)));
    await page.mouse.up();
    await page.mouse.move(...(await middleOf(page, 5, 5)));
    await expectSlot(page, 5, [0b10000, 0, 0b01111]);
    await press(page, "Undo");
    await expectSlot(page, 5, [0b10000]);
    await press(page, "Redo");
    await expectSlot(page, 5, [0b10000, 0, 0b01111]);
  }));

test("a finger draws, with a tap and with a drag", () =>
  visit(
    async (page) => {
      await chooseSlot(page, 5);
      await page.locator("#dots").scrollIntoViewIfNeeded();
      await page.touchscreen.tap(...(await middleOf(page, 1, 1)));
      const input = await page.context().newCDPSession(page);
      for (const row of [2, 3, 4]) {
        const [x, y] = await middleOf(page, row, 5);
        const type = row === 2 ? "touchStart" : "touchMove";
        await input.send("Input.dispatchTouchEvent", { type, touchPoints: [{ x, y }] });
      }
      await input.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
      await expectSlot(page, 5, [0b10000, 1, 1, 1]);
    },
    { hasTouch: true, isMobile: true, viewport: { width: 390, height: 800 } },
  ));

test("the keyboard alone reaches the editor, draws and undoes", () =>
  visit(async (page) => {
    const type = async (keys: string) => {
      for (const key of keys.split(" ")) await page.keyboard.press(key);
    };
    await type("Tab ArrowRight");
    await expectSlot(page, 0, [0, 10, 31, 31, 14, 4]);
    // Past the size and the ROM, to the slots, and on to the last.
    await type("Tab Tab Tab ArrowLeft Tab");
    await type("ArrowRight Space Shift+ArrowDown Shift+ArrowRight ArrowDown Enter");
    await expectSlot(page, 7, [0b01000, 0b01100, 0b00100]);
    await type("Control+z");
    await expectSlot(page, 7, [0b01000, 0b01100]);
  }));

test("the tools move, mirror, invert and clear", () =>
  visit(async (page) => {
    await chooseSlot(page, 4);
    await page.getByLabel("Row 1, dot 1").click();
    const steps: [string, number[]][] = [
      ["Move right", [0b01000]],
      ["Move down", [0, 0b01000]],
      ["Mirror", [0, 0b00010]],
      ["Move left", [0, 0b00100]],
      ["Move up", [0b00100]],
      ["Invert", [0b11011, 31, 31, 31, 31, 31, 31, 31]],
      ["Clear", []],
    ];
    for (const [tool, rows] of steps) {
      await press(page, tool);
      await expectSlot(page, 4, rows);
    }
  }));

test("a pasted sketch and an opened picture fill blank slots, and show in text", () =>
  visit(async (page) => {
    await chooseSlot(page, 0);
    await page.locator("#glyph-source").fill("heart:\n.#.#.\n##x##");
    await expectText(page, "#glyph-failure", /line 3, column 3/);
    await page.locator("#glyph-source").fill(SKETCH);
    await expectText(page, "#glyph-notes", /pins seems to be no glyph/);
    await press(page, "Put them in slots 4 to 5");
    const picture = saved("top left.pbm", Buffer.from("P4 5 2\n\xF8\x80", "latin1"));
    await page.locator("#glyph-file").setInputFiles(picture);
    await press(page, "top left");
    assert.ok(await page.getByRole("radio", { name: "Slot 7" }).isChecked());

    const text = "{up}{down} {top_left}";
    await openPart(page, "Try it");
    await page.locator("#text").fill(text);
    const files = [
      "--glyphs",
      saved("arrows.ino", SKETCH),
      "--glyphs",
      saved("corner.txt", "top_left:\n31 16"),
    ];
    await expectGlass(page, await simulated("20x4", "write", ...files, text));
  }));

test("a file that is too large is refused by its name", () =>
  visit(async (page) => {
    await openPart(page, "Glyphs");
    await page.locator("#glyph-file").setInputFiles(saved("`a`.txt", " ".repeat(2 ** 20 + 1)));
    await expectText(page, "#glyph-failure", /from `a`.txt: it is over the limit of 1 MiB/);
  }));

test("the command reads each form that is copied", () =>
  visit(
    async (page) => {
      await openPart(page, "Glyphs");
      const drawn = [0, 10, 31, 31, 14, 4, 0, 0];
      const copy = async (form: string, look: RegExp) => {
        await page.locator("#glyph-form").selectOption(form);
        await expectText(page, "#glyph-code", look);
        await press(page, "Copy");
        await expectText(page, "#glyph-copied", /Copied/);
        return page.evaluate(() => navigator.clipboard.readText());
      };
      const forms = [
        ["c", /^uint8_t heart\[8\]/, "{heart}"],
        ["python", /^HEART = \[/, "{HEART}"],
        ["rust", /^const HEART: \[u8; 8\]/, "{HEART}"],
        ["dotArt", /^heart:/, "{heart}"],
      ] as const;
      for (const [form, look, text] of forms) {
        const file = saved("copied.txt", await copy(form, look));
        assert.deepEqual((await simulated("8x1", "write", "--glyphs", file, text))[0]?.[0], drawn);
      }
      const table = await copy("dashboard", /^\[glyph\]/);
      const file = saved("copied.toml", `${table}[[page]]\nrows = ["{{ glyph('heart') }}"]`);
      assert.deepEqual((await simulated("8x1", "monitor", "--once", file))[0]?.[0], drawn);
    },
    { permissions: ["clipboard-read", "clipboard-write"] },
  ));
