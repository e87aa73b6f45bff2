import { ensureSyntaxTree } from "@codemirror/language";
import type { Diagnostic } from "@codemirror/lint";
import { StateEffect, StateField } from "@codemirror/state";
import type { EditorState } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import type { DecorationSet } from "@codemirror/view";
import type { Place, Problem } from "../engine/protocol";

/** The engine counts columns in code points, and the editor in UTF-16 units. */
export function offsetOf(state: EditorState, { line, column }: Place): number {
  const { from, text } = state.doc.line(Math.min(Math.max(line, 1), state.doc.lines));
  let units = 0;
  for (let n = 1; n < column && units < text.length; n++) {
    units += (text.codePointAt(units) ?? 0) > 0xffff ? 2 : 1;
  }
  return from + units;
}

const pastedString = /^["“”„‟＂‘’](?:[^"“”„‟＂‘’\\]|\\.)*["“”„‟＂‘’](?=\s*(?:[:,\]}：，］｝/#]|$))/;

/** Returns the string that starts at from, with its quotes, which may be curly. */
export function stringAt(state: EditorState, from: number): string | undefined {
  return pastedString.exec(state.sliceDoc(from, state.doc.lineAt(from).to))?.[0];
}

/** Returns where the JSON value or name that starts at from ends. */
function endOf(state: EditorState, from: number): number {
  const string = stringAt(state, from);
  if (string) return from + string.length;
  const node = ensureSyntaxTree(state, state.doc.length)?.resolveInner(from, 1);
  const whole = node && "{[".includes(node.name) ? node.parent : node;
  return whole?.from === from ? whole.to : Math.min(from + 1, state.doc.length);
}

/** An object or a list is underlined only on its first line. */
export function diagnosticOf(state: EditorState, problem: Problem, headline: string): Diagnostic {
  const from = offsetOf(state, problem);
  return {
    from,
    to: Math.min(endOf(state, from), state.doc.lineAt(from).to),
    severity: problem.severity === "note" ? "info" : problem.severity,
    message: headline + problem.message,
    source: problem.code,
  };
}

/** The statement that decided. */
export interface Deciding extends Place {
  allows: boolean;
}

/** Replaces the highlight: the deciding statement in one view, and the changed lines in the other. */
export const setHighlight = StateEffect.define<DecorationSet>();

export const highlight = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, changes }) {
    for (const effect of effects) if (effect.is(setHighlight)) return effect.value;
    return marks.map(changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** A statement that shares a line with another is marked by its text, not by its lines. */
export function decidingLines(state: EditorState, deciding: Deciding | null): DecorationSet {
  if (!deciding) return Decoration.none;
  const from = offsetOf(state, deciding);
  const to = endOf(state, from);
  const [first, last] = [state.doc.lineAt(from), state.doc.lineAt(to)];
  const spec = { class: `deciding ${deciding.allows ? "allow" : "explicit_deny"}` };
  if (from < to && /[{}]/.test(state.sliceDoc(first.from, from) + state.sliceDoc(to, last.to))) {
    return Decoration.set(Decoration.mark(spec).range(from, to));
  }
  const lines = Array.from({ length: last.number - first.number + 1 }, (_, i) => state.doc.line(first.number + i));
  return Decoration.set(lines.map((line) => Decoration.line(spec).range(line.from)));
}
