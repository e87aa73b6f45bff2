// The work lives in the browser's history. An edit changes the present entry, and a step that
// removes or replaces work makes a new one. So Back undoes the step, Forward does it again,
// and a reload finds even what is too large for a link.

import { useCallback, useEffect, useRef, useState } from "preact/hooks";
import { firstExample } from "./examples";
import { decode, encode, LinkError } from "./link";
import type { LinkFault } from "./link";
import { newId, stateOf, workOf } from "./work";
import type { Step, Update, Work } from "./work";

export interface Entry {
  key: string;
  work: Work;
  /** The address is to follow the work. */
  edited?: boolean;
  /** What made this entry, until the next edit. */
  step?: Step;
  /** Why the work is an example, in place of a link. */
  fault?: LinkFault;
}

const present = () => history.state as Partial<Entry> | null;

/** The entries that the history does not have yet, by their keys. */
const unsaved = new Map<string, Entry>();
const unsavedItem = "verdict.unsaved";

/**
 * Keeps the unsaved entries in the tab's storage, and reports whether they are safe. The latest
 * goes there even if it was saved: Firefox forgets what is saved once a reload has begun.
 */
function storeUnsaved(latest: Entry): boolean {
  try {
    sessionStorage.setItem(unsavedItem, JSON.stringify([...unsaved.values(), latest]));
    return true;
  } catch {
    return unsaved.size === 0;
  }
}

function loadUnsaved() {
  try {
    for (const entry of JSON.parse(sessionStorage.getItem(unsavedItem) ?? "[]") as Entry[]) unsaved.set(entry.key, entry);
    sessionStorage.removeItem(unsavedItem);
  } catch {
    // Where storage is refused, nothing was stored.
  }
}

function save(entry: Entry, address?: string) {
  if (present()?.key !== entry.key) return;
  try {
    history.replaceState(entry, "", address);
    unsaved.delete(entry.key);
  } catch {
    unsaved.set(entry.key, entry); // the browser limits an entry's size, and how often it is written
  }
}

/** Returns the present entry. A new one is made from the address. */
async function readEntry(): Promise<Entry> {
  const saved = present();
  const known = unsaved.get(saved?.key ?? "") ?? saved;
  if (known?.work && !known.fault) return known as Entry;
  const [key, fragment] = [newId(), location.hash.slice(1)];
  history.replaceState({ key }, "");
  try {
    return { key, work: workOf(fragment ? await decode(fragment) : firstExample) };
  } catch (error) {
    return { key, work: workOf(firstExample), fault: error instanceof LinkError ? error.fault : "broken" };
  }
}

export function firstEntry(): Promise<Entry> {
  loadUnsaved();
  return readEntry();
}

/** Returns the link to work, or nothing if it is too large for one. */
export async function linkTo(work: Work): Promise<string | undefined> {
  try {
    return `${pageAddress()}#${await encode(stateOf(work))}`;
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

export function useListener<Name extends keyof WindowEventMap>(name: Name, listener: (event: WindowEventMap[Name]) => void) {
  const latest = useRef(listener);
  latest.current = listener;
  useEffect(() => {
    const done = new AbortController();
    addEventListener(name, (event) => latest.current(event), { signal: done.signal });
    return () => done.abort();
  }, [name]);
}

/** Holds the work, and keeps it, the history and the address in step. */
export function useHistory(first: Entry) {
  const [entry, setEntry] = useState(first);
  const [unlinkable, setUnlinkable] = useState(false);
  const latest = useRef(first); // ahead of entry, until the page is drawn
  const undoing = useRef(false);
  const show = (next: Entry) => setEntry((latest.current = next));

  useListener("popstate", () => {
    undoing.current = false;
    setUnlinkable(false);
    void readEntry().then((next) => next.key === present()?.key && show(next));
  });
  useListener("pagehide", () => storeUnsaved(latest.current));
  useListener("beforeunload", (event) => {
    if (!storeUnsaved(latest.current) || unlinkable) event.preventDefault(); // the browser then asks
  });

  useEffect(() => {
    if (!entry.edited) return;
    const write = async () => {
      const link = await linkTo(entry.work);
      if (entry !== latest.current) return;
      save(entry, link ?? pageAddress());
      setUnlinkable(!link);
    };
    const timer = setTimeout(() => void write(), pause);
    return () => clearTimeout(timer);
  }, [entry]);

  const update: Update = useCallback((change, step) => {
    const before = latest.current;
    const part = change(before.work);
    const onlyLooks = Object.keys(part).every((name) => name === "view" || name === "selected");
    const next: Entry = { key: before.key, work: { ...before.work, ...part }, edited: true, step: onlyLooks ? before.step : step };
    if (step) {
      save(before);
      next.key = newId();
      history.pushState({ key: next.key }, "");
    }
    unsaved.set(next.key, next);
    show(next);
  }, []);

  // Going back takes a moment, and going back twice could leave the page.
  const undo = () => {
    if (!undoing.current) history.back();
    undoing.current = true;
  };

  return { entry, unlinkable, update, undo };
}
