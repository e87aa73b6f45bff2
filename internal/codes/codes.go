// Package codes describes the problems that the parser and the command report. Those of
// lint stand beside its rules. docs/problems.md is made from both, by
//
//	go test ./lint -run Page -update
package codes

// A Code is one kind of problem.
type Code struct {
	Name    string
	IsNote  bool   // it never fails a check
	Summary string // one sentence; in plain text if the code is among [Warnings]
	Text    string // what more there is to say, in Markdown
}

// A Group is the codes under one heading of the page.
type Group struct {
	Title, Intro string
	Codes        []Code
}

// Errors are the codes that make a file unusable.
var Errors = []Group{
	{Title: "The text is not JSON", Intro: "[`verdict fmt --fix`](fmt.md) mends the first seven.", Codes: []Code{
		{Name: "comment", Summary: "A `//`, `/* */` or `#` comment."},
		{Name: "trailing-comma", Summary: "A comma before `]` or `}`."},
		{Name: "code-fence", Summary: "A Markdown code fence around the document."},
		{Name: "no-break-space", Summary: "A no-break space outside a string."},
		{Name: "full-width-punctuation", Summary: "`：`, `，` or the like outside a string."},
		{Name: "invisible-character", Summary: "Another Unicode space, or a character of no width, outside a string."},
		{Name: "curly-quote", Summary: "A curly quote in place of `\"`."},
		{Name: "single-quote", Summary: "`'` in place of `\"`."},
		{Name: "control-character", Summary: "A raw tab, line break or the like in a string."},
		{Name: "bad-escape", Summary: "An unknown escape, or half a surrogate pair."},
		{Name: "cut-off", Summary: "The text ends inside a value."},
		{Name: "second-document", Summary: "Another value follows the first."},
		{Name: "empty", Summary: "There is no value at all."},
		{Name: "yaml", Summary: "The text is YAML."},
		{Name: "not-utf8",
			Summary: "A legacy encoding such as GBK, UTF-32 or broken UTF-16; in a policy built in Go, a string " +
				"that is not UTF-8."},
		{Name: "syntax", Summary: "Anything else that is not JSON."},
	}},
	{Title: "Limits and envelopes", Codes: []Code{
		{Name: "too-large",
			Summary: "The document is over the size limit, which is 1 MiB unless `--max-size` or `WithMaxSize` " +
				"changes it."},
		{Name: "too-deep", Summary: "It is nested deeper than any policy can be."},
		{Name: "over-quota", Summary: "With `WithQuota`, it is over the cloud's own quota."},
		{Name: "too-costly", Summary: "With `WithMaxCost`, a decision by it could take too many steps."},
		{Name: "too-many-problems", Summary: "There are more than 100 errors, and the rest are not shown."},
		{Name: "envelope", Summary: "`Parse` was given a cloud's response without `WithEnvelopes`."},
		{Name: "ambiguous-envelope", Summary: "The response holds two policies that differ."},
		{Name: "empty-envelope", Summary: "The response holds no policy at a known place."},
		{Name: "bad-url-encoding", Summary: "A URL-encoded policy has a `%` without two hexadecimal digits."},
	}},
	{Title: "The JSON is not a policy", Codes: []Code{
		{Name: "unknown-version", Summary: "The version is that of no dialect."},
		{Name: "unknown-member", Summary: "The dialect has no such member, or no such kind of principal."},
		{Name: "repeated-member",
			Summary: "A member, an operator or a key stands twice in one object, perhaps in another letter case."},
		{Name: "missing-member", Summary: "A required member is absent."},
		{Name: "conflicting-members",
			Summary: "Two members exclude each other, such as `Action` and `NotAction`, or `NotPrincipal` and an " +
				"allow."},
		{Name: "wrong-type", Summary: "A value has the wrong JSON type, such as `null` or a list in a list."},
		{Name: "empty-value",
			Summary: "A list, a string or an object is empty in a place where that could disable a statement; or " +
				"`Compile` was given a nil policy."},
		{Name: "unknown-effect", Summary: "The effect is neither allow nor deny."},
		{Name: "unknown-operator", Summary: "The dialect has no such operator."},
		{Name: "bad-action", Summary: "An action cannot be read, such as `permid/x`."},
		{Name: "bad-resource",
			Summary: "A resource cannot be read, such as a Tencent name whose last segment is empty."},
		{Name: "bad-principal", Summary: "A principal has a form or a wildcard that the dialect does not have."},
		{Name: "bad-value", Summary: "A condition's value is not of its operator's type."},
		{Name: "bad-variable", Summary: "A variable is malformed or unknown."},
		{Name: "missing-action-set", Summary: "The policy uses Tencent's `permid/N`, and set N was not supplied."},
		{Name: "wrong-dialect", Summary: "The policy is not of the dialect that `--dialect` or `WithDialect` asks for."},
		{Name: "wrong-kind", Summary: "The policy is not of the kind that `--kind` or `WithKind` asks for."},
	}},
	{Title: "Files and folders", Codes: []Code{
		{Name: "unreadable", Summary: "A file or a folder cannot be read."},
		{Name: "no-policy",
			Summary: "A folder holds no `*.json` policy, or a file has none at the address that is given."},
		{Name: "attachments",
			Summary: "`attachments.json` omits a policy, lists one that is not there, or has a name that can match " +
				"nobody; or a folder has a near miss of that name, such as `attachments.json.txt`, and not " +
				"the real one."},
		{Name: "hidden-deny",
			Summary: "A file whose name starts with a dot is never loaded, and this one may hold a deny."},
		{Name: "too-many-values",
			Summary: "`attachments.json`, or another file that is not a policy, holds over a million JSON values."},
	}},
	{Title: "Suites and other files", Codes: []Code{
		{Name: "no-suite", Summary: "A folder or a file holds no test suite, or a suite has no cases."},
		{Name: "suite", Summary: "A test suite has a value that cannot be used, such as an unknown outcome."},
		{Name: "bad-rule", Summary: "A rule cannot be read in the policies' dialect, has a misspelt action, or fits no request."},
		{Name: "broken-rule", Summary: "A policy allows a request that a rule of `--rules` forbids."},
		{Name: "unsettled-rule", Summary: "It could not be proved that a policy keeps such a rule."},
		{Name: "action-sets", Summary: "A file of action sets has a name that is not a number."},
		{Name: "bad-name", Summary: "An id or a name in an account is not allowed, or cannot be told from another."},
		{Name: "unknown-name", Summary: "An account names a group or a policy that it does not have."},
		{Name: "bad-account", Summary: "An account has a value that cannot be used, such as an unknown dialect."},
		{Name: "bad-catalog",
			Summary: "A [catalogue](catalog.md#your-own-services) has a malformed or repeated name, or an action " +
				"names a resource or a key that its service lacks."},
		{Name: "bad-ignore", Summary: "A line of `--ignore-file` has an unknown code, or no place after its `@`."},
		{Name: "bad-baseline", Summary: "A [baseline](check.md#large-repositories) is damaged, or of another version."},
		{Name: "ambiguous-address",
			Summary: "A file or an [address](infrastructure.md#addresses) fits several policies, where one is " +
				"wanted."},
		{Name: "not-written", Summary: "`verdict fmt` could not write its result, or would lose something by doing so."},
	}},
}

// Warnings are the warnings and notes that are about files, and not about a policy's text.
var Warnings = Group{Title: "Warnings about files", Intro: "`--ignore` takes those that `check` reports.", Codes: []Code{
	{Name: "passed-over",
		Summary: "A file looks like a policy, but is not read because of its name.",
		Text: "Only `*.json` is read, and not `deny.yaml`, `deny.jsonc` or `deny.json.txt`. Save it as JSON " +
			"under such a name, or move it."},
	{Name: "attached-to-nobody",
		Summary: "A name in attachments.json is unlikely to be that of any caller.",
		Text: "It has white space at an end, an invisible character, a wildcard or a variable, or is several " +
			"names in one string. Names are compared exactly."},
	{Name: "unread-part",
		Summary: "A part of a policy, or a module, could not be read and is not checked.",
		Text:    "See [Terraform and templates](infrastructure.md#what-is-not-known)."},
	{Name: "unknown-part", IsNote: true,
		Summary: "A part of a policy is known only to the deployment, and is not checked.",
		Text:    "It is an error for a command that needs the whole policy."},
	{Name: "report-only",
		Summary: "A gateway is set to report only, so it lets every request through.",
		Text:    "It says so when it starts; `check` never does."},
	{Name: "unused-ignore", IsNote: true,
		Summary: "A place that is ignored has nothing to silence.",
		Text:    "It is an entry of `--ignore`, `--ignore-file` or a baseline."},
}}
