// @ts-check
// The core's values and refusals in Chromium: `node --test` runs this once browser.rs is built.
// Eroded maps are written to the folder MAPS, for compare.py. Without it, the slow checks of values are left out.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { inChromium } = require("./chromium.js");

const BACKENDS = ["reference", "cpu", "gpu"];
const SIDE = 256;

/** @typedef {(method: string, ...args: unknown[]) => Promise<any>} Call */

/** @param {(call: Call) => Promise<void>} work @returns {Promise<void>} */
const withEmbedder = (work) =>
  inChromium(path.join(__dirname, "../../examples/web/target/checks"), { webgpu: true }, async (page, address) => {
    await page.goto(address);
    const open = "import('./checks.js').then(async (core) => (await core.default(), { core, embedder: await core.Embedder.open() }))";
    const opened = await page.evaluateHandle(open);
    const call = async (/** @type {any} */ { core, embedder }, /** @type {any[]} */ [method, ...args]) =>
      Array.from(await (method in core ? core : embedder)[method](...args));
    await work((...request) => opened.evaluate(call, request));
  });

/** @param {string} what @param {number[]} found @param {number[]} expected @returns {void} */
function assertClose(what, found, expected) {
  const isClose = found.length === expected.length && expected.every((value, index) => Math.abs(value - found[index]) <= 1e-5);
  assert(isClose, `${what}: ${found}, not ${expected}`);
}

test("what cannot work in a browser is an error that says why", () =>
  withEmbedder(async (call) => {
    const expected = [...Array(7).fill(/cannot wait for its GPU; use a Generator/), /do not fit in memory/, /do not fit in memory/, /limit/, /world.toml: cannot read/, /rock.obj: cannot read/];
    const said = await call("refusals");
    expected.forEach((pattern, index) => assert.match(said[index], pattern));
    await assert.rejects(call("lose_the_device"), /the GPU device was lost/);
  }));

test("every way to ask for points gives the same heights", () =>
  withEmbedder(async (call) => {
    const [queried, ...others] = await call("points");
    assert.equal(new Set(queried).size, 3);
    others.forEach((/** @type {number[]} */ found, /** @type {number} */ way) => assertClose(`way ${way}`, [...found], [...queried]));
  }));

test("a window of eroded land made alone has the same bits", () =>
  withEmbedder(async (call) => {
    for (const backend of BACKENDS) {
      const [whole, part] = [await call("map", "highlands", backend, 480, 480, 2, 24), await call("map", "highlands", backend, 496, 496, 2, 16)];
      assert(new Set(part).size > 200, `${backend} is flat`);
      assert.deepEqual(part, whole.filter((/** @type {number} */ _, /** @type {number} */ index) => index % 24 >= 8 && index >= 8 * 24), backend);
    }
  }));

const maps = process.env.MAPS;
if (maps) {
  test("every backend gives the frozen values, and makes the eroded maps", () =>
    withEmbedder(async (call) => {
      const windows = fs.readFileSync(path.join(__dirname, "erosion.txt"), "utf8").trim().split("\n");
      for (const backend of BACKENDS) {
        for (const [line, name] of (await call("frozen_names")).entries()) {
          assertClose(`${name} on ${backend}`, await call("frozen", line, backend), await call("frozen_values", line));
        }
        fs.mkdirSync(path.join(maps, backend), { recursive: true });
        for (const [preset, ...numbers] of windows.map((window) => window.split(" "))) {
          const heights = Float32Array.from(await call("map", preset, backend, ...numbers.map(Number), SIDE));
          fs.writeFileSync(path.join(maps, backend, `${preset}_${numbers[2]}.f32`), heights);
        }
      }
    }));
}
