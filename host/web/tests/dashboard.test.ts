import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import {
  downloaded,
  eventually,
  expectGlass,
  expectGlassText,
  expectText,
  glassText,
  menuValues,
  openPart,
  press,
  ROOT,
  visit,
} from "./browser.ts";
import { saved, simulated } from "./command.ts";

const ROOM = '{"t": 21.46, "where": "Küche {{ 1 }}", "wet": 48}';
const FILE = `glyph_files = ["lock.txt"]
[source.room]
file = "room.json"
json = true
[[page]]
rows = [
  "{{ room.where }}{{ fill() }}{{ room.t | round(1) }}°C",
  "{{ glyph('lock') }} {{ bar(room.wet) }}",
  "{{ room.missing }}",
]
`;

async function edit(page: Page, file: string) {
  await openPart(page, "Dashboards");
  await page.locator("#file").fill(file);
}

const row = (template: string) => `[[page]]\nrows = ['''${template}''']`;

test("a file with samples shows what the command shows with the real things", () =>
  visit(async (page) => {
    const lock = readFileSync(join(ROOT, "docs/examples/icons.txt"), "utf8");
    await edit(page, FILE);
    await expectText(page, "#problems", /Line 1: .*lock.txt; paste its text/);
    await page.getByLabel("lock.txt").fill(lock);
    await expectText(page, "#samples", /it printed nothing/);
    await page.getByLabel("room.json").fill(ROOM);
    saved("lock.txt", lock);
    saved("room.json", ROOM);
    await expectGlass(page, await simulated("20x4", "monitor", "--once", saved("a.toml", FILE)));
    await expectText(page, "#problems", /^Line 9: room.missing/);
  }));

test("every example has its samples, and shows without a problem", () =>
  visit(async (page) => {
    await openPart(page, "Dashboards");
    const folder = join(ROOT, "docs/examples");
    const files = readdirSync(folder).filter((name) => name.endsWith(".toml"));
    const names = await menuValues(page, "example");
    assert.deepEqual(names, ["dashboard.toml", ...files.sort()]);
    for (const name of names) {
      await page.locator("#file").fill("unfinished");
      await expectText(page, "#problems", /Line 1/);
      await page.locator("#example").selectOption(name);
      await eventually(async () => {
        assert.deepEqual(await page.locator("#problems li").allInnerTexts(), [], name);
        assert.equal((await page.locator("#samples .failure").allInnerTexts()).join(""), "", name);
        assert.doesNotMatch(await glassText(page), /--|^$/, name);
      });
    }
  }));

test("a mistake is marked at its line, and the last good file stays on the glass", () =>
  visit(async (page) => {
    await edit(page, row("good"));
    await expectGlassText(page, /^good$/);
    await page.locator("#file").fill(`# one\n\n${row("{{ cpuu }}")}\n# five`);
    await expectText(page, "#problems", /^Line 4: .*cpu/);
    await expectText(page, "[data-mark=mistake]", /cpuu/);
    assert.equal(await glassText(page), "good");
    await press(page, "Line 4");
    await page.keyboard.type(" # here");
    assert.match(await page.locator("#file").inputValue(), /cpuu.* # here\n# five$/);
  }));

test("the figures move, the time is the browser's, and a page can be held", () =>
  visit(
    async (page) => {
      await edit(page, `${row("{{ uptime }}")}\ntime = "1h"\n${row("{{ now('%z %A') }}")}`);
      await expectGlassText(page, /^\d+$/);
      const first = await glassText(page);
      await eventually(async () => assert.ok(Number(await glassText(page)) > Number(first)));
      await page.locator("#page").selectOption("Page 2 only");
      await expectGlassText(page, /^\+0530 (\w+tag|Mittwoch)$/);
    },
    { timezoneId: "Asia/Kolkata", locale: "de-DE" },
  ));

test("a figure can be held, and the drawn glyphs can be added again and again", () =>
  visit(async (page) => {
    await edit(
      page,
      `[glyph]\nheart = "1"\nmine = "2"\n${row("{{ disk + 1 }}{{ glyph('bell') }}")}`,
    );
    await expectText(page, "#problems", /bell/);
    await press(page, "Add my glyphs");
    await press(page, "Add my glyphs");
    await expectText(page, "#glyphs-added", /Show one with \{\{ glyph\('heart'\)/);
    await page.getByText("Hold a figure").click();
    await page.locator("#held-figures textarea").fill("94");
    await expectGlassText(page, /^95.$/u);
    const file = await page.locator("#file").inputValue();
    assert.deepEqual(file.match(/^(heart|mine) = .*/gm), [
      'heart = "0,10,31,31,14,4,0,0"',
      'mine = "2"',
    ]);
    await page.locator("#example").selectOption("mqtt.toml");
    await page.locator("#glyphs-added").waitFor({ state: "hidden" });
  }));

test("a template that runs away is stopped, and the page goes on", () =>
  visit(async (page) => {
    const loop = "{% for a in range(9999) %}";
    const templates = [
      `${loop.repeat(3)}${"{% endfor %}".repeat(3)}`,
      "{% macro m(n) %}{{ m(n + 1) }}{% endmacro %}{{ m(0) }}",
      "{{ ([1] * 2000000000) | length }}",
      `{{ ${"(".repeat(5000)}1${")".repeat(5000)} }}`,
      `{{ 1${" + 1".repeat(10_000)} }}`,
    ];
    for (const [index, template] of templates.entries()) {
      await edit(page, row(template));
      await expectText(page, "#problems", /^Line 2/);
      await page.locator("#file").fill(row(`alive ${index}`));
      await expectGlassText(page, new RegExp(`^alive ${index}$`));
    }
  }));

test("a worker that hangs is replaced, and the tab works meanwhile", () =>
  visit(async (page) => {
    const hang = () => {
      setTimeout(() => {
        while (performance.now() > 0);
      });
    };
    await page.workers()[0]?.evaluate(hang);
    await edit(page, row("first"));
    await expectText(page, "#glass-failure", /more than 10 seconds/);
    await page.locator("#file").fill(row("second"));
    await expectGlassText(page, /^second$/);
    assert.ok(await page.locator("#glass-failure").isHidden());
  }));

test("a file is opened in its own encoding and saved, and an example does not lose it", () =>
  visit(async (page) => {
    await openPart(page, "Dashboards");
    const text = row("Größe");
    const path = saved("my desk.toml", Buffer.from(`\uFEFF${text}`, "utf16le"));
    await page.locator("#dashboard-file").setInputFiles(path);
    await expectGlassText(page, /^Größe$/);
    await page.locator("#example").selectOption("mqtt.toml");
    await expectGlassText(page, /^Room/);
    await page.getByText("Go back to a file").click();
    await press(page, /^my desk.toml, /);
    const file = await downloaded(page, "Save");
    assert.deepEqual([file.name, readFileSync(file.path, "utf8")], ["my desk.toml", text]);

    await page.locator("#dashboard-file").setInputFiles(saved("big.toml", "#".repeat(300_000)));
    await expectText(page, "#dashboard-failure", /big.toml was not opened.*64 KiB/);
    assert.equal(await page.locator("#file").inputValue(), text);
  }));
