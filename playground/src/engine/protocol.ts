// The JSON that passes between the page and the Go programs under engine/cmd.

import type { Layer, Outcome, Request } from "../state";

export type Dialect = "alibaba" | "tencent" | "jdcloud" | "aws";

export interface Methods {
  decide: (question: Question) => Answer;
  suite: (question: Question) => string;
  grammars: (nothing: null) => Grammar[];

  /** Only warnings and notes. */
  check: (policy: { text: string; layer?: Layer }) => Problem[];
  fix: (text: string) => Fixed;
  names: (dialect: Dialect) => Names;
  compare: (versions: Versions) => Comparison;
}

export type Method = keyof Methods;
export type Input<M extends Method> = Parameters<Methods[M]>[0];
export type Output<M extends Method> = ReturnType<Methods[M]>;

/** A worker is first sent its program, and then one call at a time. It replies to each. */
export type Message = { program: WebAssembly.Module } | { method: Method; input: string };
export interface Reply {
  output?: string;
  error?: string;
}

/** Lines and columns count from 1, and a column is one code point. */
export interface Place {
  line: number;
  column: number;
}

export interface Problem extends Place {
  severity: "error" | "warning" | "note";
  code: string;
  message: string;
}

export interface Question {
  policies: { layer: Layer; text: string }[];
  actionSets: string;
  request: Request;
  cases: Request[];
}

export interface Answer {
  errors: Problem[][];
  /** Of the first policy without an error. */
  dialect?: Dialect;
  actionSetsError?: string;
  explanation?: Explanation;
  starts?: Place[][];
  unexplained: number;
  outcomes?: Outcome[];
  keys?: string[];
}

export interface Origin {
  layer?: Layer;
  level?: number;
  /** The policy's index. */
  policy?: string;
  statement?: number;
  sid?: string;
  line?: number;
}

export interface Decision extends Origin {
  outcome: Outcome;
  error?: string;
  cause?: string;
  key?: string;
}

export interface Explanation {
  decision: Decision;
  step?: string;
  statements: Trace[];
}

export interface Trace extends Origin {
  effect: "Allow" | "Deny";
  applied: boolean;
  checks: Check[];
}

export interface Check {
  element: "attachment" | "principal" | "action" | "resource" | "condition";
  not?: boolean;
  operator?: string;
  key?: string;
  result: "match" | "no_match" | "unknown";
  want: string[];
  got: string[];
  reason?: string;
}

export interface Grammar {
  dialect: Dialect;
  title: string;
  versions: string[];
  policyMembers: string[];
  statementMembers: string[];
  effects: string[];
  principalKeys: string[];
  operators: string[];
}

export interface Names {
  actions: { name: string; detail: string }[];
  keys: { name: string; detail: string }[];
}

export interface Fixed {
  text: string;
  changes: Problem[];
  errors: Problem[];
}

export interface Versions {
  policies: Question["policies"];
  selected: number;
  old: string;
  actionSets: string;
  principal: string[];
}

export type Relation = "same" | "wider" | "narrower" | "different" | "unknown";

/** It has a relation only if both versions can be used. */
export interface Comparison {
  oldErrors: Problem[];
  relation?: Relation;
  gained: Changes;
  lost: Changes;
  /** Actions that may belong in either list. */
  undecided?: string[];
  doubts?: string[];
  reachChanges: boolean;
}

export interface Changes {
  actions?: string[];
  examples?: Example[];
}

export interface Example {
  request: Request;
  /** By the compared policy. */
  alone: Shift;
  given?: Setting;
  /** By all the policies, unless one has an error. */
  onPage?: Shift;
}

export interface Shift {
  old: Outcome;
  new: Outcome;
}

/** What an example about a resource policy assumes of the other layers. */
export interface Setting {
  allowing?: Layer[];
  silent?: Layer[];
}
