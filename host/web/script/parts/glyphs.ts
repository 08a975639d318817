/** Glyphs: the eight slots, the editor and its tools. */

import { element, find, make, onClick, say } from "../dom.ts";
import { glyphPicture } from "../glass.ts";
import type { Lcd, Part } from "../lcd.ts";
import type { Catalogue, Glyph } from "../messages.ts";
import type { Wasm } from "../wasm.ts";
import { offerCopying, offerPasting } from "./glyph-files.ts";
import { GlyphGrid } from "./glyph-grid.ts";
import { FULL_ROW, type GlyphSet, SLOTS } from "./glyph-set.ts";

const mirrored = (row: number) =>
  Number.parseInt([...row.toString(2).padStart(5, "0")].reverse().join(""), 2);

/** What each button makes of a glyph's rows. What is moved off one edge comes in at the other. */
const TOOLS: Record<string, (rows: number[]) => number[]> = {
  clear: () => [],
  invert: (rows) => rows.map((row) => row ^ FULL_ROW),
  mirror: (rows) => rows.map(mirrored),
  left: (rows) => rows.map((row) => ((row << 1) | (row >> 4)) & FULL_ROW),
  right: (rows) => rows.map((row) => ((row >> 1) | (row << 4)) & FULL_ROW),
  up: (rows) => [...rows.slice(1), ...rows.slice(0, 1)],
  down: (rows) => [...rows.slice(-1), ...rows.slice(0, -1)],
};

/** Makes the eight choices, and returns what brings them up to date. */
function slotChoices(glyphs: GlyphSet): (height: number) => void {
  const slots = Array.from({ length: SLOTS }, (_, slot) => {
    const radio = make("input", { type: "radio", name: "slot" });
    radio.addEventListener("change", () => glyphs.slot.set(slot));
    const picture = make("span", { class: "tile" });
    element("slots").append(make("label", {}, radio, picture, String(slot)));
    return { radio, picture };
  });
  return (height) => {
    for (const [slot, { radio, picture }] of slots.entries()) {
      const { name = "", rows = [] } = glyphs.all.get()[slot] ?? {};
      radio.checked = slot === glyphs.slot.get();
      radio.ariaLabel = `Slot ${slot} ${name}`.trim();
      picture.replaceChildren(glyphPicture(rows, height));
    }
  };
}

function offerUndo(glyphs: GlyphSet) {
  onClick("undo", () => glyphs.undo());
  onClick("redo", () => glyphs.redo());
  document.addEventListener("keydown", (event) => {
    const isTyping =
      event.target instanceof Element && event.target.matches("textarea, [type=text]");
    if (element("glyphs-part").hidden || isTyping || !(event.ctrlKey || event.metaKey)) return;
    const key = event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) glyphs.redo();
    else glyphs.undo();
  });
}

export function glyphsPart(wasm: Wasm, lcd: Lcd, glyphs: GlyphSet, catalogue: Catalogue): Part {
  const grid = new GlyphGrid(element("dots"), glyphs);
  const showSlots = slotChoices(glyphs);
  const height = () => Math.max(lcd.cellHeight.get(), glyphs.chosen().rows.length);
  for (const [name, tool] of Object.entries(TOOLS)) {
    onClick(`glyph-${name}`, () => {
      const rows = Array.from({ length: height() }, (_, row) => glyphs.chosen().rows[row] ?? 0);
      glyphs.draw(tool(rows));
    });
  }
  const name = find("glyph-name", HTMLInputElement);
  let naming = Symbol();
  name.addEventListener("focus", () => {
    naming = Symbol();
  });
  name.addEventListener("input", () => {
    const caret = name.selectionStart;
    glyphs.put([{ ...glyphs.chosen(), name: name.value }], naming);
    name.setSelectionRange(caret, caret);
  });
  offerUndo(glyphs);
  offerPasting(wasm, glyphs, catalogue.mostGlyphFileBytes);
  offerCopying(wasm, glyphs);

  const show = () => {
    const most = lcd.cellHeight.get();
    grid.show(height());
    showSlots(most);
    if (name.value !== glyphs.chosen().name) name.value = glyphs.chosen().name;
    // A button that was truly disabled would lose the keyboard's place.
    element("undo").ariaDisabled = String(!glyphs.canUndo());
    element("redo").ariaDisabled = String(!glyphs.canRedo());
    const isTwin = (other: Glyph) => other !== glyphs.chosen() && other.name === name.value;
    const twin = name.value ? glyphs.all.get().findIndex(isTwin) : -1;
    say(element("glyph-twin"), twin < 0 ? null : `Slot ${twin} has this name too. Rename one.`);
    const few = `This module has ${lcd.slots.get()} slots, so it shows no more of your glyphs at once.`;
    say(element("glyph-few-slots"), lcd.slots.get() < SLOTS ? few : null);
    const tooTall = `This module shows only the top ${most} rows. The rest need the 5x10 font.`;
    say(element("glyph-too-tall"), height() > most ? tooTall : null);
  };
  for (const value of [glyphs.all, glyphs.slot, lcd.cellHeight, lcd.slots]) value.watch(show);
  glyphs.slot.watch(lcd.redraw);
  show();
  return { scene: () => ({ kind: "glyphs", glyphs: glyphs.all.get(), chosen: glyphs.slot.get() }) };
}
