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
  assert.match((await texts(page, ".gained .remark"))[0] ?? "", /if Identity allows it/);
});

test("among layers, an example is marked with what a click on it gives", async (t) => {
  const page = await open(t, { ...examples.layers, view: "compare" });
  const marks = [];
  for (const [tab, side] of [["Identity", "gained"], ["Resource", "gained"], ["Boundary", "lost"]] as const) {
    await button(page, tab).click();
    for (let i = 0; i < (await texts(page, `.${side} .case`)).length; i++) {
      const example = page.locator(`.${side} .case`).nth(i);
      const mark = await example.locator(".badge").last().innerText();
      await example.click();
      assert.deepEqual(await texts(page, ".banner strong"), [mark], tab);
      await button(page, "Compare").click();
      marks.push(mark);
    }
  }
  assert.ok(marks.includes("Implicitly denied"), marks.join());
});

test("an author's policy is compared with what it started as, and not with a sample's past", async (t) => {
  const page = await open(t);
  await page.locator(".cm-content").press("Space");
  await button(page, "Compare").click();
  assert.equal(await relation(page), "same");

  await button(page, "Decide").click();
  await paste(page, allow("s3:GetObject").replaceAll('"Allow"', "“Allow”"));
  await button(page, "Fix and format").click();
  await page.locator(".fix-report").waitFor();
  await paste(page, allow("s3:GetObject", "s3:PutObject"));
  await button(page, "Compare").click();
  assert.equal(await relation(page), "wider");
  assert.deepEqual(await texts(page, ".gained .actions code"), ["s3:PutObject"]);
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
