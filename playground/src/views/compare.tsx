import { useMemo } from "preact/hooks";
import { useAnswer } from "../engine/answer";
import type { Answered } from "../engine/answer";
import { comparer } from "../engine/engine";
import type { Changes, Problem, Setting } from "../engine/protocol";
import { changeSelected, selectedPolicy } from "../state";
import type { Policy, Request } from "../state";
import { useText } from "../text";
import { Banner } from "./decision";
import { Badge, Panel, RequestSummary, Values } from "./parts";
import type { ViewProps } from "./parts";
import { PolicyPanel } from "./policy";
import { ActionSets, Tabs } from "./tabs";

// The old version is checked without waiting for a slow comparison.
const noneKnown: Problem[] = [];

/** Compares the selected policy with its old version. */
export function CompareView(props: ViewProps) {
  const t = useText();
  const { state, update } = props;
  const { selected, actionSets } = state;
  const { layer, old, text } = selectedPolicy(state);
  const versions = useMemo(() => ({ old, new: text, layer, actionSets }), [old, text, layer, actionSets]);
  const comparison = useAnswer(comparer, "compare", versions);
  const { input, output } = comparison;
  const change = (part: Partial<Policy>) => update((now) => changeSelected(now, part));
  const tryRequest = (request: Request) => update(() => ({ view: "decide", request }));
  const settled = output?.relation !== "unknown";

  return (
    <main class="compare">
      <RelationBanner comparison={comparison} />
      {state.policies.length > 1 && <section class="panel which" tabIndex={-1}><Tabs {...props} /></section>}
      <PolicyPanel
        title={t.old}
        tools={<button onClick={() => change({ old: text })}>{t.copyNew}</button>}
        document={selected}
        text={old}
        versus={text}
        onChange={(next) => change({ old: next })}
        errors={(input?.old === old && output?.oldErrors) || noneKnown}
      />
      <PolicyPanel
        title={t.new}
        document={selected}
        text={text}
        versus={old}
        onChange={(next) => change({ text: next })}
        errors={props.answer.input?.policies[selected]?.text === text ? props.answer.output?.errors[selected] : undefined}
      />
      <ActionSets {...props} />
      {output?.relation && (
        <div class="results" aria-busy={comparison.stale}>
          <ChangesPanel side="gained" changes={output.gained} settled={settled} onTry={tryRequest} />
          <ChangesPanel side="lost" changes={output.lost} settled={settled} onTry={tryRequest} />
          {output.undecided && (
            <Panel name="changes" title={t.unsettled}><p class="actions"><Values values={output.undecided} few={10} /></p></Panel>
          )}
        </div>
      )}
    </main>
  );
}

function RelationBanner({ comparison: { output, error, stale } }: { comparison: Answered<"compare"> }) {
  const t = useText();
  if (error !== undefined) return <Banner title={t.uncompared} busy={stale}>{t.failed} {error}</Banner>;
  if (!output) return <Banner title={t.comparing} busy />;
  const { relation, doubts = [], reachChanges } = output;
  if (!relation) return <Banner title={t.uncompared} busy={stale}>{t.mendBoth}</Banner>;
  return (
    <Banner title={t.relations[relation]} busy={stale} icon={relation === "unknown" ? "unknown" : "compare"} relation={relation}>
      <span>{t.meanings[relation]}</span>
      {reachChanges && <p>{t.reachChanges}</p>}
      {doubts.slice(0, 3).map((doubt) => <p lang="en">{doubt}</p>)}
      {doubts.length > 3 && <p>{t.more(doubts.length - 3)}</p>}
    </Banner>
  );
}

interface ChangesProps {
  side: "gained" | "lost";
  changes: Changes;
  /** An empty list is then proved to be so. */
  settled: boolean;
  onTry: (request: Request) => void;
}

function ChangesPanel({ side, changes: { actions = [], examples = [] }, settled, onTry }: ChangesProps) {
  const t = useText();
  return (
    <Panel name={`changes ${side}`} title={t[side]} tools={actions.length > 0 && <span class="faint">{t.actions(actions.length)}</span>}>
      {actions.length + examples.length === 0 && <p class="empty">{settled ? t.none : t.noneFound}</p>}
      {actions.length > 0 && <p class="actions"><Values key={actions.join()} values={actions} few={10} /></p>}
      {examples.length > 0 && <h3 class="faint">{t.forExample}</h3>}
      <ul>
        {examples.map((example) => (
          <li>
            <button class="case" title={t.tryIt} onClick={() => onTry(example.request)}>
              <RequestSummary request={example.request} />
              {example.given && <Given setting={example.given} />}
              <span class="shift"><Badge outcome={example.old} /> → <Badge outcome={example.new} /></span>
            </button>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function Given({ setting: { allowing = [], silent = [] } }: { setting: Setting }) {
  const t = useText();
  const refusing = allowing.includes("identity") ? silent : ["identity" as const, ...silent];
  return <span class="remark">{t.given(allowing.map((layer) => t.layers[layer]), refusing.map((layer) => t.layers[layer]))}</span>;
}
