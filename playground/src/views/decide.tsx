import { useMemo } from "preact/hooks";
import { checkedLayer } from "../state";
import { policyNames, useText } from "../text";
import { editText, selectedTab, stepOf } from "../work";
import { Cases, ChangedCases } from "./cases";
import { DecisionBanner } from "./decision";
import { ExplanationPanel } from "./explanation";
import type { ViewProps } from "./parts";
import { PolicyPanel } from "./policy";
import { RequestForm } from "./request";
import { Starters } from "./starters";
import { ActionSets, Tabs } from "./tabs";

export function DecideView(props: ViewProps) {
  const { state, update, answer } = props;
  const { selected } = state;
  const { id, layer, text } = selectedTab(state);
  const current = answer.input?.policies[selected]?.text === text ? answer.output : undefined;
  const deciding = useMemo(() => {
    if (!current) return undefined;
    const decision = current.explanation?.decision;
    const start = decision?.policy === String(selected) ? current.starts?.[selected]?.[(decision.statement ?? 0) - 1] : undefined;
    return start ? { ...start, allows: decision?.outcome === "allow" } : null;
  }, [current, selected]);

  return (
    <main class="decide">
      <div class="column">
        <PolicyPanel
          document={id}
          title={policyNames(useText(), state.policies)[selected] ?? ""}
          heading={<Tabs {...props} />}
          text={text}
          layer={checkedLayer(state.policies, layer)}
          onChange={(next, edit) => update((now) => editText(now, id, next, edit), stepOf(edit))}
          whenEmpty={<Starters {...props} />}
          errors={current?.errors[selected]}
          deciding={deciding}
        />
        <ActionSets {...props} />
        <Cases {...props} />
      </div>
      <div class="column">
        <DecisionBanner answer={answer}><ChangedCases {...props} /></DecisionBanner>
        <RequestForm {...props} />
        <ExplanationPanel answer={answer} />
      </div>
    </main>
  );
}
