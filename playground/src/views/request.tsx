import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { grammarOf, namesOf } from "../editor/complete";
import { isLayered, most } from "../state";
import type { Request } from "../state";
import { useText } from "../text";
import { selectedTab } from "../work";
import type { Step } from "../work";
import { Icon, Panel, RemoveButton } from "./parts";
import type { ViewProps } from "./parts";

const verbatim = { spellcheck: false, autocomplete: "off", autocapitalize: "off" } as const;

export function RequestForm({ state, update, answer }: ViewProps) {
  const t = useText();
  const { request } = state;
  const change = (part: Partial<Request>, step?: Step) => update((now) => ({ request: { ...now.request, ...part } }), step);
  const [actions, setActions] = useState<string[]>([]);
  const typeAction = (action: string) => {
    change({ action });
    actionsLike(action, selectedTab(state).text).then(setActions, () => setActions([]));
  };
  return (
    <Panel name="request" title={t.request}>
      <div class="fields">
        <label for="action">{t.action}</label>
        <input id="action" list="actions" {...verbatim} value={request.action} onInput={(e) => typeAction(e.currentTarget.value)} />
        <datalist id="actions">{actions.map((name) => <option value={name} />)}</datalist>
        <Unseen field={t.action} values={[request.action]} onClean={() => change({ action: clean(request.action) })} />

        <label for="resource">{t.resource}</label>
        <textarea
          id="resource"
          rows={1}
          {...verbatim}
          value={request.resource}
          onKeyDown={(e) => e.key === "Enter" && !e.isComposing && e.preventDefault()}
          onInput={(e) => change({ resource: e.currentTarget.value })}
        />
        <Unseen field={t.resource} values={[request.resource]} onClean={() => change({ resource: clean(request.resource) })} />

        <label for="principal">{t.principal}</label>
        <textarea
          id="principal"
          rows={1}
          {...verbatim}
          placeholder={t.principalHint}
          value={request.principal.join("\n")}
          onInput={({ currentTarget: { value } }) => change({ principal: value ? value.split("\n") : [] })}
        />
        <Unseen field={t.principal} values={request.principal} onClean={() => change({ principal: request.principal.map(clean) })} />

        <span id="context">{t.context}</span>
        <ContextRows rows={request.context} wanted={answer.output?.keys ?? []} onChange={(context, step) => change({ context }, step)} />

        {isLayered(state.policies) && (
          <label class="choice">
            <input type="checkbox" checked={request.crossAccount} onInput={(e) => change({ crossAccount: e.currentTarget.checked })} />
            {t.crossAccount}
          </label>
        )}
      </div>
    </Panel>
  );
}

const unseen = /^\s+|\s+$|[\p{Cc}\p{Cf}]/gu;
const clean = (value: string) => value.replace(unseen, "").trim();

/** Warns of what comes along with pasted text. It counts in a match, so it can take a request past a deny. */
function Unseen({ field, values, onClean }: { field: string; values: string[]; onClean: () => void }) {
  const t = useText();
  const value = values.find((text) => text !== clean(text));
  if (value === undefined) return null;
  const shown = value.replace(unseen, (run) => Array.from(run, visible).join(""));
  return (
    <p class="unseen warning" role="alert">
      {t.unseen(field)} <code>{shown}</code> <button class="link" onClick={onClean}>{t.clean}</button>
    </p>
  );
}

function visible(char: string): string {
  return { " ": "␣", "\n": "↵" }[char] ?? `<U+${char.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}>`;
}

/** Returns a few of the catalogue's actions that start with what was typed. */
async function actionsLike(typed: string, policy: string): Promise<string[]> {
  const grammar = await grammarOf(policy);
  const prefix = /^name\//i.exec(typed)?.[0] ?? "";
  const start = typed.slice(prefix.length).toLowerCase();
  const { actions } = grammar ? await namesOf(grammar.dialect) : { actions: [] };
  return actions.filter(({ name }) => name.toLowerCase().startsWith(start)).slice(0, 50).map(({ name }) => prefix + name);
}

interface RowsProps {
  rows: Request["context"];
  /** The keys that the policies read. Each that is missing gets a button. */
  wanted: string[];
  onChange: (rows: Request["context"], step?: Step) => void;
}

function ContextRows({ rows, wanted, onChange }: RowsProps) {
  const t = useText();
  const group = useRef<HTMLDivElement>(null);
  const focusOn = useRef<number>(undefined);
  useLayoutEffect(() => {
    if (focusOn.current !== undefined) group.current?.querySelectorAll("input")[focusOn.current]?.focus();
    focusOn.current = undefined;
  }, [rows]);
  const add = (key: string) => {
    focusOn.current = 2 * rows.length + (key ? 1 : 0);
    onChange([...rows, [key, ""]]);
  };
  const missing = wanted.filter((key) => !rows.some(([given]) => given === key)).slice(0, 8);
  return (
    <div class="context" role="group" aria-labelledby="context" ref={group}>
      {rows.map(([key, value], i) => (
        <div class="row">
          <input aria-label={t.key} placeholder={t.key} {...verbatim} value={key} onInput={(e) => onChange(rows.with(i, [e.currentTarget.value, value]))} />
          <input aria-label={key || t.value} placeholder={t.value} {...verbatim} value={value} onInput={(e) => onChange(rows.with(i, [key, e.currentTarget.value]))} />
          <RemoveButton what={key || t.key} onClick={() => onChange(rows.toSpliced(i, 1), "key")} />
          <Unseen field={t.key} values={[key]} onClean={() => onChange(rows.with(i, [clean(key), value]))} />
          <Unseen field={t.value} values={[value]} onClean={() => onChange(rows.with(i, [key, clean(value)]))} />
        </div>
      ))}
      {rows.length < most.context && (
        <div class="adders">
          {missing.map((key) => <button class="quiet" onClick={() => add(key)}><Icon name="add" /> <code>{key}</code></button>)}
          <button class="quiet" onClick={() => add("")}><Icon name="add" /> {t.addKey}</button>
        </div>
      )}
    </div>
  );
}
