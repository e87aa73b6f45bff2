import { useLayoutEffect, useMemo } from "preact/hooks";
import { useAnswer } from "./engine/answer";
import { decider } from "./engine/engine";
import { useHistory } from "./history";
import type { Entry } from "./history";
import { usePreference } from "./preferences";
import { Language, languages } from "./text";
import { CompareView } from "./views/compare";
import { DecideView } from "./views/decide";
import { Header } from "./views/header";
import { UndoNotice } from "./views/undo";
import { workOf } from "./work";

export function App({ first }: { first: Entry }) {
  const { entry, unlinkable, update, undo } = useHistory(first);
  const { work: state, fault, step } = entry;
  const [language, setLanguage] = usePreference("language", ["en", "zh"], navigator.language.startsWith("zh") ? "zh" : "en");
  const [theme, setTheme] = usePreference("theme", ["light", "dark"], matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  const t = languages[language];

  useLayoutEffect(() => {
    document.documentElement.lang = t.tag;
    document.documentElement.dataset.theme = theme;
    document.title = `verdict ${t.title}`;
  }, [t, theme]);

  const { policies, actionSets, request, cases } = state;
  const question = useMemo(
    () => ({ policies: policies.map(({ layer, text }) => ({ layer, text })), actionSets, request, cases: cases.map((c) => c.request) }),
    [policies, actionSets, request, cases],
  );
  const answer = useAnswer(decider, "decide", question);
  const View = state.view === "decide" ? DecideView : CompareView;

  return (
    <Language.Provider value={t}>
      <Header
        state={state}
        update={update}
        onExample={(example) => update(({ view }) => workOf({ ...example, view }), "example")}
        onLanguage={() => setLanguage(language === "en" ? "zh" : "en")}
        otherTheme={theme === "dark" ? "light" : "dark"}
        onTheme={setTheme}
      />
      {fault && <p class="notice" role="alert">{t.linkFaults[fault]}</p>}
      {unlinkable && <p class="notice" role="alert">{t.unlinkable}</p>}
      <View state={state} update={update} answer={answer} />
      {step && <UndoNotice key={entry.key} step={step} onUndo={undo} />}
    </Language.Provider>
  );
}
