import { examples } from "./examples";
import type { Policy, State } from "./state";

/** The state as the page holds it. */
export interface Work extends State {
  policies: Tab[];
}

export interface Tab extends Policy {
  /** It stays the same when other tabs come and go. The editors' undo histories are kept by it. */
  id: string;
  /** The old version came with an example or a starter, and is not the author's. */
  borrowed: boolean;
}

/** A change that removes or replaces work. */
export type Step = "policy" | "case" | "key" | "example" | "request" | "outcome" | "text" | "starter";

/** A change that names its step can be undone. */
export type Update = (change: (work: Work) => Partial<Work>, step?: Step) => void;

// Not crypto.randomUUID, which needs HTTPS.
export const newId = () => Math.random().toString(36).slice(2);

const samples = Object.values(examples).flatMap(({ policies }) => policies);

export function newTab(policy: Policy): Tab {
  return { ...policy, id: newId(), borrowed: samples.some(({ text, old }) => policy.old === text || policy.old === old) };
}

export const workOf = (state: State): Work => ({ ...state, policies: state.policies.map(newTab) });
export const stateOf = (work: Work): State => ({ ...work, policies: work.policies.map(({ layer, text, old }) => ({ layer, text, old })) });

export function selectedTab(work: Work): Tab {
  const tab = work.policies[work.selected];
  if (!tab) throw new RangeError(`there is no policy ${work.selected}`);
  return tab;
}

export function changeTab(work: Work, id: string, change: (tab: Tab) => Partial<Tab>): Partial<Work> {
  return { policies: work.policies.map((tab) => (tab.id === id ? { ...tab, ...change(tab) } : tab)) };
}

/** How a text came about: in the editor, in part or as a whole, or by a button. */
export type Edit = "part" | "whole" | "fix" | "suggestion";

/** The editor has its own undo for what is done in it. */
export const stepOf = (edit: Edit): Step | undefined => (edit === "part" || edit === "whole" ? undefined : "text");

/** Sets a tab's text. An author's policy is compared with what it started as, and never with a sample's past. */
export function editText(work: Work, id: string, text: string, edit: Edit): Partial<Work> {
  const sampleWith = (wanted: string) => samples.find((sample) => sample.text === wanted);
  return changeTab(work, id, (tab) => {
    const unchanged = tab.old === tab.text;
    const sample = sampleWith(text);
    if (edit === "whole" && sample && (unchanged || tab.borrowed)) return { text, old: sample.old, borrowed: true };
    if (edit === "whole" && tab.borrowed) {
      const isPolicy = /statement/i.test(text); // and not the first key of one
      return { text, old: isPolicy ? text : "", borrowed: !isPolicy };
    }
    if (edit === "fix" && unchanged) return { text, old: text };
    if (tab.borrowed && work.view === "decide" && sampleWith(tab.text)) return { text, old: tab.text };
    return { text };
  });
}
