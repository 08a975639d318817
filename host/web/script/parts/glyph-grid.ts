/** The large grid of dots, drawn on by mouse, touch or keyboard. */

import { make } from "../dom.ts";
import type { GlyphSet } from "./glyph-set.ts";

const WIDTH = 5;
/** Well under the width of a dot. */
const STEP_PIXELS = 12;
const MOVES = new Map([
  ["ArrowLeft", [-1, 0]],
  ["ArrowRight", [1, 0]],
  ["ArrowUp", [0, -1]],
  ["ArrowDown", [0, 1]],
]);

const bitOf = (dot: number) => 0x10 >> (dot % WIDTH);
const rowOf = (dot: number) => Math.floor(dot / WIDTH);

export class GlyphGrid {
  readonly #grid: HTMLElement;
  readonly #glyphs: GlyphSet;
  /** The buttons, in reading order. A dot is known by its place here. */
  #dots: HTMLElement[] = [];
  /** The drag that is under way, whether it darkens dots or clears them, and where it was. */
  #stroke: { gesture: symbol; isDark: boolean; last: PointerEvent } | undefined;

  constructor(grid: HTMLElement, glyphs: GlyphSet) {
    this.#grid = grid;
    this.#glyphs = glyphs;
    grid.addEventListener("pointerdown", (event) => this.#startStroke(event));
    grid.addEventListener("pointermove", (event) => this.#continueStroke(event));
    grid.addEventListener("lostpointercapture", () => {
      this.#stroke = undefined;
    });
    grid.addEventListener("keydown", (event) => this.#move(event));
    grid.addEventListener("click", (event) => {
      // A click that no pointer made comes from a key, or from a screen reader.
      const dot = this.#dotOf(event.target);
      if (event.detail === 0 && dot >= 0) this.#paint(dot, !this.#isDark(dot));
    });
  }

  /** Shows the chosen glyph, with this many rows. */
  show(height: number) {
    if (this.#dots.length !== height * WIDTH) this.#build(height);
    for (const [dot, button] of this.#dots.entries()) {
      button.ariaPressed = String(this.#isDark(dot));
    }
  }

  #build(height: number) {
    const focused = this.#dotOf(document.activeElement);
    this.#dots = Array.from({ length: height * WIDTH }, (_, dot) => {
      const label = `Row ${rowOf(dot) + 1}, dot ${(dot % WIDTH) + 1}`;
      return make("button", { type: "button", "aria-label": label, tabindex: dot ? -1 : 0 });
    });
    this.#grid.replaceChildren(...this.#dots);
    if (focused >= 0) this.#focus(Math.min(focused, this.#dots.length - 1));
  }

  /** The dot that an element is, or -1. */
  #dotOf(target: EventTarget | null): number {
    return target instanceof HTMLElement ? this.#dots.indexOf(target) : -1;
  }

  #isDark(dot: number): boolean {
    return ((this.#glyphs.chosen().rows[rowOf(dot)] ?? 0) & bitOf(dot)) !== 0;
  }

  #paint(dot: number, isDark: boolean, gesture?: symbol) {
    const old = this.#glyphs.chosen().rows;
    const rows = Array.from({ length: Math.max(old.length, rowOf(dot) + 1) }, (_, index) => {
      const [row, bit] = [old[index] ?? 0, index === rowOf(dot) ? bitOf(dot) : 0];
      return isDark ? row | bit : row & ~bit;
    });
    this.#glyphs.draw(rows, gesture);
  }

  /** Makes a dot the one at which Tab enters the grid. */
  #enterAt(dot: number) {
    for (const [index, button] of this.#dots.entries()) button.tabIndex = index === dot ? 0 : -1;
  }

  #focus(dot: number) {
    this.#enterAt(dot);
    this.#dots[dot]?.focus();
  }

  #startStroke(event: PointerEvent) {
    const dot = this.#dotOf(event.target);
    if (dot < 0 || event.button !== 0) return;
    this.#grid.setPointerCapture(event.pointerId);
    this.#stroke = { gesture: Symbol(), isDark: !this.#isDark(dot), last: event };
    this.#paint(dot, this.#stroke.isDark, this.#stroke.gesture);
    this.#enterAt(dot);
  }

  #continueStroke(event: PointerEvent) {
    if (!this.#stroke) return;
    const { last, isDark, gesture } = this.#stroke;
    this.#stroke.last = event;
    // A quick hand passes several dots between two events.
    const [across, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    const steps = Math.ceil(Math.hypot(across, down) / STEP_PIXELS);
    for (let step = 1; step <= steps; step++) {
      const [x, y] = [last.clientX + (across * step) / steps, last.clientY + (down * step) / steps];
      const dot = this.#dotOf(document.elementFromPoint(x, y));
      if (dot >= 0) this.#paint(dot, isDark, gesture);
    }
  }

  /** An arrow moves to the next dot, and with Shift makes that dot like the one it leaves. */
  #move(event: KeyboardEvent) {
    const [from, move] = [this.#dotOf(event.target), MOVES.get(event.key)];
    if (from < 0 || !move || event.altKey) return;
    event.preventDefault();
    const [right = 0, down = 0] = move;
    const [x, to] = [(from % WIDTH) + right, from + right + down * WIDTH];
    if (x < 0 || x >= WIDTH || !this.#dots[to]) return;
    this.#focus(to);
    if (event.shiftKey) this.#paint(to, this.#isDark(from));
  }
}
