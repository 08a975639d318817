/**
 * The link to a real bridge.
 *
 * All that touches the port takes its turn in one queue, since the wasm can carry out only one
 * command at a time. There is a `status` exactly while a bridge is connected. It is not
 * renewed while changes wait, so it never undoes a choice that the user has made since.
 */

import { coalesced, reason } from "./dom.ts";
import type { Change, Commands, Findings, Status, WiringChoices } from "./messages.ts";
import { Port } from "./port.ts";
import { Value } from "./value.ts";
import type { Wasm } from "./wasm.ts";

export class Connection {
  readonly status = new Value<Status | null>(null);
  /** What went wrong last, with its cure. */
  readonly trouble = new Value<string | null>(null);
  /** Brings the real glass into line with the simulated one. */
  readonly draw = coalesced(async () => {
    await this.#inTurn(() => this.#carryOut("draw", {}));
  });

  readonly #wasm: Wasm;
  #port: Port | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #latest: Status | undefined;
  /** Changes that wait for their turn, or for their answer. */
  #changes = 0;

  constructor(wasm: Wasm) {
    this.#wasm = wasm;
    wasm.onSend = (bytes) => this.#port?.send(bytes);
  }

  /** Lets the user choose a port, and greets the bridge there. */
  connect(filter: SerialPortFilter): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#port) return;
      this.trouble.set(null);
      await this.#wasm.tell({ kind: "opened" });
      try {
        this.#port = await Port.choose(filter, {
          arrived: (bytes) => this.#wasm.tell({ kind: "arrived", bytes }),
          // The next command fails, and says why.
          lost: () => this.#wasm.tell({ kind: "lost" }).then(this.draw),
        });
      } catch (error) {
        return this.trouble.set(reason(error));
      }
      const status = await this.#carryOut("open", {});
      if (status) this.#report(status);
      else await this.#release();
    });
  }

  /** Gives a last command, and lets go of the port. Returns whether the command was carried out. */
  end(kind: "close" | "bootloader"): Promise<boolean> {
    return this.#inTurn(async () => {
      this.trouble.set(null);
      // A drawing that is due would come too late.
      await this.#carryOut("draw", {});
      const answer = await this.#carryOut(kind, {});
      await this.#release();
      return answer !== undefined;
    });
  }

  /** Changes a setting, if a bridge is connected. */
  change(change: Change): Promise<void> {
    this.#changes++;
    return this.#inTurn(async () => {
      if (this.#port) this.trouble.set(null);
      const status = await this.#carryOut("change", { change });
      this.#changes--;
      this.#report(status);
    });
  }

  examine(choices: WiringChoices): Promise<Findings | undefined> {
    return this.#inTurn(async () => {
      const findings = await this.#carryOut("examine", { choices });
      this.#report(findings?.status);
      return findings;
    });
  }

  /** Tells the watchers, even of a status that a refusal has left as it was. */
  #report(status: Status | undefined) {
    this.#latest = status ?? this.#latest;
    const isDue = this.#changes === 0 || this.status.get() === null;
    if (this.#port && this.#latest && isDue) this.status.set({ ...this.#latest });
  }

  #inTurn<T>(job: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(job);
    this.#queue = done.catch(() => {});
    return done;
  }

  async #carryOut<K extends keyof Commands>(
    kind: K,
    command: Commands[K][0],
  ): Promise<Commands[K][1] | undefined> {
    if (!this.#port) return undefined;
    const outcome = await this.#wasm.command(kind, command);
    if ("Ok" in outcome) return outcome.Ok;
    if (outcome.Err.isFinal) await this.#release();
    this.trouble.set(outcome.Err.message ?? "The page lost its link to the board. Connect again.");
    return undefined;
  }

  async #release() {
    const port = this.#port;
    this.#port = undefined;
    await port?.close();
    this.status.set(null);
  }
}
