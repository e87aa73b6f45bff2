import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Answered } from "../engine/answer";
import type { Outcome, Request } from "../state";
import { useText } from "../text";
import type { Update, Work } from "../work";

export interface ViewProps {
  state: Work;
  update: Update;
  answer: Answered<"decide">;
}

const icons = {
  allow: "M3 8.5l3.5 3.5L13 4.5",
  explicit_deny: "M4 4l8 8M12 4l-8 8",
  implicit_deny: "M4 8h8",
  unknown: "M5.5 5.8a2.5 2.5 0 1 1 3.9 2.1C8.5 8.5 8 8.9 8 10M8 13v.01",
  add: "M8 3.5v9M3.5 8h9",
  compare: "M3 5.5h10l-2.5-2.5M13 10.5H3l2.5 2.5",
  dark: "M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7z",
  light: "M8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5zM8 1v1.5M8 13.5V15M1 8h1.5M13.5 8H15M3 3l1 1M12 12l1 1M3 13l1-1M12 4l1-1",
};

export type IconName = keyof typeof icons;

/** An icon without a label is decoration. */
export function Icon({ name, label }: { name: IconName; label?: string }) {
  return (
    <svg class="icon" viewBox="0 0 16 16" role="img" aria-label={label} aria-hidden={!label}>
      <path d={icons[name]} />
    </svg>
  );
}

/** The second click of a double click may land on whatever has moved under the pointer. */
export const isRepeat = (event: MouseEvent) => event.detail > 1;

let removal = { x: 0, y: 0, timeStamp: -Infinity };

/** Not every double click or tap is counted as one, so a removal also goes by place and time. */
function isSecondRemoval(event: MouseEvent): boolean {
  const { x, y, timeStamp } = event;
  const [distance, delay] = [Math.hypot(x - removal.x, y - removal.y), timeStamp - removal.timeStamp];
  removal = { x, y, timeStamp };
  return isRepeat(event) || (event.detail === 1 && distance < 10 && delay < 600);
}

export function RemoveButton({ what, onClick }: { what: string; onClick: () => void }) {
  const label = useText().remove(what);
  const remove = (button: HTMLElement) => {
    // The button is about to go, and the keyboard's place would go with it.
    button.closest("section")?.focus({ preventScroll: true });
    onClick();
  };
  return (
    <button class="quiet square" aria-label={label} title={label} onClick={(event) => isSecondRemoval(event) || remove(event.currentTarget)}>
      <Icon name="explicit_deny" />
    </button>
  );
}

interface PanelProps {
  name: string;
  title: string;
  /** In place of the title, which then only labels the panel. */
  heading?: ComponentChildren;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ name, title, heading, tools, children }: PanelProps) {
  return (
    <section class={`panel ${name}`} aria-label={title} tabIndex={-1}>
      <div class="panel-head">
        {heading ?? <h2>{title}</h2>}
        <div class="tools">{tools}</div>
      </div>
      {children}
    </section>
  );
}

export function Badge({ outcome }: { outcome: Outcome | undefined }) {
  const t = useText();
  return <span class={`badge ${outcome ?? ""}`}>{outcome ? t.outcomes[outcome] : t.undecided}</span>;
}

/** Shows the first few of a long list, and a button for the rest. */
export function Values({ values, few }: { values: string[]; few: number }) {
  const t = useText();
  const [whole, setWhole] = useState(false);
  const shown = whole ? values : values.slice(0, few);
  return (
    <>
      {shown.map((value) => <code class="value">{value === "" ? '""' : value}</code>)}
      {shown.length < values.length && <button class="link" onClick={() => setWhole(true)}>{t.more(values.length - few)}</button>}
    </>
  );
}

export function RequestSummary({ request }: { request: Request }) {
  const t = useText();
  const facts = [...request.principal, ...request.context.filter(([key]) => key).map((row) => row.join("="))];
  if (request.crossAccount) facts.push(t.acrossAccounts);
  return (
    <span class="summary">
      <code><b>{request.action}</b> <span class="faint">{facts.filter(Boolean).join(" · ")}</span></code>
      <code class="resource" title={request.resource}><bdi dir="ltr">{request.resource}</bdi></code>
    </span>
  );
}
