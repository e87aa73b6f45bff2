import assert from "node:assert/strict";
import { test } from "node:test";
import { examples, firstExample } from "../src/examples";
import { layers } from "../src/state";
import { en } from "../src/text/en";
import { button, editorText, onePolicy, open, outcome, paste, pickExample, saveSuite, texts, verdict } from "./browser";

test("it opens on an allowed request, and the decision follows each keystroke", async (t) => {
  const page = await open(t);
  assert.equal(await page.locator("[data-outcome]").count(), 1);
  assert.equal(await outcome(page), "allow");
  assert.ok((await texts(page, ".deciding.allow")).includes('"Effect": "Allow",'));

  await page.getByLabel("Resource", { exact: true }).fill("acs:oss:cn-hangzhou:1234:reports/payroll");
  assert.equal(await outcome(page), "allow");
  await page.keyboard.press("/");
  assert.equal(await outcome(page), "explicit_deny");
  assert.deepEqual(await texts(page, ".deciding"), ["{", '"Effect": "Deny",', '"Action": "oss:*",', '"Resource": "acs:oss:*:*:reports/payroll/*"', "}"]);
  assert.deepEqual(await texts(page, ".fate"), ["decides", "applies"]);

  await page.getByLabel("Action").fill("ecs:StopInstance");
  assert.equal(await outcome(page), "implicit_deny");
  assert.deepEqual(await texts(page, ".deciding"), []);
});

test("of statements on one line, only the deciding one is highlighted", async (t) => {
  const statement = (action: string) => `{"Effect":"Allow","Action":"${action}","Resource":["😀","*"]}`;
  const page = await open(t, onePolicy(`{"Version":"1","Statement":[${statement("ecs:*")},${statement("oss:*")}]}`));
  assert.equal((await texts(page, ".deciding")).join(""), statement("oss:*"));
});

test("the explanation says what matched, what did not, and what could not be read", async (t) => {
  const page = await open(t);
  const marks = () => page.locator(".check > .icon").evaluateAll((icons) => icons.map((icon) => icon.ariaLabel));
  const address = page.getByLabel("acs:SourceIp", { exact: true });

  await address.fill("198.51.100.9");
  assert.equal(await outcome(page), "implicit_deny");
  assert.deepEqual(await marks(), ["matches", "matches", "does not match", "matches", "does not match"]);
  assert.match((await texts(page, ".remark"))[0] ?? "", /198\.51\.100\.9/);

  await address.fill("office");
  assert.match((await texts(page, ".banner")).join(), /Implicitly denied.*acs:SourceIp/);
  assert.equal((await marks())[2], "cannot be judged");

  await button(page, "Remove acs:SourceIp").click();
  await button(page, "acs:SourceIp").click();
  await page.keyboard.type("203.0.113.1");
  assert.equal(await outcome(page), "allow");
});

test("a policy with an error gives no decision, even beside one that allows", async (t) => {
  const page = await open(t);
  await button(page, "Add a layer").click();
  await button(page, /^Identity /).click();
  await button(page, "Identity 2").waitFor();
  assert.equal(await outcome(page), "allow");
  await paste(page, '{"Version": "1", "Statement": {"Effect": "Deny", "Action": "*", "Resource": "*", "When": 1}}');
  assert.equal(await outcome(page), null);
  assert.match((await texts(page, ".banner")).join(), /Mend the errors in Identity 2/);
  assert.deepEqual(await texts(page, ".cases .badge"), ["No decision", "No decision", "No decision"]);
  assert.ok(await button(page, "Save as a suite").isDisabled());
});

test("a layer limits the decision until it is removed", async (t) => {
  const page = await open(t);
  await pickExample(page, "AWS");
  await button(page, "Add a layer").click();
  await button(page, /^Boundary /).click();
  await button(page, "Remove Boundary").waitFor();
  assert.equal(await outcome(page), "allow");
  await page.getByLabel("Action").fill("s3:PutObject");
  assert.deepEqual(await texts(page, ".banner"), ["Implicitly denied because the Boundary layer does not allow it"]);
  await button(page, "Remove Boundary").click();
  assert.equal(await outcome(page), "allow");
});

test("across accounts, both sides must allow", async (t) => {
  const page = await open(t, { ...examples.layers, request: { ...examples.layers.request, action: "s3:DeleteObject" } });
  assert.equal(await outcome(page), "implicit_deny");
  assert.match((await texts(page, ".step")).join(), /^the request crosses accounts, so/);
  await page.getByRole("checkbox").uncheck();
  assert.equal(await outcome(page), "allow");
});

test("each cloud's example is sound, and saves as a suite that verdict test passes", async (t) => {
  const page = await open(t);
  for (const [name, { policies, cases }] of Object.entries(examples)) {
    await pickExample(page, en.examples[name as keyof typeof examples]);
    assert.equal(await outcome(page), "allow", name);
    assert.deepEqual(await texts(page, ".cases .outcomes"), cases.map((c) => en.outcomes[c.outcome]), name);
    assert.deepEqual(await texts(page, ".findings li"), ["No findings"], name);
    for (const text of policies.flatMap((policy) => [policy.text, policy.old])) {
      verdict(text, "fmt", "--check", "-");
      verdict(text, "check", "--strict", "-");
    }
    assert.match(verdict(await saveSuite(page), "test", "-"), /\b3 passed/, name);
  }
});

test("every layer can be added in every cloud", async (t) => {
  const page = await open(t);
  for (const cloud of ["alibaba", "tencent", "jdcloud", "aws"] as const) {
    await pickExample(page, en.examples[cloud]);
    for (const [i, layer] of layers.entries()) {
      await button(page, "Add a layer").click();
      await button(page, new RegExp(`^${en.layers[layer]} A`)).click();
      await page.locator(".tab").nth(i + 1).waitFor();
      assert.equal(await outcome(page), "allow", await editorText(page));
      assert.deepEqual(await texts(page, ".findings li"), ["No findings"], await editorText(page));
    }
    verdict(await saveSuite(page), "test", "-");
  }
});

test("a kept case shows when an edit changes it, and is saved as it is now", async (t) => {
  const page = await open(t, { cases: [] });
  await button(page, "Keep this request").click();
  await page.getByLabel("Action").fill("oss:PutObject");
  await paste(page, firstExample.policies[0]?.text.replace("oss:GetObject*", "oss:ListParts") ?? "");
  assert.deepEqual(await texts(page, ".outcomes > *"), ["Implicitly denied", "was: Allowed"]);
  assert.deepEqual(await texts(page, ".caution"), ["1 case changed. A saved suite will expect the new outcome."]);
  const suite = await saveSuite(page);
  assert.deepEqual(suite.match(/"expect": "\w+"/g), ['"expect": "implicit_deny"', '"expect": "allow"']);
  assert.match(verdict(suite, "test", "-"), /\b2 passed/);
});

test("a policy with an action set asks for the set", async (t) => {
  const page = await open(t, { ...examples.tencent, ...onePolicy('{"version":"2.0","statement":{"effect":"allow","action":"permid/7","resource":"*"}}') });
  assert.equal(await outcome(page), null);
  assert.match((await texts(page, ".finding")).join(), /give its actions under "Action sets"/);
  await page.getByLabel("Action sets").fill('{"7": ');
  assert.match((await texts(page, ".banner")).join(), /the action sets/);
  await page.getByLabel("Action sets").fill('{"7": ["cos:Put*"]}');
  assert.equal(await outcome(page), "allow");
  verdict(await saveSuite(page), "test", "-");
});

test("a changed case that is out of sight is told beside the decision", async (t) => {
  const { request } = firstExample;
  const same = Array.from({ length: 30 }, () => ({ request, outcome: "allow" as const }));
  const page = await open(t, { cases: [...same, { request, outcome: "explicit_deny" }] });
  await page.locator(".banner").getByRole("button", { name: "1 case changed" }).click();
  const box = await page.getByText("was: Explicitly denied").boundingBox();
  assert.ok(box && box.y < 800, JSON.stringify(box));
});

test("white space and hidden characters in a request are shown at their field", async (t) => {
  const { request } = firstExample;
  const page = await open(t, {
    ...onePolicy('{"Version": "1", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}, {"Effect": "Deny", "Action": "oss:GetObject", "Resource": "a"}]}'),
    request: { ...request, action: " oss:GetObject", resource: "a\n", principal: ["me\u200b", ""], context: [["k ", "v\u3000"]] },
  });
  assert.equal(await outcome(page), "allow");
  assert.deepEqual(await texts(page, ".unseen code"), ["␣oss:GetObject", "a↵", "me<U+200B>", "k␣", "v<U+3000>"]);
  for (let left = 5; left > 0; left--) await button(page, "Remove it").first().click();
  assert.deepEqual(await texts(page, ".unseen"), []);
  assert.equal(await outcome(page), "explicit_deny");
});

test("findings follow the tab's layer", async (t) => {
  const page = await open(t, { ...examples.layers, selected: 1 });
  await paste(page, examples.layers.policies[0]?.text ?? "");
  assert.match((await texts(page, ".finding")).join(), /^Warning.*a resource policy must name one/);
  await button(page, /^Identity/).click();
  assert.deepEqual(await texts(page, ".findings li"), ["No findings"]);
});

test("a layer that is not there is not blamed", async (t) => {
  const page = await open(t, examples.tencent);
  await button(page, "Add a layer").click();
  await button(page, /^Boundary /).click();
  await button(page, "Remove Boundary").waitFor();
  assert.equal(await outcome(page), "allow");
  await page.getByRole("checkbox").check();
  assert.match((await texts(page, ".banner")).join(), /needs a policy in the Resource layer, and there is none/);
  await page.getByLabel("Principal").fill("");
  assert.match((await texts(page, ".banner")).join(), /because the caller is anonymous/);
});

test("a new layer is of the policy's cloud, also while the policy has errors", async (t) => {
  for (const text of ['{“Version”：“2012-10-17”', ""]) {
    const page = await open(t, { ...onePolicy(text), request: text ? firstExample.request : examples.aws.request });
    await button(page, "Add a layer").click();
    await button(page, /^Session /).click();
    await button(page, "Remove Session").waitFor();
    assert.match(await editorText(page), /"2012-10-17".*"arn:aws:s3/s);
  }
});
