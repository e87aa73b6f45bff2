package property

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// twinLayers is Layers before compiling. A nil list is a layer that is not given.
type twinLayers struct {
	Identity, Resource, Boundary, Session []*verdict.Policy
	Control                               [][]*verdict.Policy
	SameAccount                           bool
}

func (l twinLayers) policies() []*verdict.Policy {
	return slices.Concat(l.Identity, l.Resource, l.Boundary, l.Session, slices.Concat(l.Control...))
}

// ceilings returns the boundary and the session, those that are given.
func (l twinLayers) ceilings() [][]*verdict.Policy {
	return slices.DeleteFunc([][]*verdict.Policy{l.Session, l.Boundary}, func(layer []*verdict.Policy) bool { return layer == nil })
}

func (w twin) layers(l twinLayers) verdict.Outcome {
	var clouds []verdict.Dialect
	for _, p := range l.policies() {
		clouds = append(clouds, twinClouds[p.Version])
	}
	if clouds = slices.Compact(clouds); len(clouds) != 1 {
		return verdict.ImplicitDeny
	}
	return map[verdict.Dialect]func(twinLayers) verdict.Outcome{
		verdict.Alibaba: w.alibabaLayers, verdict.Tencent: w.tencentLayers,
		verdict.JDCloud: w.jdLayers, verdict.AWS: w.awsLayers,
	}[clouds[0]](l)
}

func allowedWhen(allowed bool) verdict.Outcome {
	if allowed {
		return verdict.Allowed
	}
	return verdict.ImplicitDeny
}

func (w twin) allAllow(layers [][]*verdict.Policy) bool {
	return !slices.ContainsFunc(layers, func(layer []*verdict.Policy) bool { return !w.judge(layer).allows() })
}

func (w twin) alibabaLayers(l twinLayers) verdict.Outcome {
	gates := slices.Clone(l.Control)
	slices.Reverse(gates)
	for _, gate := range append(gates, l.ceilings()...) {
		if v := w.judge(gate); !v.allows() {
			return v.outcome
		}
	}
	identity, resource := w.judge(l.Identity), w.judgeAs(verdict.ResourceLayer, l.Resource)
	action := asciiLower(w.Action)
	hasIdentity := w.someName(func(name string) bool {
		return submatches(`.*:(saml|oidc)-provider/.*|[^:]*\.aliyuncs\.com`, asciiLower(name)) == nil
	})
	switch {
	case identity.denies() || resource.denies():
		return verdict.ExplicitDeny
	case action == "sts:assumerole" && len(w.Principal) > 0 && !hasIdentity,
		!l.SameAccount && strings.HasPrefix(action, "oss:"):
		return resource.outcome
	case action == "sts:assumerole" || !l.SameAccount:
		return allowedWhen(identity.allows() && resource.allows())
	}
	return allowedWhen(identity.allows() || resource.allows())
}

func (w twin) tencentLayers(l twinLayers) verdict.Outcome {
	nobody := w
	nobody.Principal = nil
	anonymous := nobody.judgeAs(verdict.ResourceLayer, l.Resource).outcome
	if len(w.Principal) == 0 {
		return anonymous
	}
	inAccount := w.someName(func(name string) bool { return strings.HasPrefix(name, "qcs::cam::uin/") })
	twoSided := !l.SameAccount || strings.TrimPrefix(w.Action, "name/") == "sts:AssumeRole" && inAccount
	signed := w
	signed.hidePublic = true
	for _, name := range w.Principal {
		if m := submatches(`(qcs::cam::uin/[^:]+:).*`, name); twoSided && m != nil {
			signed.moreNames = append(signed.moreNames, m[1]+"root")
		}
	}
	identity, resource := w.judge(l.Identity), signed.judgeAs(verdict.ResourceLayer, l.Resource)
	l.Resource = nil
	granted := identity.allows() && resource.allows() || !twoSided && (identity.allows() || resource.allows())
	switch {
	case resource.denies() || w.judge(l.policies()).denies():
		return verdict.ExplicitDeny
	case granted && w.allAllow(l.Control) && w.allAllow(l.ceilings()):
		return verdict.Allowed
	}
	return anonymous
}

func (w twin) jdLayers(l twinLayers) verdict.Outcome {
	identity, resource := w.judge(l.Identity), w.judgeAs(verdict.ResourceLayer, l.Resource)
	switch {
	case w.judge(l.policies()).denies():
		return verdict.ExplicitDeny
	case !w.allAllow(l.Control) || !w.allAllow(l.ceilings()):
		return verdict.ImplicitDeny
	case asciiLower(w.Action) == "sts:assumerole":
		return allowedWhen(resource.allows() && identity.allows() || resource.grants&reachesAService != 0)
	case !l.SameAccount:
		return allowedWhen(resource.allows() && identity.allows())
	}
	return allowedWhen(identity.allows() || resource.grants&reachesDirectly != 0)
}

func (w twin) awsLayers(l twinLayers) verdict.Outcome {
	w.nobodySpared = l.Boundary != nil
	identity, grants := w.judge(l.Identity), w.judgeAs(verdict.ResourceLayer, l.Resource).grants
	switch {
	case w.judge(l.policies()).denies():
		return verdict.ExplicitDeny
	case !w.allAllow(l.Control):
		return verdict.ImplicitDeny
	case !l.SameAccount:
		return allowedWhen(grants != 0 && identity.allows() && w.allAllow(l.ceilings()))
	case l.Resource != nil && grants == 0 && w.needsConsent():
		return verdict.ImplicitDeny
	case grants&reachesDirectly != 0:
		return verdict.Allowed
	}
	return allowedWhen((identity.allows() || grants&reachesByRole != 0) && w.allAllow(l.ceilings()))
}

func (w twin) needsConsent() bool {
	action := asciiLower(w.Action)
	return submatches(`sts:(assumerole.*|tagsession|setsourceidentity|setcontext)`, action) != nil ||
		submatches(`kms:.*`, action) != nil && submatches(`arn:.*:key/.*`, w.Resource) != nil
}
