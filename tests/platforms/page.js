// @ts-check
// The page of examples/web, used as a visitor uses it. TERRANE is the command, and screenshots go to the folder PICTURES.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { deflateSync } = require("node:zlib");
const { PNG } = require("pngjs");
const { inChromium } = require("./chromium.js");

/** @typedef {import("playwright-core").Page} Page */

const SITE = path.join(__dirname, "../../examples/web/site");
const RAMP = "world.height_scale = 100\nnodes.n = { type = 'ramp', start = [0, 0], end = [1000, 0] }\n";
/** A software GPU is slow, so a test that needs no more has a window of this size. */
const SMALL = { width: 480, height: 300 };
const TILE_CELLS = 128;

/** @param {string} args @returns {Buffer} */
const terrane = (args) => execFileSync(process.env.TERRANE ?? "terrane", args.split(" "), { stdio: "pipe", maxBuffer: 1 << 26 });
/** @param {string} recipe @returns {string} */
const packed = (recipe) => deflateSync(recipe).toString("base64url");
/** @param {Page} page @returns {Promise<unknown>} */
const stillness = (page) => page.waitForSelector("body[data-state=still], body[data-state=stopped]", { state: "attached" });

/** In a fresh page. @param {Page} page @param {string} address @returns {Promise<void>} */
async function visit(page, address) {
  await page.goto("about:blank");
  await page.goto(address);
  await stillness(page);
}

/** @param {Page} page @param {string} name @returns {Promise<Buffer>} */
async function screenshot(page, name) {
  await stillness(page);
  const png = await page.screenshot();
  fs.writeFileSync(path.join(process.env.PICTURES ?? ".", `page_${name}.png`), png);
  return PNG.sync.read(png).data;
}

/** Right of the panel and above the status. @param {Buffer} found @param {Buffer} expected @returns {number} */
function shareThatDiffers(found, expected) {
  let count = 0;
  for (let y = 0; y < 560; y++) {
    for (let at = 4 * (1024 * y + 624); at < 4 * 1024 * (y + 1); at++) count += Number(Math.abs(found[at] - expected[at]) > 3);
  }
  return count / (560 * 400 * 4);
}

/** Near and far. @param {Page} page @param {string} address @param {string} name @returns {Promise<void>} */
async function assertShowsTheCommandsMap(page, address, name) {
  await visit(page, address);
  await screenshot(page, `${name}_first`);
  for (const [x, y] of [[1024, 1024], [-9e11, 7e11]]) {
    // A pixel's middle then lies on a sample.
    await page.goto(`${address}#preset=alps&seed=5&x=${x - 0.5}&y=${y - 0.5}&scale=1`);
    await page.waitForFunction("document.getElementById('seed').value === '5'");
    const map = terrane(`generate alps --seed 5 --map color --size 1024x640 --step 1 --origin ${x - 512},${y - 320} --format png -o -`);
    const share = shareThatDiffers(await screenshot(page, `${name}_at_${x}`), PNG.sync.read(map).data);
    assert(share < 0.001, `${share} of the picture differs`);
  }
}

/** Of a `SMALL` picture, at fractions of its sides. @param {Buffer} picture @param {number} x @param {number} y @returns {number[]} */
function pixel(picture, x, y) {
  const at = 4 * (Math.floor(y * SMALL.height) * SMALL.width + Math.floor(x * SMALL.width));
  return [...picture.subarray(at, at + 3)];
}

/** @param {number[]} color @returns {boolean} */
const isSky = ([red, green, blue]) => blue > 200 && blue > green && green > red;
/** @param {number[]} color @returns {boolean} */
const isSpace = (color) => Math.max(...color) < 40;
/** A number in a link. @param {URL | string} link @param {string} key @returns {number} */
const field = (link, key) => Number(new URLSearchParams(new URL(link).hash.slice(1)).get(key));

/** @param {Page} page @param {string} key @param {string} condition @returns {Promise<void>} */
async function holdUntil(page, key, condition) {
  await page.keyboard.down(key);
  while (!(await page.evaluate(condition))) await page.evaluate("new Promise(requestAnimationFrame)");
  await page.keyboard.up(key);
}

/** Runs in the page, and collects in `calls` the WebAssembly functions that its own thread calls. @returns {void} */
function recordCallsOfWasm() {
  const calls = new Set();
  const { instantiate } = WebAssembly;
  /** @param {[string, any]} entry */
  const recording = ([name, value]) => [name, typeof value === "function" ? (/** @type {unknown[]} */ ...args) => calls.add(name) && value(...args) : value];
  /** @param {WebAssembly.Module} module @param {WebAssembly.Imports} imports */
  const instantiateRecording = async (module, imports) => {
    const { exports } = await instantiate(module, imports);
    return { module, instance: { exports: Object.fromEntries(Object.entries(exports).map(recording)) } };
  };
  Object.assign(globalThis, { calls });
  Object.assign(WebAssembly, { instantiate: instantiateRecording });
}

test("the page shows the map that the command makes, near and far", () =>
  inChromium(SITE, { webgpu: true }, (page, address) => assertShowsTheCommandsMap(page, address, "map")));

test("a link restores an edited recipe, its seed and the view", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    await visit(page, `${address}#preset=hills`);
    await page.mouse.move(800, 300);
    await page.mouse.down();
    await page.mouse.move(700, 350);
    await page.mouse.up();
    assert.match(await page.innerText("#place"), /^x\s612\s+y\s462/);
    await page.mouse.wheel(0, -360);
    await page.waitForURL(/scale=0.5/);

    await page.click("#edit");
    await page.fill("#recipe", "# höhe\nnodes.n = { type = 'perlin', octave = 2 }");
    await page.waitForSelector("#problem:has-text('did you mean `octaves`')");
    await page.fill("#recipe", "# höhe\nnodes.n = { type = 'perlin', octaves = 2 }");
    await page.waitForURL(/recipe=/);
    await page.fill("#seed", "77");
    await page.press("#seed", "Enter");
    await page.click("#share");
    await page.waitForSelector("#share:not(:has-text('Copy link'))");
    const [before, recipe, link] = [await screenshot(page, "edited"), await page.inputValue("#recipe"), page.url()];

    await visit(page, link);
    assert.deepEqual([await page.inputValue("#recipe"), await page.inputValue("#seed")], [recipe, "77"]);
    assert.match(recipe, /höhe/);
    assert.equal(shareThatDiffers(await screenshot(page, "restored"), before), 0);
  }));

test("Back brings back an edit that a preset replaced, and undo leaves the preset whole", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    await visit(page, `${address}#recipe=${packed(RAMP)}`);
    await page.press("#recipe", "Control+a");
    await page.keyboard.type("nodes.n.type = 'perlin'\nfaulty");
    await page.click("#problem:has-text('line 2')");
    assert.equal(await page.$eval("textarea", (box) => box.value.slice(box.selectionStart, box.selectionEnd)), "faulty");
    await page.selectOption("#preset", "plasma");
    await page.waitForURL(/preset=plasma/);
    await page.press("#recipe", "Control+z");
    assert.equal(await page.inputValue("#recipe"), terrane("presets plasma").toString());
    await page.goBack();
    await page.waitForSelector("#problem:has-text('line 2')");
    assert.equal(await page.inputValue("#recipe"), "nodes.n.type = 'perlin'\nfaulty");
  }));

test("text from a link stays text, and a bad link says what is wrong", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    const markup = "<img src=x id=planted>";
    await visit(page, `${address}#recipe=${packed(RAMP)}&x=250`);
    assert.match(await page.innerText("#place"), /height\s25.0$/);
    for (const [fragment, expected] of [
      [`preset=${encodeURIComponent(markup)}`, markup],
      [`recipe=${packed(`nodes.n.type = '${markup}'`)}`, markup],
      [`preset=hills&seed=${encodeURIComponent(markup)}`, "seed"],
      [`recipe=${packed(RAMP).slice(0, 20)}`, "damaged or cut short"],
      [`recipe=${packed("#".repeat(2 << 20))}`, "over the limit"],
    ]) {
      await page.goto("about:blank");
      await page.goto(`${address}#${fragment}`);
      assert((await page.locator("#problem:visible").innerText()).includes(expected), fragment);
      assert.equal(await page.locator("#planted").count(), 0);
      assert.equal(page.url(), `${address}#${fragment}`);
    }
  }));

test("the page's thread only checks recipes, and workers plan every tile for the GPU", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    await page.setViewportSize(SMALL);
    await page.addInitScript(recordCallsOfWasm);
    await visit(page, `${address}#preset=hills`);
    const pool = page.workers().filter((worker) => worker.url().endsWith("/worker.js"));
    for (const worker of pool) await worker.evaluate("self.methods = []; addEventListener('message', ({ data }) => methods.push(data.method))");
    await page.click("#featured [value=alps]");
    await page.waitForURL(/preset=alps/);
    await stillness(page);

    const methods = (await Promise.all(pool.map((worker) => worker.evaluate("methods")))).flat();
    const tilesInView = Math.ceil(SMALL.width / TILE_CELLS) * Math.ceil(SMALL.height / TILE_CELLS);
    assert(methods.filter((method) => method === "answer").length >= tilesInView, `the workers were asked for ${methods}`);
    assert(methods.includes("altitude"));
    const calls = /** @type {string[]} */ (await page.evaluate("[...calls].filter((name) => !name.startsWith('__')).sort()"));
    assert.deepEqual(calls, ["land_height_scale", "land_new", "land_radius", "land_seed", "land_size", "preset_names", "preset_text"]);
    assert.equal(await page.textContent("#maker"), "GPU");
  }));

test("a flight has land under a sky, is steered by keys and pointer, and has a link", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    await page.setViewportSize(SMALL);
    await page.emulateMedia({ reducedMotion: "reduce" });
    await visit(page, `${address}#preset=hills`);
    await page.click("#fly");
    await page.waitForURL(/heading=60/);
    await page.click("summary");
    const picture = await screenshot(page, "flight");
    assert(isSky(pixel(picture, 0.9, 0.02)) && !isSky(pixel(picture, 0.5, 0.8)));

    // The drag turns the view by 30°, to face east.
    await page.mouse.move(400, 150);
    await page.mouse.down();
    await page.mouse.move(200, 150);
    await page.mouse.up();
    await page.waitForURL(/heading=90/);
    await holdUntil(page, "w", "!/^x\\s512/.test(document.getElementById('place').textContent)");
    await page.waitForURL((url) => field(url, "x") > 512);
    assert.equal(field(page.url(), "y"), 512);
    const height = field(page.url(), "height");
    await page.mouse.wheel(0, 360);
    await page.waitForURL((url) => field(url, "height") > 2 * height);

    const place = await page.innerText("#place");
    await page.reload();
    await page.waitForSelector("#fly[aria-pressed=true]");
    assert.equal(await page.innerText("#place"), place);
    await page.click("#fly");
    await page.waitForURL((url) => !url.hash.includes("height"));
    await stillness(page);
    assert.match(await page.innerText("#place"), /height/);
  }));

test("a flight keeps above the ground", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    await page.setViewportSize(SMALL);
    for (const x of [300, 800]) {
      await visit(page, `${address}#recipe=${packed(RAMP)}&x=${x}&height=0`);
      const clearance = Number(/altitude\s(\d+)/.exec(await page.innerText("#place"))?.[1]) - x / 10;
      assert(clearance > 2 && clearance < 30, `the camera is ${clearance} above the ground`);
    }
  }));

test("a sphere is a planet, and a flight crosses its pole", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    await page.setViewportSize(SMALL);
    await visit(page, `${address}#preset=planet&x=100&y=1&height=900&heading=0&pitch=-90`);
    await page.click("summary");
    const picture = await screenshot(page, "planet");
    assert(!isSpace(pixel(picture, 0.5, 0.5)));
    for (const [x, y] of [[0.05, 0.5], [0.95, 0.5], [0.6, 0.02]]) assert(isSpace(pixel(picture, x, y)), `at ${x}, ${y}`);

    await holdUntil(page, "w", "!/^x\\s100/.test(document.getElementById('place').textContent)");
    await page.waitForURL((url) => field(url, "x") === 100 + 1024 && field(url, "heading") === 180);
  }));

test("a browser with no WebGPU gets the map from the CPU, and is told that 3D needs WebGPU", () =>
  inChromium(SITE, { webgpu: false }, async (page, address) => {
    await assertShowsTheCommandsMap(page, address, "no_webgpu");
    assert.match(await page.innerText("#no-webgpu"), /3D needs WebGPU/);
    assert(await page.isDisabled("#fly"));
    assert.equal(await page.textContent("#maker"), "CPU");

    await visit(page, `${address}#recipe=${packed(RAMP)}&x=250&height=100`);
    await page.keyboard.press("ArrowRight");
    await stillness(page);
    assert.match(await page.innerText("#place"), /^x\s330.*height\s33.0$/);
  }));
