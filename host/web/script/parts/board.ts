/** A board that is connected: the doctor's findings, and its settings. */

import { Connection } from "../connection.ts";
import { coalesced, element, find, make, onClick, prose, say } from "../dom.ts";
import type { Lcd, Part } from "../lcd.ts";
import type { Catalogue, Findings, Status } from "../messages.ts";
import { whyUnsupported } from "../port.ts";
import type { Wasm } from "../wasm.ts";
import type { Hardware } from "./wiring.ts";

function showFindings({ warning, faults, measurements }: Findings) {
  say(element("read-warning"), warning);
  const fault = ({ cause, cure }: Findings["faults"][number]) =>
    make("li", { class: "note bad" }, make("b", {}, `${cause}. `), ...prose(`${cure}.`));
  const measurement = (line: string) => make("li", {}, ...prose(line));
  element("findings").replaceChildren(...faults.map(fault), ...measurements.map(measurement));
}

function showStatus(status: Status | null, catalogue: Catalogue) {
  const focused = document.activeElement;
  document.body.classList.toggle("connected", status !== null);
  // The keyboard's place passes to a button that still shows.
  if (focused instanceof HTMLElement && !focused.checkVisibility()) {
    element(status ? "examine" : "connect").focus({ preventScroll: true });
  }
  if (!status) return;
  const product = catalogue.boards.find(({ value }) => value === status.board)?.label;
  element("board-name").textContent = status.name || (product ?? status.board);
  const facts = [product ?? status.board, `firmware ${status.firmware}`, `serial ${status.serial}`];
  element("board-facts").textContent = facts.join(" · ");
  element("old-firmware").hidden = !status.isOld;
  element("saved").textContent = status.isSaved
    ? "The board starts with these settings."
    : "Until you save them, these settings last only while the board has power.";
}

/** Sends the page's size, ROM and light to a bridge, and takes them from one that is new. */
function shareSettings(connection: Connection, lcd: Lcd) {
  const light = find("light", HTMLInputElement);
  let isTaking = false;
  const take = () => {
    const status = connection.status.get();
    isTaking = true;
    lcd.size.set(status?.size ?? lcd.size.get());
    lcd.rom.set(status?.rom ?? lcd.rom.get());
    lcd.backlight.set(status?.backlight ?? 100);
    isTaking = false;
  };
  const after = (isTaken: boolean) => (isTaken ? connection.draw() : take());
  lcd.size.watch((size) => isTaking || connection.change("size", { size }).then(after));
  lcd.rom.watch((rom) => isTaking || connection.change("rom", { rom }).then(after));
  const sendLight = coalesced(async () => {
    if (!(await connection.change("light", { percent: lcd.backlight.get() }))) take();
  });
  light.addEventListener("input", () => {
    lcd.backlight.set(light.valueAsNumber);
    sendLight();
  });
  lcd.backlight.follow((percent) => {
    light.valueAsNumber = percent;
    element("light-level").textContent = `${percent}%`;
  });
  let wasConnected = false;
  connection.status.watch((status) => {
    if (wasConnected !== (status !== null)) take();
    wasConnected = status !== null;
  });
}

/** Connecting replaces the page's size with the board's. Returns what offers the page's again. */
function sizeOffer(lcd: Lcd): (size: string) => void {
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
    offer.hidden = size === lcd.size.get();
    const note = `The board is set to ${lcd.size.get()}, but you had chosen ${size} here.`;
    element("other-size-note").textContent = note;
    element("use-size").textContent = `Set it to ${size}`;
  };
}

export function boardPart(wasm: Wasm, lcd: Lcd, catalogue: Catalogue, hardware: Hardware): Part {
  const connection = new Connection(wasm);
  const news = element("board-news");
  lcd.onDrawn = connection.draw;
  connection.status.watch((status) => showStatus(status, catalogue));
  connection.trouble.watch((trouble) => {
    for (const id of ["board-trouble", "glass-trouble"]) say(element(id), trouble);
  });
  shareSettings(connection, lcd);

  const examine = coalesced(async () => {
    element("findings").replaceChildren(make("li", {}, "Measuring the wiring…"));
    const findings = await connection.command("examine", { way: hardware.way.get() });
    showFindings(findings ?? { warning: null, faults: [], measurements: [] });
    connection.draw();
  });
  const offerSize = sizeOffer(lcd);
  const connect = async () => {
    const size = lcd.size.get();
    say(news, "Connecting…");
    await connection.connect(catalogue.usb);
    say(news, null);
    const board = connection.status.get()?.board;
    if (board === undefined) return;
    offerSize(size);
    // The wiring and the firmware that are offered are then those of the board at hand.
    if (catalogue.boards.some(({ value }) => value === board)) hardware.board.set(board);
    examine();
  };
  const disconnect = async () => {
    await connection.end("close");
    say(news, "The port is free for other programs.");
  };
  const unsupported = whyUnsupported();
  say(element("board-trouble"), unsupported);
  find("connect", HTMLButtonElement).disabled = unsupported !== null;
  onClick("connect", connect);
  onClick("disconnect", disconnect);
  onClick("examine", examine);
  onClick("save", () => connection.change("save", {}));
  onClick("bootloader", async () => {
    if (await connection.end("bootloader")) {
      say(news, "The board's drive should now appear. Copy the file from step 1 onto it.");
    }
  });

  const romHelp = find("rom-help", HTMLDetailsElement);
  romHelp.addEventListener("toggle", lcd.redraw);
  const pair = (term: string, about: string) => [make("dt", {}, term), make("dd", {}, about)];
  element("rom-looks").append(...catalogue.roms.flatMap(({ look, label }) => pair(look, label)));
  element("test-screen").textContent = catalogue.testScreen;
  element("symptoms").append(...catalogue.symptoms.flatMap(([look, cure]) => pair(look, cure)));
  return { scene: () => ({ kind: romHelp.open ? "romSample" : "testScreen" }) };
}
