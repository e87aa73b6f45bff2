import type { Dialect } from "./engine/protocol";
import type { Layer, Outcome, Policy, Request, State } from "./state";

/** Members are written in canonical order, so that this is the form that fmt gives. */
const print = (document: object) => JSON.stringify(document, null, 2) + "\n";

const alibaba = (...Statement: object[]) => print({ Version: "1", Statement });
const tencent = (...statement: object[]) => print({ version: "2.0", statement });
const jdcloud = (...Statement: object[]) => print({ Version: "3", Statement });
const aws = (...Statement: object[]) => print({ Version: "2012-10-17", Statement });

/** The first case is the request. Each other case is given by how it differs from that. */
function example(policies: Policy[], first: Partial<Request>, ...others: [Outcome, Partial<Request>][]): State {
  const request: Request = { principal: [], action: "", resource: "", context: [], crossAccount: false, ...first };
  const cases = others.map(([outcome, change]) => ({ request: { ...request, ...change }, outcome }));
  return { view: "decide", policies, selected: 0, actionSets: "", request, cases: [{ request, outcome: "allow" }, ...cases] };
}

function officeReports(): State {
  const fromOffice = (...Action: string[]) => ({
    Effect: "Allow",
    Action,
    Resource: "acs:oss:*:*:reports/*",
    Condition: { IpAddress: { "acs:SourceIp": "203.0.113.0/24" } },
  });
  const noPayroll = { Effect: "Deny", Action: "oss:*", Resource: "acs:oss:*:*:reports/payroll/*" };
  const bucket = "acs:oss:cn-hangzhou:1234:reports";
  return example(
    [{
      layer: "identity",
      text: alibaba(fromOffice("oss:GetObject*", "oss:PutObject"), noPayroll),
      old: alibaba(fromOffice("oss:GetObject", "oss:DeleteObject"), noPayroll),
    }],
    { action: "oss:GetObject", resource: `${bucket}/q3.pdf`, context: [["acs:SourceIp", "203.0.113.7"]] },
    ["explicit_deny", { resource: `${bucket}/payroll/may.csv` }],
    ["implicit_deny", { context: [["acs:SourceIp", "198.51.100.9"]] }],
  );
}

const tencentUser = "qcs::cam::uin/100000000001:uin/100000000011";

function uploads(): State {
  const bucket = "qcs::cos:ap-guangzhou:uid/1250000000:uploads-1250000000";
  const fromOffice = (...action: string[]) => ({
    effect: "allow",
    action,
    resource: `${bucket}/*`,
    condition: { ip_equal: { "qcs:ip": "203.0.113.0/24" } },
  });
  const keepArchive = { effect: "deny", action: "name/cos:PutObject", resource: `${bucket}/archive/*` };
  return example(
    [{
      layer: "identity",
      text: tencent(fromOffice("name/cos:GetObject", "name/cos:PutObject"), keepArchive),
      old: tencent(fromOffice("name/cos:GetObject"), keepArchive),
    }],
    { principal: [tencentUser], action: "name/cos:PutObject", resource: `${bucket}/cat.png`, context: [["qcs:ip", "203.0.113.7"]] },
    ["explicit_deny", { resource: `${bucket}/archive/2019.zip` }],
    ["implicit_deny", { action: "name/cos:DeleteObject" }],
  );
}

function operator(): State {
  const machines = "jrn:vm:cn-north-1:859150329790:instances";
  const operate = (...Action: string[]) => ({ Effect: "Allow", Action, Resource: `${machines}/*` });
  const spareBilling = { Effect: "Deny", Action: "vm:rebootInstance", Resource: `${machines}/i-billing01` };
  return example(
    [{
      layer: "identity",
      text: jdcloud(operate("vm:describeInstance", "vm:rebootInstance"), spareBilling),
      old: jdcloud(operate("vm:describeInstance", "vm:rebootInstance", "vm:stopInstance", "vm:deleteInstance"), spareBilling),
    }],
    { action: "vm:rebootInstance", resource: `${machines}/i-web01` },
    ["explicit_deny", { resource: `${machines}/i-billing01` }],
    ["implicit_deny", { action: "vm:deleteInstance" }],
  );
}

function homeFolders(): State {
  const own = (...Action: string[]) => ({ Sid: "OwnFolder", Effect: "Allow", Action, Resource: "arn:aws:s3:::home/${aws:username}/*" });
  const onlyTLS = {
    Sid: "OnlyOverTLS",
    Effect: "Deny",
    Action: "s3:*",
    Resource: "arn:aws:s3:::home/*",
    Condition: { Bool: { "aws:SecureTransport": "false" } },
  };
  const context = (secure: string): Request["context"] => [["aws:username", "alice"], ["aws:SecureTransport", secure]];
  return example(
    [{ layer: "identity", text: aws(own("s3:GetObject", "s3:PutObject"), onlyTLS), old: aws(own("s3:GetObject"), onlyTLS) }],
    { action: "s3:GetObject", resource: "arn:aws:s3:::home/alice/notes.txt", context: context("true") },
    ["explicit_deny", { context: context("false") }],
    ["implicit_deny", { resource: "arn:aws:s3:::home/bob/notes.txt" }],
  );
}

function acrossAccounts(): State {
  const logs = (...Action: string[]) => ({ Action, Resource: "arn:aws:s3:::logs/*" });
  const mine = (...actions: string[]) => aws({ Effect: "Allow", ...logs(...actions) });
  const shared = (...actions: string[]) => aws({ Effect: "Allow", Principal: { AWS: "111122223333" }, ...logs(...actions) });
  const [get, put, remove] = ["s3:GetObject", "s3:PutObject", "s3:DeleteObject"];
  return example(
    [
      { layer: "identity", text: mine(get, put, remove), old: mine(get) },
      { layer: "resource", text: shared(get, put), old: shared(get) },
      { layer: "boundary", text: mine(get, remove), old: mine(get, put, remove) },
    ],
    { principal: ["arn:aws:iam::111122223333:user/alice"], action: get, resource: "arn:aws:s3:::logs/today.gz", crossAccount: true },
    ["implicit_deny", { action: put }],
    ["implicit_deny", { action: remove }],
  );
}

export const examples = {
  alibaba: officeReports(),
  tencent: uploads(),
  jdcloud: operator(),
  aws: homeFolders(),
  layers: acrossAccounts(),
};

export const firstExample = examples.alibaba;

const starters: Record<Dialect, (isResource: boolean, Action: string, Resource: string) => string> = {
  alibaba: (named, Action, Resource) =>
    alibaba({
      Effect: "Allow",
      ...(named && { Principal: Action.startsWith("oss:") ? ["1234"] : { RAM: "acs:ram::1234:root" } }),
      Action,
      Resource: Resource.replace(/^acs:(oss|ram):[^:]+/, "acs:$1:*"), // policies name no region for these
    }),
  tencent: (named, action, resource) =>
    tencent({ effect: "allow", ...(named && { principal: { qcs: tencentUser } }), action, resource }),
  jdcloud: (named, Action, Resource) =>
    jdcloud({ Effect: "Allow", ...(named && { Principal: { JDCloud: "jrn:iam::859150329790:root" } }), Action, Resource }),
  aws: (named, Action, Resource) =>
    aws({ Effect: "Allow", ...(named && { Principal: { AWS: "111122223333" } }), Action, Resource }),
};

export const dialects = Object.keys(starters) as Dialect[];

const schemeOf = (request: Request) => request.resource.split(":")[0];

/** Returns the cloud whose resource a request names. */
export function dialectOf(request: Request): Dialect | undefined {
  return dialects.find((dialect) => schemeOf(examples[dialect].request) === schemeOf(request));
}

/** Returns the request, or the cloud's example in place of one that is unfinished or of another cloud. */
export function requestIn(dialect: Dialect, request: Request): Request {
  const fits = request.action && request.resource && (dialectOf(request) ?? dialect) === dialect;
  return fits ? request : examples[dialect].request;
}

/** Returns a policy to start from. It is about the request's action and resource. */
export function starter(dialect: Dialect, layer: Layer, request: Request): string {
  const { action, resource } = requestIn(dialect, request);
  return starters[dialect](layer === "resource", action, resource);
}
