import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { deflateRawSync } from "node:zlib";
import { examples, firstExample } from "../src/examples";
import { decode, encode, LinkError } from "../src/link";
import type { LinkFault } from "../src/link";
import { button, editorText, newPage, onePolicy, open, outcome, paste, pickExample, settled, site, texts } from "./browser";

const pack = (json: string | Buffer) => `v1.${deflateRawSync(json).toString("base64url")}`;
const packed = (change: object) => pack(JSON.stringify({ ...firstExample, ...change }));

// When this fails, mend the code and never the files.
test("a link of the first release opens whole", async (t) => {
  const released = (name: string) => readFileSync(`../testdata/released/playground/${name}`, "utf8").trim();
  assert.deepEqual(await decode(released("v1.txt").slice(1)), JSON.parse(released("v1.json")));
  const page = await newPage(t);
  await page.goto(site + released("v1.txt"));
  await settled(page);
  assert.deepEqual(await texts(page, ".tab"), ["Identity", "Resource", "Boundary", "Session", "Control"]);
  assert.equal(await page.locator(".banner").getAttribute("data-relation"), "wider");
  await button(page, "Decide").click();
  assert.equal(await outcome(page), "allow");
  assert.deepEqual(await texts(page, ".outcomes"), ["Allowed", "Explicitly denied", "Implicitly denied"]);
});

test("a copied link, and the address, hold the whole state", async (t) => {
  const page = await open(t, examples.layers, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.getByLabel("Resource", { exact: true }).fill("arn:aws:s3:::logs/财务 😀");
  await page.getByRole("checkbox").uncheck();
  await button(page, "Boundary").click();
  const wanted = { ...examples.layers, selected: 2, request: { ...examples.layers.request, resource: "arn:aws:s3:::logs/财务 😀", crossAccount: false } };
  await button(page, "Copy link").click();
  await button(page, "Copied").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  assert.deepEqual(await decode(new URL(link).hash.slice(1)), wanted);

  await page.getByLabel("Action").fill("s3:PutObject");
  await page.waitForURL((url) => url.href !== link);
  await page.reload();
  assert.equal(await outcome(page), "implicit_deny");
});

test("Back returns from an example to one's own work", async (t) => {
  const page = await open(t);
  await paste(page, "my own text");
  await pickExample(page, "AWS");
  await page.goBack();
  await page.getByText("my own text", { exact: true }).waitFor();
  assert.equal(await editorText(page), "my own text");
});

const whole = packed({});
const [policy] = firstExample.policies;
const faulty: [string, string, LinkFault][] = [
  ["no version", whole.slice(3), "broken"],
  ["a later version", `v2${whole.slice(2)}`, "newer"],
  ["cut short", whole.slice(0, -8), "broken"],
  ["not base64", "v1.%%%", "broken"],
  ["not JSON", pack("{"), "broken"],
  ["not UTF-8", pack(Buffer.from(JSON.stringify({ ...firstExample, actionSets: "\xff" }), "latin1")), "broken"],
  ["null", pack("null"), "broken"],
  ["deep nesting", pack("[".repeat(100_000)), "broken"],
  ["a missing member", packed({ cases: undefined }), "broken"],
  ["an unknown member", packed({ denies: [] }), "broken"],
  ["an object for a text", packed({ actionSets: { type: "img", props: {} } }), "broken"],
  ["an unknown layer", packed({ policies: [{ ...policy, layer: "toString" }] }), "broken"],
  ["no policy", packed({ policies: [] }), "broken"],
  ["a tab that is not there", packed({ selected: 0.5 }), "broken"],
  ["too many policies", packed({ policies: Array(21).fill(policy) }), "oversized"],
  ["a long link", packed({ actionSets: randomBytes(80_000).toString("hex") }), "oversized"],
  ["a short link to much text", packed({ actionSets: " ".repeat(3 << 20) }), "oversized"],
];

test("a faulty link is refused for its reason", async () => {
  assert.deepEqual(await decode(whole), firstExample);
  for (const [name, fragment, fault] of faulty) {
    await assert.rejects(decode(fragment), new LinkError(fault), name);
  }
});

test("a link opens with the punctuation of a sentence after it", async () => {
  for (const after of [".", ")", ").", ",", "%E3%80%82", "%EF%BC%89%E8%AF%B7%E7%9C%8B"]) {
    assert.deepEqual(await decode(whole + after), firstExample, after);
  }
});

test("no link is made that would not open", async () => {
  for (const actionSets of [" ".repeat(3 << 20), randomBytes(80_000).toString("hex")]) {
    await assert.rejects(encode({ ...firstExample, actionSets }), new LinkError("oversized"));
  }
});

test("a faulty link gets a message, and the page still works", async (t) => {
  const page = await newPage(t);
  const messages = { broken: /is broken/, oversized: /too large to open/, newer: /newer playground/ };
  for (const [name, fragment, fault] of faulty) {
    await page.goto(`${site}#${fragment}`);
    await page.getByRole("alert").filter({ hasText: messages[fault] }).waitFor();
    assert.equal(await outcome(page), "allow", name);
    await pickExample(page, "AWS");
    assert.equal(await page.getByRole("alert").count(), 0, name);
  }
});

test("work that outgrows a link gets a message, and no stale link", async (t) => {
  const page = await open(t, {});
  await paste(page, randomBytes(80_000).toString("hex").replace(/.{80}/g, "$&\n"));
  await page.getByRole("alert").filter({ hasText: "too large for a link" }).waitFor();
  assert.equal(page.url(), site);
});

test("markup in a policy or a link stays text", async (t) => {
  const markup = "<img src=x onerror=alert(1)><b id=made>";
  const statement = { Sid: markup, Effect: "Allow", Action: "s3:*", Resource: markup, Condition: { StringEquals: { [markup]: markup } } };
  const policy = (more: object) => JSON.stringify({ Version: "2012-10-17", Statement: { ...statement, ...more } });
  const request = { principal: [markup], action: `s3:${markup}`, resource: markup, context: [[markup, markup]] as [string, string][], crossAccount: false };
  const page = await open(t, { ...onePolicy(policy({}), policy({ Resource: "a" })), request, cases: [{ request, outcome: "allow" }] });
  const shows = async (...selectors: string[]) => {
    for (const selector of selectors) assert.ok((await texts(page, selector)).join().includes(markup), selector);
    assert.equal(await page.locator("#made, img[src=x]").count(), 0);
  };
  await shows(".banner", ".traces", ".cases", ".cm-content");
  await button(page, "Compare").click();
  await shows(".gained");
  await paste(page, policy({ [markup]: 1 }), 1);
  await page.locator(".cm-lintRange-error").first().hover();
  await page.locator(".cm-tooltip-lint").waitFor();
  await shows(".findings", ".cm-tooltip-lint");
});

test("a link with random damage is refused, or opens to a state that can be linked again", async () => {
  let seed = 1;
  const random = (below: number) => (seed = (seed * 48271) % 0x7fffffff) % below;
  const damage = (text: string, letters: string) => {
    const at = random(text.length);
    return text.slice(0, at) + letters.charAt(random(letters.length)) + text.slice(at + random(3));
  };
  const json = JSON.stringify(examples.layers);
  const seen = new Set<string>();
  for (let i = 0; i < 400; i++) {
    const fragment = i % 2 ? damage(whole, "Aa0_-%=. ") : pack(damage(json, '{}[]",:\\01'));
    const opened = await decode(fragment).catch((error: unknown) => assert.ok(error instanceof LinkError, fragment));
    if (opened) assert.deepEqual(await decode(await encode(opened)), opened);
    seen.add(opened ? "opened" : "refused");
  }
  assert.equal(seen.size, 2);
});
