/** Keeps the glass showing the part that is open, on the simulated module and on any real one. */

import { bindMenu, coalesced, element, find, reason, say } from "./dom.ts";
import { GlassView } from "./glass.ts";
import type { Catalogue, Clock, Module, Scene, Shown } from "./messages.ts";
import { keptChoice, Value } from "./value.ts";
import type { Wasm } from "./wasm.ts";

/** A size in words. A wall of the user's own making has a name such as `16x2+16x2,wall=stacked`. */
export function sizeLabel(size: string): string {
  const [halves = "", wall] = size.split(",wall=");
  return wall ? `${halves.replace("+", " and ")}, ${wall.replaceAll("-", " ")}` : size;
}

/** A module with this many columns gets the whole width of the page. */
const WIDE = 32;
const ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "";

/** One of the page's four parts. */
export interface Part {
  scene(): Scene;
  /** Takes what came of its scene. */
  shown?(shown: Shown): void;
}

function clock(): Clock {
  return {
    unixMillis: Date.now(),
    elapsedMillis: Math.floor(performance.now()),
    zone: ZONE,
    offsetSeconds: -60 * new Date().getTimezoneOffset(),
    language: navigator.language,
  };
}

export class Lcd {
  readonly size: Value<string>;
  readonly rom: Value<string>;
  /** The simulated backlight in percent, which follows a real one. */
  readonly backlight = new Value(100);
  /** Rows of dots in a cell. */
  readonly cellHeight = new Value(8);
  readonly slots = new Value(8);
  /** Called after each drawing, for a real glass to follow. */
  onDrawn = () => {};
  /** Draws the part again, as soon as any drawing that is under way has ended. */
  readonly redraw = coalesced(() => this.#draw());

  readonly #wasm: Wasm;
  readonly #view = new GlassView(find("glass", SVGSVGElement));
  #part: Part | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(wasm: Wasm, catalogue: Catalogue) {
    this.#wasm = wasm;
    this.size = keptChoice("size", catalogue.sizes, "20x4");
    this.rom = keptChoice("rom", catalogue.roms);
    bindMenu("size", catalogue.sizes, this.size, sizeLabel);
    bindMenu("rom", catalogue.roms, this.rom);
    for (const value of [this.size, this.rom, this.backlight]) value.watch(this.redraw);
  }

  module(): Module {
    return { size: this.size.get(), rom: this.rom.get() };
  }

  open(part: Part) {
    this.#part = part;
    this.redraw();
  }

  async #draw() {
    clearTimeout(this.#timer);
    const part = this.#part;
    if (!part) return;
    const request = { module: this.module(), backlight: this.backlight.get(), clock: clock() };
    let failure = null;
    try {
      const shown = await this.#wasm.ask("show", { ...request, scene: part.scene() });
      this.#view.draw(shown.glass);
      const cells = shown.glass.dots[0] ?? [];
      document.body.classList.toggle("wide", cells.length >= WIDE);
      this.cellHeight.set(cells[0]?.length ?? 8);
      this.slots.set(shown.slots);
      part.shown?.(shown);
      if (shown.remarks.kind === "dashboard") {
        this.#timer = setTimeout(this.redraw, shown.remarks.redrawMillis);
      }
    } catch (error) {
      failure = `This could not be drawn: ${reason(error)}. Undo your last change, or make it simpler.`;
    }
    say(element("glass-failure"), failure);
    element("lcd").classList.toggle("failed", failure !== null);
    this.onDrawn();
  }
}
