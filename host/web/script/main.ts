/** Starts the page. */

import { element, find, reason, say } from "./dom.ts";
import { Lcd } from "./lcd.ts";
import type { Contents } from "./packed.ts";
import { boardPart } from "./parts/board.ts";
import { dashboardPart } from "./parts/dashboard.ts";
import { GlyphSet } from "./parts/glyph-set.ts";
import { glyphsPart } from "./parts/glyphs.ts";
import { textPart } from "./parts/text.ts";
import { showWiring } from "./parts/wiring.ts";
import { showTabs } from "./tabs.ts";
import { isForgetful } from "./value.ts";
import { Wasm } from "./wasm.ts";

async function start() {
  const contents: Contents = JSON.parse(find("contents", HTMLScriptElement).text);
  const wasm = new Wasm(contents);
  const catalogue = await wasm.ask("catalogue", {});
  const lcd = new Lcd(wasm, catalogue);
  const glyphs = new GlyphSet();
  glyphs.all.watch(lcd.redraw);
  const wiring = showWiring(wasm, lcd, catalogue, contents.firmware);
  showTabs(lcd, {
    text: textPart(lcd, glyphs),
    glyphs: glyphsPart(wasm, lcd, glyphs, catalogue),
    dashboard: dashboardPart(wasm, lcd, glyphs, catalogue, contents),
    board: boardPart(wasm, lcd, catalogue, wiring),
  });
  element("version").textContent = catalogue.version;
  isForgetful.watch(() => {
    const message = "This browser will not keep your work. Save or copy it before you leave.";
    say(element("page-failure"), message);
  });
}

start().catch((error) => {
  const cure = "It needs Chrome or Edge 137, Firefox 131, Safari 18.4, or a later one.";
  say(element("page-failure"), `The page could not start (${reason(error)}). ${cure}`);
});
