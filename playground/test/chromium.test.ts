// What needs Chromium's own protocol or switches.

import assert from "node:assert/strict";
import { test } from "node:test";
import { firstExample } from "../src/examples";
import { decode } from "../src/link";
import { button, editorText, insecureSite, newPage, onePolicy, open, outcome, settled } from "./browser";

test("Chinese is typed by composition, while the engine answers", async (t) => {
  const policy = (folder: string) => `{"Version": "1", "Statement": {"Effect": "Allow", "Action": "oss:*", "Resource": "${folder}"}}`;
  const page = await open(t, { ...onePolicy(policy("")), request: { ...firstExample.request, resource: "" } });
  const input = await page.context().newCDPSession(page);
  const compose = async () => {
    for (const text of ["c", "cai", "cai'wu", "财wu"]) {
      await input.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
      await settled(page);
    }
    await input.send("Input.insertText", { text: "财务" });
  };

  for (const key of ["ControlOrMeta+End", "ArrowLeft", "ArrowLeft", "ArrowLeft"]) await page.locator(".cm-content").press(key);
  await compose();
  assert.equal(await editorText(page), policy("财务"));
  for (const field of [page.locator("#resource"), page.locator("#principal"), page.locator(".row input").last()]) {
    await field.fill("");
    await compose();
    assert.equal(await field.inputValue(), "财务");
  }
  assert.equal(await outcome(page), "allow");

  await page.locator(".cm-content").press("ControlOrMeta+z");
  assert.equal(await editorText(page), policy(""));
});

test("a link is copied without HTTPS", async (t) => {
  const page = await newPage(t);
  await page.goto(insecureSite);
  assert.equal(await page.evaluate(() => isSecureContext), false);
  assert.equal(await outcome(page), "allow");
  await button(page, "Copy link").click();
  await button(page, "Copied").waitFor();
  await page.locator("#principal").press("ControlOrMeta+v");
  assert.deepEqual(await decode(new URL(await page.locator("#principal").inputValue()).hash.slice(1)), firstExample);
});
