import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { dialects, examples } from "../src/examples";
import { en } from "../src/text/en";
import { button, editorText, onePolicy, open, outcome, paste, shows, texts, verdict } from "./browser";

test("errors and warnings are underlined where check places them", async (t) => {
  const page = await open(t);
  await paste(page, '{"Version": "2012-10-17",\n"Statement": {"Sid": "a", "Resource": "😀😀", "Effect": "Alow", "Action": "s3:*"}}');
  assert.deepEqual(await texts(page, ".cm-lintRange-error"), ['"Alow"']);

  const policy = '{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "s3:GetObjekt", "Resource": "arn:aws:s3:::a/*"}}';
  await paste(page, policy);
  assert.deepEqual(await texts(page, ".cm-lintRange-error"), []);
  assert.deepEqual(await texts(page, ".cm-lintRange-warning"), ['"s3:GetObjekt"']);
  const [message = "no finding"] = await texts(page, ".finding [lang=en]");
  assert.ok(verdict(policy, "check", "-").includes(message), message);

  await page.locator(".finding").click();
  await page.keyboard.press("Delete");
  assert.match(await editorText(page), /"Action": s3:GetObjekt"/);
});

test("the button does what fmt --fix does, and can be undone", async (t) => {
  const pasted = '```json\n{"statement"：[{"resource": "*", // all\n"action": "OSS:getobject", "effect": "allow",}], "version": "1"}\n```';
  const page = await open(t, onePolicy(pasted));
  assert.equal(await outcome(page), null);
  await button(page, "Fix and format").click();
  assert.match(await page.locator(".fix-report").innerText(), /line 2 dropped a comment: \/\/ all/);
  assert.equal(await editorText(page), verdict(pasted, "fmt", "--fix", "-"));
  assert.equal(await outcome(page), "allow");

  await page.locator(".cm-content").press("ControlOrMeta+z");
  assert.equal(await editorText(page), pasted);
});

test("what cannot be fixed is left alone", async (t) => {
  const text = '{"Version": "1", // no statement\n}';
  const page = await open(t, onePolicy(text));
  await button(page, "Fix and format").click();
  assert.match(await page.locator(".fix-report").innerText(), /by hand.*Statement/s);
  assert.equal(await editorText(page), text);
});

test("text from a Chinese page shows all its faults at once, and is mended in two clicks", async (t) => {
  const pasted = '{“Version”：“1”,\n"Statement": [{"Effect": “Allow”, "Action": [“oss:GetObjekt”,], "Resource": "acs:oss:*:*:reports/*”,\n}]}';
  const page = await open(t);
  await paste(page, pasted);
  assert.deepEqual(await texts(page, ".finding code"), ["curly-quote", "full-width-punctuation", "unknown-action", "trailing-comma", "curly-quote", "trailing-comma"]);
  assert.equal((await texts(page, ".cm-lintRange")).join(""), "“Version”：“1”“Allow”“oss:GetObjekt”,”,");

  await button(page, "Write oss:GetObject").click();
  await button(page, "Fix and format").click();
  await page.locator(".fix-report").waitFor();
  assert.equal(await editorText(page), verdict(pasted.replace("Objekt", "Object"), "fmt", "--fix", "-"));
  assert.equal(await outcome(page), "allow");
});

test("a suggestion is applied in one click, if it is for the whole string", async (t) => {
  const page = await open(t);
  const aws = (more: string) => `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Resource": "arn:aws:s3:::😀/*", ${more}}}`;
  const tencent = (action: string) => `{"version": "2.0", "statement": {"effect": "deny", "resource": "*", "action": "${action}"}}`;
  const when = (condition: string) => aws(`"Action": "s3:GetObject", "Condition": {${condition}: "true"}}`);
  for (const [text, wrong, right] of [
    [aws('"Actoin": "s3:GetObject"'), "Actoin", "Action"],
    [aws('"Action": "s3:GetObject", "Sid": "a-b"'), "a-b", "AB"],
    [aws('"Action": "s3:GetObjet*"'), "s3:GetObjet*", "s3:GetObject*"],
    [aws('"Action": "name/s3:GetObject"'), "name/s3:GetObject", "s3:GetObject"],
    [when('"Bol": {"aws:SecureTransport"'), "Bol", "Bool"],
    [when('"Bool": {"aws:SecureTransprt"'), "aws:SecureTransprt", "aws:SecureTransport"],
    [tencent("name/cos:GetObjekt"), "name/cos:GetObjekt", "name/cos:GetObject"],
  ] as const) {
    await paste(page, text);
    await button(page, `Write ${right}`).click();
    assert.equal(await editorText(page), text.replace(wrong, right));
    await button(page, "Undo").click();
    await shows(page, ".cm-line", [text]);
  }
  await paste(page, aws('"Action": "s3:GetObject"').replace("😀", "${aws:usernme}"));
  assert.deepEqual(await texts(page, ".findings :is(code, .suggestion)"), ["unknown-variable"]);
});

test("an empty editor offers a starter for each cloud", async (t) => {
  const page = await open(t, examples.aws);
  for (const dialect of dialects) {
    await page.locator(".cm-content").press("ControlOrMeta+a");
    await page.keyboard.press("Delete");
    await button(page, `for ${en.examples[dialect]}`).click();
    assert.equal(await outcome(page), "allow", dialect);
    assert.deepEqual(await texts(page, ".findings li"), ["No findings"], dialect);
  }
});

/** Types the last letter before "|", or asks there; takes the first completion, and returns the text. */
async function completed(page: Page, template: string, explicit = false): Promise<string> {
  const [before = "", after = ""] = template.split("|");
  await paste(page, (explicit ? before : before.slice(0, -1)) + after);
  await page.keyboard.press("Escape");
  for (let i = 0; i < after.length; i++) await page.keyboard.press("ArrowLeft");
  await (explicit ? page.keyboard.press("Control+Space") : page.keyboard.type(before.slice(-1)));
  await page.locator(".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled) li").first().click();
  return editorText(page);
}

test("members, operators, keys and real actions are completed in the policy's dialect", async (t) => {
  const page = await open(t);
  const [aws, tencent] = ['{"Version":"2012-10-17","Statement":[{', '{"version":"2.0","statement":[{'];
  for (const [start, typed, wanted] of [
    ["{", '"Ver|"', '"Version"'],
    ["{", '"Version":"2012|"', '"Version":"2012-10-17"'],
    [aws, '"NotAc|"', '"NotAction"'],
    [aws, "Eff|", '"Effect"'],
    [aws, '"Effect":"De|"}]}', '"Effect":"Deny"}]}'],
    [aws, '"Principal":{"Ser|"', '"Principal":{"Service"'],
    [aws, '"Condition":{"ArnLi|"', '"Condition":{"ArnLike"'],
    [aws, '"Condition":{"Bool":{"aws:SecureTr|"', '"Condition":{"Bool":{"aws:SecureTransport"'],
    [aws, '"NotAction":["s3:*","s3:PutBucketPoli|"', '"NotAction":["s3:*","s3:PutBucketPolicy"'],
    [aws, '"Action":"s3:PutBucketPoli|Typo"', '"Action":"s3:PutBucketPolicy"'],
    [tencent, '"condition":{"ip_not|"', '"condition":{"ip_not_equal"'],
    [tencent, '"action":"name/cos:PutBucketPoli|"', '"action":"name/cos:PutBucketPolicy"'],
    ['{"Version":"1","Statement":{', '"Action":"oss:AbortMul|"', '"Action":"oss:AbortMultipartUpload"'],
    ['{"Version":"3","Statement":{', '"Action":"vm:rebootIn|"', '"Action":"vm:rebootInstance"'],
  ] as const) {
    assert.equal(await completed(page, start + typed), start + wanted);
  }
});

test("completion at a typo offers the nearest name first, and replaces the whole string", async (t) => {
  const page = await open(t);
  const policy = (action: string) => `{"version":"2.0","statement":{"action":${action}}}`;
  for (const typo of [
    '"name/cos:GetObjekt|"', '"name/cos:Get|Objekt"', '"na|me/cos:GetObjekt"', '|"name/cos:GetObjekt"', '"name/cos:GetObjekt"|',
    "name/cos:GetObjekt|", "“name/cos:Get|Objekt”", '"name/cos: Get|Object"',
  ]) {
    assert.equal(await completed(page, policy(typo), true), policy('"name/cos:GetObject"'), typo);
  }
});

test("the request form suggests real actions", async (t) => {
  const page = await open(t);
  await page.getByLabel("Action").fill("oss:abortm");
  await page.locator('#actions option[value="oss:AbortMultipartUpload"]').waitFor({ state: "attached" });
});
