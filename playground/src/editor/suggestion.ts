import type { EditorState } from "@codemirror/state";
import type { Problem } from "../engine/protocol";
import { offsetOf, stringAt } from "./marks";

const guess = /did you mean "([^"\\]+)"\?$/;
const advice = /(?:did you mean|; write) "([^"\\]*[^"\\:])"(?:\?|, as verdict fmt does)?$/;

/** The codes whose message may end in what to write for the whole string. Others advise on a part of it. */
const suggestions: Record<string, RegExp> = {
  "api-call": advice,
  "foreign-key": advice,
  "key-case": advice,
  "letter-case": advice,
  "malformed-action": advice,
  "malformed-principal": guess,
  "sid-characters": advice,
  "single-address-block": advice,
  "unknown-action": advice,
  "unknown-effect": guess,
  "unknown-key": guess,
  "unknown-member": guess,
  "unknown-operator": guess,
  "unknown-service": advice,
  "unmatched-wildcard": guess,
};

/** Returns the string that a finding suggests, and a function that gives the text with it in place. */
export function suggestionOf(state: EditorState, problem: Problem) {
  const name = suggestions[problem.code]?.exec(problem.message)?.[1];
  const from = offsetOf(state, problem);
  const written = name && stringAt(state, from);
  if (!name || !written) return undefined;
  // Tencent's actions keep their "name/", unless that is the fault.
  const label = problem.message.includes('starts with "name/"') || /^name\//i.test(name) ? "" : /^.(name\/)/i.exec(written)?.[1];
  const value = (label ?? "") + name;
  return { value, apply: () => state.sliceDoc(0, from) + JSON.stringify(value) + state.sliceDoc(from + written.length) };
}
