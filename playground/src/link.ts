// A link's fragment is "v1." and then the state: JSON, raw DEFLATE, base64url.
// Links are stored by their readers, so a later format needs a new version, and
// this one must still open.

import { layers, most, outcomes, views } from "./state";
import type { Case, Policy, Request, State } from "./state";

const version = "v1";
const maxFragment = 100_000; // characters
const maxState = 2 << 20; // bytes of JSON

export type LinkFault = "broken" | "oversized" | "newer";

export class LinkError extends Error {
  constructor(readonly fault: LinkFault) {
    super(`the link is ${fault}`);
  }
}

/** Returns the fragment for state, without "#". It makes none that decode would refuse. */
export async function encode(state: State): Promise<string> {
  const json = new Blob([JSON.stringify(readState(state))]);
  if (json.size > maxState) throw new LinkError("oversized");
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate-raw"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  const fragment = `${version}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  if (fragment.length > maxFragment) throw new LinkError("oversized");
  return fragment;
}

/** Returns the state in a fragment, or throws a LinkError. */
export async function decode(fragment: string): Promise<State> {
  if (fragment.length > maxFragment) throw new LinkError("oversized");
  // A link in a sentence often takes the punctuation after it along.
  const [, format, base64url] = /^(v[1-9]\d*)\.([\w-]*)/.exec(fragment) ?? [];
  if (base64url === undefined) throw new LinkError("broken");
  if (format !== version) throw new LinkError("newer");
  try {
    const packed = Uint8Array.from(atob(base64url.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
    return readState(JSON.parse(await inflate(packed)));
  } catch (error) {
    throw error instanceof LinkError ? error : new LinkError("broken");
  }
}

/** Stops at the limit, since a short link can unpack to a thousand times its size. */
async function inflate(packed: Uint8Array<ArrayBuffer>): Promise<string> {
  const reader = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let json = "";
  for (let size = 0; ; ) {
    const { done, value } = await reader.read();
    if (done) return json + decoder.decode();
    if ((size += value.length) > maxState) throw new LinkError("oversized");
    json += decoder.decode(value, { stream: true });
  }
}

/** A reader returns a value of the type that it names, or throws. */
type Reader<T> = (value: unknown) => T;

function broken(): never {
  throw new LinkError("broken");
}

const text: Reader<string> = (value) => (typeof value === "string" ? value : broken());
const number: Reader<number> = (value) => (typeof value === "number" ? value : broken());
const boolean: Reader<boolean> = (value) => (typeof value === "boolean" ? value : broken());
const pair: Reader<[string, string]> = (value) =>
  Array.isArray(value) && value.length === 2 ? [text(value[0]), text(value[1])] : broken();

function oneOf<T extends string>(choices: readonly T[]): Reader<T> {
  return (value) => choices.find((choice) => choice === value) ?? broken();
}

function list<T>(item: Reader<T>, limit = Infinity): Reader<T[]> {
  return (value) => {
    if (!Array.isArray(value)) broken();
    if (value.length > limit) throw new LinkError("oversized");
    return value.map(item);
  };
}

/** Wants exactly these members, so that no part of a link is dropped in silence. */
function object<T>(members: { [Name in keyof T]: Reader<T[Name]> }): Reader<T> {
  const readers = Object.entries<Reader<unknown>>(members);
  return (value) => {
    const found = new Map<string, unknown>(typeof value === "object" && value !== null ? Object.entries(value) : []);
    if (found.size !== readers.length) broken();
    return Object.fromEntries(readers.map(([name, read]) => [name, read(found.get(name))])) as T;
  };
}

const request = object<Request>({
  principal: list(text),
  action: text,
  resource: text,
  context: list(pair, most.context),
  crossAccount: boolean,
});

const members = object<State>({
  view: oneOf(views),
  policies: list(object<Policy>({ layer: oneOf(layers), text, old: text }), most.policies),
  selected: number,
  actionSets: text,
  request,
  cases: list(object<Case>({ request, outcome: oneOf(outcomes) }), most.cases),
});

function readState(value: unknown): State {
  const state = members(value);
  return state.policies[state.selected] ? state : broken();
}
