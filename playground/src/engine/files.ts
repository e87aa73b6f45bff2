/** Returns a function that loads once. After a failure, it tries again. */
function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loaded: Promise<T> | undefined;
  return () =>
    (loaded ??= load().catch((error: unknown) => {
      loaded = undefined;
      throw error;
    }));
}

async function get(file: string): Promise<ArrayBuffer> {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`${file}: HTTP ${response.status}`);
  return response.arrayBuffer();
}

// The programs are stored compressed, since many hosts would send them as they are.
async function compile(file: string): Promise<WebAssembly.Module> {
  let bytes = await get(file);
  // Other hosts declare the compression, and then the browser has undone it.
  if (new Uint8Array(bytes)[0] === 0x1f) {
    bytes = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  }
  return WebAssembly.compile(bytes);
}

export const decideProgram = once(() => compile("decide.wasm.gz"));
export const reviewProgram = once(() => compile("review.wasm.gz"));

/** A worker from a blob can be started offline, and is bound by the page's Content Security Policy. */
export const workerScript = once(async () => {
  const parts = await Promise.all([get("wasm_exec.js"), get("worker.js")]);
  return URL.createObjectURL(new Blob(parts, { type: "text/javascript" }));
});
