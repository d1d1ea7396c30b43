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

test("the page shows the map that the command makes, near and far", () =>
  inChromium(SITE, { webgpu: true }, async (page, address) => {
    await visit(page, address);
    await screenshot(page, "first");
    for (const [x, y] of [[1024, 1024], [-9e11, 7e11]]) {
      // A pixel's middle then lies on a sample.
      await page.goto(`${address}#preset=alps&seed=5&x=${x - 0.5}&y=${y - 0.5}&scale=1`);
      await page.waitForFunction("document.getElementById('seed').value === '5'");
      const map = terrane(`generate alps --seed 5 --map color --size 1024x640 --step 1 --origin ${x - 512},${y - 320} --format png -o -`);
      const share = shareThatDiffers(await screenshot(page, `at_${x}`), PNG.sync.read(map).data);
      assert(share < 0.001, `${share} of the picture differs`);
    }
  }));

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

test("a browser with no WebGPU is told so", () =>
  inChromium(SITE, { webgpu: false }, async (page, address) => {
    await visit(page, address);
    assert.match(await page.innerText("#notice"), /needs WebGPU/);
    await screenshot(page, "no_webgpu");
  }));
