import { useCallback, useEffect, useRef, useState } from "preact/hooks";
import { firstExample } from "./examples";
import { decode, encode, LinkError } from "./link";
import type { LinkFault } from "./link";
import type { State, Update } from "./state";

/** What the address led to. In place of a link that cannot be read, that is an example. */
export interface Opened {
  state: State;
  fault?: LinkFault;
}

export async function openAddress(): Promise<Opened> {
  const fragment = location.hash.slice(1);
  try {
    return { state: fragment ? await decode(fragment) : firstExample };
  } catch (error) {
    return { state: firstExample, fault: error instanceof LinkError ? error.fault : "broken" };
  }
}

/** Returns the link to state, or nothing if state is too large for one. */
export async function linkTo(state: State): Promise<string | undefined> {
  try {
    return `${pageAddress()}#${await encode(state)}`;
  } catch (error) {
    if (error instanceof LinkError) return undefined;
    throw error;
  }
}

function pageAddress(): string {
  return location.href.replace(/#.*/s, "");
}

// Safari refuses a page that rewrites its address on every keystroke.
const pause = 300;

/** Holds the page's state, and keeps it and the address in step. */
export function useAddress(first: Opened) {
  const [page, setPage] = useState({ ...first, edited: false });
  const [unlinkable, setUnlinkable] = useState(false);
  const writing = useRef<AbortController>(undefined);

  useEffect(() => {
    const reopen = () => {
      writing.current?.abort();
      setUnlinkable(false);
      void openAddress().then((opened) => setPage({ ...opened, edited: false }));
    };
    addEventListener("hashchange", reopen);
    return () => removeEventListener("hashchange", reopen);
  }, []);

  useEffect(() => {
    if (!page.edited) return;
    const job = (writing.current = new AbortController());
    const write = async () => {
      const link = await linkTo(page.state);
      if (job.signal.aborted) return;
      history.replaceState(null, "", link ?? pageAddress());
      setUnlinkable(!link);
    };
    const timer = setTimeout(() => void write(), pause);
    return () => {
      clearTimeout(timer);
      job.abort();
    };
  }, [page]);

  const update: Update = useCallback((change) => {
    setPage(({ state }) => ({ state: { ...state, ...change(state) }, edited: true }));
  }, []);

  /** Puts another state in place of this one, which the Back button returns to. */
  const leaveFor = async (next: State) => {
    writing.current?.abort();
    const [here, there] = await Promise.all([linkTo(page.state), linkTo(next)]);
    if (page.edited) history.replaceState(null, "", here ?? pageAddress());
    history.pushState(null, "", there);
    setUnlinkable(false);
    setPage({ state: next, edited: false });
  };

  return { state: page.state, fault: page.fault, unlinkable, update, leaveFor };
}
