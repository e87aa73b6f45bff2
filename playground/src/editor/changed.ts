import { Chunk } from "@codemirror/merge";
import { Text } from "@codemirror/state";
import type { EditorState } from "@codemirror/state";
import { Decoration } from "@codemirror/view";
import type { DecorationSet } from "@codemirror/view";

const changed = Decoration.line({ class: "changed" });

/** Marks the lines that differ from another version. It settles for a rough answer over a slow one. */
export function changedLines({ doc }: EditorState, other: string): DecorationSet {
  const marks = [];
  for (const chunk of Chunk.build(doc, Text.of(other.split(/\r\n?|\n/)), { scanLimit: 500, timeout: 20 })) {
    for (let at = chunk.fromA; at < Math.min(chunk.toA, doc.length); at = doc.lineAt(at).to + 1) {
      marks.push(changed.range(at));
    }
  }
  return Decoration.set(marks);
}
