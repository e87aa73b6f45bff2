export const layers = ["identity", "resource", "boundary", "session", "control"] as const;
export const outcomes = ["allow", "explicit_deny", "implicit_deny"] as const;
export const views = ["decide", "compare"] as const;

export type Layer = (typeof layers)[number];
export type Outcome = (typeof outcomes)[number];
export type View = (typeof views)[number];

/** Everything that a link holds. */
export interface State {
  view: View;
  policies: Policy[];
  /** The index of the policy in the editor. */
  selected: number;
  /** Tencent's permid/N sets, as JSON text. */
  actionSets: string;
  request: Request;
  cases: Case[];
}

export interface Policy {
  layer: Layer;
  text: string;
  /** The version that text is compared with. */
  old: string;
}

export interface Request {
  principal: string[];
  action: string;
  resource: string;
  /** Keys and values. A key that is repeated has several values. */
  context: [string, string][];
  crossAccount: boolean;
}

/** A request, and its outcome at the time when it was kept. */
export interface Case {
  request: Request;
  outcome: Outcome;
}

/** The longest lists that the page makes, and that a link may hold. */
export const most = { policies: 20, cases: 200, context: 100 };

export function isLayered(policies: { layer: Layer }[]): boolean {
  return policies.some((policy) => policy.layer !== "identity");
}

/** Returns the layer that a policy is checked in. One that is decided by alone has none. */
export function checkedLayer(policies: { layer: Layer }[], layer: Layer): Layer | undefined {
  return isLayered(policies) ? layer : undefined;
}

export function sameRequest(a: Request, b: Request): boolean {
  const parts = (r: Request) => JSON.stringify([r.principal, r.action, r.resource, r.context, r.crossAccount]);
  return parts(a) === parts(b);
}
