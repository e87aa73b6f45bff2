import { useState } from "preact/hooks";

/**
 * Holds a choice that belongs to the reader and not to a link. It is remembered
 * where the browser allows storage.
 */
export function usePreference<T extends string>(name: string, choices: readonly T[], otherwise: T): [T, (choice: T) => void] {
  const key = `verdict.${name}`;
  const [choice, setChoice] = useState(() => {
    const stored = withStorage((storage) => storage.getItem(key));
    return choices.find((known) => known === stored) ?? otherwise;
  });
  return [
    choice,
    (next) => {
      setChoice(next);
      withStorage((storage) => storage.setItem(key, next));
    },
  ];
}

function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
