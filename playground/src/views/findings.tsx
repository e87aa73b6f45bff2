import { EditorState } from "@codemirror/state";
import { useMemo } from "preact/hooks";
import { suggestionOf } from "../editor/suggestion";
import type { Place, Problem } from "../engine/protocol";
import { useText } from "../text";
import { isRepeat } from "./parts";

interface Props {
  problems: Problem[];
  /** The text that the problems are about, unless it has changed since. */
  text: string | undefined;
  onGo: (place: Place) => void;
  onApply: (text: string) => void;
}

/** The items of a list of findings. An error that is repeated takes one, so that it hides no other. */
export function Findings({ problems, text, onGo, onApply }: Props) {
  const t = useText();
  const state = useMemo(() => (text === undefined ? undefined : EditorState.create({ doc: text })), [text]);
  return problems.map((problem) => {
    const alike = problems.filter((other) => other === problem || (other.severity === "error" && other.message === problem.message));
    if (alike[0] !== problem) return null;
    const suggestion = state && suggestionOf(state, problem);
    return (
      <li>
        <button class="finding" onClick={() => onGo({ ...problem })}>
          <b class={problem.severity}>{t.severities[problem.severity]}</b>{" "}
          <span class="faint">{t.line(problem.line)}{alike.length > 1 && ` (${t.more(alike.length - 1)})`}</span>{" "}
          {t.headline(problem.code)}<span lang="en">{problem.message}</span> <code class="faint">{problem.code}</code>
        </button>
        {suggestion && (
          <button class="suggestion" onClick={(event) => isRepeat(event) || onApply(suggestion.apply())}>
            {t.write} <code>{suggestion.value}</code>
          </button>
        )}
      </li>
    );
  });
}
