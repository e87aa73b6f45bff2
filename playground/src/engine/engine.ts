import { decideProgram, reviewProgram, workerScript } from "./files";
import type { Input, Message, Method, Output, Reply } from "./protocol";

/** How long a call that nobody waits for may hold up the next, in milliseconds. */
const patience = 1500;

/** One Go program in a worker, which starts at the first call. */
export class Engine {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly program: () => Promise<WebAssembly.Module>) {}

  /** Calls run in turn. One that is aborted is skipped, or cut short if it is slow. */
  call<M extends Method>(method: M, input: Input<M>, signal?: AbortSignal): Promise<Output<M>> {
    const result = this.queue.then(async () => {
      const worker = this.worker ?? (await this.start());
      signal?.throwIfAborted();
      return JSON.parse(await this.send(worker, { method, input: JSON.stringify(input) }, signal)) as Output<M>;
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async start(): Promise<Worker> {
    const [program, script] = await Promise.all([this.program(), workerScript()]);
    const worker = new Worker(script);
    await this.send(worker, { program });
    return (this.worker = worker);
  }

  /** After any failure the worker is ended, so that the next call gets a sound one. */
  private async send(worker: Worker, message: Message, signal?: AbortSignal): Promise<string> {
    const done = new AbortController();
    const reply = await new Promise<Reply>((resolve) => {
      worker.onmessage = (event: MessageEvent<Reply>) => resolve(event.data);
      worker.onerror = (event) => resolve({ error: event.message || "the worker could not be started" });
      signal?.addEventListener("abort", () => setTimeout(resolve, patience, { error: "aborted" }), { signal: done.signal });
      worker.postMessage(message);
    });
    done.abort();
    if (reply.output !== undefined) return reply.output;
    worker.terminate();
    this.worker = undefined;
    throw new Error(reply.error);
  }
}

// Three workers, so that a slow comparison holds up neither decisions nor findings.
export const decider = new Engine(decideProgram);
export const reviewer = new Engine(reviewProgram);
export const comparer = new Engine(reviewProgram);
