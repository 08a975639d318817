/** Connecting to a board, and letting go of it. */

import { Connection } from "../connection.ts";
import { advise, element, find, onClick, pair, say } from "../dom.ts";
import type { Lcd, Part } from "../lcd.ts";
import type { Catalogue, Status } from "../messages.ts";
import { whyUnsupported } from "../port.ts";
import type { Wasm } from "../wasm.ts";
import { offerDoctor } from "./board-doctor.ts";
import { shareSettings } from "./board-settings.ts";
import type { Hardware } from "./wiring.ts";

function showStatus(status: Status | null, catalogue: Catalogue) {
  const focused = document.activeElement;
  document.body.classList.toggle("connected", status !== null);
  // The keyboard's place passes to a button that still shows.
  if (focused instanceof HTMLElement && !focused.checkVisibility()) {
    const next = element(status ? "examine" : "connect");
    (next.checkVisibility() ? next : element("size")).focus({ preventScroll: true });
  }
  element("first-only").hidden = (status?.displays ?? 1) < 2;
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

export function boardPart(wasm: Wasm, lcd: Lcd, catalogue: Catalogue, hardware: Hardware): Part {
  const connection = new Connection(wasm);
  const news = element("board-news");
  lcd.onDrawn = connection.draw;
  connection.status.watch((status) => showStatus(status, catalogue));
  connection.trouble.watch((trouble) => {
    for (const id of ["board-trouble", "glass-trouble"]) advise(element(id), trouble);
  });
  shareSettings(connection, lcd, catalogue, hardware);

  const examine = offerDoctor(connection, lcd, catalogue, hardware);
  const connect = async () => {
    say(news, "Connecting…");
    await connection.connect(catalogue.usb);
    say(news, null);
    if (connection.status.get()) examine();
  };
  const disconnect = async () => {
    await connection.end("close");
    say(news, "The port is free for other programs.");
  };
  const unsupported = whyUnsupported();
  advise(element("board-trouble"), unsupported);
  find("connect", HTMLButtonElement).disabled = unsupported !== null;
  onClick("connect", connect);
  onClick("disconnect", disconnect);
  onClick("bootloader", async () => {
    if (await connection.end("bootloader")) {
      say(news, "The board's drive should now appear. Copy the file from step 1 onto it.");
    }
  });

  const romHelp = find("rom-help", HTMLDetailsElement);
  romHelp.addEventListener("toggle", lcd.redraw);
  element("rom-looks").append(...catalogue.looks.flatMap(([look, rom]) => pair([look], rom)));
  element("test-screen").textContent = catalogue.testScreen;
  return { scene: () => ({ kind: romHelp.open ? "romSample" : "testScreen" }) };
}
