/** Saves a picture of each part, light and dark, for a desk and for a phone. */

import { join } from "node:path";
import { lengthenDeadlines, Ports, withBoard } from "./board.ts";
import { closeBrowser, expectText, openPart, press, ROOT, visit } from "./browser.ts";

const FOLDER = join(ROOT, "target/web/pictures");
const DEVICES = {
  desk: { viewport: { width: 1280, height: 800 } },
  phone: { viewport: { width: 390, height: 800 }, isMobile: true, deviceScaleFactor: 2 },
};

await withBoard("20x4,via=pcf8574", async (board) => {
  for (const colorScheme of ["light", "dark"] as const) {
    for (const [device, options] of Object.entries(DEVICES)) {
      const ports = new Ports();
      ports.choice = board.port;
      await visit(
        async (page) => {
          const save = async (name: string) => {
            await page.waitForTimeout(500);
            await page.evaluate(() => scrollTo(0, 0));
            const path = join(FOLDER, `${name}-${device}-${colorScheme}.png`);
            await page.screenshot({ path, fullPage: true });
          };
          await save("text");
          await openPart(page, "Glyphs");
          await page.locator("#glyph-source").fill("up:\n4 14 21 4 4\ndown:\n0 0 4 4 21 14 4");
          await save("glyphs");
          await openPart(page, "Dashboards");
          // The graph needs time to fill.
          await page.waitForTimeout(9000);
          await save("dashboard");
          await page.locator("#example").selectOption("now-playing.toml");
          await save("samples");
          await openPart(page, "A board");
          await lengthenDeadlines(page);
          await press(page, "Connect…");
          await expectText(page, "#findings", /No fault/);
          await save("board");
        },
        { ...options, colorScheme, prepare: ports.prepare },
      );
    }
  }
}).finally(closeBrowser);
console.log(`The pictures are in ${FOLDER}.`);
