/** Dashboards: the editor, its problems, and the samples that stand for the sources. */

import { advise, element, find, make, onClick, pair, prose } from "../dom.ts";
import type { Lcd, Part } from "../lcd.ts";
import type { Catalogue, Draft, Problem, Report } from "../messages.ts";
import type { Contents } from "../packed.ts";
import { keptWork } from "../value.ts";
import type { Wasm } from "../wasm.ts";
import { fresh, offerFiles, STARTING_FILE, type Work } from "./dashboard-files.ts";
import { Editor } from "./editor.ts";
import { EXAMPLE_SAMPLES } from "./example-samples.ts";
import type { GlyphSet } from "./glyph-set.ts";
import { SampleBoxes } from "./samples.ts";

const FIRST_EXAMPLE = "server.toml";
const MOST_PROBLEMS = 20;

/** A file with a `[glyph]` table's entries, in place of any that it has under the same names. */
function withGlyphs(file: string, table: string): string {
  const [heading = "", ...entries] = table.trimEnd().split("\n");
  const lines = file.trimEnd().split("\n");
  const start = lines.findIndex((line) => line.trim().startsWith(heading)) + 1;
  if (start === 0) return `${file.trimEnd()}\n\n${table}`;
  const key = (line: string) => line.split("=")[0]?.trim();
  // An entry that goes on over several lines is the user's own drawing, and stays.
  const isReplaced = (line: string) =>
    !/"""|'''/.test(line) && entries.map(key).includes(key(line));
  const end = lines.findIndex((line, index) => index >= start && line.trim().startsWith("["));
  const others = lines
    .splice(start, (end < 0 ? lines.length : end) - start)
    .filter((line) => !isReplaced(line));
  const added = entries.filter((entry) => !others.map(key).includes(key(entry)));
  return `${[...lines.slice(0, start), ...added, ...others, ...lines.slice(start)].join("\n")}\n`;
}

/** Returns what lists a report's problems, and marks their lines. */
function problemList(editor: Editor): (report: Report) => void {
  const item = ({ line, message }: Problem) => {
    const button = make("button", { type: "button", class: "link" }, `Line ${line}`);
    button.addEventListener("click", () => editor.goTo(line));
    return make("li", {}, button, `: ${message}`);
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
  glyphs: GlyphSet,
  catalogue: Catalogue,
  contents: Contents,
): Part {
  const examples = new Map<string, Work>();
  for (const [name, file] of Object.entries(contents.examples)) {
    examples.set(name, { ...fresh(name, file), samples: EXAMPLE_SAMPLES[name] ?? {} });
  }
  const work = keptWork("dashboard", examples.get(FIRST_EXAMPLE) ?? fresh(STARTING_FILE, ""));
  const change = (part: Partial<Draft>) =>
    work.set({ ...work.get(), ...part, changed: Date.now() });
  offerFiles(wasm, lcd, work, examples, catalogue.mostDashboardBytes);

  const box = find("file", HTMLTextAreaElement);
  const editor = new Editor(box, element("file-copy"));
  box.addEventListener("input", () => change({ file: box.value }));
  work.follow(({ file }) => editor.show(file));
  work.watch(lcd.redraw);

  const added = element("glyphs-added");
  work.watch(() => advise(added, null));
  onClick("add-glyphs", async () => {
    const table = await wasm.ask("writeGlyphs", { glyphs: glyphs.all.get(), form: "dashboard" });
    const first = table.match(/^"?(.*?)"? =/m)?.[1];
    if (first) change({ file: withGlyphs(work.get().file, table) });
    const use = `They are under \`[glyph]\`, in place of any with the same names. Show one with \`{{ glyph('${first}') }}\`.`;
    advise(added, first ? use : "You have drawn no glyph yet.");
  });

  const setSample = (name: string, text: string) =>
    change({ samples: { ...work.get().samples, [name]: text } });
  const sources = new SampleBoxes(element("samples"), setSample);
  const held = new SampleBoxes(element("held-figures"), setSample);
  const glyphFiles = new SampleBoxes(element("glyph-files"), (name, text) =>
    change({ glyphFiles: { ...work.get().glyphFiles, [name]: text } }),
  );
  const page = find("page", HTMLSelectElement);
  page.addEventListener("change", lcd.redraw);
  const showProblems = problemList(editor);
  element("template-help").append(
    ...contents.templateHelp.flatMap(([code, about]) => pair(prose(code), about)),
  );
  element("figures").append(
    ...catalogue.figures.flatMap(([name, about]) => pair([make("code", {}, name)], about)),
  );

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
      const boxes = (names: string[], about: string) =>
        names.map((name) => ({ name, about, failure: null }));
      glyphFiles.show(
        boxes(report.glyphFiles, "The text of this glyph file"),
        work.get().glyphFiles,
      );
      held.show(boxes(report.figures, "Leave it empty for a sample"), work.get().samples);
      element("held").hidden = report.figures.length === 0;
      page.length = Math.min(page.length, report.pages + 1);
      while (page.length <= report.pages) page.append(new Option(`Page ${page.length} only`));
    },
  };
}
