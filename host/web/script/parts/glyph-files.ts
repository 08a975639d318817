/** Glyphs from a file or a sketch, and glyphs as code. */

import {
  bindBox,
  bindMenu,
  bytesOf,
  coalesced,
  download,
  element,
  make,
  onClick,
  onDrop,
  onFile,
  reason,
  say,
} from "../dom.ts";
import { glyphPicture } from "../glass.ts";
import type { Found, Glyph } from "../messages.ts";
import { keptChoice, keptWork } from "../value.ts";
import type { Wasm } from "../wasm.ts";
import { type GlyphSet, SLOTS } from "./glyph-set.ts";

/** Glyphs, and lists that were passed over, that are shown of one file. */
const [MOST_GLYPHS, MOST_LISTS] = [256, 20];
const PASTED = "pasted";
const NOTHING: Found = { glyphs: [], passedOver: [] };

const FORMS = [
  { value: "c", label: "C or Arduino", file: "glyphs.h" },
  { value: "python", label: "Python", file: "glyphs.py" },
  { value: "rust", label: "Rust", file: "glyphs.rs" },
  { value: "dashboard", label: "A dashboard's [glyph]", file: "glyphs.toml" },
  { value: "dotArt", label: "A glyph file", file: "glyphs.txt" },
];

export function offerPasting(wasm: Wasm, glyphs: GlyphSet, mostBytes: number) {
  const pasted = keptWork("pasted", "");
  const box = bindBox("glyph-source", pasted);
  let source = new File([pasted.get()], PASTED);
  /** Whether the user has just given the source, which was not merely kept. */
  let isNew = false;
  let found = NOTHING;

  const offer = (glyph: Glyph) => {
    const picture = glyphPicture(glyph.rows, Math.max(8, glyph.rows.length));
    const name = make("span", { class: "name" }, glyph.name);
    const button = make("button", { type: "button", title: glyph.name }, picture, name);
    button.addEventListener("click", () => {
      glyphs.put([glyph]);
      // The next one then goes beside it.
      glyphs.slot.set(Math.min(glyphs.slot.get() + 1, SLOTS - 1));
    });
    return button;
  };
  const showPlace = () => {
    const first = glyphs.slot.get();
    const count = Math.min(found.glyphs.length, SLOTS - first);
    const which = count < found.glyphs.length ? `the first ${count}` : "them";
    element("glyph-take").hidden = count < 2;
    element("glyph-take").textContent = `Put ${which} in slots ${first} to ${first + count - 1}`;
    element("glyph-take-hint").textContent = `Choose a glyph to put it in slot ${first}.`;
  };
  const read = coalesced(async () => {
    const file = source;
    let failure = null;
    found = NOTHING;
    try {
      // One byte over the limit is enough for the wasm to refuse the file.
      const bytes = await bytesOf(file, mostBytes + 1);
      if (bytes.length > 0) found = await wasm.ask("readGlyphs", { name: file.name, bytes });
    } catch (error) {
      failure = `No glyph was read${file.name === PASTED ? "" : ` from ${file.name}`}: ${reason(error)}.`;
    }
    say(element("glyph-failure"), failure);
    const lists = found.passedOver.slice(0, MOST_LISTS);
    const doubtful = lists.flatMap(({ name, rows }) => (rows ? [{ name, rows }] : []));
    const offers = [...found.glyphs.slice(0, MOST_GLYPHS), ...doubtful].map(offer);
    element("glyph-found").hidden = offers.length === 0;
    element("glyph-offers").replaceChildren(...offers);
    const notes = lists.map((list) => `${list.name} seems to be no glyph, as ${list.reason}.`);
    if (found.glyphs.length > MOST_GLYPHS) {
      notes.unshift(`These are the first ${MOST_GLYPHS} of ${found.glyphs.length} glyphs.`);
    }
    element("glyph-notes").replaceChildren(...notes.map((note) => make("li", {}, note)));
    if (isNew && offers.length > 0) glyphs.chooseBlank();
    showPlace();
    if (file.name !== PASTED) element("glyph-pasting").scrollIntoView({ block: "nearest" });
  });
  const take = (file: File) => {
    [source, isNew] = [file, true];
    read();
  };

  pasted.watch((text) => take(new File([text.trim() ? text : ""], PASTED)));
  box.addEventListener("paste", (event) => {
    const file = event.clipboardData?.files[0];
    if (!file || event.clipboardData?.getData("text")) return;
    event.preventDefault();
    take(file);
  });
  onFile("glyph-open", "glyph-file", take);
  onDrop(element("glyphs-part"), take);
  onClick("glyph-take", () => glyphs.put(found.glyphs));
  glyphs.slot.watch(showPlace);
  read();
}

export function offerCopying(wasm: Wasm, glyphs: GlyphSet) {
  const form = keptChoice("form", FORMS);
  const [code, done] = [element("glyph-code"), element("glyph-copied")];
  const write = coalesced(async () => {
    const request = { glyphs: glyphs.all.get(), form: form.get() };
    code.textContent = await wasm.ask("writeGlyphs", request);
    say(done, null);
  });
  bindMenu("glyph-form", FORMS, form);
  form.watch(write);
  glyphs.all.follow(write);
  onClick("glyph-save", () => {
    const file = FORMS.find(({ value }) => value === form.get())?.file ?? "glyphs";
    download(file, code.textContent ?? "");
  });
  onClick("glyph-copy", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent ?? "");
      say(done, "Copied.");
    } catch {
      getSelection()?.selectAllChildren(code);
      say(done, "The code is selected. Press Ctrl-C to copy it.");
    }
  });
}
