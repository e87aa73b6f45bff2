import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { examples } from "../src/examples";
import { button, linkTo, newPage, onePolicy, open, outcome, paste, settled, siteFile, texts } from "./browser";

const allow = (...Action: string[]) => JSON.stringify({ Version: "2012-10-17", Statement: { Effect: "Allow", Action, Resource: "arn:aws:s3:::a/*" } }, null, 1);

async function relation(page: Page): Promise<string | null> {
  await settled(page);
  return page.locator(".banner").getAttribute("data-relation");
}

test("two versions are compared as one types, with the actions gained and lost", async (t) => {
  const page = await open(t, onePolicy(allow("s3:GetObject", "s3:PutObjectAc*"), allow("s3:GetObject", "s3:DeleteObject")));
  await button(page, "Compare").click();
  assert.equal(await relation(page), "different");
  assert.deepEqual(await texts(page, ".gained .actions code"), ["s3:PutObjectAcl"]);
  assert.deepEqual(await texts(page, ".lost .actions code"), ["s3:DeleteObject"]);
  assert.deepEqual(await texts(page, ".changed"), ['"s3:DeleteObject"', '"s3:PutObjectAc*"']);

  await paste(page, allow("s3:GetObject"), 1);
  assert.equal(await relation(page), "narrower");
  await paste(page, "{", 0);
  assert.equal(await relation(page), null);
  assert.deepEqual(await texts(page, ".changes"), []);
  await button(page, "Copy from new").click();
  assert.equal(await relation(page), "same");
});

test("a gained request can be tried", async (t) => {
  const page = await open(t, { ...examples.tencent, view: "compare" });
  assert.equal(await relation(page), "wider");
  await page.locator(".gained .case").first().click();
  assert.equal(await outcome(page), "allow");
  assert.notEqual(await page.getByLabel("Resource", { exact: true }).inputValue(), examples.tencent.request.resource);
});

test("a resource policy is compared in its layer", async (t) => {
  const page = await open(t, { ...examples.layers, view: "compare", selected: 1 });
  assert.equal(await relation(page), "wider");
  assert.match((await texts(page, ".gained .remark"))[0] ?? "", /^if Identity allows it/);
});

test("a comparison that never ends freezes nothing, and gives way to the next", async (t) => {
  const page = await newPage(t);
  const spin = `addEventListener("message", ({ data }) => { while (data.method === "compare" && data.input.includes("slow:")); });`;
  await page.route("**/worker.js", async (route) => route.fulfill({ contentType: "text/javascript", body: spin + String(await siteFile("worker.js")) }));
  await page.goto(await linkTo({ ...onePolicy(allow("s3:GetObject")), view: "compare" }));
  assert.equal(await relation(page), "same");

  await paste(page, allow("slow:*"), 0);
  await paste(page, allow("s3:GetObjekt"), 1);
  await page.locator(".finding", { hasText: "GetObjekt" }).waitFor();
  assert.equal(await page.locator(".banner").getAttribute("aria-busy"), "true");

  await paste(page, allow("s3:*"), 0);
  assert.equal(await relation(page), "narrower");
});
