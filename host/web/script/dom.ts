/** Helpers for the document. Text only ever enters it as text nodes, never as markup. */

import type { Choice } from "./messages.ts";
import type { Value } from "./value.ts";

/** The element that has an id, which must be of this type. */
export function find<T extends Element>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return found;
}

export function element(id: string): HTMLElement {
  return find(id, HTMLElement);
}

function fill<T extends Element>(
  made: T,
  attributes: Record<string, string | number>,
  children: (Node | string)[],
): T {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(tag), attributes, children);
}

export function makeSvg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: Node[]
): SVGElementTagNameMap[K] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function onClick(id: string, action: () => unknown) {
  find(id, HTMLButtonElement).addEventListener("click", action);
}

/** Words of our own, with what they have in backquotes set as code. */
export function prose(text: string): (Node | string)[] {
  const parts = text.split("`");
  if (parts.length % 2 === 0) return [text];
  return parts.map((part, index) => (index % 2 ? make("code", {}, part) : part));
}

/** A term and our words on it, for a `dl`. */
export function pair(term: (Node | string)[], about: string): HTMLElement[] {
  return [make("dt", {}, ...term), make("dd", {}, ...prose(about))];
}

/** Shows a message in an element as it is, or hides the element if there is none. */
export function say(target: HTMLElement, message: string | null) {
  show(target, message, (text) => [text]);
}

/** The same as `prose`, for a message that has none of the user's text. */
export function advise(target: HTMLElement, message: string | null) {
  show(target, message, prose);
}

function show(target: HTMLElement, message: string | null, pieces: typeof prose) {
  // A screen reader would read a live message again each time that it was replaced.
  if (target.dataset.said === (message ?? "")) return;
  target.dataset.said = message ?? "";
  target.replaceChildren(...pieces(message ?? ""));
  target.hidden = !message;
}

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A message that starts in lower case, as a sentence. */
export function sentence(message: string): string {
  return `${message.charAt(0).toUpperCase()}${message.slice(1)}.`;
}

/** Fills a menu, and ties it to a value. A value that is not on it is added. */
export function bindMenu(
  id: string,
  choices: Choice[],
  value: Value<string>,
  labelOf = (unlisted: string) => unlisted,
) {
  const menu = find(id, HTMLSelectElement);
  menu.addEventListener("change", () => value.set(menu.value));
  value.follow((chosen) => {
    const isListed = choices.some((choice) => choice.value === chosen);
    const all = isListed ? choices : [...choices, { value: chosen, label: labelOf(chosen) }];
    if (!isListed || menu.length !== all.length) {
      menu.replaceChildren(...all.map((choice) => new Option(choice.label, choice.value)));
    }
    menu.value = chosen;
  });
}

/** Ties a text box to a value. */
export function bindBox(id: string, value: Value<string>): HTMLTextAreaElement {
  const box = find(id, HTMLTextAreaElement);
  box.addEventListener("input", () => value.set(box.value));
  value.follow((text) => {
    if (box.value !== text) box.value = text;
  });
  return box;
}

/** Calls `take` with each file that is chosen through a button. */
export function onFile(buttonId: string, inputId: string, take: (file: File) => unknown) {
  const input = find(inputId, HTMLInputElement);
  onClick(buttonId, () => input.click());
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    // Choosing the same file again is then a change too.
    input.value = "";
    if (file) take(file);
  });
}

/** Calls `take` with each file that is dropped on an element. */
export function onDrop(target: HTMLElement, take: (file: File) => unknown) {
  target.addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  target.addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    take(file);
  });
}

/** Up to `most` bytes of a file. */
export async function bytesOf(file: Blob, most: number): Promise<number[]> {
  return [...new Uint8Array(await file.slice(0, most).arrayBuffer())];
}

export function download(name: string, contents: BlobPart) {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Makes a job that never runs twice at once. Calls that come meanwhile get one more run. */
export function coalesced(job: () => Promise<void>): () => void {
  let [isRunning, isDue] = [false, false];
  return async () => {
    isDue = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isDue) {
        isDue = false;
        await job();
      }
    } finally {
      isRunning = false;
    }
  };
}
