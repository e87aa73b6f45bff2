import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { insertCompletionText } from "@codemirror/autocomplete";
import { decider, reviewer } from "../engine/engine";
import type { Dialect, Grammar, Names } from "../engine/protocol";
import { cursorAfter } from "./cursor";
import type { Cursor } from "./cursor";

/** Returns the grammar that a policy's version selects. The policy need not parse. */
export async function grammarOf(policy: string): Promise<Grammar | undefined> {
  const version = /"version"\s*:\s*"?([\d.-]+)/i.exec(policy)?.[1] ?? "";
  return (await decider.call("grammars", null)).find((grammar) => grammar.versions.includes(version));
}

const catalogues = new Map<Dialect, Names>();

export async function namesOf(dialect: Dialect): Promise<Names> {
  const names = catalogues.get(dialect) ?? (await reviewer.call("names", dialect));
  catalogues.set(dialect, names);
  return names;
}

export async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const cursor = cursorAfter(context.state.sliceDoc(0, context.pos));
  const bare = context.matchBefore(/[\w:]*/)?.text.replace(/^:/, "") ?? "";
  if (cursor.typed === undefined && !context.explicit && !/^[a-z]/i.test(bare)) return null;
  const options = await optionsAt(cursor, context.state.doc.toString());
  // Tencent's actions may be written with "name/" before them.
  const typed = (cursor.typed ?? bare).replace(/^name\//i, "");
  return {
    from: context.pos - typed.length,
    options: options.map((option) => ({ ...option, apply: cursor.typed === undefined ? JSON.stringify(option.label) : replaceRest })),
    validFor: /^[\w:.-]*$/,
  };
}

/** Completing in the middle of a string replaces the rest of it. */
const replaceRest: Completion["apply"] = (view, { label }, from, to) => {
  const rest = /^[\w:.*?/-]*(?=")/.exec(view.state.sliceDoc(to, view.state.doc.lineAt(to).to))?.[0] ?? "";
  view.dispatch({ ...insertCompletionText(view.state, label, from, to), changes: { from, to: to + rest.length, insert: label } });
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
