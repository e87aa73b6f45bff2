import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { pickedCompletion } from "@codemirror/autocomplete";
import type { EditorState } from "@codemirror/state";
import { decider, reviewer } from "../engine/engine";
import type { Dialect, Grammar, Names } from "../engine/protocol";
import { cursorAfter, plainly } from "./cursor";
import type { Cursor } from "./cursor";
import { nearest } from "./nearest";

/** Returns the grammar that a policy's version selects. The policy need not parse. */
export async function grammarOf(policy: string): Promise<Grammar | undefined> {
  const version = /"version"\s*:\s*"?([\d.-]+)/i.exec(plainly(policy))?.[1] ?? "";
  return (await decider.call("grammars", null)).find((grammar) => grammar.versions.includes(version));
}

const catalogues = new Map<Dialect, Names>();

export async function namesOf(dialect: Dialect): Promise<Names> {
  const names = catalogues.get(dialect) ?? (await reviewer.call("names", dialect));
  catalogues.set(dialect, names);
  return names;
}

/** The string or bare word at the cursor, or beside it. */
interface Word {
  cursor: Cursor;
  /** Around all of it, with its quotes. */
  from: number;
  to: number;
  /** Tencent's actions may be written with "name/" before them. */
  prefix: string;
  /** What stands before and after the cursor, without the prefix. */
  typed: string;
  rest: string;
  /** The cursor is not in the string, but next to one of its quotes. */
  beside: boolean;
}

function wordAt(state: EditorState, pos: number, beside = false): Word {
  const line = state.doc.lineAt(pos);
  const [before, after] = [plainly(state.sliceDoc(line.from, pos)), plainly(state.sliceDoc(pos, line.to))];
  const cursor = cursorAfter(state.sliceDoc(0, pos));
  const inString = cursor.typed !== undefined;
  const written = cursor.typed ?? /\w[\w:./*-]*$/.exec(before)?.[0] ?? "";
  if (!inString && !written && !beside) {
    if (before.endsWith('"')) return wordAt(state, pos - 1, true);
    if (after.startsWith('"')) return wordAt(state, pos + 1, true);
  }
  const closed = inString ? /^[^",\]}]*(?=")/.exec(after)?.[0] : undefined;
  const rest = closed ?? /^(?:[\w./*-]|:\w)*/.exec(after)?.[0] ?? "";
  const prefix = /^name\//i.exec(written + rest)?.[0] ?? "";
  return {
    cursor,
    from: pos - written.length - Number(inString),
    to: pos + rest.length + Number(closed !== undefined),
    prefix,
    typed: written.slice(prefix.length),
    rest: rest.slice(Math.max(0, prefix.length - written.length)),
    beside,
  };
}

export async function complete({ state, pos, explicit }: CompletionContext): Promise<CompletionResult | null> {
  const { cursor, typed, rest, beside } = wordAt(state, pos);
  if (!explicit && (beside || (cursor.typed === undefined && !/^[a-z]/i.test(typed)))) return null;
  const options = (await optionsAt(cursor, state.doc.toString())).map((option) => ({ ...option, apply: replaceWord }));
  const startsSome = (text: string) => options.some(({ label }) => label.toLowerCase().startsWith(text.toLowerCase()));

  const whole = typed + rest;
  const near = beside || !startsSome(whole) ? nearest(whole, options) : [];
  if (near.length > 0) return { from: pos, options: near, filter: false };
  return { from: beside ? pos : pos - typed.length, options, validFor: (text) => startsSome(text + rest) };
}

const replaceWord: Completion["apply"] = (view, option) => {
  const { from, to, prefix } = wordAt(view.state, view.state.selection.main.head);
  const insert = JSON.stringify(prefix + option.label);
  view.dispatch({
    changes: { from, to, insert },
    selection: { anchor: from + insert.length - 1 }, // in the string, since the name of a tag may be still to come
    annotations: pickedCompletion.of(option),
    userEvent: "input.complete",
  });
};

async function optionsAt({ path, atName }: Cursor, policy: string): Promise<Completion[]> {
  // As in "statement.condition.*:", where * is an operator and the colon stands for a name.
  const place = path.map((name, i) => (path[i - 1] === "condition" ? "*" : name.replace(/^not/, ""))).join(".") + (atName ? ":" : "");
  if (place === "version") {
    const grammars = await decider.call("grammars", null);
    return grammars.flatMap(({ versions, title }) => versions.map((label) => ({ label, detail: title })));
  }
  const grammar = await grammarOf(policy);
  if (!grammar) return place === ":" ? plain(["Version"]) : [];
  switch (place) {
    case ":":
      return plain(grammar.policyMembers);
    case "statement:":
      return plain(grammar.statementMembers);
    case "statement.effect":
      return plain(grammar.effects);
    case "principal:":
    case "statement.principal:":
      return plain(grammar.principalKeys);
    case "statement.condition:":
      return grammar.operators.map((label) => ({ label, boost: label.includes(":") ? -1 : 0 }));
    case "statement.condition.*:":
      return detailed((await namesOf(grammar.dialect)).keys);
    case "statement.action":
      return detailed((await namesOf(grammar.dialect)).actions);
  }
  return [];
}

const plain = (labels: string[]) => labels.map((label) => ({ label }));
const detailed = (names: Names["actions"]) => names.map(({ name, detail }) => ({ label: name, detail }));
