/** Where the cursor is in a JSON text that may be unfinished. */
export interface Cursor {
  /** The names, in lower case, of the members that lead to it. Lists add nothing. */
  path: string[];
  /** A member's name belongs here, not a value. */
  atName: boolean;
  /** The string that it is in, from after the opening quote. Undefined outside a string. */
  typed?: string;
}

interface Open {
  isObject: boolean;
  name?: string;
  hasColon?: boolean;
}

/** Returns text with JSON's quotes and punctuation in place of an input method's. Every offset stays. */
export const plainly = (text: string) => text.replace(/[“”„‟＂]/g, '"').replace(/[：，｛｝［］]/g, (char) => char.normalize("NFKC"));

/**
 * Reads the text before the cursor. A syntax tree would not do: while a string is
 * being typed, the parser can only guess at what is around it.
 */
export function cursorAfter(text: string): Cursor {
  const open: Open[] = [];
  let typed: string | undefined;
  for (const { 0: token, 1: contents, 2: closed, index } of plainly(text).matchAll(/"((?:[^"\\\n]|\\.)*)(")?|[{}[\],:]/g)) {
    const inner = open.at(-1);
    if (token === "{" || token === "[") open.push({ isObject: token === "{" });
    else if (token === "}" || token === "]") open.pop();
    else if (contents !== undefined && !closed && index + token.length === text.length) typed = contents;
    else if (!inner?.isObject) continue;
    else if (contents === undefined) inner.hasColon = token === ":";
    else if (!inner.hasColon) inner.name = contents.toLowerCase();
  }
  const inner = open.at(-1);
  return {
    path: open.flatMap((level) => (level.hasColon ? [level.name ?? ""] : [])),
    atName: inner?.isObject === true && !inner.hasColon,
    typed,
  };
}
