/** Draws a module as it looks on a desk: circuit board, bezel, backlight and dots. */

import { makeSvg } from "./dom.ts";
import type { Colour, Glass } from "./messages.ts";

/** From one dot to the next, the last unit of which is the gap. */
const PITCH = 6;
/** From the dots out to the edge of the window, of the bezel and of the board. */
const [WINDOW, BEZEL, BOARD] = [20, 38, 66];
const PINS = 16;
const PIN_PITCH = 18;

/** The outline of a cell's dark dots. */
function cellPath(rows: number[], left: number, top: number): string {
  let path = "";
  for (const [y, row] of rows.entries()) {
    for (let x = 0; x < 5; x++) {
      if (row & (0x10 >> x)) path += `M${left + x * PITCH} ${top + y * PITCH}h5v5h-5z`;
    }
  }
  return path;
}

/** The same for a whole glass, which has a gap of one dot between its cells. */
function glassPath(dots: number[][][]): string {
  const path = (cell: number[], row: number, column: number) =>
    cellPath(cell, column * 6 * PITCH, row * (cell.length + 1) * PITCH);
  return dots
    .flatMap((cells, row) => cells.map((cell, column) => path(cell, row, column)))
    .join("");
}

/** A small picture of one glyph. */
export function glyphPicture(rows: number[], height: number): SVGSVGElement {
  return makeSvg(
    "svg",
    { class: "glyph", viewBox: `-4 -4 37 ${height * PITCH + 7}`, "aria-hidden": "true" },
    makeSvg("path", { class: "clear", d: cellPath(Array(height).fill(0x1f), 0, 0) }),
    makeSvg("path", { d: cellPath(rows, 0, 0) }),
  );
}

export class GlassView {
  readonly #svg: SVGSVGElement;
  readonly #dark = makeSvg("path", { id: "dark-dots" });
  #shape = "";

  constructor(svg: SVGSVGElement) {
    this.#svg = svg;
  }

  draw({ dots, text, colours }: Glass) {
    const shape = [dots.length, dots[0]?.length ?? 0, dots[0]?.[0]?.length ?? 0] as const;
    if (this.#shape !== shape.join()) {
      this.#shape = shape.join();
      this.#build(dots, ...shape);
    }
    const paint = (name: string, colour: Colour) =>
      this.#svg.style.setProperty(name, `rgb(${colour.join(" ")})`);
    paint("--bare", colours[0]);
    paint("--clear", colours[1]);
    paint("--dark", colours[2]);
    this.#dark.setAttribute("d", glassPath(dots));
    const rows = text.map((row) => row.trimEnd()).join("\n");
    this.#svg.setAttribute("aria-label", `The simulated LCD shows:\n${rows}`);
  }

  /** Draws all that depends only on the size. */
  #build(dots: number[][][], rows: number, columns: number, cellHeight: number) {
    const width = (columns * 6 - 1) * PITCH - 1;
    const height = (rows * (cellHeight + 1) - 1) * PITCH - 1;
    const frame = (name: string, out: number, rx: number) => {
      const size = { width: width + 2 * out, height: height + 2 * out };
      return makeSvg("rect", { class: name, x: -out, y: -out, rx, ...size });
    };
    const pad = (cx: number, cy: number, r: number) =>
      makeSvg("circle", { class: "pad", cx, cy, r, "stroke-width": r * 0.6 });
    const edge = BOARD - 15;
    const holes = [-edge, width + edge].flatMap((x) =>
      [-edge, height + edge].map((y) => pad(x, y, 7.5)),
    );
    const pins = Array.from({ length: PINS }, (_, pin) => pad(pin * PIN_PITCH - 8, -edge - 1, 4.5));
    const every = dots.map((cells) => cells.map((cell) => cell.map(() => 0x1f)));
    this.#svg.replaceChildren(
      frame("board", BOARD, 10),
      ...holes,
      ...pins,
      frame("bezel", BEZEL, 5),
      frame("window", WINDOW, 7),
      frame("rim", WINDOW - 3, 5),
      makeSvg("path", { class: "clear", d: glassPath(every) }),
      makeSvg("use", { class: "shadow", href: "#dark-dots", x: 2, y: 2 }),
      this.#dark,
    );
    const whole = [width + 2 * BOARD, height + 2 * BOARD];
    this.#svg.setAttribute("viewBox", `${-BOARD} ${-BOARD} ${whole.join(" ")}`);
    this.#svg.style.setProperty("--units", String(whole[0]));
  }
}
