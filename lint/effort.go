package lint

// maxEffort bounds the comparisons of one policy's names with the catalogue's, to
// about a second. The largest of AWS's own policies needs under a fiftieth of it.
const maxEffort = 20_000_000

// afford reports whether n more comparisons are within the limit. Once they are not,
// a rule must say nothing of what it would have compared.
func (p *policy) afford(n int) bool {
	p.effort = min(p.effort+n, maxEffort+1)
	return !p.isSpent()
}

func (p *policy) isSpent() bool { return p.effort > maxEffort }

// effortRules must come after every other.
var effortRules = []definition{
	{
		code: "not-fully-checked", find: notFullyChecked,
		summary: "The policy has too many patterns or unknown names to look them all up.",
		text:    "It takes thousands. The limit keeps the time of a check bounded.",
		example: example{aws, `"Action": ["<20000 unknown names>"]`, "<20000 unknown names>", "docs:Read*"},
	},
}

func notFullyChecked(p *policy, r *report) {
	r.atValue(&p.Tree.Root, when(p.isSpent(),
		"the policy has too many patterns or unknown names to look them all up; split it into several policies"))
}
