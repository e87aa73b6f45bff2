import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Layer } from "../state";
import { en } from "./en";
import type { Text } from "./en";
import { zh } from "./zh";

export const languages = { en, zh };
export const Language = createContext(en);
export const useText = () => useContext(Language);

/** Names each policy by its layer, with a number where the layer has several. */
export function policyNames(t: Text, policies: { layer: Layer }[]): string[] {
  if (policies.length === 1 && policies[0]?.layer === "identity") return [t.policy];
  return policies.map((policy) => {
    const alike = policies.filter(({ layer }) => layer === policy.layer);
    return t.layers[policy.layer] + (alike.length > 1 ? ` ${alike.indexOf(policy) + 1}` : "");
  });
}
