/** The firmware's image on the emulator, and a `navigator.serial` that leads to it. */

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { constants, existsSync, mkdtempSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { ReadStream } from "node:tty";
import type { Page } from "playwright-core";
import { eventually, scratch, setting } from "./browser.ts";

export interface Emulated {
  port: string;
  textPort: string;
  drive: string;
  unplug(): Promise<unknown>;
}

/** Runs a program that makes a port, while `use` lasts. That may stop it sooner. */
async function serving(
  [program = "", ...words]: string[],
  port: string,
  use: (stop: () => Promise<unknown>) => Promise<void>,
) {
  const server = spawn(program, [...words, "--link", port], { stdio: "ignore" });
  const ended = once(server, "exit");
  const stop = () => {
    server.kill("SIGKILL");
    return ended;
  };
  try {
    await eventually(() => assert.ok(existsSync(port), `${words[0]} has made no port`));
    await use(stop);
  } finally {
    await stop();
  }
}

/** Runs a XIAO's image, with this module, while `use` lasts. */
export function withBoard(spec: string, use: (board: Emulated) => Promise<void>) {
  const folder = mkdtempSync(join(scratch, "board-"));
  const [port, textPort, drive] = [
    join(folder, "lcd"),
    join(folder, "text"),
    join(folder, "drive"),
  ];
  const words = ["emulate", "--board", "xiao", spec, "--text-link", textPort, "--drive", drive];
  return serving([setting("XTASK"), ...words], port, (unplug) =>
    use({ port, textPort, drive, unplug }),
  );
}

/** The same with the command's simulator, whose serial number is not the emulator's. */
export function withSimulator(spec: string, use: (port: string) => Promise<void>) {
  const port = join(mkdtempSync(join(scratch, "simulator-")), "lcd");
  return serving([setting("LCDBRIDGE"), "sim", spec], port, () => use(port));
}

declare global {
  interface Window {
    /** Gives the name of the error that the browser would throw, if any. */
    testPort(step: "choose" | "open" | "close"): Promise<string | undefined>;
    testSend(bytes: number[]): Promise<void>;
    testArrive(bytes: number[] | "lost"): void;
  }
}

/** Runs in the page. As a real port does, it refuses to close while a stream is locked. */
function substituteSerial() {
  const step = async (name: "choose" | "open" | "close") => {
    const error = await window.testPort(name);
    if (error) throw new DOMException(`The test's ${name} failed.`, error);
  };
  const port = {
    readable: null as ReadableStream | null,
    writable: null as WritableStream | null,
    async open({ baudRate }: SerialOptions) {
      if (baudRate === 1200) throw new Error("that speed starts the bootloader");
      await step("open");
      port.writable = new WritableStream({ write: (bytes) => window.testSend([...bytes]) });
      port.readable = new ReadableStream({
        start(stream) {
          window.testArrive = (bytes) => {
            if (bytes !== "lost") return stream.enqueue(Uint8Array.from(bytes));
            port.readable = null;
            stream.error(new DOMException("The device has been lost.", "NetworkError"));
          };
        },
        cancel() {
          window.testArrive = () => {};
        },
      });
    },
    async close() {
      if (port.readable?.locked || port.writable?.locked) throw new TypeError("it is locked");
      [port.readable, port.writable] = [null, null];
      await step("close");
    },
  };
  const requestPort = () => step("choose").then(() => port);
  Object.defineProperty(navigator, "serial", { value: { requestPort } });
}

/** What stands for the browser's chooser and its serial ports. */
export class Ports {
  /** What the user will choose: a terminal's path, or one of the three others. */
  choice: string | "nothing" | "a busy port" | "a silent port" = "nothing";
  isOpen = false;
  #terminal: { descriptor: number; stream: ReadStream } | undefined;

  readonly prepare = async (page: Page) => {
    await page.exposeFunction("testPort", (step: string) => this.#step(page, step));
    await page.exposeFunction("testSend", (bytes: number[]) => {
      if (this.#terminal) writeSync(this.#terminal.descriptor, Uint8Array.from(bytes));
    });
    await page.addInitScript(substituteSerial);
    page.on("close", () => this.#close());
  };

  #step(page: Page, step: string): string | undefined {
    if (step === "choose") return this.choice === "nothing" ? "NotFoundError" : undefined;
    if (step === "close") return void this.#close();
    if (this.isOpen) return "InvalidStateError";
    if (this.choice === "a busy port") return "NetworkError";
    this.isOpen = true;
    if (this.choice === "a silent port") return undefined;
    execFileSync("stty", ["-F", this.choice, "raw", "-echo"]);
    const descriptor = openSync(this.choice, constants.O_RDWR | constants.O_NOCTTY);
    const arrive = (bytes: number[] | "lost") =>
      page.evaluate((bytes) => window.testArrive(bytes), bytes).catch(() => {});
    const stream = new ReadStream(descriptor);
    stream.on("data", (bytes) => arrive([...bytes]));
    stream.on("error", () => arrive("lost")).on("end", () => arrive("lost"));
    this.#terminal = { descriptor, stream };
    return undefined;
  }

  #close() {
    this.#terminal?.stream.destroy();
    this.#terminal = undefined;
    this.isOpen = false;
  }
}

/** Slows the clock of the library's deadlines, since the emulator is slow on a busy machine. */
export async function lengthenDeadlines(page: Page) {
  const [worker] = page.workers();
  assert.ok(worker);
  await worker.evaluate(() => {
    const now = performance.now.bind(performance);
    performance.now = () => now() / 20;
  });
}
