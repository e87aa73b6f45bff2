import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { examples } from "../src/examples";
import { button, host, newPage, open, outcome, paste, pickExample, settled, site, siteFile, texts } from "./browser";

test("at most 3 MB come before the first decision, and the catalogues after it", async (t) => {
  const page = await newPage(t);
  const early = new Set<string>();
  page.context().on("request", (request) => request.url().startsWith(site) && early.add(request.url()));
  // Holds the first decision back, so that anything which does not wait for it shows.
  await page.route("**/decide.wasm.gz", async (route) => {
    await page.getByText("Starting the engine").waitFor();
    assert.equal(await page.locator("[data-outcome]").count(), 0);
    await route.continue();
  });
  const decidedFirst = new Promise((resolve) => {
    void page.route("**/review.wasm.gz", async () => resolve(await page.evaluate(() => document.querySelector("[data-outcome]") !== null)));
  });
  await page.goto(site);
  assert.equal(await decidedFirst, true);

  early.delete(`${site}review.wasm.gz`);
  assert.ok(early.has(`${site}decide.wasm.gz`) && early.has(`${site}wasm_exec.js`));
  let [compressed, stored] = [0, 0];
  for (const url of early) {
    const file = await siteFile(url);
    compressed += Math.min(file.length, gzipSync(file).length);
    stored += file.length;
  }
  t.diagnostic(`before the first decision: ${compressed} bytes with gzip, ${stored} as stored`);
  assert.ok(stored <= 3_000_000, `${stored} bytes`);
});

test("it works on a host that declares the compression", async (t) => {
  const page = await newPage(t);
  await page.goto(`${host}/declared/`);
  assert.equal(await outcome(page), "allow");
});

test("once loaded, it works offline", async (t) => {
  const page = await open(t);
  await page.context().route(`${host}/**`, (route) => route.abort());
  await page.getByLabel("Action").fill("oss:DeleteObject");
  assert.equal(await outcome(page), "implicit_deny");
  await button(page, "Compare").click();
  assert.match((await texts(page, ".banner")).join(), /^Different/);
});

test("an engine that cannot be loaded gives a message and no decision, and is tried again", async (t) => {
  const page = await newPage(t);
  await page.route("**/decide.wasm.gz", (route) => route.fulfill({ status: 503 }), { times: 1 });
  await page.goto(site);
  await page.getByText("decide.wasm.gz: HTTP 503").waitFor();
  assert.equal(await page.locator("[data-outcome]").count(), 0);
  await page.getByLabel("Action").fill("oss:PutObject");
  assert.equal(await outcome(page), "allow");
});

test("without the catalogues it still decides, and does not claim to have checked", async (t) => {
  const page = await newPage(t);
  await page.route("**/review.wasm.gz", (route) => route.fulfill({ status: 404 }));
  await page.goto(site);
  assert.equal(await outcome(page), "allow");
  assert.deepEqual(await texts(page, ".findings li"), ["The engine failed: review.wasm.gz: HTTP 404"]);
});

const background = (page: Page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor);

test("language and theme follow the browser until the reader chooses", async (t) => {
  const page = await open(t, undefined, { locale: "zh-CN", colorScheme: "dark" });
  assert.equal(await page.locator("html").getAttribute("lang"), "zh-CN");
  assert.deepEqual(await texts(page, ".banner strong"), ["允许"]);
  assert.equal(await background(page), "rgb(15, 18, 24)");

  await pickExample(page, "AWS 多层策略");
  assert.deepEqual(await texts(page, ".step"), ["请求跨账号，身份层和资源层都必须允许。"]);
  await page.locator(".cm-content").pressSequentially("，");
  assert.match((await texts(page, ".finding")).join(), /^错误 第 1 行 \p{Script=Han}/u);
  await pickExample(page, "AWS");

  await button(page, "English").click();
  await button(page, "Switch to the light theme").click();
  await page.reload();
  assert.deepEqual(await texts(page, ".banner strong"), ["Allowed"]);
  assert.equal(await background(page), "rgb(244, 245, 248)");
});

test("the keyboard reaches every control, and is not trapped in the editor", async (t) => {
  const page = await open(t, examples.layers);
  const controls = page.locator("button:visible, input, textarea, .cm-content");
  await controls.evaluateAll((all) => all.forEach((control) => control.addEventListener("focus", () => (control.dataset.reached = ""))));
  for (let left = (await controls.count()) + 5; left > 0; left--) await page.keyboard.press("Tab");
  assert.deepEqual(await controls.evaluateAll((all) => all.filter((c) => !("reached" in c.dataset)).map((c) => c.ariaLabel ?? c.textContent)), []);

  await button(page, "Add a layer").focus();
  for (const key of ["Enter", "Tab", "Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await button(page, "Remove Session").waitFor();
});

test("nothing is wider than a phone, and the decision stays in sight", async (t) => {
  for (const locale of ["en-US", "zh-CN"]) {
    const page = await open(t, examples.layers, { locale, viewport: { width: 320, height: 640 }, hasTouch: true });
    await paste(page, `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "s3:*", "Resource": "${"a".repeat(200)}"}}`);
    await page.locator("#principal").scrollIntoViewIfNeeded();
    assert.ok(((await page.locator(".banner").boundingBox())?.y ?? -1) >= 0);
    for (const view of await page.locator(".views button").all()) {
      await view.click();
      await settled(page);
      const cut = await page.locator("html, .panel").evaluateAll((all) => all.filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.classList.value));
      assert.deepEqual(cut, [], locale);
      await page.locator(".tabs > button").click();
      const menu = await page.locator(".menu").boundingBox();
      assert.ok(menu && menu.x >= 0 && menu.x + menu.width <= 320 && menu.y >= 0 && menu.y + menu.height <= 640, JSON.stringify(menu));
      await page.keyboard.press("Escape");
    }
  }
});
