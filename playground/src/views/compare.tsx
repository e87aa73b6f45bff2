import { useMemo } from "preact/hooks";
import { useAnswer } from "../engine/answer";
import type { Answered } from "../engine/answer";
import { comparer } from "../engine/engine";
import type { Changes, Example, Problem, Setting } from "../engine/protocol";
import { checkedLayer } from "../state";
import type { Request } from "../state";
import { useText } from "../text";
import type { Text } from "../text/en";
import { changeTab, editText, selectedTab, stepOf } from "../work";
import type { Step } from "../work";
import { Banner } from "./decision";
import { Badge, Panel, RequestSummary, Values } from "./parts";
import type { ViewProps } from "./parts";
import { PolicyPanel } from "./policy";
import { Starters } from "./starters";
import { ActionSets, Tabs } from "./tabs";

// The old version is checked without waiting for a slow comparison.
const noneKnown: Problem[] = [];

/** Compares the selected policy with its old version. */
export function CompareView(props: ViewProps) {
  const t = useText();
  const { state, update } = props;
  const { policies, selected, actionSets, request: { principal } } = state;
  const { id, layer, old, text } = selectedTab(state);
  const versions = useMemo(() => ({ policies, selected, old, actionSets, principal }), [policies, selected, old, actionSets, principal]);
  const comparison = useAnswer(comparer, "compare", versions);
  const { input, output } = comparison;
  const setOld = (next: string, step?: Step) => update((now) => changeTab(now, id, () => ({ old: next, borrowed: false })), step);
  const tryRequest = (request: Request) => update(() => ({ view: "decide", request }), "request");
  const settled = output?.relation !== "unknown";

  return (
    <main class="compare">
      <RelationBanner comparison={comparison} />
      {policies.length > 1 && <section class="panel which" tabIndex={-1}><Tabs {...props} /></section>}
      <PolicyPanel
        title={t.old}
        tools={<button onClick={() => old === text || setOld(text, "text")}>{t.copyNew}</button>}
        document={`${id}.old`}
        text={old}
        layer={checkedLayer(policies, layer)}
        whenEmpty={t.noOld}
        versus={text}
        onChange={(next, edit) => setOld(next, stepOf(edit))}
        errors={(input?.old === old && output?.oldErrors) || noneKnown}
      />
      <PolicyPanel
        title={t.new}
        document={id}
        text={text}
        layer={checkedLayer(policies, layer)}
        whenEmpty={<Starters {...props} />}
        versus={old}
        onChange={(next, edit) => update((now) => editText(now, id, next, edit), stepOf(edit))}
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

function RelationBanner({ comparison: { input, output, error, stale } }: { comparison: Answered<"compare"> }) {
  const t = useText();
  if (error !== undefined) return <Banner title={t.uncompared} busy={stale}>{t.failed} {error}</Banner>;
  if (!output) return <Banner title={t.comparing} busy />;
  const { relation, doubts = [], reachChanges } = output;
  if (!relation) return <Banner title={t.uncompared} busy={stale}>{input?.old.trim() ? t.mendBoth : t.noOld}</Banner>;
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
              <Outcomes example={example} />
            </button>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

/** The badges say what a click will give. Where other layers make a difference, a remark says so. */
function Outcomes({ example: { alone, given, onPage } }: { example: Example }) {
  const t = useText();
  const differs = alone.old !== onPage?.old || alone.new !== onPage.new;
  const shift = `${t.outcomes[alone.old]} → ${t.outcomes[alone.new]}`;
  return (
    <>
      {given && !differs && <span class="remark">{assumptions(t, given)}</span>}
      <span class="shift"><Badge outcome={onPage?.old} /> → <Badge outcome={onPage?.new} /></span>
      {differs && <span class="remark">{t.otherLayersDiffer(shift, given && assumptions(t, given))}</span>}
    </>
  );
}

function assumptions(t: Text, { allowing = [], silent = [] }: Setting): string {
  const refusing = allowing.includes("identity") ? silent : ["identity" as const, ...silent];
  return t.given(allowing.map((layer) => t.layers[layer]), refusing.map((layer) => t.layers[layer]));
}
