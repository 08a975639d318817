import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { type Emulated, lengthenDeadlines, Ports, withBoard, withSimulator } from "./board.ts";
import {
  downloaded,
  eventually,
  expectGlassText,
  expectText,
  menuValues,
  openPart,
  press,
  ROOT,
  scratch,
  visit,
} from "./browser.ts";
import { lcdbridge, type Simulated, saved } from "./command.ts";

interface Info {
  saved: boolean;
  settings: Record<string, unknown>;
}

/** Uses the page, open at its last part, with a board that the chooser will give. */
function atDesk(spec: string, use: (page: Page, board: Emulated, ports: Ports) => Promise<void>) {
  const ports = new Ports();
  return withBoard(spec, (board) =>
    visit(
      async (page) => {
        ports.choice = board.port;
        await lengthenDeadlines(page);
        await openPart(page, "A board");
        await use(page, board, ports);
      },
      { prepare: ports.prepare },
    ),
  );
}

async function connect(page: Page, finding = /No fault found/) {
  await openPart(page, "A board");
  await press(page, "Connect…");
  await expectText(page, "#findings", finding);
}

async function disconnect(page: Page, ports: Ports) {
  await press(page, "Disconnect");
  await eventually(() => assert.equal(ports.isOpen, false));
}

/** A cell is known by its code, or by its dots if it shows a slot, whichever slot that is. */
const looks = (codes: number[][], dots: (code: number, row: number, column: number) => unknown) =>
  codes.map((cells, row) => cells.map((code, at) => (code < 16 ? dots(code, row, at) : code)));

/** Compares what the board's module holds with what a command leaves on a simulated one. */
async function expectOnBoard({ port }: Emulated, spec: string, ...words: string[]) {
  const { codes } = await lcdbridge<{ codes: number[][] }>("--device", port, "read");
  await lcdbridge("--device", port, "raw", "instruction", "0x40");
  const { bytes } = await lcdbridge<{ bytes: number[] }>("--device", port, "raw", "read", "64");
  const { glass } = await lcdbridge<Simulated>(`--sim=${spec}`, ...words);
  assert.deepEqual(
    looks(codes, (code) => bytes.slice((code % 8) * 8).slice(0, 8)),
    looks(glass.codes, (_, row, column) => glass.dots[row]?.[column]),
  );
}

/** The SVG that the browser has chosen for its theme. */
async function wiringPicture(page: Page): Promise<string> {
  const picture = page.locator("#wiring-picture");
  return decodeURIComponent(await picture.evaluate((image: HTMLImageElement) => image.currentSrc));
}

test("the warning comes first and once, and a dark phone can read the wiring", () =>
  visit(
    async (page) => {
      await openPart(page, "A board");
      await expectText(page, "#wiring-rule", /level shifter/);
      assert.match(await page.locator("#board-part .note").first().innerText(), /5 V on a pin/);
      await eventually(async () => assert.match(await wiringPicture(page), /Shifter LV/));
      const [words, svg] = [
        await page.locator("#board-part").innerText(),
        await wiringPicture(page),
      ];
      assert.equal(`${words}${svg}`.match(/5 V on a pin/g)?.length, 1);
      assert.match(svg.match(/<rect [^>]*fill="(#\w+)"/)?.[1] ?? "", /^#([01].){3}$/);
      const scale = await page
        .locator("#wiring-picture")
        .evaluate((image: HTMLImageElement) => image.width / image.naturalWidth);
      assert.ok(scale > 0.8, `the picture is shrunk to ${scale}`);
    },
    { colorScheme: "dark", viewport: { width: 360, height: 740 } },
  ));

test("each board's wiring and firmware are the command's", () =>
  visit(async (page) => {
    await openPart(page, "A board");
    const expectWiring = async (...words: string[]) => {
      await lcdbridge("wiring", "--svg", "wiring.svg", ...words);
      const svg = readFileSync(join(scratch, "wiring.svg"), "utf8");
      await eventually(async () => {
        // The command's picture has a title and a warning above the drawing, and notes below it.
        const drawing = (await wiringPicture(page)).match(/<g [^>]*>\n(.+)<\/g>/s)?.[1];
        assert.equal(drawing, svg.match(/(<path .+?)<text x="20" /s)?.[1] ?? "no drawing");
      });
    };
    for (const board of await menuValues(page, "board")) {
      await page.locator("#board").selectOption(board);
      for (const way of await menuValues(page, "way")) {
        await page.locator("#way").selectOption(way);
        await expectWiring("--board", board, "--via", way);
      }
      const file = await downloaded(page, /^Download the firmware/);
      const image = readFileSync(join(ROOT, `target/firmware/lcdbridge-${board}.uf2`));
      assert.match(file.name, /^\w{1,8}\.UF2$/);
      assert.ok(readFileSync(file.path).equals(image), board);
    }
    const choices = { board: "feather-m0", way: "pins", supply: "3.3", keys: "buttons" };
    for (const [id, value] of Object.entries({ ...choices, "wiring-size": "40x4" })) {
      await page.locator(`#${id}`).selectOption(value);
    }
    await expectWiring(..."--board feather-m0 --volts 3.3 --keys buttons --size 40x4".split(" "));
    await page.locator("#wiring-size").selectOption("80x4");
    await expectWiring(..."--board feather-m0 --volts 3.3 --keys buttons --size 80x4".split(" "));
    await page.locator("#way").selectOption("mcp23008");
    await expectText(page, "#wiring-failure", /one E line/);
    assert.ok(await page.locator("#wiring-picture").isHidden());
  }));

test("the other three parts draw on the real glass what the command draws", () =>
  atDesk("20x4,via=pcf8574", async (page, board, ports) => {
    await connect(page);
    await expectText(page, "#findings", /Backpack: pcf8574 at 0x27/);
    await openPart(page, "Try it");
    await page.locator("#text").fill("Größe 21°C\nПривет, Łódź");
    await expectGlassText(page, /^Größe 21°C/);
    await disconnect(page, ports);
    await expectOnBoard(board, "20x4", "write", "Größe 21°C", "Привет, Łódź");

    await connect(page);
    await openPart(page, "Glyphs");
    await page.getByLabel("Row 1, dot 1").click();
    await page.locator("#glyph-form").selectOption("dotArt");
    await expectText(page, "#glyph-code", /^heart:\n#\.\.\.\./);
    await disconnect(page, ports);
    const glyphs = saved("drawn.txt", await page.locator("#glyph-code").innerText());
    const rows = [
      "      {heart}{bell}{smile}{plug}",
      "      01234567",
      "",
      "   Beside {heart} text",
    ];
    await expectOnBoard(board, "20x4", "write", "--glyphs", glyphs, ...rows);

    await connect(page);
    await openPart(page, "Dashboards");
    const file = 'backlight = 10\n[[page]]\nrows = ["Tank{{ fill() }}47%", "{{ bar(47) }}"]';
    await page.locator("#file").fill(file);
    await expectGlassText(page, /^Tank/);
    await disconnect(page, ports);
    await expectOnBoard(board, "20x4", "monitor", "--once", saved("tank.toml", file));
    // A dashboard's samples do not outlast the page.
    await lcdbridge("--device", board.port, "raw", "resume");
    await eventually(async () => {
      const { text } = await lcdbridge<{ text: string[] }>("--device", board.port, "read");
      assert.match(text.join(), /out of date/);
    });
  }));

test("size, ROM and light go to the board, and are saved only when asked", () =>
  atDesk("16x2,rom=a02,saved=no", async (page, board, ports) => {
    const name = "desk";
    await lcdbridge("--device", board.port, "config", "--name", name, "--size", "12x2");
    await page.locator("#wiring-size").selectOption("16x2");
    await page.locator("#keys").selectOption("buttons");
    await connect(page);
    assert.equal(await page.locator("#board-name").innerText(), name);
    assert.equal(await page.locator("#size").inputValue(), "12x2");
    assert.ok(await page.locator("#command-hint").isHidden());
    await expectText(page, "#read-warning", /safe only with a 3.3 V module/);
    await press(page, "Set it to 16x2");
    await page.locator("#rom").selectOption("a02");
    await page.locator("#light").fill("40");
    await expectText(page, "#saved", /Until you save/);
    await page.getByText("Which ROM is mine?").click();
    await expectGlassText(page, /^A \\ ä ±$/);
    await press(page, "Save on the board");
    await expectText(page, "#saved", /starts with these settings/);
    await openPart(page, "Try it");
    await page.locator("#size").selectOption("8x1");
    await expectText(page, "#board-changed", /not saved. It was set to 16x2 with a02/);
    await press(page, "Put that back");
    await page.locator("#board-changed").waitFor({ state: "hidden" });
    await disconnect(page, ports);
    const { saved, settings } = await lcdbridge<Info>("--device", board.port, "info");
    assert.deepEqual(
      [saved, settings.size, settings.rom, settings.backlight, settings.name, settings.keys],
      [true, "16x2", "a02", 40, name, "buttons"],
    );
  }));

test("a module with I²C built in is named to the bridge, with its supply", () =>
  atDesk("16x2,via=st7032,volts=5,saved=no", async (page, board, ports) => {
    await connect(page, /Something answers .*at 0x3E/);
    await page.locator("#way").selectOption("st7032");
    await page.locator("#supply").selectOption("5");
    await press(page, "Check again");
    await expectText(page, "#findings", /No fault found/);
    assert.equal(await page.locator("#rom").inputValue(), "st7032");
    await page.locator("#contrast").fill("70");
    await disconnect(page, ports);
    // The board's own settings count at the next visit, whatever the menus say then.
    await page.locator("#way").selectOption("pins");
    await connect(page);
    await disconnect(page, ports);
    const { settings } = await lcdbridge<Info>("--device", board.port, "info");
    assert.deepEqual([settings.via, settings.booster, settings.contrast], ["st7032", "off", 70]);
  }));

test("one board's keys, module and size do not pass to the next, even after a reload", () =>
  atDesk("8x2,via=st7032,keys=encoder", (page, _, ports) =>
    withSimulator("16x2,via=st7032,volts=5,saved=no", async (next) => {
      await connect(page);
      assert.ok(await page.locator("#other-size").isHidden());
      assert.equal(await page.locator("#keys").inputValue(), "encoder");
      await disconnect(page, ports);
      await page.reload();
      await expectGlassText(page, /^1ABC/);
      await lengthenDeadlines(page);
      ports.choice = next;
      // The first board's booster is on, which could harm a module on 5 V.
      await connect(page, /Something answers .*at 0x3E/);
      assert.ok(await page.locator("#other-size").isHidden());
      await expectText(page, "#other-module", /another board/);
      assert.equal(await page.locator("#way").inputValue(), "st7032");
      await disconnect(page, ports);
      const { settings } = await lcdbridge<Info>("--device", next, "info");
      assert.deepEqual([settings.keys, settings.via], ["off", "auto"]);
    }),
  ));

test("a supply of 5 V reaches the bridge at once, and any other with the next save", () =>
  atDesk("8x2,via=st7032", async (page, board, ports) => {
    for (const [supply, booster] of [
      ["5", "off"],
      ["3.3", "on"],
    ] as const) {
      await connect(page);
      await page.locator("#supply").selectOption(supply);
      if (supply !== "5") await press(page, "Save on the board");
      await expectText(page, "#saved", supply === "5" ? /Until you save/ : /starts with these/);
      await disconnect(page, ports);
      const { settings } = await lcdbridge<Info>("--device", board.port, "info");
      assert.equal(settings.booster, booster);
    }
  }));

test("a fault goes from the findings once another size has cured it", () =>
  atDesk("40x4,fault=unconfigured-second", async (page) => {
    await connect(page, /A second controller answers/);
    await page.locator("#size").selectOption("40x4");
    await expectText(page, "#findings", /No fault found/);
  }));

test("a wall is drawn on whole, or one display at a time", () =>
  atDesk(
    "16x2,via=pcf8574+8x2,via=pcf8574,address=0x26,wall=side-by-side",
    async (page, board, ports) => {
      await connect(page, /Display 1\nNo fault.*Display 2\nNo fault/s);
      await openPart(page, "Try it");
      await page.locator("#text").fill("This runs across the two");
      await expectGlassText(page, /^This runs across the two$/);
      await disconnect(page, ports);
      const read = async (...display: string[]) =>
        (await lcdbridge<{ text: string[] }>("--device", board.port, ...display, "read")).text[0];
      assert.equal(await read(), "This runs across the two");

      await connect(page);
      await openPart(page, "Try it");
      await page.locator("#display").selectOption("Display 2");
      await expectGlassText(page, /^This run$/);
      await disconnect(page, ports);
      assert.equal(await read("--display", "2"), "This run");
    },
  ));

test("a fault is named with its cure, and the drive can be called up", () =>
  atDesk("16x2,fault=db5-low", async (page, board, ports) => {
    await connect(page, /DB5 is stuck low\. Look for a short to ground/);
    await press(page, "Make the drive appear now");
    await expectText(page, "#board-news", /drive should now appear/);
    await eventually(() => assert.ok(existsSync(join(board.drive, "INFO_UF2.TXT"))));
    assert.equal(ports.isOpen, false);
  }));

test("a cure for which the page has no control says how to run its command", () =>
  atDesk("16x2,khz=120,saved=no", async (page) => {
    await connect(page, /lcdbridge config save --timing slow/);
    await expectText(page, "#command-hint", /Press Disconnect/);
  }));

test("the text port and an unplug are each named, and the port is let go", () =>
  atDesk("16x2", async (page, board, ports) => {
    ports.choice = board.textPort;
    await press(page, "Connect…");
    await expectText(page, "#board-trouble", /text port.*choose the other one/);
    assert.equal(ports.isOpen, false);

    ports.choice = board.port;
    await connect(page);
    assert.ok(await page.locator("#board-trouble").isHidden());
    await openPart(page, "Try it");
    await board.unplug();
    await expectText(page, "#glass-trouble", /unplugged.*connect again/);
    assert.equal(ports.isOpen, false);
    await page.locator("#text").fill("still here");
    await expectGlassText(page, /^still here$/);
  }));

test("no choice, a busy port and a port with no bridge each get their cure", () => {
  const ports = new Ports();
  return visit(
    async (page) => {
      await openPart(page, "A board");
      const cures = [
        ["nothing", /No port was chosen.*cable that carries data/],
        ["a busy port", /busy.*Close any serial terminal/],
        ["a silent port", /does not answer as a bridge.*put the firmware on/],
      ] as const;
      for (const [choice, cure] of cures) {
        ports.choice = choice;
        await press(page, "Connect…");
        await expectText(page, "#board-trouble", cure);
        assert.equal(ports.isOpen, false);
      }
    },
    { prepare: ports.prepare },
  );
});

test("a browser with no Web Serial is told which have it", () =>
  visit(
    async (page) => {
      await openPart(page, "A board");
      await expectText(page, "#board-trouble", /Use Chrome or Edge.*lcdbridge setup/);
      assert.ok(await page.locator("#connect").isDisabled());
    },
    { prepare: (page) => page.addInitScript("delete Navigator.prototype.serial") },
  ));

test("a browser that cannot suspend wasm still has the simulated module", () => {
  const withoutPromises = () => {
    const removal =
      "delete WebAssembly.Suspending; delete WebAssembly.promising; delete Uint8Array.fromBase64;";
    Reflect.deleteProperty(WebAssembly, "Suspending");
    // The worker's script is the only one that is made into a blob.
    window.Blob = new Proxy(Blob, {
      construct: (type, [parts, options]) =>
        new type(options?.type === "text/javascript" ? [removal, ...parts] : parts, options),
    });
  };
  return visit(
    async (page) => {
      assert.equal(await page.workers()[0]?.evaluate(() => "promising" in WebAssembly), false);
      await expectGlassText(page, /LCDs/);
      await openPart(page, "A board");
      await expectText(page, "#board-trouble", /Use Chrome or Edge 137/);
    },
    { prepare: (page) => page.addInitScript(withoutPromises) },
  );
});
