import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { BINARY, launch, missionFile, open, PHONE, sweep } from "./harness.js";

const browser = await launch();
after(() => browser.close());

const MARKUP = "<img src=x>'$(false)";
const mission = missionFile("swept.yaml", {
  horizon: 20,
  defaults: { model: "omni", radius: 0.2, max_speed: 1, max_accel: 2 },
  robots: [
    { name: "ada", start: [0, 0], goal: [3, 0] },
    { name: MARKUP, start: [3, 1], goal: [0, 1] },
  ],
});
// Without any radio the second robot never gets leave to drive.
const url = sweep(mission, "--seeds", "4", "--set", "simulation.network.loss=0.1,1");

test("a sweep's page has each share with its interval, and a command that replays each failure", () =>
  open(browser, url, async (page) => {
    assert.equal(await page.innerText("h1"), "4 of 8 runs failed");
    // Wilson's interval for 0 of 4 ends at 1.96² / (4 + 1.96²).
    const shares = await page.locator("#kept td:nth-child(3)").allTextContents();
    assert.deepEqual(shares, ["100.0 % (51.0 to 100.0)", "0.0 % (0.0 to 49.0)"]);
    assert.equal(await page.locator("main img").count(), 0);
    assert((await page.innerText("#failures table")).includes(MARKUP));

    const commands = await page.locator("#failures code").allTextContents();
    const cwd = mkdtempSync(join(tmpdir(), "flockstep-replay-"));
    const replay = spawnSync("/bin/sh", ["-c", commands[3]], { cwd, env: { PATH: dirname(BINARY) }, encoding: "utf8" });
    rmSync(cwd, { recursive: true });
    assert(commands.length === 4 && commands[3].endsWith("--seed 4"));
    assert(replay.stdout.includes(`BROKEN  ${await page.locator("#failures li div span").last().innerText()}`));
  }));

test("on a phone it fits, and the failed runs are drawn in the colour of alarm, in their own row", () =>
  open(
    browser,
    url,
    async (page) => {
      assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      const reddish = await page
        .locator("#spread canvas")
        .first()
        .evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
          const { data = [] } = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height) ?? {};
          const pixels = [...Array(data.length / 4).keys()].filter((at) => data[4 * at] > data[4 * at + 2] + 100);
          return pixels.map((at) => at / canvas.width / canvas.height);
        });
      assert(reddish.length > 0 && Math.min(...reddish) > 0.35, `${Math.min(...reddish)}`);
    },
    PHONE,
  ));
