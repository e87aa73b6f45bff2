import { useState } from "preact/hooks";
import { messageOf } from "../engine/answer";
import { decider } from "../engine/engine";
import { isLayered, most, sameRequest } from "../state";
import { useText } from "../text";
import { Badge, Panel, RemoveButton, RequestSummary } from "./parts";
import type { ViewProps } from "./parts";

export function Cases({ state: { cases, request, policies }, update, answer }: ViewProps) {
  const t = useText();
  const [failure, setFailure] = useState<string>();
  const outcome = answer.output?.explanation?.decision.outcome;
  const kept = cases.findIndex((c) => sameRequest(c.request, request));
  const finished = request.action !== "" && request.resource !== "";
  const canKeep = outcome && finished && (kept < 0 ? cases.length < most.cases : cases[kept]?.outcome !== outcome);

  const keep = () => {
    if (!canKeep || answer.stale) return;
    update(() => ({ cases: kept < 0 ? [...cases, { request, outcome }] : cases.with(kept, { request, outcome }) }));
  };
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
      {cases.length === 0 && <p class="empty">{t.noCases}</p>}
      <ul>
        {cases.map((c, i) => {
          const now = answer.output?.outcomes?.[answer.input?.cases.indexOf(c.request) ?? -1];
          return (
            <li>
              <button class="case" aria-pressed={i === kept} onClick={() => update(() => ({ request: c.request }))}>
                <span class="outcomes">
                  <Badge outcome={now} />
                  {now && now !== c.outcome && <span class="warning">{t.was(t.outcomes[c.outcome])}</span>}
                </span>
                <RequestSummary request={{ ...c.request, crossAccount: c.request.crossAccount && isLayered(policies) }} />
              </button>
              <RemoveButton what={t.caseNumber(i + 1)} onClick={() => update(() => ({ cases: cases.toSpliced(i, 1) }))} />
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
