import type { ComponentChildren } from "preact";
import type { Answered } from "../engine/answer";
import type { Outcome } from "../state";
import { policyNames, useText } from "../text";
import { Icon } from "./parts";
import type { IconName } from "./parts";

interface BannerProps {
  title: string;
  busy: boolean;
  icon?: IconName;
  outcome?: Outcome;
  relation?: string;
  children?: ComponentChildren;
}

/** The answer of a view. It is a live region, so a screen reader follows it too. */
export function Banner({ title, busy, icon = "unknown", outcome, relation, children }: BannerProps) {
  return (
    <div class={`banner ${outcome ?? relation ?? ""}`} role="status" aria-busy={busy} data-outcome={outcome} data-relation={relation}>
      <span class="seal"><Icon name={icon} /></span>
      <div><strong>{title}</strong> {children}</div>
    </div>
  );
}

/** It carries data-outcome only while there is a decision. */
export function DecisionBanner({ answer, children }: { answer: Answered<"decide">; children: ComponentChildren }) {
  const t = useText();
  const { input, output, error, stale } = answer;
  if (error !== undefined) return <Banner title={t.undecided} busy={stale}>{t.failed} {error}</Banner>;
  if (!input || !output) return <Banner title={t.loading} busy />;

  const names = policyNames(t, input.policies);
  const decision = output.explanation?.decision;
  if (!decision) {
    const broken = output.actionSetsError ? undefined : names[output.errors.findIndex((errors) => errors.length > 0)];
    return <Banner title={t.undecided} busy={stale}>{t.mendFirst(broken ?? t.theActionSets)}</Banner>;
  }
  const { outcome, statement, sid, policy, layer, level } = decision;
  let reason = t.nothingAllows(layer && t.layers[layer] + (level ? ` ${level}` : ""));
  if (statement) {
    reason = t.byStatement(statement, names.length > 1 ? names[Number(policy)] : undefined);
  } else if (layer && !input.policies.some((given) => given.layer === layer)) {
    const anonymous = output.explanation?.step?.includes("anonymous");
    reason = anonymous ? t.needsCaller : t.needsLayer(t.layers[layer]);
  }
  return (
    <Banner title={t.outcomes[outcome]} busy={stale} icon={outcome} outcome={outcome}>
      {(statement || !decision.error) && <span>{reason} {sid && <code>{sid}</code>}</span>}
      {decision.error && <p>{t.decisionError(decision)}</p>}
      {children}
    </Banner>
  );
}
