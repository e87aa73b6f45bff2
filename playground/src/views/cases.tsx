import { useState } from "preact/hooks";
import { messageOf } from "../engine/answer";
import { decider } from "../engine/engine";
import { isLayered, most, sameRequest } from "../state";
import type { Case, Request } from "../state";
import { useText } from "../text";
import { Badge, Panel, RemoveButton, RequestSummary } from "./parts";
import type { ViewProps } from "./parts";

const outcomeNow = ({ input, output }: ViewProps["answer"], c: Case) => output?.outcomes?.[input?.cases.indexOf(c.request) ?? -1];

function countChanged({ state, answer }: ViewProps): number {
  return state.cases.filter((c) => (outcomeNow(answer, c) ?? c.outcome) !== c.outcome).length;
}

/** It stands beside the decision, which is always in sight, and leads to the first changed case. */
export function ChangedCases(props: ViewProps) {
  const t = useText();
  const changed = countChanged(props);
  const show = () => document.querySelector(".cases .warning")?.closest("button")?.focus();
  return changed > 0 && <p><button class="link" onClick={show}>{t.changedCases(changed)}</button></p>;
}

export function Cases(props: ViewProps) {
  const t = useText();
  const { state: { cases, request, policies }, update, answer } = props;
  const [failure, setFailure] = useState<string>();
  const changed = countChanged(props);
  const outcome = answer.output?.explanation?.decision.outcome;
  const kept = cases.findIndex((c) => sameRequest(c.request, request));
  const finished = request.action !== "" && request.resource !== "";
  const canKeep = outcome && finished && (kept < 0 ? cases.length < most.cases : cases[kept]?.outcome !== outcome);

  const keep = () => {
    if (!canKeep || answer.stale) return;
    if (kept < 0) update(() => ({ cases: [...cases, { request, outcome }] }));
    else update(() => ({ cases: cases.with(kept, { request, outcome }) }), "outcome");
  };
  // A request that is no case would be lost.
  const open = (next: Request) => update(() => ({ request: next }), kept < 0 ? "request" : undefined);
  const save = () => {
    setFailure(undefined);
    if (answer.input) decider.call("suite", answer.input).then(download, (error: unknown) => setFailure(messageOf(error)));
  };
  const tools = (
    <>
      <button aria-disabled={!canKeep} onClick={keep}>{t.keepCase}</button>
      <button disabled={!outcome || (!finished && cases.length === 0)} onClick={save} title="verdict test suite.json">{t.saveSuite}</button>
    </>
  );
  return (
    <Panel name="cases" title={t.cases} tools={tools}>
      {failure && <p class="empty error" role="alert">{t.failed} {failure}</p>}
      {changed > 0 && <p class="caution" role="status">{t.savedAsNow(changed)}</p>}
      {cases.length === 0 && <p class="empty">{t.noCases}</p>}
      <ul>
        {cases.map((c, i) => {
          const now = outcomeNow(answer, c);
          return (
            <li>
              <button class="case" aria-pressed={i === kept} onClick={() => open(c.request)}>
                <span class="outcomes">
                  <Badge outcome={now} />
                  {now && now !== c.outcome && <span class="warning">{t.was(t.outcomes[c.outcome])}</span>}
                </span>
                <RequestSummary request={{ ...c.request, crossAccount: c.request.crossAccount && isLayered(policies) }} />
              </button>
              <RemoveButton what={t.caseNumber(i + 1)} onClick={() => update(() => ({ cases: cases.toSpliced(i, 1) }), "case")} />
            </li>
          );
        })}
      </ul>
    </Panel>
  );
}

function download(suite: string) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([suite], { type: "application/json" }));
  link.download = "suite.json";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
