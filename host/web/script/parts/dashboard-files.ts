/** Where the editor's file comes from and goes to: examples, the disk, and the user's earlier ones. */

import {
  bytesOf,
  download,
  element,
  find,
  make,
  onClick,
  onDrop,
  onFile,
  reason,
  say,
} from "../dom.ts";
import type { Lcd } from "../lcd.ts";
import type { Draft } from "../messages.ts";
import { keptWork, type Value } from "../value.ts";
import type { Wasm } from "../wasm.ts";

export const STARTING_FILE = "dashboard.toml";
const MOST_EARLIER = 10;

/** A file in the editor. */
export interface Work extends Draft {
  name: string;
  /** When the user last opened or changed it, or 0 if it has nothing of theirs. */
  changed: number;
}

export function fresh(name: string, file: string): Work {
  return { name, file, samples: {}, glyphFiles: {}, changed: 0 };
}

/** Lets the user open, save and replace the file. One of their own that is replaced is kept. */
export function offerFiles(
  wasm: Wasm,
  lcd: Lcd,
  work: Value<Work>,
  examples: Map<string, Work>,
  mostBytes: number,
) {
  // The blank one only gives the list's shape.
  const earlier = keptWork("earlierDashboards", [fresh("", "")]);
  const failure = element("dashboard-failure");
  const replace = (next: Work) => {
    const own = [work.get(), ...earlier.get()].filter((each) => each.changed && each !== next);
    earlier.set(own.slice(0, MOST_EARLIER));
    work.set(next);
    say(failure, null);
    element("editor").scrollTop = 0;
  };
  const wayBack = (each: Work) => {
    const when = new Date(each.changed).toLocaleString([], {
      dateStyle: "short",
      timeStyle: "medium",
    });
    const button = make("button", { type: "button", class: "link" }, `${each.name}, ${when}`);
    button.addEventListener("click", () => {
      replace(each);
      element("file").focus({ preventScroll: true });
    });
    return make("li", {}, button);
  };
  earlier.follow((all) => {
    const buttons = all.filter((each) => each.changed).map(wayBack);
    element("dashboard-earlier").hidden = buttons.length === 0;
    element("earlier-files").replaceChildren(...buttons);
  });
  onClick("forget", () => {
    earlier.set([]);
    element("file").focus({ preventScroll: true });
  });

  const menu = find("example", HTMLSelectElement);
  const label = (name: string) => name.replace(/\.toml$/, "").replaceAll("-", " ");
  menu.append(
    new Option("a first file, with notes", STARTING_FILE),
    ...[...examples.keys()].map((name) => new Option(label(name), name)),
  );
  menu.addEventListener("change", async () => {
    const starting = async () =>
      fresh(STARTING_FILE, await wasm.ask("startingFile", { module: lcd.module() }));
    replace(examples.get(menu.value) ?? (await starting()));
  });
  work.follow(({ name, changed }) => {
    menu.value = changed ? "" : name;
    element("file-name").textContent = /^[\w.-]+$/.test(name) ? name : "FILE";
  });

  const open = async (file: File) => {
    try {
      // UTF-16 takes up to twice the bytes of the text that the limit is for.
      if (file.size > 2 * mostBytes) {
        throw new Error(`it is far over the limit of ${mostBytes / 1024} KiB`);
      }
      const text = await wasm.ask("readDashboard", { bytes: await bytesOf(file, file.size) });
      const { samples, glyphFiles } = work.get();
      replace({ name: file.name, file: text, samples, glyphFiles, changed: Date.now() });
    } catch (error) {
      say(failure, `${file.name} was not opened: ${reason(error)}.`);
    }
  };
  onFile("dashboard-open", "dashboard-file", open);
  onDrop(element("dashboard-part"), open);
  onClick("dashboard-save", () => download(work.get().name, work.get().file));
}
