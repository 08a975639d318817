/** Keeps the page's controls and a connected bridge's settings alike. */

import type { Connection } from "../connection.ts";
import { element, find, onClick } from "../dom.ts";
import type { Lcd } from "../lcd.ts";
import type { Catalogue, Change, Status } from "../messages.ts";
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
    const note = `The board is set to ${lcd.size.get()}, but you had chosen ${size} here.`;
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
    if (!status || status.isSaved || status.display !== before?.display) before = status;
    const isChanged = status?.size !== before?.size || status?.rom !== before?.rom;
    element("board-changed").hidden = !isChanged;
    // A wall of the user's own making cannot be made again from its name.
    element("put-back").hidden = before?.size?.includes("+") ?? true;
    const note = `The board has changed too, and is not saved. It was set to ${before?.size} with ${before?.rom}.`;
    element("board-changed-note").textContent = note;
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
  onClick("save", () => change({ kind: "save" }));
  const display = find("display", HTMLSelectElement);
  display.addEventListener("change", () => {
    const isUsual = display.value === "1" && !connection.status.get()?.isWall;
    change({ kind: "display", number: isUsual ? 0 : Number(display.value) });
  });
  const [showLight, showContrast] = [slider("light", change), slider("contrast", change)];
  const offerSize = sizeOffer(lcd, catalogue);

  connection.status.watch(changeNote(lcd));

  const take = (status: Status) => {
    lcd.size.set(status.size ?? lcd.size.get());
    lcd.rom.set(status.rom);
    lcd.backlight.set(status.backlight);
    hardware.keys.set(status.keys);
    showLight(status.backlight);
    showContrast(status.contrast ?? 0);
    element("contrast-field").hidden = status.contrast === null;
    showDisplays(status);
  };
  let lastBoardsKeys: string | null = null;
  connection.status.watch((status) => {
    const [isNew, size, keys] = [!isConnected, lcd.size.get(), hardware.keys.get()];
    const isUsersChoice = keys !== lastBoardsKeys;
    lastBoardsKeys = status?.keys ?? lastBoardsKeys;
    isConnected = status !== null;
    if (!status) return lcd.backlight.set(100);
    isTaking = true;
    take(status);
    isTaking = false;
    if (!isNew) return;
    offerSize(size);
    hardware.take(status);
    // The bridge cannot find keys by itself, so it is told of those that the user has wired.
    if (status.keys === "off" && !status.isOld && isUsersChoice) hardware.keys.set(keys);
  });
}
