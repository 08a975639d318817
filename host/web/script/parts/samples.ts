/** A box for each source's sample output, and for each glyph file's text. */

import { make, say, sentence } from "../dom.ts";

export interface Sample {
  name: string;
  about: string;
  failure: string | null;
}

interface Box {
  field: HTMLElement;
  input: HTMLTextAreaElement;
  about: HTMLElement;
  failure: HTMLElement;
}

export class SampleBoxes {
  readonly #list: HTMLElement;
  readonly #onInput: (name: string, text: string) => void;
  readonly #boxes = new Map<string, Box>();

  constructor(list: HTMLElement, onInput: (name: string, text: string) => void) {
    this.#list = list;
    this.#onInput = onInput;
  }

  /** Shows these boxes. One that is there already stays in place, and so keeps the caret. */
  show(samples: Sample[], texts: Record<string, string>) {
    for (const [name, box] of this.#boxes) {
      if (samples.some((sample) => sample.name === name)) continue;
      box.field.remove();
      this.#boxes.delete(name);
    }
    for (const { name, about, failure } of samples) {
      const box = this.#boxes.get(name) ?? this.#add(name);
      const text = Object.hasOwn(texts, name) ? (texts[name] ?? "") : "";
      if (box.input.value !== text) box.input.value = text;
      if (box.about.textContent !== about) box.about.textContent = about;
      say(box.failure, failure && sentence(failure));
    }
  }

  #add(name: string): Box {
    const input = make("textarea", { class: "code", rows: 1, spellcheck: "false" });
    input.addEventListener("input", () => this.#onInput(name, input.value));
    const about = make("span", { class: "hint" });
    const failure = make("span", { class: "failure" });
    const field = make("label", { class: "sample" }, make("b", {}, name), about, input, failure);
    const box = { field, input, about, failure };
    this.#list.append(field);
    this.#boxes.set(name, box);
    return box;
  }
}
