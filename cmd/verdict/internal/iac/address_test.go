package iac

import (
	"testing"

	"github.com/verdict/verdict/internal/source"
	"github.com/stretchr/testify/assert"
)

func TestAnAddressMustFitOnePolicy(t *testing.T) {
	const (
		role   = "resource \"aws_iam_role\" \"r\" {\n count = 1\n assume_role_policy = \"{}\"\n}\n"
		inline = "resource \"aws_iam_role\" \"r\" {\n assume_role_policy = \"{}\"\n inline_policy { policy = \"{}\" }\n}\n"
		data   = "data \"aws_iam_policy_document\" \"d\" {\n statement {}\n}\n"
		remote = "module \"m\" { source = \"example/m/aws\" }\n"
	)
	for _, c := range []struct{ config, address, want string }{
		{role, "aws_iam_role.r", "aws_iam_role.r[0]"},
		{role, "aws_iam_role.r[0].assume_role_policy", "aws_iam_role.r[0]"},
		{role, "aws_iam_role.r[1]", "no-policy"},
		{role, "aws_iam_ro", "no-policy"},
		{inline, "aws_iam_role.r", "aws_iam_role.r"},
		{inline, "aws_iam_role.r.inline_policy", "aws_iam_role.r.inline_policy[0]"},
		{inline, "aws_iam_role", CodeAmbiguous},
		{inline, "", CodeAmbiguous},
		{role + data, "", "aws_iam_role.r[0]"},
		{data, "", "data.aws_iam_policy_document.d"},
		{role + remote, "", CodeAmbiguous}, // the module may have others
		{remote, "", "no-policy"},
	} {
		if p, err := mustRead(t, new(Reader), "-- main.tf --\n"+c.config).One(c.address); err != nil {
			assert.Equal(t, c.want, source.ProblemsOf(err)[0].Code, "%q in %s", c.address, c.config)
		} else {
			assert.Equal(t, c.want, p.Address, "%q in %s", c.address, c.config)
		}
	}
}
