import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { Editor } from "../editor/editor";
import type { Deciding } from "../editor/marks";
import { messageOf, useAnswer } from "../engine/answer";
import { reviewer } from "../engine/engine";
import type { Fixed, Place, Problem } from "../engine/protocol";
import type { Layer } from "../state";
import { useText } from "../text";
import type { Edit } from "../work";
import { Findings } from "./findings";
import { Icon, Panel } from "./parts";

interface Props {
  title: string;
  heading?: ComponentChildren;
  tools?: ComponentChildren;
  /** Each document gets an editor, and so an undo history, of its own. */
  document: string;
  text: string;
  /** Undefined for a policy that stands alone, which may be of any kind. */
  layer: Layer | undefined;
  onChange: (text: string, edit: Edit) => void;
  /** Shown in place of the findings while there is no text. */
  whenEmpty?: ComponentChildren;
  /** What keeps text from compiling. Undefined until the engine has seen it. */
  errors: Problem[] | undefined;
  deciding?: Deciding | null;
  versus?: string;
}

/** An editor with its findings, and the button that fixes what it can. */
export function PolicyPanel({ title, heading, tools, document, text, layer, onChange, whenEmpty, errors, deciding, versus }: Props) {
  const t = useText();
  const [target, setTarget] = useState<Place>();
  const fix = useFix(text, (fixed) => onChange(fixed, "fix"));

  // The check waits for the errors, so that the catalogues load after the first decision.
  const policy = useMemo(() => ({ text, layer }), [text, layer]);
  const check = useAnswer(reviewer, "check", errors && policy);
  const checked = check.input === policy;
  const problems = useMemo(() => {
    if (!errors || (!checked && errors.length === 0)) return undefined;
    return [...errors, ...((checked && check.output) || [])].sort((a, b) => a.line - b.line || a.column - b.column);
  }, [errors, checked, check.output]);
  const listed = useLatest(problems);
  const refused = fix.result?.errors.length !== 0; // a list of what was mended must not hide what is left
  const offer = text.trim() === "" && whenEmpty;

  return (
    <Panel name="policy" title={title} heading={heading} tools={<>{tools}<button onClick={fix.run}>{t.fix}</button></>}>
      <Editor
        key={document}
        document={document}
        label={title}
        text={text}
        onChange={onChange}
        problems={problems}
        deciding={deciding}
        versus={versus}
        target={target}
      />
      <ul class="findings" aria-label={t.findings} aria-busy={!problems || !checked}>
        {fix.result && refused && <FixReport fixed={fix.result} />}
        {(check.error ?? fix.error) && <li class="error">{t.failed} {check.error ?? fix.error}</li>}
        {!listed && <li>{t.checking}</li>}
        {listed?.length === 0 && !check.error && <li class="clean"><Icon name="allow" /> {t.noFindings}</li>}
        {offer && <li>{offer}</li>}
        {listed && !offer && (
          <Findings problems={listed} text={problems && text} onGo={setTarget} onApply={(next) => onChange(next, "suggestion")} />
        )}
        {fix.result && !refused && <FixReport fixed={fix.result} />}
      </ul>
    </Panel>
  );
}

/** Holds on to a value while the next is awaited, so that a list does not flicker. */
function useLatest<T>(value: T | undefined): T | undefined {
  const latest = useRef(value);
  return (latest.current = value ?? latest.current);
}

function useFix(text: string, onChange: (text: string) => void) {
  const [report, setReport] = useState<{ about: string; result?: Fixed; error?: string }>();
  const now = useRef<string>(undefined);
  now.current = text;
  useEffect(() => () => (now.current = undefined), []);
  const run = () => {
    reviewer.call("fix", text).then(
      (result) => {
        if (now.current !== text) return; // what was typed meanwhile must not be lost
        const done = result.errors.length === 0;
        if (done && result.text !== text) onChange(result.text);
        setReport({ about: done ? result.text : text, result });
      },
      (error: unknown) => setReport({ about: text, error: messageOf(error) }),
    );
  };
  return { run, ...(report?.about === text ? report : {}) };
}

function FixReport({ fixed }: { fixed: Fixed }) {
  const t = useText();
  const notes = [...fixed.errors.slice(0, 1), ...fixed.changes];
  return (
    <li class="fix-report" role="status">
      <b>{fixed.errors.length > 0 ? t.notFixed : t.fixed}</b>
      {notes.slice(0, 100).map(({ line, message }) => (
        <div><span class="faint">{t.line(line)}</span> <span lang="en">{message}</span></div>
      ))}
      {notes.length > 100 && <div>{t.more(notes.length - 100)}</div>}
    </li>
  );
}
