/** The page's side of the worker. A worker that crashes or hangs is replaced at the next request. */

import type { Commands, FromWorker, Outcome, Requests, ToWorker, Trouble } from "./messages.ts";
import type { Contents } from "./packed.ts";

/** How long a request may take. Only a dashboard can come near it. */
const PATIENCE_SECONDS = 10;

interface Pending {
  resolve(json: string): void;
  reject(error: Error): void;
}

/** Half of a character, which an editor can leave behind, is no JSON to Rust. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.toWellFormed() : value;
}

export class Wasm {
  /** Gets the bytes that are to go to the port. */
  onSend: (bytes: Uint8Array) => void = () => {};

  readonly #script: string;
  readonly #wasm: string;
  readonly #pending = new Map<number, Pending>();
  #worker: Worker | undefined;
  #started: Promise<void> = Promise.resolve();
  #lastId = 0;

  constructor(contents: Contents) {
    this.#script = URL.createObjectURL(new Blob([contents.worker], { type: "text/javascript" }));
    this.#wasm = contents.wasm;
  }

  /** Makes a request, and throws its refusal. */
  async ask<K extends keyof Requests>(kind: K, request: Requests[K][0]): Promise<Requests[K][1]> {
    await this.#start();
    const stop = () => this.#stop(`it took more than ${PATIENCE_SECONDS} seconds`);
    const watchdog = setTimeout(stop, PATIENCE_SECONDS * 1000);
    const json = await this.#call("ask", { ...request, kind }).finally(() =>
      clearTimeout(watchdog),
    );
    const outcome: Outcome<Requests[K][1], string> = JSON.parse(json);
    if ("Err" in outcome) throw new Error(outcome.Err);
    return outcome.Ok;
  }

  /** Gives the board a command. The one before it must have ended. */
  async command<K extends keyof Commands>(
    kind: K,
    command: Commands[K][0],
  ): Promise<Outcome<Commands[K][1], Trouble>> {
    try {
      await this.#start();
      return JSON.parse(await this.#call("command", { ...command, kind }));
    } catch {
      return { Err: { message: null, isFinal: true } };
    }
  }

  /** Passes on news of the port. */
  async tell(message: ToWorker) {
    await this.#start();
    this.#worker?.postMessage(message);
  }

  #start(): Promise<void> {
    if (this.#worker) return this.#started;
    const worker = new Worker(this.#script);
    this.#worker = worker;
    this.#started = new Promise((resolve, reject) => {
      this.#pending.set(0, { resolve: () => resolve(), reject });
    });
    worker.onmessage = (event: MessageEvent<FromWorker>) => this.#receive(event.data);
    worker.onerror = (event) => this.#stop(event.message);
    worker.postMessage({ kind: "start", wasm: this.#wasm } satisfies ToWorker);
    return this.#started;
  }

  #call(kind: "ask" | "command", body: object): Promise<string> {
    return new Promise((resolve, reject) => {
      if (!this.#worker) throw new Error("it was stopped");
      const id = ++this.#lastId;
      this.#pending.set(id, { resolve, reject });
      const json = JSON.stringify(body, wellFormed);
      this.#worker.postMessage({ kind, id, json } satisfies ToWorker);
    });
  }

  #receive(message: FromWorker) {
    if (message.kind === "send") {
      this.onSend(message.bytes);
    } else if (message.kind === "crashed") {
      this.#stop(message.reason);
    } else {
      const { id, json } = message.kind === "answer" ? message : { id: 0, json: "" };
      this.#pending.get(id)?.resolve(json);
      this.#pending.delete(id);
    }
  }

  #stop(reason: string) {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const pending of this.#pending.values()) pending.reject(new Error(reason));
    this.#pending.clear();
  }
}
