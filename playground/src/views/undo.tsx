import { useState } from "preact/hooks";
import { useListener } from "../history";
import { useText } from "../text";
import type { Step } from "../work";
import { Icon, isRepeat } from "./parts";

/** Says what was just removed or replaced, and offers to bring it back. So does Ctrl+Z outside a field. */
export function UndoNotice({ step, onUndo }: { step: Step; onUndo: () => void }) {
  const t = useText();
  const [dismissed, setDismissed] = useState(false);
  useListener("keydown", (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
    if (!isUndo || event.defaultPrevented || document.activeElement?.matches(":read-write")) return;
    event.preventDefault();
    if (!event.repeat) onUndo();
  });
  if (dismissed) return null;
  return (
    <div class="undo" role="status">
      {t.steps[step]}
      <button class="link" onClick={(event) => isRepeat(event) || onUndo()}>{t.undo}</button>
      <button class="quiet square" aria-label={t.dismiss} onClick={() => setDismissed(true)}><Icon name="explicit_deny" /></button>
    </div>
  );
}
