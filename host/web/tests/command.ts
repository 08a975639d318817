/** The `lcdbridge` command, which says what the page must show. */

import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Dots, PATIENCE, scratch, setting } from "./browser.ts";

/** What the command prints with `--json`. */
export async function lcdbridge<T>(...words: string[]): Promise<T> {
  const options = { timeout: PATIENCE, cwd: scratch };
  const run = promisify(execFile)(setting("LCDBRIDGE"), ["--json", ...words], options);
  return JSON.parse((await run).stdout);
}

export interface Simulated {
  glass: { dots: Dots; codes: number[][] };
}

/** The dots that a command leaves on a simulated module. */
export async function simulated(spec: string, ...words: string[]): Promise<Dots> {
  return (await lcdbridge<Simulated>(`--sim=${spec}`, ...words)).glass.dots;
}

/** Writes a file, and returns its path. */
export function saved(name: string, contents: string | Uint8Array): string {
  writeFileSync(join(scratch, name), contents);
  return join(scratch, name);
}
