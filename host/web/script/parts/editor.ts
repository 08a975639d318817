/**
 * A text box with line numbers, colours and marked lines.
 *
 * The box's own text is transparent. It lies over a coloured copy that wraps at the same places,
 * so typing, selecting and undoing stay the browser's.
 */

import { make } from "../dom.ts";

/** A table's heading, a key, a string, or a comment. It is only for the eye. */
const TOKEN =
  /(^\s*\[.*\](?=\s*(?:#|$)))|(^\s*[\w.-]+(?=\s*=))|("(?:\\.|[^"\\])*"?|'[^']*'?)|(#.*)/g;
const TOKEN_CLASSES = ["heading", "key", "string", "comment"];
const TEMPLATE = /(\{\{.*?\}\}|\{%.*?%\})/;
/** A longer line is left plain, since the patterns take time by the square of its length. */
const LONGEST_COLOURED = 1000;

function withTemplates(text: string): (Node | string)[] {
  const piece = (part: string, index: number) =>
    index % 2 ? make("span", { class: "template" }, part) : part;
  return text.split(TEMPLATE).map(piece);
}

function coloured(line: string): (Node | string)[] {
  if (line.length > LONGEST_COLOURED) return [line];
  const pieces = [];
  let done = 0;
  for (const match of line.matchAll(TOKEN)) {
    const name = TOKEN_CLASSES[match.slice(1).findIndex((group) => group !== undefined)] ?? "";
    const inside = name === "string" ? withTemplates(match[0]) : [match[0]];
    pieces.push(line.slice(done, match.index), make("span", { class: name }, ...inside));
    done = match.index + match[0].length;
  }
  return [...pieces, line.slice(done)];
}

export class Editor {
  readonly #box: HTMLTextAreaElement;
  readonly #copy: HTMLElement;
  #lines: string[] = [];

  constructor(box: HTMLTextAreaElement, copy: HTMLElement) {
    this.#box = box;
    this.#copy = copy;
  }

  /** Shows a text. Only the lines that differ are coloured again. */
  show(text: string) {
    if (this.#box.value !== text) this.#box.value = text;
    const [old, lines] = [this.#lines, this.#box.value.split("\n")];
    const shorter = Math.min(old.length, lines.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === lines[head]) head++;
    while (head + tail < shorter && old.at(-1 - tail) === lines.at(-1 - tail)) tail++;
    const rows = [...this.#copy.children];
    const fresh = new DocumentFragment();
    for (const line of lines.slice(head, lines.length - tail)) {
      fresh.append(make("div", {}, ...coloured(line)));
    }
    this.#copy.insertBefore(fresh, rows[old.length - tail] ?? null);
    for (const row of rows.slice(head, old.length - tail)) row.remove();
    this.#lines = lines;
  }

  /** Marks these lines, counted from 1, and no others. */
  mark(lines: number[], kind: "mistake" | "problem") {
    for (const row of this.#copy.querySelectorAll("[data-mark]")) row.removeAttribute("data-mark");
    for (const line of lines) this.#copy.children[line - 1]?.setAttribute("data-mark", kind);
  }

  /** Puts the caret at the end of a line. */
  goTo(line: number) {
    const end = this.#lines.slice(0, line).join("\n").length;
    this.#box.setSelectionRange(end, end);
    this.#box.focus({ preventScroll: true });
    this.#copy.children[line - 1]?.scrollIntoView({ block: "nearest" });
  }
}
