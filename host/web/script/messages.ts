/** What the script and the wasm say to each other. `../src` has the same types in Rust. */

export interface Choice {
  value: string;
  label: string;
}

export interface Catalogue {
  version: string;
  usb: { usbVendorId: number; usbProductId: number };
  sizes: Choice[];
  roms: Choice[];
  /** How each ROM shows the codes by which they are told apart. */
  looks: [look: string, rom: string][];
  boards: (Choice & { reset: string })[];
  /** Each says which supply such a module most likely has. */
  ways: (Choice & { isLowVoltage: boolean })[];
  keys: Choice[];
  figures: [name: string, about: string][];
  mostDashboardBytes: number;
  mostGlyphFileBytes: number;
  warning: string;
  testScreen: string;
}

export interface Module {
  size: string;
  rom: string;
}

export interface Glyph {
  name: string;
  /** From the top, with the leftmost dot in bit 4. */
  rows: number[];
}

export interface Draft {
  file: string;
  samples: Record<string, string>;
  glyphFiles: Record<string, string>;
}

export type Scene =
  | { kind: "text"; text: string; glyphs: Glyph[]; han: string | null }
  | { kind: "glyphs"; glyphs: Glyph[]; chosen: number }
  | ({ kind: "dashboard"; page: number | null } & Draft)
  | { kind: "testScreen" }
  | { kind: "romSample" };

export interface Clock {
  unixMillis: number;
  elapsedMillis: number;
  zone: string;
  offsetSeconds: number;
  language: string;
}

export type Colour = [red: number, green: number, blue: number];

export interface Glass {
  /** The dot rows of each cell of each row. */
  dots: number[][][];
  /** The same for the cells that show a slot. */
  inSlots: number[][];
  text: string[];
  colours: [bare: Colour, clear: Colour, dark: Colour];
}

export interface Letter {
  letter: string;
  fate: "inSlot" | "withoutSlot" | "withoutGlyph";
  spelling: string;
}

export interface Problem {
  line: number;
  message: string;
}

export interface Report {
  mistake: Problem | null;
  problems: Problem[];
  sources: { name: string; about: string; failure: string | null }[];
  glyphFiles: string[];
  figures: string[];
  pages: number;
  redrawMillis: number;
}

export interface Shown {
  glass: Glass;
  /** How many glyphs each controller can show. */
  slots: number;
  isCut: boolean;
  remarks:
    | { kind: "text"; letters: Letter[]; hasHan: boolean }
    | ({ kind: "dashboard" } & Report)
    | { kind: "none" };
}

export interface Found {
  glyphs: Glyph[];
  passedOver: { name: string; reason: string; rows: number[] | null }[];
}

export interface Wiring {
  title: string;
  /** What keeps 5 V from the pins in this wiring. */
  rule: string;
  dependsOnSupply: boolean;
  wires: { to: string; pin: string | null; part: string }[];
  notes: string[];
  secondDisplay: string | null;
  /** The picture as SVG, for each theme. */
  light: string;
  dark: string;
}

export interface WiringChoices {
  board: string;
  way: string;
  isLowVoltage: boolean;
  keys: string;
}

type Nothing = Record<never, never>;

/** Each request that needs no board: what it carries, and what it is answered with. */
export interface Requests {
  catalogue: [Nothing, Catalogue];
  show: [{ module: Module; backlight: number; scene: Scene; clock: Clock }, Shown];
  readGlyphs: [{ name: string; bytes: number[] }, Found];
  writeGlyphs: [{ glyphs: Glyph[]; form: string }, string];
  readDashboard: [{ bytes: number[] }, string];
  startingFile: [{ module: Module }, string];
  wiring: [{ module: Module; choices: WiringChoices }, Wiring];
}

export interface Status {
  board: string;
  serial: string;
  name: string;
  firmware: string;
  isOld: boolean;
  /** These two are `null` unless the bridge knows them. */
  way: string | null;
  isLowVoltage: boolean | null;
  keys: string;
  displays: number;
  isWall: boolean;
  /** The display that is drawn on: 1, 2, or 0 for the first or the whole of a wall. */
  display: number;
  /** `null` if no module that can be simulated has it. */
  size: string | null;
  rom: string;
  backlight: number;
  /** `null` if a trimmer sets it. */
  contrast: number | null;
  isSaved: boolean;
}

export interface Diagnosis {
  faults: { cause: string; cure: string }[];
  measurements: string[];
}

export interface Findings {
  warning: string | null;
  displays: Diagnosis[];
  symptoms: [look: string, cure: string][];
  status: Status;
}

export type Change =
  | { kind: "size"; size: string }
  | { kind: "rom"; rom: string }
  | { kind: "light" | "contrast"; percent: number }
  | { kind: "keys"; keys: string }
  | { kind: "display"; number: number }
  | { kind: "save" };

/** The same for each command to the board. */
export interface Commands {
  open: [Nothing, Status];
  examine: [{ choices: WiringChoices }, Findings];
  change: [{ change: Change }, Status];
  draw: [Nothing, null];
  bootloader: [Nothing, null];
  close: [Nothing, null];
}

export interface Trouble {
  /** `null` if the worker has been replaced, and the bridge has gone with it. */
  message: string | null;
  /** Whether the port is of no more use. */
  isFinal: boolean;
}

export type Outcome<T, E> = { Ok: T } | { Err: E };

export type ToWorker =
  | { kind: "start"; wasm: string }
  | { kind: "ask" | "command"; id: number; json: string }
  | { kind: "opened" | "lost" }
  | { kind: "arrived"; bytes: Uint8Array };

export type FromWorker =
  | { kind: "started" }
  | { kind: "answer"; id: number; json: string }
  | { kind: "send"; bytes: Uint8Array }
  | { kind: "crashed"; reason: string };
