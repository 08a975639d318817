/** Try it: text on the glass, and what became of its letters. */

import { element, find, make, say } from "../dom.ts";
import type { Lcd, Part } from "../lcd.ts";
import type { Letter } from "../messages.ts";
import { kept } from "../value.ts";
import type { GlyphSet } from "./glyph-set.ts";

const FIRST_TEXT = "I {heart} LCDs\nGröße: 21.5°C\nПривет, мир\nCrème brûlée";
const FATES = ["inSlot", "withoutSlot", "withoutGlyph"] as const;

function chip({ letter, fate, spelling }: Letter): HTMLElement {
  if (fate === "inSlot") return make("li", {}, letter);
  const standIn = spelling.trim() ? make("b", {}, spelling) : make("i", {}, "a box");
  return make("li", {}, make("bdi", {}, letter), make("span", {}, " → "), standIn);
}

export function textPart(lcd: Lcd, glyphs: GlyphSet): Part {
  const text = kept("text", FIRST_TEXT);
  const box = find("text", HTMLTextAreaElement);
  box.value = text.get();
  box.addEventListener("input", () => text.set(box.value));
  text.watch(lcd.redraw);
  return {
    scene: () => ({ kind: "text", text: text.get(), glyphs: glyphs.all.get() }),
    shown({ isCut, remarks }) {
      if (remarks.kind !== "text") return;
      say(element("text-cut"), isCut ? "Some of the text does not fit, and is cut." : null);
      for (const fate of FATES) {
        const letters = remarks.letters.filter((letter) => letter.fate === fate);
        element(`letters-${fate}`).replaceChildren(...letters.map(chip));
      }
    },
  };
}
