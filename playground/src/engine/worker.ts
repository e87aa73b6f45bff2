import type { Message, Reply } from "./protocol";

/** From wasm_exec.js, which comes with Go and is put before this script. */
declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** From engine/bridge. It returns nothing if the program has just crashed. */
declare function verdict(method: string, input: string): Reply | undefined;

async function handle(message: Message): Promise<Reply> {
  if ("program" in message) {
    const go = new Go();
    void go.run(await WebAssembly.instantiate(message.program, go.importObject));
    return { output: "null" };
  }
  return verdict(message.method, message.input) ?? { error: "the engine stopped" };
}

addEventListener("message", (event: MessageEvent<Message>) => {
  handle(event.data).then(postMessage, (error: unknown) => postMessage({ error: String(error) } satisfies Reply));
});
