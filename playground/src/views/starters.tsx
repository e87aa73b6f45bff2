import type { Dialect } from "../engine/protocol";
import { dialects, requestIn, starter } from "../examples";
import { useText } from "../text";
import { changeTab, selectedTab } from "../work";
import type { ViewProps } from "./parts";

/** What an empty editor offers. A request of another cloud gives way to one that the starter is about. */
export function Starters({ state, update }: ViewProps) {
  const t = useText();
  const { id } = selectedTab(state);
  const start = (dialect: Dialect) =>
    update((work) => {
      const request = requestIn(dialect, work.request);
      const policies = changeTab(work, id, ({ layer, old, borrowed }) => {
        const text = starter(dialect, layer, request);
        return { text, old: borrowed ? text : old };
      });
      return { ...policies, request };
    }, "starter");
  return (
    <div class="examples" role="group" aria-label={t.startFrom}>
      {t.startFrom} {dialects.map((dialect) => <button onClick={() => start(dialect)}>{t.starter(t.examples[dialect])}</button>)}
    </div>
  );
}
