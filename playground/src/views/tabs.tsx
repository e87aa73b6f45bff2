import { useRef } from "preact/hooks";
import { grammarOf } from "../editor/complete";
import { dialectOf, starter } from "../examples";
import { layers, most } from "../state";
import type { Layer } from "../state";
import { policyNames, useText } from "../text";
import { newTab } from "../work";
import { Icon, RemoveButton } from "./parts";
import type { ViewProps } from "./parts";

/** A tab for each policy, and the menu that adds one. */
export function Tabs({ state, update, answer }: ViewProps) {
  const t = useText();
  const names = policyNames(t, state.policies);
  const decision = state.view === "decide" ? answer.output?.explanation?.decision : undefined;
  const remove = (index: number) =>
    update(({ policies }) => ({ policies: policies.toSpliced(index, 1), selected: Math.max(0, index - 1) }), "policy");
  const add = async (layer: Layer) => {
    // Even a policy with an error may tell its cloud.
    const grammars = await Promise.all(state.policies.map(({ text }) => grammarOf(text)));
    const dialect = answer.output?.dialect ?? grammars.find(Boolean)?.dialect ?? dialectOf(state.request) ?? "alibaba";
    update(({ policies, request }) => {
      const text = starter(dialect, layer, request);
      return { policies: [...policies, { ...newTab({ layer, text, old: text }), borrowed: true }], selected: policies.length };
    });
  };
  return (
    <div class="tabs">
      {names.map((name, i) => (
        <span class="tab">
          <button aria-pressed={i === state.selected} onClick={() => update(() => ({ selected: i }))}>
            {name}
            {answer.output?.errors[i]?.length ? <span class="dot explicit_deny" role="img" aria-label={t.hasErrors} title={t.hasErrors} /> : null}
            {names.length > 1 && decision?.policy === String(i) && (
              <span class={`dot ${decision.outcome}`} role="img" aria-label={t.decides} title={t.decides} />
            )}
          </button>
          {names.length > 1 && i === state.selected && <RemoveButton what={name} onClick={() => remove(i)} />}
        </span>
      ))}
      {names.length < most.policies && <LayerMenu onPick={(layer) => void add(layer)} />}
    </div>
  );
}

function LayerMenu({ onPick }: { onPick: (layer: Layer) => void }) {
  const t = useText();
  const menu = useRef<HTMLDivElement>(null);
  const open = (button: HTMLElement) => {
    const { left, bottom } = button.getBoundingClientRect();
    menu.current?.style.setProperty("--left", `${left}px`);
    menu.current?.style.setProperty("--top", `${bottom + 4}px`);
  };
  return (
    <>
      <button class="quiet" popovertarget="layers" onClick={(event) => open(event.currentTarget)}><Icon name="add" /> {t.addLayer}</button>
      <div id="layers" class="menu" popover="auto" ref={menu}>
        {layers.map((layer) => (
          <button popovertarget="layers" popovertargetaction="hide" onClick={() => onPick(layer)}>
            <b>{t.layers[layer]}</b> <span class="faint">{t.layerUses[layer]}</span>
          </button>
        ))}
      </div>
    </>
  );
}

/** Appears only for a policy that names one of Tencent's action sets. */
export function ActionSets({ state, update, answer }: ViewProps) {
  const t = useText();
  if (!state.actionSets && !state.policies.some(({ text, old }) => /permid\//i.test(text + old))) return null;
  return (
    <label class="panel action-sets">
      {t.actionSets}
      <textarea
        value={state.actionSets}
        placeholder='{"280649": ["cos:GetObject", "cos:Head*"]}'
        spellcheck={false}
        onInput={({ currentTarget: { value } }) => update(() => ({ actionSets: value }))}
      />
      <span class="error" lang="en">{answer.output?.actionSetsError}</span>
    </label>
  );
}
