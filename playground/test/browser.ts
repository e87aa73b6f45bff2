// A plain static host on loopback, a browser, and the steps that the tests share.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, extname, join } from "node:path";
import { after } from "node:test";
import type { TestContext } from "node:test";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { chromium, firefox } from "playwright-core";
import type { BrowserContextOptions, Page } from "playwright-core";
import { firstExample } from "../src/examples";
import { encode } from "../src/link";
import type { State } from "../src/state";

function setting(name: string): string {
  return process.env[name] ?? assert.fail(`${name} is not set; start the tests with test/run`);
}

export const siteFile = (url: string) => readFile(join(setting("SITE"), url.endsWith("/") ? "index.html" : basename(url)));

const types: Record<string, string> = { "": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

// The site is not at the root. Under /declared/, the host says that .gz files are compressed.
const server = createServer(({ url = "" }, response) => {
  if (url.startsWith("/declared/") && url.endsWith(".gz")) response.setHeader("Content-Encoding", "gzip");
  response.setHeader("Content-Type", types[extname(url)] ?? "application/octet-stream");
  (/^\/(plain|declared)\//.test(url) ? siteFile(url) : Promise.reject(new Error("not found"))).then(
    (body) => response.end(body),
    () => response.writeHead(404).end(),
  );
}).listen(0, "127.0.0.1");
await once(server, "listening");

export const host = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
export const site = `${host}/plain/`;

// Only Chromium knows this name. A page under it is not a secure context, as one on 127.0.0.1 is.
const insecureName = "playground.test";
const insecureHost = host.replace("127.0.0.1", insecureName);
export const insecureSite = `${insecureHost}/plain/`;

// Neither browser can look up a name, so each reaches only the host above.
const browser = process.env.FIREFOX
  ? await firefox.launch({
      channel: "moz-firefox", // a stock one, by WebDriver BiDi; Playwright 1.65 needs a command that ESR 153 lacks
      executablePath: setting("FIREFOX"),
      firefoxUserPrefs: {
        "network.dns.disabled": true,
        "network.proxy.type": 0,
        "network.trr.mode": 5,
        "network.captive-portal-service.enabled": false,
        "network.connectivity-service.enabled": false,
      },
    })
  : await chromium.launch({
      executablePath: setting("CHROMIUM"),
      args: [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
        "--no-proxy-server", `--host-resolver-rules=MAP ${insecureName} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
      ],
    });

after(async () => {
  await browser.close();
  server.close();
});

const patience = Number(process.env.PATIENCE ?? 120_000); // milliseconds; generous, for a busy machine

/** Returns a blank page. The test fails if the page throws, is blocked, or asks for anything but the site's files. */
export async function newPage(t: TestContext, options: BrowserContextOptions = {}): Promise<Page> {
  const context = await browser.newContext({ locale: "en-US", viewport: { width: 1280, height: 800 }, ...options });
  context.setDefaultTimeout(patience);
  const faults: string[] = [];
  context.on("weberror", (error) => faults.push(String(error.error())));
  context.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  context.on("request", (request) => {
    if (request.url().startsWith("blob:")) return;
    const file = request.url().replace(host, "").replace(insecureHost, "").replace(/#.*/, "");
    if (request.method() !== "GET" || !/^\/(plain|declared)\/[\w.]*$/.test(file)) faults.push(`a request for ${request.url()}`);
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return context.newPage();
}

export const linkTo = async (state: Partial<State>) => `${site}#${await encode({ ...firstExample, ...state })}`;

/** Opens the first example, with any of its parts replaced. */
export async function open(t: TestContext, state?: Partial<State>, options?: BrowserContextOptions): Promise<Page> {
  const page = await newPage(t, options);
  await page.goto(state ? await linkTo(state) : site);
  await settled(page);
  return page;
}

export const onePolicy = (text: string, old = text): Partial<State> => ({ policies: [{ layer: "identity", text, old }] });

/** Waits until the engines have answered for what the page shows. */
export async function settled(page: Page) {
  await page.waitForFunction(() => document.querySelector(".banner") && !document.querySelector("[aria-busy=true]"));
}

export async function outcome(page: Page): Promise<string | null> {
  await settled(page);
  return page.locator(".banner").getAttribute("data-outcome");
}

/** Finds and reads in one step. Between two, the editor may reuse its elements for other lines. */
const readAll = (page: Page, selector: string) =>
  page.evaluate((css) => Array.from(document.querySelectorAll(css), (element) => element.textContent), selector);

export async function texts(page: Page, selector: string): Promise<string[]> {
  await settled(page);
  return (await readAll(page, selector)).map((text) => text.trim());
}

/** Waits for these texts, which a move in the browser's history brings a moment later. */
export async function shows(page: Page, selector: string, wanted: string[]) {
  const end = Date.now() + patience;
  while (Date.now() < end && !isDeepStrictEqual(await texts(page, selector), wanted)) await setTimeout(50);
  assert.deepEqual(await texts(page, selector), wanted);
}

export const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true });

export async function pickExample(page: Page, name: string) {
  await button(page, name).click();
  await page.getByRole("button", { name, exact: true, pressed: true }).waitFor();
}

/** Replaces the text of an editor, by pasting. */
export async function paste(page: Page, text: string, editor = 0) {
  await page.locator(".cm-content").nth(editor).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.evaluate((pasted) => {
    // Firefox makes the event's data by itself, and Chromium must be given it.
    const event = new ClipboardEvent("paste", { clipboardData: new DataTransfer(), bubbles: true, cancelable: true });
    event.clipboardData?.setData("text/plain", pasted);
    document.activeElement?.dispatchEvent(event);
  }, text);
}

/** Returns the text of a policy that is short enough to be drawn whole. */
export async function editorText(page: Page): Promise<string> {
  return (await readAll(page, ".cm-line")).join("\n");
}

/** Runs the real command. It throws unless that exits with 0. */
export function verdict(input: string, ...args: string[]): string {
  return execFileSync(setting("VERDICT"), args, { input, encoding: "utf8", stdio: "pipe" });
}

export async function saveSuite(page: Page): Promise<string> {
  await settled(page);
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save as a suite").click()]);
  return readFile(await download.path(), "utf8");
}
