import { useEffect, useState } from "preact/hooks";
import { examples } from "../examples";
import { linkTo } from "../history";
import { views } from "../state";
import type { State } from "../state";
import { useText } from "../text";
import type { Update, Work } from "../work";
import { Icon, isRepeat } from "./parts";

interface Props {
  state: Work;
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
            <button aria-pressed={shows(examples[name])} onClick={(event) => isRepeat(event) || onExample(examples[name])}>
              {t.examples[name]}
            </button>
          ))}
        </nav>
      </div>
    </header>
  );
}

function CopyLink({ state }: { state: Work }) {
  const t = useText();
  const [label, setLabel] = useState<"copyLink" | "copied" | "notCopied" | "tooLarge">("copyLink");
  useEffect(() => setLabel("copyLink"), [state]);
  const copy = async () => {
    const link = await linkTo(state);
    if (!link) return setLabel("tooLarge");
    history.replaceState(history.state, "", link);
    setLabel((await toClipboard(link)) ? "copied" : "notCopied");
  };
  return <button class="primary" aria-live="polite" onClick={() => void copy()}>{t[label]}</button>;
}

async function toClipboard(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // Without HTTPS there is only the old way.
    const fill = (event: ClipboardEvent) => {
      event.clipboardData?.setData("text/plain", text);
      event.preventDefault();
      event.stopPropagation();
    };
    addEventListener("copy", fill, true);
    const copied = document.execCommand("copy");
    removeEventListener("copy", fill, true);
    return copied;
  }
}
