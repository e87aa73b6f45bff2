package plandiff

import "github.com/verdict/verdict/cmd/verdict/internal/iac"

// systemPolicy returns a policy of the cloud's own by what an attachment calls it, or nil.
func (c *comparer) systemPolicy(r resource, space namespace, called string) *iac.Policy {
	at := name{space: space, value: called}
	if policy, ok := c.system[at]; ok {
		return policy
	}
	dialect := iac.DialectOf(r.Type)
	short := iac.SystemName(dialect, called)
	var policy iac.Policy
	switch {
	case c.System[called] != nil:
		policy = *c.System[called]
	case c.System[short] != nil:
		policy = *c.System[short]
	case short == iac.AdministratorAccess && !space.isControl():
		policy = *iac.Administrator(dialect)
	default:
		return nil
	}
	policy.Dialect, policy.Use = dialect, iac.Identity
	if space.isControl() {
		policy.Use = iac.Control
	}
	c.system[at] = &policy
	return &policy
}
