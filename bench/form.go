package main

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/verdict/verdict"
)

// A form is how one cloud spells a workload for verdict.
type form struct {
	version                 string
	policyHead, requestHead string // what comes before the path in a resource
	keys                    contextKeys
	attach                  bool   // principals go in AttachedTo, not in the document
	level                   string // the key of a request's level, if it has one
	tags                    bool   // the statements are tagged, and the context has twelve keys
}

type contextKeys struct{ address, time, team, secure string }

const tencentAppID = "1250000000"

var (
	alibabaKeys = contextKeys{"acs:SourceIp", "acs:CurrentTime", "acs:PrincipalTag/team", "acs:SecureTransport"}
	tencentKeys = contextKeys{"qcs:ip", "qcs:current_time", "qcs:request_tag", "cos:secure-transport"}
	awsKeys     = contextKeys{"aws:SourceIp", "aws:CurrentTime", "aws:PrincipalTag/team", "aws:SecureTransport"}

	alibaba = form{
		version: "1", keys: alibabaKeys,
		policyHead: "acs:oss:*:*:", requestHead: "acs:oss:cn-hangzhou:1234567890123456:",
	}
	tencent = form{
		version: "2.0", keys: tencentKeys,
		policyHead: "qcs::cos::uid/" + tencentAppID + ":", requestHead: "qcs::cos:ap-guangzhou:uid/" + tencentAppID + ":",
	}
	awsS3 = form{
		version: "2012-10-17", keys: awsKeys,
		policyHead: "arn:aws:s3:::", requestHead: "arn:aws:s3:::",
	}
	awsDynamoDB = form{
		version: "2012-10-17", keys: awsKeys,
		policyHead: "arn:aws:dynamodb:*:*:", requestHead: "arn:aws:dynamodb:us-east-1:111122223333:",
	}
	awsAnyService = form{version: "2012-10-17", keys: awsKeys}
)

func (f form) attached() form {
	f.attach = true
	return f
}

func (f form) withLevel() form {
	f.level = "svc:Level"
	return f
}

func (f form) withTags() form {
	f.tags, f.policyHead = true, f.policyHead+"home/${aws:username}/"
	return f
}

// A document is a policy as a service would store it.
type document struct {
	text       []byte
	attachedTo []string
}

type jsonStatement struct {
	Effect           verdict.Effect
	Principal        []string `json:",omitempty"`
	Action, Resource []string
	Condition        map[string]map[string]any `json:",omitempty"`
}

func (f form) write(p policy) document {
	var d document
	statements := repeat(len(p), func(i int) jsonStatement { return f.statement(p[i]) })
	if f.attach {
		d.attachedTo = p[0].principals
		for i := range statements {
			statements[i].Principal = nil
		}
	}
	d.text = mustMarshal(struct {
		Version   string
		Statement []jsonStatement
	}{f.version, statements})
	return d
}

func (f form) statement(s statement) jsonStatement {
	out := jsonStatement{
		Effect: verdict.Allow, Principal: s.principals, Action: s.actions, Resource: list("*"),
		Condition: map[string]map[string]any{},
	}
	if s.deny {
		out.Effect = verdict.Deny
	}
	if s.paths != nil {
		out.Resource = repeat(len(s.paths), func(i int) string { return f.policyHead + s.paths[i] })
	}
	if s.blocks != nil {
		out.Condition["IpAddress"] = map[string]any{f.keys.address: s.blocks}
	}
	if s.levels != nil {
		out.Condition["NumericEquals"] = map[string]any{f.level: s.levels}
	}
	if s.tagged {
		out.Condition["Bool"] = map[string]any{f.keys.secure: "true"}
		out.Condition["StringEquals"] = map[string]any{"aws:ResourceTag/team": "${" + f.keys.team + "}"}
	}
	if !s.from.IsZero() {
		out.Condition["DateGreaterThanEquals"] = map[string]any{f.keys.time: s.from}
	}
	if !s.before.IsZero() {
		out.Condition["DateLessThan"] = map[string]any{f.keys.time: s.before}
	}
	if slices.ContainsFunc(s.teams, isPrefix) {
		out.Condition["StringLike"] = map[string]any{f.keys.team: s.teams}
	} else if s.teams != nil {
		out.Condition["StringEquals"] = map[string]any{f.keys.team: s.teams}
	}
	return out
}

// mustMarshal is for values of this program's own making, which cannot fail.
func mustMarshal(v any) []byte {
	text, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return text
}

// typedRequest has its context as a Go service holds it.
func (f form) typedRequest(r *request) verdict.Request {
	out := verdict.Request{
		Principal: list(r.principal), Action: r.action, Resource: f.requestHead + r.path,
		Context: verdict.Context{f.keys.address: r.address, f.keys.time: r.time, f.keys.team: r.team, f.keys.secure: r.secure},
	}
	if f.level != "" {
		out.Context[f.level] = r.level
	}
	if f.tags {
		out.Resource = f.requestHead + "home/" + r.owner + "/" + r.path
		maps.Copy(out.Context, verdict.Context{
			"aws:username": r.principal, "aws:ResourceTag/team": r.ownerTeam, "aws:userid": "AIDAEXAMPLE",
			"aws:PrincipalAccount": "111122223333", "aws:PrincipalType": "User", "aws:RequestedRegion": "us-east-1",
			"aws:MultiFactorAuthPresent": true, "aws:UserAgent": "aws-sdk-go",
		})
	}
	return out
}

// textRequest has its context as it comes out of JSON.
func (f form) textRequest(r *request) verdict.Request {
	out := f.typedRequest(r)
	out.Context[f.keys.address] = r.address.String()
	out.Context[f.keys.time] = r.time.Format(time.RFC3339)
	return out
}
