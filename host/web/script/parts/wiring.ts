/** A board, before it is connected: its wiring and its firmware. */

import {
  bindMenu,
  coalesced,
  download,
  element,
  find,
  make,
  onClick,
  reason,
  say,
  sentence,
} from "../dom.ts";
import { type Lcd, sizeLabel } from "../lcd.ts";
import type { Catalogue, Choice, Status, Wiring, WiringChoices } from "../messages.ts";
import { unpack } from "../packed.ts";
import { keptChoice, type Value } from "../value.ts";
import type { Wasm } from "../wasm.ts";

const SUPPLIES = [
  { value: "5", label: "5 V" },
  { value: "3.3", label: "3.3 V" },
];

/** What the user has said of their hardware. */
export interface Hardware {
  way: Value<string>;
  supply: Value<string>;
  keys: Value<string>;
  choices(): WiringChoices;
  /** Sets the menus to what a bridge knows of itself. */
  take(status: Status): void;
}

const asUrl = (svg: string) => `data:image/svg+xml,${encodeURIComponent(svg)}`;

function draw({ title, rule, dependsOnSupply, wires, notes, secondDisplay, light, dark }: Wiring) {
  say(element("second-display"), secondDisplay);
  say(element("wiring-rule"), rule);
  element("supply-field").hidden = !dependsOnSupply;
  find("wiring-dark", HTMLSourceElement).srcset = asUrl(dark);
  const picture = find("wiring-picture", HTMLImageElement);
  picture.src = asUrl(light);
  picture.alt = `${title}. The table below lists the same wires.`;
  const row = ({ to, pin, part }: Wiring["wires"][number]) => {
    const cells = [pin ?? (part ? "" : "leave open"), part].map((cell) => make("td", {}, cell));
    return make("tr", {}, make("th", { scope: "row" }, to), ...cells);
  };
  element("wires").replaceChildren(...wires.map(row));
  element("wiring-notes").replaceChildren(...notes.map((note) => make("li", {}, note)));
}

/** A short name, because copies with a long one have hung on Windows. */
function fileName(board: string): string {
  return `${board.replace(/-.*/, "").slice(0, 8)}.uf2`.toUpperCase();
}

export function showWiring(
  wasm: Wasm,
  lcd: Lcd,
  catalogue: Catalogue,
  firmware: Record<string, string>,
): Hardware {
  const menu = (id: string, choices: Choice[]) => {
    const value = keptChoice(id, choices);
    bindMenu(id, choices, value);
    return value;
  };
  const [board, way] = [menu("board", catalogue.boards), menu("way", catalogue.ways)];
  const [supply, keys] = [menu("supply", SUPPLIES), menu("keys", catalogue.keys)];
  bindMenu("wiring-size", catalogue.sizes, lcd.size, sizeLabel);
  element("volt-warning").textContent = catalogue.warning;

  // A phone shows only a part of the picture at a time.
  find("wiring-table", HTMLDetailsElement).open = matchMedia("(max-width: 860px)").matches;
  const setSupply = (isLow: boolean | undefined) => supply.set(isLow ? "3.3" : "5");
  const isUsuallyLow = () => catalogue.ways.find(({ value }) => value === way.get())?.isLowVoltage;
  // What was right for another kind of module could harm this one.
  way.watch(() => setSupply(isUsuallyLow()));
  way.follow(() => {
    element("usual-supply").textContent = isUsuallyLow() ? "most take 3.3 V" : "if unsure, 5 V";
  });
  const choices = () => {
    const isLowVoltage = supply.get() !== "5";
    return { board: board.get(), way: way.get(), isLowVoltage, keys: keys.get() };
  };

  const update = coalesced(async () => {
    let failure = null;
    try {
      draw(await wasm.ask("wiring", { module: lcd.module(), choices: choices() }));
    } catch (error) {
      failure = sentence(reason(error));
    }
    say(element("wiring-failure"), failure);
    element("wiring").hidden = failure !== null;
  });
  for (const value of [board, way, supply, keys, lcd.size]) value.watch(update);
  // The first glass goes first.
  setTimeout(update);

  board.follow((name) => {
    const chosen = catalogue.boards.find((each) => each.value === name);
    element("firmware-name").textContent = fileName(name);
    element("double-tap").textContent = chosen?.reset ?? "";
  });
  onClick("firmware", async () => {
    const name = board.get();
    download(fileName(name), await unpack(firmware[name] ?? ""));
  });
  const take = (status: Status) => {
    if (catalogue.boards.some(({ value }) => value === status.board)) board.set(status.board);
    way.set(status.way ?? way.get());
    if (status.isLowVoltage !== null) setSupply(status.isLowVoltage);
  };
  return { way, supply, keys, choices, take };
}
