/** Runs the wasm, away from the thread that draws the page. */

import init, { ask, command } from "lcdbridge-wasm";
import type { FromWorker, ToWorker } from "./messages.ts";
import { unpack } from "./packed.ts";

const tell = (message: FromWorker) => postMessage(message);

/** What has arrived from the port and has not been taken, or `undefined` once the port is lost. */
let arrived: number[] | undefined;
let wake = () => {};

/** What `browser.rs` calls. */
const serialLine = {
  send(bytes: Uint8Array) {
    tell({ kind: "send", bytes: bytes.slice() });
  },
  wait(millis: number, wakes: boolean) {
    return new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, millis);
      if (wakes) {
        wake = () => {
          clearTimeout(timer);
          resolve();
        };
        if (arrived?.length !== 0) wake();
      }
    });
  },
  take: () => arrived && Uint8Array.from(arrived.splice(0)),
};
Object.assign(globalThis, { serialLine });

// A browser that cannot suspend wasm gets no command, but must still be able to load the rest.
if (!("Suspending" in WebAssembly)) {
  Object.assign(WebAssembly, { Suspending: new Proxy(Object, { construct: (_, [call]) => call }) });
}

async function handle(message: ToWorker) {
  switch (message.kind) {
    case "start":
      await init({ module_or_path: await unpack(message.wasm) });
      return tell({ kind: "started" });
    case "ask":
      return tell({ kind: "answer", id: message.id, json: ask(message.json) });
    case "command":
      return tell({ kind: "answer", id: message.id, json: await command(message.json) });
    case "opened":
      arrived = [];
      return;
    case "arrived":
      arrived?.push(...message.bytes);
      return wake();
    case "lost":
      arrived = undefined;
      return wake();
  }
}

addEventListener("message", (event: MessageEvent<ToWorker>) => {
  handle(event.data).catch((error) => tell({ kind: "crashed", reason: String(error) }));
});
