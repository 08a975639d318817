function fromBase64(packed: string): Uint8Array<ArrayBuffer> {
  // The browser's own is many times quicker, but it is new.
  if ("fromBase64" in Uint8Array && typeof Uint8Array.fromBase64 === "function") {
    return Uint8Array.fromBase64(packed);
  }
  return Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
}

/** Unpacks bytes that `pack.ts` has compressed and written in base64. */
export function unpack(packed: string): Promise<ArrayBuffer> {
  const stream = new Blob([fromBase64(packed)]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/** What the page's file holds beside its script. */
export interface Contents {
  worker: string;
  wasm: string;
  /** Each board's UF2 file. */
  firmware: Record<string, string>;
  /** Each example dashboard's text, by its file's name. */
  examples: Record<string, string>;
  /** The rows of the manual's tables of what a template can do. */
  templateHelp: [string, string][];
}
