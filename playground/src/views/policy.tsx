import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import { Editor } from "../editor/editor";
import type { Deciding } from "../editor/marks";
import { messageOf, useAnswer } from "../engine/answer";
import { reviewer } from "../engine/engine";
import type { Fixed, Place, Problem } from "../engine/protocol";
import { useText } from "../text";
import { Icon, Panel } from "./parts";

interface Props {
  title: string;
  heading?: ComponentChildren;
  tools?: ComponentChildren;
  /** Each document gets an editor, and so an undo history, of its own. */
  document: number;
  text: string;
  onChange: (text: string) => void;
  /** What keeps text from compiling. Undefined until the engine has seen it. */
  errors: Problem[] | undefined;
  deciding?: Deciding | null;
  versus?: string;
}

/** An editor with its findings, and the button that fixes what it can. */
export function PolicyPanel({ title, heading, tools, document, text, onChange, errors, deciding, versus }: Props) {
  const t = useText();
  const [target, setTarget] = useState<Place>();
  const fix = useFix(text, onChange);

  // The check waits for the errors, so that the catalogues load after the first decision.
  const check = useAnswer(reviewer, "check", errors?.length === 0 ? text : undefined);
  const problems = errors?.length ? errors : check.input === text ? (check.output ?? errors) : undefined;
  const listed = useLatest(problems);

  return (
    <Panel name="policy" title={title} heading={heading} tools={<>{tools}<button onClick={fix.run} title="verdict fmt --fix">{t.fix}</button></>}>
      <Editor
        key={document}
        label={title}
        text={text}
        onChange={onChange}
        problems={problems}
        deciding={deciding}
        versus={versus}
        target={target}
      />
      <ul class="findings" aria-label={t.findings} aria-busy={!problems}>
        {fix.result && <FixReport fixed={fix.result} />}
        {(check.error ?? fix.error) && <li class="error">{t.failed} {check.error ?? fix.error}</li>}
        {!listed && <li>{t.checking}</li>}
        {listed?.length === 0 && !check.error && <li class="clean"><Icon name="allow" /> {t.noFindings}</li>}
        {listed?.map((problem) => (
          <li>
            <button class="finding" onClick={() => setTarget({ ...problem })}>
              <b class={problem.severity}>{t.severities[problem.severity]}</b> <span class="faint">{t.line(problem.line)}</span>{" "}
              {t.headline(problem.code)}<span lang="en">{problem.message}</span> <code class="faint">{problem.code}</code>
            </button>
          </li>
        ))}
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
  const now = useRef(text);
  now.current = text;
  const run = () => {
    reviewer.call("fix", text).then(
      (result) => {
        if (now.current !== text) return; // what was typed meanwhile must not be lost
        const done = result.errors.length === 0;
        if (done) onChange(result.text);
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
