// Runs the real binary, and opens what it makes in a real browser.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium, firefox } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

export const BINARY =
  process.env.FLOCKSTEP ?? fileURLToPath(new URL("../../target/release/flockstep", import.meta.url));
export const PHONE = { viewport: { width: 390, height: 800 }, isMobile: true, hasTouch: true };

const scratch = mkdtempSync(join(tmpdir(), "flockstep-viewer-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export const IS_FIREFOX = process.env.BROWSER === "firefox";

/** @param {string[]} names of which one must be on the PATH */
function program(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  return found ?? assert.fail(`no ${names[0]} on the PATH`);
}

/** Chromium, or with BROWSER=firefox that. `CHROMIUM` or `FIREFOX` names the program; otherwise it is on the PATH. */
export function launch() {
  if (IS_FIREFOX) {
    // This channel drives an unpatched Firefox, by WebDriver BiDi.
    const executablePath = process.env.FIREFOX ?? program("firefox-esr", "firefox");
    return firefox.launch({ channel: "moz-firefox", executablePath });
  }
  const executablePath = process.env.CHROMIUM ?? program("chromium", "chromium-browser", "google-chrome");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * Writes a mission file, and returns its path. JSON is YAML.
 * @param {string} name
 * @param {object} mission
 */
export function missionFile(name, mission) {
  const path = join(scratch, name);
  writeFileSync(path, JSON.stringify(mission));
  return path;
}

/** @param {string[]} words of a command that takes --out */
export function run(...words) {
  const folder = mkdtempSync(join(scratch, "run-"));
  const { status, stderr } = spawnSync(BINARY, [...words, "--out", folder], { encoding: "utf8", timeout: 300_000 });
  const path = join(folder, "report.html");
  assert(existsSync(path), `no report: ${stderr}`);
  const summary = JSON.parse(readFileSync(join(folder, "summary.json"), "utf8"));
  return { status, folder, path, summary, url: pathToFileURL(path).href };
}

/** @param {string[]} words after `flockstep sweep` */
export function sweep(...words) {
  const folder = mkdtempSync(join(scratch, "sweep-"));
  const { stderr } = spawnSync(BINARY, ["sweep", ...words, "--out", folder], { encoding: "utf8", timeout: 300_000 });
  assert(existsSync(join(folder, "sweep.html")), `no page: ${stderr}`);
  return pathToFileURL(join(folder, "sweep.html")).href;
}

/** @param {string[]} words of a command that takes --live */
export async function serve(...words) {
  const child = spawn(BINARY, [...words, "--live", "--port", "0"], {
    stdio: ["ignore", "pipe", "inherit"],
    cwd: scratch,
  });
  // A process that is suspended takes no other signal.
  const stop = () => void child.kill("SIGKILL");
  process.on("exit", stop);
  child.on("exit", () => process.off("exit", stop));
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), once(child, "exit")]);
  const url = /http:\S+/.exec(`${line}`)?.[0];
  assert(url, `the server gave no address: ${line}`);
  return { url, stop, child };
}

/**
 * Hands a page to `visit`, and fails if the page logs an error or asks any other server for anything.
 * @param {import("playwright-core").Browser} browser
 * @param {string} url
 * @param {(page: Page) => Promise<void>} visit
 * @param {import("playwright-core").BrowserContextOptions} options
 * @param {RegExp} [excused] errors that the test brings about
 */
export async function open(browser, url, visit, options = {}, excused) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(`${error.stack}`));
  page.on(
    "request",
    (request) =>
      [url.split("#")[0], "data:"].some((start) => request.url().startsWith(start)) ||
      faults.push(`asked for ${request.url()}`),
  );
  try {
    await page.goto(url);
    await page.waitForSelector(url.endsWith("sweep.html") ? "h1" : ".stage");
    await visit(page);
  } finally {
    await page.close();
    assert.deepEqual(
      faults.filter((fault) => !excused?.test(fault)),
      [],
    );
  }
}

/** @param {Page} page */
export const clock = async (page) => Number.parseFloat(await page.innerText("#clock"));

/**
 * Waits until `read` gives something that is true, and returns that.
 * @template T
 * @param {() => Promise<T>} read
 * @returns {Promise<NonNullable<T>>}
 */
export async function until(read, seconds = 40) {
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; ) {
    const value = await read();
    if (value) return value;
    await new Promise((resume) => setTimeout(resume, 100));
  }
  assert.fail(`this never came true: ${read}`);
}

/**
 * What each stage on the page is showing. `pixel` is in the window, and `paint` is the canvas's colour there.
 * @param {Page} page
 */
export function stages(page) {
  return page.evaluate(async () => {
    const { stageOf } = await import("#stage");
    return [...document.querySelectorAll(".stage")].map((element) => {
      const { camera, shot } = /** @type {import("#stage").Stage} */ (stageOf.get(element));
      const { left, top } = element.getBoundingClientRect();
      const context = element.querySelectorAll("canvas")[1].getContext("2d");
      /** @type {(place: Point) => Point} */
      const inWindow = (place) => [left + camera.toScreen(...place)[0], top + camera.toScreen(...place)[1]];
      const robots = (shot?.samples ?? []).map((sample) => {
        const { x, y, actor } = sample;
        const [across, down] = camera.toScreen(x, y).map((pixels) => Math.floor(pixels * devicePixelRatio));
        const paint = [...(context?.getImageData(across, down, 1, 1).data ?? [])];
        const goalPixel = actor.goal && inWindow(actor.goal);
        return { ...sample, name: actor.name, isInView: camera.sees(x, y), pixel: inWindow([x, y]), goalPixel, paint };
      });
      const { selected, marked, meetings } = shot ?? {};
      return {
        scale: camera.scale,
        robots,
        selected,
        marked,
        meetings,
        sketches: [...(shot?.sketches?.values() ?? [])],
      };
    });
  });
}

/**
 * The colour of the back or the front canvas at a place.
 * @param {Page} page
 * @param {number} layer
 * @param {number[]} place
 */
export const paint = (page, layer, place) =>
  page.evaluate(
    async ([layer, x, y]) => {
      const element = /** @type {Element} */ (document.querySelector(".stage"));
      const { camera } = /** @type {import("#stage").Stage} */ ((await import("#stage")).stageOf.get(element));
      const [across, down] = camera.toScreen(x, y).map(Math.floor);
      return [
        ...(element.querySelectorAll("canvas")[layer].getContext("2d")?.getImageData(across, down, 1, 1).data ?? []),
      ];
    },
    [layer, ...place],
  );

/**
 * Opens a live page on a server of its own.
 * @param {import("playwright-core").Browser} browser
 * @param {string[]} words of a command that takes --live
 * @param {(page: Page, server: Awaited<ReturnType<typeof serve>>) => Promise<void>} visit
 * @param {import("playwright-core").BrowserContextOptions} [options]
 * @param {RegExp} [excused]
 */
export async function live(browser, words, visit, options, excused) {
  const server = await serve(...words);
  await open(browser, server.url, (page) => visit(page, server), options, excused).finally(server.stop);
}

/**
 * Runs so many ticks. The server refuses the orders that it has no room for.
 * @param {string} url
 * @param {number} ticks
 */
export async function step(url, ticks) {
  const order = { method: "POST", headers: { "Content-Type": "application/json" }, body: '{"do": "step"}' };
  for (let left = ticks; left > 0; ) {
    if ((await fetch(`${url}orders`, order)).ok) left--;
    else await new Promise((resume) => setTimeout(resume, 20));
  }
}

/**
 * Has a live page start again, and stand at `time`.
 * @param {Page} page
 * @param {number} time
 */
export async function standAt(page, time) {
  await step(page.url(), 1);
  await until(async () => (await page.innerText("#play")) === "Play" && (await clock(page)) > 0);
  await page.click("#restart");
  await until(async () => (await clock(page)) === 0);
  await advance(page, time);
}

/**
 * Runs a live page that stands for so many seconds more, and waits until all of it shows that.
 * @param {Page} page
 * @param {number} seconds
 */
export async function advance(page, seconds) {
  const end = (await clock(page)) + seconds;
  await step(page.url(), Math.round(20 * seconds));
  await until(async () => Math.abs((await clock(page)) - end) < 0.01);
  await page.waitForTimeout(400);
}

/**
 * Each robot's rows of trace.csv, as the time, x and y.
 * @param {string} folder
 */
export function trace(folder) {
  /** @type {Map<string, number[][]>} */
  const robots = new Map();
  for (const row of readFileSync(join(folder, "trace.csv"), "utf8").trim().split("\n").slice(1)) {
    const [time, name, x, y] = row.split(",");
    if (!robots.has(name)) robots.set(name, []);
    robots.get(name)?.push([time, x, y].map(Number));
  }
  return robots;
}

/**
 * The headline figures under `within`, by their labels.
 * @param {Page} page
 * @param {string} within
 */
export async function figures(page, within) {
  const all = await page.$$eval(`${within} .figures > div`, (tiles) =>
    tiles.map(({ children: [label, value], classList }) => [
      label.textContent,
      { value: Number.parseFloat(value.textContent ?? ""), isBetter: classList.contains("better") },
    ]),
  );
  return /** @type {Record<string, { value: number, isBetter: boolean }>} */ (Object.fromEntries(all));
}
