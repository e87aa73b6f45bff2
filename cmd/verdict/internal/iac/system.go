package iac

import (
	"encoding/json"
	"regexp"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
)

// AdministratorAccess is each cloud's name for its own policy that allows everything.
const AdministratorAccess = "AdministratorAccess"

// allowsEverything returns a cloud's text of that policy.
func allowsEverything(cloud verdict.Dialect) string {
	row := dialect.ByName(string(cloud))
	if row == nil {
		return ""
	}
	text, _ := json.Marshal(inspect.Allow(row, "*", "*")) // this policy is valid
	return string(text)
}

// managedByAWS finds the name in the ARN of one of AWS's own policies.
var managedByAWS = regexp.MustCompile(`^arn:[\w-]+:iam::aws:policy/(?:.*/)?([^/]+)$`)

// SystemName returns the name of one of the cloud's own policies, given what an
// attachment calls it: that name, an ARN, or Tencent's number. It returns the
// argument where it knows no other name.
func SystemName(cloud verdict.Dialect, called string) string {
	if parts := managedByAWS.FindStringSubmatch(called); parts != nil {
		return parts[1]
	}
	if cloud == verdict.Tencent && called == "1" {
		return AdministratorAccess
	}
	return called
}

// Administrator returns a cloud's [AdministratorAccess].
func Administrator(cloud verdict.Dialect) *Policy {
	source := &located.Source{Name: AdministratorAccess, Text: allowsEverything(cloud)}
	return standalone(AdministratorAccess, "", source.Contents())
}
