import { useEffect, useState } from "preact/hooks";
import { linkTo } from "../address";
import { examples } from "../examples";
import { views } from "../state";
import type { State, Update } from "../state";
import { useText } from "../text";
import { Icon } from "./parts";

interface Props {
  state: State;
  update: Update;
  onExample: (example: State) => void;
  onLanguage: () => void;
  otherTheme: "light" | "dark";
  onTheme: (theme: "light" | "dark") => void;
}

export function Header({ state, update, onExample, onLanguage, otherTheme, onTheme }: Props) {
  const t = useText();
  const shows = ({ policies }: State) =>
    policies.length === state.policies.length && policies.every(({ text }, i) => text === state.policies[i]?.text);
  return (
    <header>
      <div class="bar">
        <h1>verdict <span>{t.title}</span></h1>
        <p class="promise">{t.promise}</p>
        <div class="tools">
          <button class="quiet" lang={t.tag === "en" ? "zh-CN" : "en"} onClick={onLanguage}>{t.otherLanguage}</button>
          <button class="quiet square" aria-label={t.themes[otherTheme]} title={t.themes[otherTheme]} onClick={() => onTheme(otherTheme)}>
            <Icon name={otherTheme} />
          </button>
          <CopyLink state={state} />
        </div>
      </div>
      <div class="bar choices">
        <nav class="views" aria-label={t.viewsLabel}>
          {views.map((view) => (
            <button aria-pressed={view === state.view} onClick={() => update(() => ({ view }))}>{t.views[view]}</button>
          ))}
        </nav>
        <nav class="examples" aria-label={t.examplesLabel}>
          <span aria-hidden>{t.examplesLabel}</span>
          {(Object.keys(examples) as (keyof typeof examples)[]).map((name) => (
            <button aria-pressed={shows(examples[name])} onClick={() => onExample(examples[name])}>{t.examples[name]}</button>
          ))}
        </nav>
      </div>
    </header>
  );
}

function CopyLink({ state }: { state: State }) {
  const t = useText();
  const [label, setLabel] = useState<"copyLink" | "copied" | "notCopied">("copyLink");
  useEffect(() => setLabel("copyLink"), [state]);
  const copy = async () => {
    const link = await linkTo(state);
    if (!link) return; // the page already says that it is too large
    history.replaceState(null, "", link);
    try {
      await navigator.clipboard.writeText(link);
      setLabel("copied");
    } catch {
      setLabel("notCopied"); // there is no clipboard without HTTPS
    }
  };
  return <button class="primary" aria-live="polite" onClick={() => void copy()}>{t[label]}</button>;
}
