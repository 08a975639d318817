/** Unpacks bytes that `pack.ts` has compressed and written in base64. */
export function unpack(packed: string): Promise<ArrayBuffer> {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    bytes[index] = text.charCodeAt(index);
  }
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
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
