/** The eight glyphs, and the history of their changes. */

import type { Glyph } from "../messages.ts";
import { kept, keptWork } from "../value.ts";

export const SLOTS = 8;
export const FULL_ROW = 0x1f;
const MOST_ROWS = 11;
const MOST_STEPS = 500;

const FIRST: Glyph[] = [
  { name: "heart", rows: [0, 10, 31, 31, 14, 4] },
  { name: "bell", rows: [4, 14, 14, 14, 31, 0, 4] },
  { name: "smile", rows: [0, 10, 10, 0, 17, 14] },
  { name: "plug", rows: [10, 10, 31, 17, 17, 14, 4, 4] },
  ...Array.from({ length: SLOTS - 4 }, () => ({ name: "", rows: [] })),
];

interface Step {
  glyphs: Glyph[];
  /** The slot that was being changed. */
  slot: number;
}

function isSet(glyphs: Glyph[]): boolean {
  const isRow = (row: number) => row === (row & FULL_ROW);
  const isGlyph = ({ rows }: Glyph) => rows.length <= MOST_ROWS && rows.every(isRow);
  return glyphs.length === SLOTS && glyphs.every(isGlyph);
}

/** A glyph with a name that a glyph file allows, and no blank rows at its foot. */
function tidied({ name, rows }: Glyph): Glyph {
  const height = rows.findLastIndex((row) => row !== 0) + 1;
  return { name: name.replace(/[^\p{L}\p{N}_-]/gu, "_"), rows: rows.slice(0, height) };
}

export class GlyphSet {
  readonly all = keptWork("glyphs", FIRST, isSet);
  readonly slot = kept("slot", 0, (slot) => FIRST[slot] !== undefined);

  readonly #past: Step[] = [];
  readonly #future: Step[] = [];
  #gesture: symbol | undefined;

  chosen(): Glyph {
    return this.all.get()[this.slot.get()] ?? { name: "", rows: [] };
  }

  /** Puts glyphs in the chosen slot and those after it. The changes of one gesture are one step. */
  put(glyphs: Glyph[], gesture = Symbol()) {
    const [before, slot] = [this.all.get(), this.slot.get()];
    const after = before.map((glyph, index) => tidied(glyphs[index - slot] ?? glyph));
    if (JSON.stringify(after) === JSON.stringify(before)) return;
    if (gesture !== this.#gesture) this.#past.push({ glyphs: before, slot });
    if (this.#past.length > MOST_STEPS) this.#past.shift();
    this.#gesture = gesture;
    this.#future.length = 0;
    this.all.set(after);
  }

  /** Changes the chosen glyph's dots. */
  draw(rows: number[], gesture?: symbol) {
    this.put([{ ...this.chosen(), rows }], gesture);
  }

  /** Moves on to the first blank slot, unless the chosen one is blank or none is. */
  chooseBlank() {
    const blank = this.all.get().findIndex(({ rows }) => rows.length === 0);
    if (blank >= 0 && this.chosen().rows.length > 0) this.slot.set(blank);
  }

  canUndo(): boolean {
    return this.#past.length > 0;
  }

  canRedo(): boolean {
    return this.#future.length > 0;
  }

  undo() {
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  #travel(from: Step[], to: Step[]) {
    const step = from.pop();
    if (!step) return;
    to.push({ glyphs: this.all.get(), slot: step.slot });
    this.#gesture = undefined;
    this.slot.set(step.slot);
    this.all.set(step.glyphs);
  }
}
