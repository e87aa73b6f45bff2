package diff_test

import (
	"cmp"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/diff"
)

const (
	awsAccount = "111111111111"
	awsUser    = "arn:aws:iam::111111111111:user/u"
	awsRole    = "arn:aws:iam::111111111111:role/r"
)

func to(key string, names ...string) string {
	return "'Principal':{'" + key + "':['" + strings.Join(names, "','") + "']}"
}

func TestRelationsInTheResourceLayer(t *testing.T) {
	const allow, deny, anyone = "aws Allow ", "aws Deny ", "qcs::cam::anyone:anyone"
	const tencentRoot, tencentUser = "qcs::cam::uin/1:root", "qcs::cam::uin/1:uin/2"
	both := func(user string) string {
		return allow + to("AWS", awsAccount) + ";" + allow + "'Action':" + user + "," + to("AWS", awsUser)
	}
	for _, tt := range []struct {
		name, before, after string
		plain, layered      diff.Relation
		reachChanges        bool
	}{
		{"nothing", "", "", diff.Same, diff.Same, false},
		{"from the account to its user", allow + to("AWS", awsAccount), allow + to("AWS", awsUser), diff.Narrower, diff.Different, true},
		{"a user beside its account", allow + to("AWS", awsAccount), allow + to("AWS", awsAccount, awsUser), diff.Same, diff.Wider, true},
		{"more for the user, as the account had", both("'a'"), both("['a','b']"), diff.Same, diff.Wider, true},
		{"a session passes the boundary that stops its role", allow + to("AWS", awsRole),
			allow + to("AWS", awsRole, "arn:aws:sts::111111111111:assumed-role/r/s"), diff.Same, diff.Wider, true},
		{"from everyone to an account", allow + to("AWS", "*"), allow + to("AWS", awsAccount), diff.Narrower, diff.Narrower, true},
		{"one more action", allow + "'Action':'a'," + to("AWS", awsAccount), allow + to("AWS", awsAccount), diff.Wider, diff.Wider, false},
		{"a new policy", "", allow + to("AWS", awsAccount), diff.Wider, diff.Wider, false},
		{"an allow without a principal", "", allow, diff.Wider, diff.Same, false},
		{"with a boundary, NotPrincipal spares nobody", deny + "'NotPrincipal':{'AWS':'*'}", "", diff.Same, diff.Wider, true},
		{"a deny on anyone spares signed callers", "tencent Deny " + to("qcs", "*"), "tencent Deny " + to("qcs", anyone), diff.Same, diff.Wider, true},
		{"a deny on a root spares its users in one account", "tencent Deny " + to("qcs", tencentRoot), "tencent Deny " + to("qcs", tencentRoot, tencentUser), diff.Narrower, diff.Narrower, false},
		{"a service needs no identity policy for a role", "jdcloud Allow 'Action':'sts:assumeRole'," + to("JDCloud", "s"),
			"jdcloud Allow 'Action':'sts:assumeRole'," + to("Service", "s"), diff.Same, diff.Wider, true},
		{"but for other calls it is a caller like any", "jdcloud Allow 'Action':'a'," + to("JDCloud", "s"),
			"jdcloud Allow 'Action':'a'," + to("Service", "s"), diff.Same, diff.Same, true},
	} {
		t.Run(tt.name, func(t *testing.T) {
			before, after := policies(t, tt.before), policies(t, tt.after)
			plain, err := diff.Compare(before, after)
			require.NoError(t, err)
			assert.Equal(t, tt.plain, plain.Relation)
			assert.Equal(t, tt.reachChanges, plain.ReachChanges)

			layered, err := diff.Compare(before, after, diff.InResourceLayer())
			require.NoError(t, err)
			assert.Equal(t, tt.layered, layered.Relation, "%+v", layered)
			assert.False(t, layered.ReachChanges)
		})
	}
}

// Without a grant nobody can assume a role or use a key, with or without a deny.
func TestADenyOnWhatNeedsAGrantHidesNoAllow(t *testing.T) {
	for denied, want := range map[string]diff.Relation{
		"aws Deny 'Action':'sts:AssumeRole*'":                      diff.Same,
		"aws Deny 'Action':'kms:*','Resource':'arn:*:key/*'":       diff.Same,
		"aws Deny 'Action':'kms:*'":                                diff.Wider,
		"alibaba Deny 'Action':'sts:AssumeRole'":                   diff.Same,
		"alibaba Deny 'Action':['sts:AssumeRole','oss:GetObject']": diff.Wider,
	} {
		c := change{before: policies(t, denied), allowsOnly: true, options: []diff.Option{diff.InResourceLayer()}}
		assert.Equal(t, want, c.compare(t).Relation, denied)
	}
}

func TestAnExampleSaysWhatItAssumes(t *testing.T) {
	for _, tt := range []struct{ name, before, after, given string }{
		{"a direct grant", "aws Allow " + to("AWS", awsAccount), "aws Allow " + to("AWS", awsUser),
			"in one account, no identity policy allows it"},
		{"a grant to an account", "", "aws Allow 'Action':'s3:GetObject'," + to("AWS", awsAccount),
			"across accounts, the identity layer allows it"},
		{"a key's consent", "", "aws Allow 'Action':'kms:Decrypt','Resource':'arn:aws:kms:r:1:key/k'," + to("AWS", awsAccount),
			"in one account, the identity layer allows it"},
		{"a session", "aws Allow " + to("AWS", awsRole), "aws Allow " + to("AWS", "arn:aws:sts::111111111111:assumed-role/r/s"),
			"in one account, no identity policy allows it, the boundary layer does not allow it"},
	} {
		result, err := diff.Compare(policies(t, tt.before), policies(t, tt.after), diff.InResourceLayer())
		require.NoError(t, err)
		require.NotEmpty(t, result.Gained, tt.name)
		assert.Equal(t, tt.given, result.Gained[0].Given.String(), tt.name)
		assert.True(t, result.Gained[0].New.Allowed(), tt.name)
	}
}

func TestALayerHasOneDialect(t *testing.T) {
	result, err := diff.Compare(policies(t, "aws Deny"), policies(t, "tencent Deny"), diff.InResourceLayer())
	assert.ErrorContains(t, err, "more than one dialect")
	assert.False(t, result.Relation.Within())
}

// layerWorlds have every way in which a cloud reaches a caller, and every action
// that its order of layers treats apart.
func layerWorlds() []world {
	const session, key = "arn:aws:sts::111111111111:assumed-role/r/s", "arn:aws:kms:r:1:key/k"
	const root, user = "qcs::cam::uin/1:root", "qcs::cam::uin/1:uin/2"
	layerWorld := func(version string, entries map[string][]string, callers, actions []string) world {
		return world{
			name: version, versions: list(version), callers: subsets(callers...), actions: actions,
			fill: func(d dice, p *verdict.Policy, s *verdict.Statement) {
				s.Action = []string{pick(d, "*", "*", "*", pick(d, actions...))}
				kind := pick(d, slices.Sorted(maps.Keys(entries))...)
				s.Principal = &verdict.Principal{Keyed: map[string][]string{kind: d.fewOf(entries[kind]...)}}
				switch roll := d.IntN(12); {
				case roll == 0:
					s.Principal = nil
				case roll == 1:
					p.AttachedTo = callers[:1]
				case roll < 6 && version == aws && s.Effect == verdict.Deny:
					s.Principal, s.NotPrincipal = nil, s.Principal
				}
			},
		}
	}
	worlds := []world{
		layerWorld(aws, map[string][]string{"AWS": {"*", awsAccount, awsAccount, awsUser, awsRole, session}},
			list(awsUser, awsAccount, session), list("sts:AssumeRole", "kms:Decrypt")),
		layerWorld(alibaba, map[string][]string{"RAM": {"*", "acs:ram::1:root", "acs:ram::1:user/u"}, "Service": {"*", "ecs.aliyuncs.com"}},
			list("acs:ram::1:user/u", "acs:ram::1:root", "ecs.aliyuncs.com"), list("sts:AssumeRole", "oss:GetObject")),
		layerWorld(tencent, map[string][]string{"qcs": {"*", "qcs::cam::anyone:anyone", root, user, "s"}},
			list(user, root, "s", "x"), list("sts:AssumeRole", "name/sts:AssumeRole")),
		layerWorld(jdcloud, map[string][]string{"JDCloud": {"*", "1", "jrn:iam::1:user/u", "s"}, "Service": {"s", "jrn:iam::1:user/u"}},
			list("jrn:iam::1:user/u", "1", "s"), list("sts:assumeRole", "b")),
	}
	worlds[0].resources = list(key)
	return worlds
}

// everySetting returns layers with each thing that each other layer can say.
func everySetting(t *testing.T, version string) (all []verdict.Layers, allows *verdict.Set) {
	set := func(effect verdict.Effect) *verdict.Set {
		s, err := verdict.Compile([]*verdict.Policy{{
			Version: version, Statements: []verdict.Statement{{Effect: effect, Action: list("*"), Resource: list("*")}},
		}})
		require.NoError(t, err)
		return s
	}
	says := []*verdict.Set{nil, verdict.Union(), set(verdict.Allow), set(verdict.Deny)}
	for n := range 2 * 4 * 4 * 4 * 4 {
		l := verdict.Layers{Identity: says[n&3], Boundary: says[n>>2&3], Session: says[n>>4&3], SameAccount: n>>8 == 0}
		if control := says[n>>6&3]; control != nil {
			l.Control = []*verdict.Set{control}
		}
		all = append(all, l)
	}
	return all, says[2]
}

func TestAgreesWithBruteForceThroughLayers(t *testing.T) {
	for n, w := range layerWorlds() {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			d := dice{rand.New(rand.NewPCG(*seed, uint64(n)))}
			settings, allows := everySetting(t, w.versions[0])
			requests, seen := w.requests(), map[diff.Relation]int{}
			for range *pairs {
				c := change{allowsOnly: d.IntN(4) == 0, options: []diff.Option{diff.InResourceLayer()}}
				c.before, c.after = w.pair(d)
				result := c.compare(t)
				seen[result.Relation]++
				require.Empty(t, result.Doubts, c)
				c.verifyThroughLayers(t, result, requests, settings, allows)
			}
			assert.Len(t, seen, 4, "some relation never came up")
		})
	}
}

// verifyThroughLayers replays each example from JSON, with what it assumes, and
// fails if any request in any setting moves in a direction that has no example.
func (c change) verifyThroughLayers(t *testing.T, result diff.Result, requests []verdict.Request, settings []verdict.Layers, allows *verdict.Set) {
	older, newer, rank := c.compile(t)
	direction := func(l verdict.Layers, r verdict.Request) int {
		before, after := l, l
		before.Resource, after.Resource = older, newer
		return cmp.Compare(rank[after.Evaluate(r).Outcome], rank[before.Evaluate(r).Outcome])
	}
	text, err := json.Marshal(result)
	require.NoError(t, err)
	var shown struct {
		Gained, Lost []verdict.Request
		Decisions    struct {
			Gained, Lost []struct{ Given diff.Setting }
		}
	}
	require.NoError(t, json.Unmarshal(text, &shown))
	for i, r := range shown.Gained {
		require.Equal(t, +1, direction(layersOf(shown.Decisions.Gained[i].Given, allows), r), "%s\n%v", text, c)
	}
	for i, r := range shown.Lost {
		require.Equal(t, -1, direction(layersOf(shown.Decisions.Lost[i].Given, allows), r), "%s\n%v", text, c)
	}
	if result.Relation == diff.Different {
		return
	}
	for _, l := range settings {
		for _, r := range requests {
			if way := direction(l, r); way > 0 && result.Gained == nil || way < 0 && result.Lost == nil {
				require.Fail(t, "a false proof", "%v overlooks %+v in %+v\n%v", result.Relation, r, l, c)
			}
		}
	}
}

func layersOf(s diff.Setting, allows *verdict.Set) verdict.Layers {
	sets := map[verdict.Layer]*verdict.Set{}
	for _, layer := range s.Allowing {
		sets[layer] = allows
	}
	for _, layer := range s.Silent {
		sets[layer] = verdict.Union()
	}
	l := verdict.Layers{
		Identity: sets[verdict.IdentityLayer], Boundary: sets[verdict.BoundaryLayer], Session: sets[verdict.SessionLayer],
		SameAccount: s.SameAccount,
	}
	if control := sets[verdict.ControlLayer]; control != nil {
		l.Control = []*verdict.Set{control}
	}
	return l
}
