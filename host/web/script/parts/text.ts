/** Try it: text on the glass, and what became of its letters. */

import { bindBox, bindMenu, element, make, say } from "../dom.ts";
import type { Lcd, Part } from "../lcd.ts";
import type { Glass, Glyph, Letter } from "../messages.ts";
import { keptChoice, keptWork } from "../value.ts";
import type { GlyphSet } from "./glyph-set.ts";

const FIRST_TEXT = "I {heart} LCDs\nGröße: 21.5°C\nПривет, мир\nDéjà vu";
const FATES = ["inSlot", "withoutSlot", "withoutGlyph"] as const;
const HAN = [
  { value: "", label: "told from the text" },
  { value: "chinese", label: "Chinese, shown in pinyin" },
  { value: "japanese", label: "Japanese, shown as boxes" },
];

/** Says which word in braces is no glyph's name, if one is not. */
function unknownName(text: string, glyphs: GlyphSet): string | null {
  const known = glyphs.all.get().map(({ name }) => `{${name}}`);
  const found = text.match(/\{[\p{L}\p{N}_-]{1,40}\}/gu)?.find((word) => !known.includes(word));
  return found
    ? `None of your glyphs is named ${found.slice(1, -1)}, so ${found} shows as text.`
    : null;
}

/** Whether a text names a glyph, and a slot on the glass shows its dots. */
function hasSlot({ name, rows }: Glyph, text: string, glass: Glass): boolean {
  const isIt = (cell: number[]) => cell.every((row, index) => row === (rows[index] ?? 0));
  return name !== "" && text.includes(`{${name}}`) && glass.inSlots.some(isIt);
}

function chip({ letter, fate, spelling }: Letter): HTMLElement {
  if (fate === "inSlot") return make("li", {}, letter);
  const standIn = spelling.trim() ? make("b", {}, spelling) : make("i", {}, "a box");
  return make("li", {}, make("bdi", {}, letter), make("span", {}, " → "), standIn);
}

export function textPart(lcd: Lcd, glyphs: GlyphSet): Part {
  const text = keptWork("text", FIRST_TEXT);
  bindBox("text", text);
  const han = keptChoice("han", HAN);
  bindMenu("han", HAN, han);
  for (const value of [text, han]) value.watch(lcd.redraw);
  return {
    scene: () => ({
      kind: "text",
      text: text.get(),
      glyphs: glyphs.all.get(),
      han: han.get() || null,
    }),
    shown({ glass, slots, isCut, remarks }) {
      if (remarks.kind !== "text") return;
      say(element("text-cut"), isCut ? "Some of the text does not fit, and is cut." : null);
      say(element("text-names"), unknownName(text.get(), glyphs));
      element("han-field").hidden = !remarks.hasHan;
      element("slot-count").textContent = String(slots);
      for (const fate of FATES) {
        const letters = remarks.letters.filter((letter) => letter.fate === fate);
        element(`letters-${fate}`).replaceChildren(...letters.map(chip));
      }
      const used = glyphs.all.get().filter((glyph) => hasSlot(glyph, text.get(), glass));
      element("letters-inSlot").prepend(...used.map(({ name }) => make("li", {}, `{${name}}`)));
    },
  };
}
