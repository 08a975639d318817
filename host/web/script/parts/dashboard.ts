/** Dashboards: the editor, its problems, and the samples that stand for the sources. */

import {
  bytesOf,
  download,
  element,
  find,
  make,
  onClick,
  onDrop,
  onFile,
  prose,
  reason,
  say,
} from "../dom.ts";
import type { Lcd, Part } from "../lcd.ts";
import type { Catalogue, Draft, Problem, Report } from "../messages.ts";
import { kept, type Value } from "../value.ts";
import type { Wasm } from "../wasm.ts";
import { Editor } from "./editor.ts";
import { EXAMPLE_SAMPLES } from "./example-samples.ts";
import { SampleBoxes } from "./samples.ts";

const FIRST_EXAMPLE = "server.toml";
const STARTING_FILE = "dashboard.toml";
const MOST_PROBLEMS = 20;
const MOST_EARLIER = 10;

/** A file in the editor. */
interface Work extends Draft {
  name: string;
  /** Whether it has anything of the user's. */
  isOwn: boolean;
}

function fresh(name: string, file: string): Work {
  return { name, file, samples: {}, glyphFiles: {}, isOwn: false };
}

/** Lets the user open, save and replace the file. One of their own that is replaced is kept. */
function offerFiles(
  wasm: Wasm,
  lcd: Lcd,
  work: Value<Work>,
  examples: Map<string, Work>,
  mostBytes: number,
) {
  // The blank one only gives the list's shape.
  const earlier = kept("earlierDashboards", [fresh("", "")]);
  const failure = element("dashboard-failure");
  const replace = (next: Work) => {
    const own = [work.get(), ...earlier.get()].filter((each) => each.isOwn && each !== next);
    earlier.set(own.slice(0, MOST_EARLIER));
    work.set(next);
    say(failure, null);
    element("editor").scrollTop = 0;
  };
  const wayBack = (each: Work) => {
    const button = make("button", { type: "button", class: "link" }, each.name);
    button.addEventListener("click", () => {
      replace(each);
      element("file").focus({ preventScroll: true });
    });
    return button;
  };
  earlier.follow((all) => {
    const buttons = all.filter((each) => each.isOwn).map(wayBack);
    element("dashboard-earlier").hidden = buttons.length === 0;
    element("earlier-files").replaceChildren(...buttons);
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
  work.follow(({ name, isOwn }) => {
    menu.value = isOwn ? "" : name;
    element("file-name").textContent = name;
  });

  const open = async (file: File) => {
    try {
      // UTF-16 takes up to twice the bytes of the text that the limit is for.
      if (file.size > 2 * mostBytes) throw new Error("it is far over the limit of 64 KiB");
      const text = await wasm.ask("readDashboard", { bytes: await bytesOf(file, file.size) });
      const { samples, glyphFiles } = work.get();
      replace({ name: file.name, file: text, samples, glyphFiles, isOwn: true });
    } catch (error) {
      say(failure, `${file.name} was not opened: ${reason(error)}.`);
    }
  };
  onFile("dashboard-open", "dashboard-file", open);
  onDrop(element("dashboard-part"), open);
  onClick("dashboard-save", () => download(work.get().name, work.get().file));
}

/** Returns what lists a report's problems, and marks their lines. */
function problemList(editor: Editor): (report: Report) => void {
  const item = ({ line, message }: Problem) => {
    const button = make("button", { type: "button", class: "link" }, `Line ${line}`);
    button.addEventListener("click", () => editor.goTo(line));
    return make("li", {}, button, ": ", ...prose(message));
  };
  const list = element("problems");
  let listed = "";
  return ({ mistake, problems, pages }) => {
    const [all, kind] = mistake ? [[mistake], "mistake" as const] : [problems, "problem" as const];
    editor.mark(
      all.map(({ line }) => line),
      kind,
    );
    element("last-good").hidden = !mistake || pages === 0;
    // The list stays as it is between edits, so that the keyboard keeps its place in it.
    if (listed === JSON.stringify([kind, all])) return;
    listed = JSON.stringify([kind, all]);
    list.className = kind;
    list.replaceChildren(...all.slice(0, MOST_PROBLEMS).map(item));
    const more = all.length - MOST_PROBLEMS;
    if (more > 0) list.append(make("li", {}, `There are ${more} more.`));
  };
}

export function dashboardPart(
  wasm: Wasm,
  lcd: Lcd,
  catalogue: Catalogue,
  files: Record<string, string>,
): Part {
  const examples = new Map<string, Work>();
  for (const [name, file] of Object.entries(files)) {
    examples.set(name, { ...fresh(name, file), samples: EXAMPLE_SAMPLES[name] ?? {} });
  }
  const work = kept("dashboard", examples.get(FIRST_EXAMPLE) ?? fresh(STARTING_FILE, ""));
  const change = (part: Partial<Draft>) => work.set({ ...work.get(), ...part, isOwn: true });
  offerFiles(wasm, lcd, work, examples, catalogue.mostFileBytes);

  const box = find("file", HTMLTextAreaElement);
  const editor = new Editor(box, element("file-copy"));
  box.addEventListener("input", () => change({ file: box.value }));
  work.follow(({ file }) => editor.show(file));
  work.watch(lcd.redraw);

  const sources = new SampleBoxes(element("samples"), (name, text) =>
    change({ samples: { ...work.get().samples, [name]: text } }),
  );
  const glyphFiles = new SampleBoxes(element("glyph-files"), (name, text) =>
    change({ glyphFiles: { ...work.get().glyphFiles, [name]: text } }),
  );
  const page = find("page", HTMLSelectElement);
  page.addEventListener("change", lcd.redraw);
  const showProblems = problemList(editor);
  for (const [name, about] of catalogue.figures) {
    element("figures").append(make("dt", {}, make("code", {}, name)), make("dd", {}, about));
  }

  return {
    scene() {
      const { file, samples, glyphFiles } = work.get();
      const fixed = page.selectedIndex > 0 ? page.selectedIndex - 1 : null;
      return { kind: "dashboard", file, samples, glyphFiles, page: fixed };
    },
    shown({ remarks: report }) {
      if (report.kind !== "dashboard") return;
      showProblems(report);
      sources.show(report.sources, work.get().samples);
      const about = "The text of this glyph file";
      const named = report.glyphFiles.map((name) => ({ name, about, failure: null }));
      glyphFiles.show(named, work.get().glyphFiles);
      page.length = Math.min(page.length, report.pages + 1);
      while (page.length <= report.pages) page.append(new Option(`Page ${page.length} only`));
    },
  };
}
