/** A serial port, through Web Serial. Its errors say what the user can do. */

import { reason } from "./dom.ts";

/** USB ignores the speed, except that 1200 starts the bootloader. */
const BAUD = 115_200;
/** Errors of the line, after which the port can be read again. */
const PASSING = ["BreakError", "BufferOverrunError", "FramingError", "ParityError"];

/** Why this browser cannot reach a board, if it cannot. */
export function whyUnsupported(): string | null {
  if ("serial" in navigator && navigator.serial && "Suspending" in WebAssembly) return null;
  if (!isSecureContext) {
    return "A browser lends serial ports only to a secure page. Save this page and open the file, or serve it over https.";
  }
  return "This browser cannot reach a serial port from this page. Use Chrome or Edge 137, Firefox 153, or a later one; or run `lcdbridge setup` in a terminal.";
}

function isNamed(error: unknown, names: string[]): boolean {
  return error instanceof DOMException && names.includes(error.name);
}

export interface Listener {
  arrived(bytes: Uint8Array): void;
  lost(): void;
}

export class Port {
  readonly #port: SerialPort;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array> | undefined;
  readonly #reading: Promise<void>;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #isClosing = false;

  /** Lets the user choose a port, and opens it. */
  static async choose(filter: SerialPortFilter, listener: Listener): Promise<Port> {
    const port = await navigator.serial.requestPort({ filters: [filter] }).catch((error) => {
      throw new Error(
        isNamed(error, ["NotFoundError"])
          ? "No port was chosen. If the list was empty, put the firmware on the board as step 1 says, and use a cable that carries data."
          : `The browser would not list the ports (${reason(error)}). Allow serial ports in its settings for this site.`,
      );
    });
    // A browser gives the same error for a port that is in use and for one that is forbidden.
    await port.open({ baudRate: BAUD }).catch(() => {
      throw new Error(
        "The port is busy, or you may not use it. Close any serial terminal or other tab that has it, and stop any running dashboard. On Linux, `lcdbridge service allow-port` gives you the right to it.",
      );
    });
    return new Port(port, listener);
  }

  private constructor(port: SerialPort, listener: Listener) {
    this.#port = port;
    this.#writer = port.writable?.getWriter();
    this.#reading = this.#read(listener);
  }

  send(bytes: Uint8Array) {
    // A port that is lost is reported by its reader.
    this.#writer?.write(bytes).catch(() => {});
  }

  /** Leaves the port to other programs. */
  async close() {
    this.#isClosing = true;
    await Promise.allSettled([this.#reader?.cancel(), this.#writer?.abort(), this.#reading]);
    this.#writer?.releaseLock();
    await this.#port.close().catch(() => {});
  }

  async #read(listener: Listener) {
    let mayGoOn = true;
    while (mayGoOn && !this.#isClosing && this.#port.readable) {
      const reader = this.#port.readable.getReader();
      this.#reader = reader;
      try {
        for (let next = await reader.read(); !next.done; next = await reader.read()) {
          listener.arrived(next.value);
        }
        mayGoOn = false;
      } catch (error) {
        mayGoOn = isNamed(error, PASSING);
      }
      reader.releaseLock();
    }
    if (!this.#isClosing) listener.lost();
  }
}
