/**
 * Packs the page into one file. `cargo xtask web` runs this, once it has built the wasm.
 *
 * The arguments are the file to write, and then `BOARD=FILE.uf2` for each board.
 */

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import type { Contents } from "./script/packed.ts";

const EXAMPLES = "../../docs/examples";
const TEMPLATES = "../../docs/templates.md";
const WASM = "../../target/web/lcdbridge_web";

function bundle(entry: string): string {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    alias: { "lcdbridge-wasm": `${WASM}.js` },
    bundle: true,
    format: "iife",
    charset: "utf8",
    write: false,
  });
  return outputFiles.map((file) => file.text).join("");
}

/** The rows of the table under a heading of `templates.md`. */
function manualTable(heading: string): [string, string][] {
  const section = readFileSync(TEMPLATES, "utf8")
    .split(/^## /m)
    .find((each) => each.startsWith(heading));
  const rows = section?.match(/^\| .*/gm)?.slice(1) ?? [];
  if (rows.length === 0) throw new Error(`${TEMPLATES} has no table under ${heading}`);
  return rows.map((row) => {
    const cells = row.replace(/\[([^\]`]+)\]\([^)]*\)/g, "$1").split(/(?<!\\)\|/);
    const [, first = "", second = ""] = cells.map((cell) => cell.trim().replaceAll("\\|", "|"));
    return [first, second];
  });
}

const packed = (path: string) => gzipSync(readFileSync(path), { level: 9 }).toString("base64");
const digest = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const [output = "", ...images] = process.argv.slice(2);
const contents: Contents = {
  worker: bundle("script/worker.ts"),
  wasm: packed(`${WASM}_bg.wasm`),
  firmware: {},
  examples: {},
  templateHelp: ["Layout", "Expressions", "Filters"].flatMap(manualTable),
};
for (const image of images) {
  const split = image.indexOf("=");
  contents.firmware[image.slice(0, split)] = packed(image.slice(split + 1));
}
for (const name of readdirSync(EXAMPLES).sort()) {
  if (name.endsWith(".toml")) contents.examples[name] = readFileSync(`${EXAMPLES}/${name}`, "utf8");
}

const [script, style] = [bundle("script/main.ts"), bundle("style/page.css")];
const json = JSON.stringify(contents).replaceAll("<", "\\u003c");
const pieces = new Map([
  // The browser itself then sees to it that nothing is loaded, and that no other script runs.
  [
    "policy",
    `default-src 'none'; script-src ${digest(script)} 'wasm-unsafe-eval'; style-src ${digest(style)}; worker-src blob:; img-src data:; base-uri 'none'; form-action 'none'`,
  ],
  ["style", `<style>${style}</style>`],
  [
    "script",
    `<script type="application/json" id="contents">${json}</script>\n<script>${script}</script>`,
  ],
]);
const page = readFileSync("page.html", "utf8");
writeFileSync(
  output,
  page.replace(/<!-- (\w+) -->/g, (mark, name) => pieces.get(name) ?? mark),
);
