// Package verdict decides requests against cloud access policies: the JSON
// policies of Alibaba Cloud RAM, Tencent Cloud CAM, JD Cloud IAM and AWS IAM.
//
// [Parse] reads a document into a [Policy], [Compile] turns policies into a
// [Set], and [Set.Evaluate] answers a [Request] with a [Decision]. Compile once
// and evaluate on every call: a Set is immutable, needs no lock, and its index
// keeps the cost of a decision nearly flat as policies grow.
//
// # Deciding
//
// A deny that applies wins. Else an allow that applies allows. Else the request
// is implicitly denied. The order of policies and statements never changes the
// outcome. [Set.Explain] says how each statement fared.
//
// # Failing closed
//
// What a dialect does not define is refused when it is parsed or compiled. A
// request value that an operator cannot read makes its condition unknown: a deny
// that depends on it applies, an allow does not, and [Decision.Err] names the
// key. Text in a request is never a pattern. The zero [Set], [Layers], [Decision]
// and [Outcome] deny, and the zero [Policy] and [Effect] are refused.
//
// Three things that are left out mean "no limit": a nil [Policy.AttachedTo] is every
// caller, a nil Resource in a [Statement] with a principal is every resource, and a
// nil ceiling in [Layers] is none. A policy's JSON does not hold its attachment, so
// store that beside it, as the example of [Policy] does. To put a user's text into a
// pattern, use [Literal].
//
// # Many callers and tenants
//
// [Policy.AttachedTo] lets one Set hold every caller's policies. [Union] joins
// sets that were compiled apart. [Layers] combines identity, resource, boundary,
// session and control policies in the order of their cloud. [WithDialect] and
// [WithKind] pin what a tenant may upload.
//
// The package reads no clock, network or environment. The time, the source
// address and every other fact come from the request's [Context].
package verdict
