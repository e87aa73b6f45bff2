package lint_test

import (
	"testing"

	"github.com/verdict/verdict/lint"
)

const deny = `'Effect': 'Deny', `

func TestASlipInADenyIsFoundInAnyService(t *testing.T) {
	expect(t, lint.Checker{}, []finding{
		{tencent, deny + `'Action': 'cvm:TerminateInstance'`, "unknown-action", `"cvm:TerminateInstances"`},
		{tencent, deny + `'Action': 'name/cvm:terminateInstances'`, "unknown-action", "letter case"},
		{tencent, deny + `'Action': 'cvn:TerminateInstances'`, "unknown-service", `"cvm:TerminateInstances"`},
		{tencent, deny + `'Action': 'cvm:Termnate*'`, "unmatched-wildcard", `"cvm:Terminate*"`},
		{jdcloud, deny + `'Action': 'vm:deleteInstanse'`, "unknown-action", `"vm:deleteInstance"`},
		{alibaba, deny + `'Action': 'ecs:DeleteInstanse'`, "unknown-action", `"ecs:DeleteInstance"`},
		{alibaba, `'NotAction': 'log:DeleteProjct'`, "allow-not-action unknown-action", `"log:DeleteProject"`},
		{tencent, `'Action': 'cvm:TerminateInstance'`, "", ""},
		{tencent, deny + `'Action': 'cvm:SomethingUnlisted'`, "", ""},
		{tencent, deny + `'Action': 'cvm:TerminateInstance', 'Resource': 'machines/7'`, "", ""},
	})
}
