// These tests show the two ways to test policies from Go.
package policies_test

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
	"github.com/verdict/verdict/rules"
	"github.com/verdict/verdict/verdicttest"
)

func TestSuites(t *testing.T) {
	verdicttest.Run(t, "suites")
}

func TestTheOfficeOnlyReads(t *testing.T) {
	policies, err := policydir.Load("policies")
	require.NoError(t, err)
	set, err := verdict.Compile(policies)
	require.NoError(t, err)

	fromOffice := func(action, object string) verdict.Request {
		return verdict.Request{
			Action:   action,
			Resource: "acs:oss:cn-hangzhou:1234:reports/" + object,
			Context:  verdict.Context{"acs:SourceIp": netip.MustParseAddr("42.120.66.7")},
		}
	}
	verdicttest.Allowed(t, set, fromOffice("oss:GetObject", "q3.pdf"))
	verdicttest.Denied(t, set, fromOffice("oss:DeleteObject", "q3.pdf"))
	verdicttest.ExplicitlyDenied(t, set, fromOffice("oss:GetObject", "payroll/june.csv"))

	// These are proved of every request.
	verdicttest.Holds(t, set, rules.Never("*", "acs:oss:*:*:reports/payroll/*"))
	verdicttest.Holds(t, set, rules.Never("oss:*", "*").Unless("IpAddress", "acs:SourceIp", "42.120.66.0/24"))
}
