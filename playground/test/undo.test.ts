import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { examples } from "../src/examples";
import { button, editorText, open, paste, pickExample, settled, shows, texts } from "./browser";

const [identity, resource] = examples.layers.policies.map(({ text }) => text);
const undoInEditor = (page: Page, editor = 0) => page.locator(".cm-content").nth(editor).press("ControlOrMeta+z");
const resourceField = (page: Page) => page.getByLabel("Resource", { exact: true });

test("a removed policy comes back with its undo history, and never into another's editor", async (t) => {
  const page = await open(t, examples.layers);
  await paste(page, "mine");
  await button(page, "Remove Identity").click();
  await undoInEditor(page);
  assert.equal(await editorText(page), resource);

  await button(page, "Undo").dblclick();
  await shows(page, ".cm-line", ["mine"]);
  assert.deepEqual(await texts(page, ".tab"), ["Identity", "Resource", "Boundary"]);
  await undoInEditor(page);
  assert.equal(await editorText(page), identity);
});

test("an undo history lasts across tabs and views, and does not reach into an example", async (t) => {
  const page = await open(t, examples.layers);
  await paste(page, "mine");
  for (const name of ["Resource", "Compare", "Decide", /^Identity/]) await button(page, name).click();
  await undoInEditor(page);
  assert.equal(await editorText(page), identity);

  await paste(page, "mine");
  await pickExample(page, "AWS");
  await undoInEditor(page);
  assert.equal(await editorText(page), examples.aws.policies[0]?.text);
});

test("a double click removes one thing, and Ctrl+Z brings it back", async (t) => {
  const { request } = examples.aws;
  const page = await open(t, { ...examples.layers, request });
  for (const [name, items] of [["Identity", ".tab"], ["case 1", ".cases li"], ["aws:username", ".row"]] as const) {
    const before = await texts(page, items);
    await button(page, `Remove ${name}`).dblclick();
    assert.equal((await texts(page, items)).length, before.length - 1, name);
    await page.keyboard.press("ControlOrMeta+z");
    await shows(page, items, before);
  }
});

test("a double tap that is counted as two clicks removes one thing", async (t) => {
  const page = await open(t);
  await page.evaluate(async () => {
    for (let taps = 2; taps > 0; taps--) {
      document.querySelector(".cases .square")?.dispatchEvent(new MouseEvent("click", { detail: 1, clientX: 99, clientY: 99 }));
      await Promise.resolve(); // the page is drawn
    }
  });
  assert.equal((await texts(page, ".cases li")).length, 2);
});

test("what is typed just before a reload, or before Back, is kept", async (t) => {
  const page = await open(t);
  await pickExample(page, "AWS");
  await page.evaluate(() => {
    const field = document.querySelector<HTMLTextAreaElement>("#resource");
    field?.addEventListener("input", () => (field.value.endsWith("!") ? location.reload() : field.value.endsWith("?") && history.back()));
  });
  await resourceField(page).fill("back?");
  await button(page, "Alibaba Cloud").and(page.locator("[aria-pressed=true]")).waitFor();
  await page.evaluate(() => history.forward());
  await button(page, "AWS").and(page.locator("[aria-pressed=true]")).waitFor();
  assert.equal(await resourceField(page).inputValue(), "back?");

  await Promise.all([page.waitForEvent("load"), resourceField(page).fill("reload!")]);
  assert.equal(await resourceField(page).inputValue(), "reload!");
});

test("a typed request comes back after an example of a comparison, or a case, replaced it", async (t) => {
  const page = await open(t);
  await resourceField(page).fill("mine");
  await button(page, "Compare").click();
  await page.locator(".gained .case").first().click();
  await page.evaluate(() => history.back());
  await page.locator(".gained").waitFor();
  await button(page, "Decide").click();
  assert.equal(await resourceField(page).inputValue(), "mine");

  await page.locator(".cases .case").first().click();
  await button(page, "Undo").click();
  await shows(page, ".cases .case[aria-pressed=true]", []);
  assert.equal(await resourceField(page).inputValue(), "mine");
});

test("work too large for a link outlasts an example and a reload, and leaving asks first", async (t) => {
  const page = await open(t);
  const hasIt = () => page.locator(".cm-line", { hasText: "my large policy" }).first().waitFor();
  await paste(page, `my large policy\n${randomBytes(80_000).toString("hex").replace(/.{80}/g, "$&\n")}\nmy large policy`);
  await button(page, "Copy link").click();
  await button(page, "Too large for a link").waitFor();

  await pickExample(page, "AWS");
  await button(page, "Undo").click();
  await hasIt();
  await page.getByRole("alert").waitFor();
  const asked: string[] = [];
  page.on("dialog", (dialog) => void dialog.accept().then(() => asked.push(dialog.type())));
  await page.reload();
  await hasIt();
  await settled(page);
  assert.deepEqual(asked, ["beforeunload"]);
});
