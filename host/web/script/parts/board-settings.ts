/** Keeps the page's controls and a connected bridge's settings alike. */

import type { Connection } from "../connection.ts";
import { element, find, onClick } from "../dom.ts";
import { type Lcd, sizeLabel } from "../lcd.ts";
import type { Catalogue, Change, Status } from "../messages.ts";
import { kept, type Value } from "../value.ts";
import type { Hardware } from "./wiring.ts";

/** Ties a slider to a level, and returns what shows that level. */
function slider(kind: "light" | "contrast", change: (change: Change) => void) {
  const input = find(kind, HTMLInputElement);
  const show = (percent: number) => {
    input.valueAsNumber = percent;
    element(`${kind}-level`).textContent = `${percent}%`;
  };
  input.addEventListener("input", () => {
    show(input.valueAsNumber);
    change({ kind, percent: input.valueAsNumber });
  });
  return show;
}

function showDisplays({ displays, isWall, display }: Status) {
  const menu = find("display", HTMLSelectElement);
  element("display-field").hidden = displays < 2;
  element("whole-wall").hidden = !isWall;
  // Without a wall, the first display is what is drawn on when none is chosen.
  menu.value = String(isWall ? display : Math.max(display, 1));
}

/** Connecting replaces the page's size with the board's. Returns what offers the page's again. */
function sizeOffer(lcd: Lcd, catalogue: Catalogue): (size: string) => void {
  const offer = element("other-size");
  let offered = "";
  lcd.size.watch(() => {
    offer.hidden = true;
  });
  onClick("use-size", () => {
    lcd.size.set(offered);
    element("save").focus({ preventScroll: true });
  });
  return (size) => {
    offered = size;
    offer.hidden = size === lcd.size.get() || !catalogue.sizes.some(({ value }) => value === size);
    const note = `The board is set to ${sizeLabel(lcd.size.get())}, but this page was set to ${size}.`;
    element("other-size-note").textContent = note;
    element("use-size").textContent = `Set it to ${size}`;
  };
}

/** Returns what says, in every part, that the board's size or ROM has changed since it was saved. */
function changeNote(lcd: Lcd): (status: Status | null) => void {
  let before: Status | null = null;
  onClick("put-back", () => {
    const { size, rom } = before ?? {};
    lcd.size.set(size ?? lcd.size.get());
    lcd.rom.set(rom ?? lcd.rom.get());
    element("size").focus({ preventScroll: true });
  });
  return (status) => {
    const isOtherModule = status?.display !== before?.display || status?.way !== before?.way;
    if (!status || status.isSaved || isOtherModule) before = status;
    const isChanged = status?.size !== before?.size || status?.rom !== before?.rom;
    element("board-changed").hidden = !isChanged;
    // A wall of the user's own making cannot be made again from its name.
    const wasWall = before?.size?.includes("+") ?? true;
    element("put-back").hidden = wasWall;
    const note = `The board has changed too, and is not saved. It was set to ${sizeLabel(before?.size ?? "another size")} with ${before?.rom}.`;
    const undo = wasWall ? " To get back what was saved, plug the board in again." : "";
    element("board-changed-note").textContent = note + undo;
  };
}

/**
 * Keeps track of the board that some menus describe, so that what they say does not pass to another.
 *
 * What is set while a board is connected is that board's. What the user sets at other times is
 * for whichever board comes next.
 */
export function claim(name: string, menus: Value<string>[], connection: Connection) {
  const [NOBODY, NEXT] = ["nobody", "next"];
  const owner = kept(`${name}Owner`, NOBODY);
  for (const menu of menus) menu.watch(() => owner.set(connection.status.get()?.serial ?? NEXT));
  return {
    isFor: ({ serial }: Status) => [NEXT, serial].includes(owner.get()),
    giveTo: ({ serial }: Status) => owner.set(serial),
  };
}

export function shareSettings(
  connection: Connection,
  lcd: Lcd,
  catalogue: Catalogue,
  hardware: Hardware,
) {
  let [isConnected, isTaking] = [false, false];
  const change = (change: Change) => {
    if (isConnected && !isTaking) connection.change(change).then(connection.draw);
  };
  lcd.size.watch((size) => change({ kind: "size", size }));
  lcd.rom.watch((rom) => change({ kind: "rom", rom }));
  hardware.keys.watch((keys) => change({ kind: "keys", keys }));
  const display = find("display", HTMLSelectElement);
  display.addEventListener("change", () => {
    const isUsual = display.value === "1" && !connection.status.get()?.isWall;
    change({ kind: "display", number: isUsual ? 0 : Number(display.value) });
  });
  const [showLight, showContrast] = [slider("light", change), slider("contrast", change)];
  const offerSize = sizeOffer(lcd, catalogue);

  connection.status.watch(changeNote(lcd));

  const take = (status: Status) => {
    isTaking = true;
    lcd.size.set(status.size ?? lcd.size.get());
    lcd.rom.set(status.rom);
    lcd.backlight.set(status.backlight);
    hardware.keys.set(status.keys);
    isTaking = false;
    showLight(status.backlight);
    showContrast(status.contrast ?? 0);
    element("contrast-field").hidden = status.contrast === null;
    showDisplays(status);
  };
  const claimSize = claim("size", [lcd.size], connection);
  const claimKeys = claim("keys", [hardware.keys], connection);
  const greet = (status: Status) => {
    const size = claimSize.isFor(status) ? lcd.size.get() : null;
    const keys = claimKeys.isFor(status) ? hardware.keys.get() : null;
    for (const each of [claimSize, claimKeys]) each.giveTo(status);
    take(status);
    hardware.take(status);
    offerSize(size ?? lcd.size.get());
    // The bridge cannot find keys by itself, so it is told of those that the user has wired.
    if (keys && status.keys === "off" && !status.isOld) hardware.keys.set(keys);
  };
  connection.status.watch((status) => {
    const isNew = !isConnected;
    isConnected = status !== null;
    if (!status) lcd.backlight.set(100);
    else if (isNew) greet(status);
    else take(status);
  });
}
