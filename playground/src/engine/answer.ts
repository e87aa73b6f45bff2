import { useLayoutEffect, useState } from "preact/hooks";
import type { Engine } from "./engine";
import type { Input, Method, Output } from "./protocol";

/** The latest reply of a method, with the input that it is about. */
export interface Answered<M extends Method> {
  input?: Input<M>;
  output?: Output<M>;
  error?: string;
  /** The input has changed since. */
  stale: boolean;
}

/** Calls a method whenever input changes, unless it is undefined. */
export function useAnswer<M extends Method>(engine: Engine, method: M, input: Input<M> | undefined): Answered<M> {
  const [reply, setReply] = useState<Omit<Answered<M>, "stale">>({});
  useLayoutEffect(() => {
    if (input === undefined) return;
    const call = new AbortController();
    engine.call(method, input, call.signal).then(
      (output) => call.signal.aborted || setReply({ input, output }),
      (error: unknown) => call.signal.aborted || setReply({ input, error: messageOf(error) }),
    );
    return () => call.abort();
  }, [engine, method, input]);
  return { ...reply, stale: reply.input !== input };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
