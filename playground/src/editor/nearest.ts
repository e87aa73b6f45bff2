/** Counts the insertions, deletions and changes between a and b. */
function distance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min((above[j] ?? 0) + Number(a[i] !== b[j]), (above[j + 1] ?? 0) + 1, (row[j] ?? 0) + 1));
    }
    above = row;
  }
  return above[b.length] ?? 0;
}

/** Returns the options that word may be a slip for, in any letter case, nearest first. */
export function nearest<T extends { label: string }>(word: string, options: T[]): T[] {
  const limit = Math.min(3, Math.ceil(word.length / 4));
  return options
    .filter(({ label }) => Math.abs(label.length - word.length) <= limit)
    .map((option) => ({ option, edits: distance(word.toLowerCase(), option.label.toLowerCase()) }))
    .filter(({ edits }) => edits <= limit)
    .sort((a, b) => a.edits - b.edits)
    .map(({ option }) => option);
}
