package iac

import (
	"regexp"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// AdministratorAccess is each cloud's name for its own policy that allows everything.
const AdministratorAccess = "AdministratorAccess"

// administrators has each cloud's text of that policy.
var administrators = map[verdict.Dialect]string{
	verdict.AWS:     `{"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}]}`,
	verdict.Alibaba: `{"Version": "1", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}]}`,
	verdict.Tencent: `{"version": "2.0", "statement": [{"effect": "allow", "action": "*", "resource": "*"}]}`,
}

// managedByAWS finds the name in the ARN of one of AWS's own policies.
var managedByAWS = regexp.MustCompile(`^arn:[\w-]+:iam::aws:policy/(?:.*/)?([^/]+)$`)

// SystemName returns the name of one of the cloud's own policies, given what an
// attachment calls it: that name, an ARN, or Tencent's number. It returns the
// argument where it knows no other name.
func SystemName(dialect verdict.Dialect, called string) string {
	if parts := managedByAWS.FindStringSubmatch(called); parts != nil {
		return parts[1]
	}
	if dialect == verdict.Tencent && called == "1" {
		return AdministratorAccess
	}
	return called
}

// Administrator returns a cloud's [AdministratorAccess].
func Administrator(dialect verdict.Dialect) *Policy {
	source := &located.Source{Name: AdministratorAccess, Text: administrators[dialect]}
	return standalone(AdministratorAccess, "", source.Contents())
}
