import type { Answered } from "../engine/answer";
import type { Check, Decision, Trace } from "../engine/protocol";
import { policyNames, useText } from "../text";
import { Icon, Panel, Values } from "./parts";

export function ExplanationPanel({ answer: { input, output } }: { answer: Answered<"decide"> }) {
  const t = useText();
  if (!input || !output?.explanation) return null;
  const { decision, step, statements } = output.explanation;
  const names = policyNames(t, input.policies);
  return (
    <Panel name="explanation" title={t.explanation}>
      <div class="traces" tabIndex={0} role="group" aria-label={t.explanation}>
        {step && <p class="step">{t.step(step)}</p>}
        {statements.map((trace) => (
          <Statement trace={trace} decision={decision} policy={names.length > 1 ? names[Number(trace.policy)] : undefined} />
        ))}
        {output.unexplained > 0 && <p class="step">{t.more(output.unexplained)}</p>}
      </div>
    </Panel>
  );
}

function Statement({ trace, decision, policy }: { trace: Trace; decision: Decision; policy: string | undefined }) {
  const t = useText();
  const decides = trace.policy === decision.policy && trace.statement === decision.statement;
  const fate = decides ? "decides" : trace.applied ? "applies" : "misses";
  const tone = trace.effect === "Allow" ? "allow" : "explicit_deny";
  return (
    <article class={`trace ${fate} ${tone}`}>
      <h3>
        <span class={`badge ${tone}`}>{t.effects[trace.effect]}</span>
        <span>{policy && `${policy} · `}{t.statement(trace.statement ?? 0)} {trace.sid && <code>{trace.sid}</code>}</span>
        <span class="faint">{t.line(trace.line ?? 0)}</span>
        <span class="fate">{t.fates[fate]}</span>
      </h3>
      <ul>{trace.checks.map((check) => <CheckRow check={check} />)}</ul>
    </article>
  );
}

const marks = { match: "allow", no_match: "explicit_deny", unknown: "unknown" } as const;

function CheckRow({ check }: { check: Check }) {
  const t = useText();
  const remark = t.remark(check);
  return (
    <li class={`check ${check.result}`}>
      <Icon name={marks[check.result]} label={t.results[check.result]} />
      <span class="faint">{t.elements[check.element]}</span>
      <div>
        {check.not && <b>{t.except} </b>}
        {check.key !== undefined && <code>{check.key} <span class="faint">{check.operator}</span> </code>}
        <Values values={check.want} few={6} />
        {remark && <p class="remark">{remark}</p>}
      </div>
    </li>
  );
}
