import { historyField, isolateHistory } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment, EditorState } from "@codemirror/state";
import type { Transaction } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Place, Problem } from "../engine/protocol";
import { useText } from "../text";
import { changedLines } from "./changed";
import { decidingLines, diagnosticOf, offsetOf, setHighlight } from "./marks";
import type { Deciding } from "./marks";
import { setup } from "./setup";

interface Props {
  /** Each document has an undo history of its own, which outlasts its editor. */
  document: string;
  label: string;
  text: string;
  onChange: (text: string, edit: "part" | "whole") => void;
  /** Undefined while the engine has not seen this text; the old marks then move with it. */
  problems: Problem[] | undefined;
  /** Undefined likewise, and null if no statement here decided. */
  deciding?: Deciding | null;
  /** The other version, in a comparison. */
  versus?: string;
  /** The cursor goes to each new one. */
  target?: Place;
}

const fromPage = Annotation.define<boolean>();
const attributes = new Compartment();

/** The text, cursor and undo history of each document whose editor has closed. */
const closed = new Map<string, unknown>();
const kept = { history: historyField };

export function Editor({ document, label, text, onChange, problems, deciding, versus, target }: Props) {
  const t = useText();
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const inherited = useRef(target);
  const listener = useRef(onChange);
  listener.current = onChange;

  useLayoutEffect(() => {
    const report = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (!docChanged || transactions.some((t) => t.annotation(fromPage))) return;
      listener.current(state.doc.toString(), transactions.some(replacesAll) ? "whole" : "part");
    });
    const extensions = [setup, attributes.of([]), report];
    const earlier = closed.get(document);
    const state = earlier ? EditorState.fromJSON(earlier, { extensions }, kept) : EditorState.create({ doc: text, extensions });
    const view = new EditorView({ parent: parent.current ?? undefined, state });
    editor.current = view;
    return () => {
      closed.set(document, view.state.toJSON(kept));
      view.destroy();
    };
  }, []);

  const useView = (effect: (view: EditorView) => void, inputs: unknown[]) =>
    useLayoutEffect(() => editor.current && effect(editor.current), inputs);

  useView((view) => view.dispatch({ effects: attributes.reconfigure(EditorView.contentAttributes.of({ "aria-label": label })) }), [label]);

  useView((view) => {
    if (view.state.doc.eq(view.state.toText(text))) return;
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text }, annotations: [fromPage.of(true), isolateHistory.of("full")] });
  }, [text]);

  useView((view) => {
    if (problems) view.dispatch(setDiagnostics(view.state, problems.map((p) => diagnosticOf(view.state, p, t.headline(p.code)))));
  }, [problems, t]);

  useView((view) => {
    if (deciding !== undefined) view.dispatch({ effects: setHighlight.of(decidingLines(view.state, deciding)) });
  }, [deciding]);

  useView((view) => {
    if (deciding && !view.hasFocus) scrollTo(view, offsetOf(view.state, deciding));
  }, [deciding?.line]);

  useView((view) => {
    if (versus !== undefined) view.dispatch({ effects: setHighlight.of(changedLines(view.state, versus)) });
  }, [text, versus]);

  useView((view) => {
    // A new editor must not go to a target that was meant for the one before it.
    if (!target || target === inherited.current) return;
    view.dispatch({ selection: { anchor: offsetOf(view.state, target) }, scrollIntoView: true });
    view.focus();
  }, [target]);

  return <div class="editor" ref={parent} />;
}

/** Reports whether a change leaves nothing of the old text but white space. */
function replacesAll({ changes, startState }: Transaction): boolean {
  let left = "";
  changes.iterGaps((from, _, length) => (left += startState.sliceDoc(from, from + length)));
  return left.trim() === "";
}

/** Scrolls the editor alone. CodeMirror's own way would move the page under a phone's keyboard. */
function scrollTo(view: EditorView, offset: number) {
  view.requestMeasure({
    read: () => {
      const { top, height } = view.lineBlockAt(Math.min(offset, view.state.doc.length));
      const { scrollTop, clientHeight } = view.scrollDOM;
      return top < scrollTop || top + 5 * height > scrollTop + clientHeight ? top : scrollTop;
    },
    write: (top) => (view.scrollDOM.scrollTop = top),
  });
}
