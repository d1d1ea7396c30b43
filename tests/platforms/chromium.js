// @ts-check
// Headless Chromium, and a folder served to it from 127.0.0.1.

const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { chromium } = require("playwright-core");

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm" };
const WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader", "--enable-features=Vulkan", "--use-vulkan=swiftshader", "--use-angle=swiftshader"];

/** Anything that it lacks is an empty page. @param {string} folder @returns {Promise<http.Server>} */
function serve(folder) {
  const server = http.createServer((request, response) => {
    const name = new URL(request.url ?? "", "http://127.0.0.1").pathname.replace(/\/$/, "/index.html");
    fs.readFile(path.join(folder, name), (missing, bytes) => {
      response.setHeader("Content-Type", TYPES[path.extname(name)] ?? "text/plain").end(missing ? "" : bytes);
    });
  });
  return new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(server)));
}

/**
 * Runs `work` on a new tab, and fails if the page has logged an error.
 * @param {string} folder @param {{ webgpu: boolean }} options
 * @param {(page: import("playwright-core").Page, address: string) => Promise<void>} work @returns {Promise<void>}
 */
async function inChromium(folder, { webgpu }, work) {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const offline = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  const browser = await chromium.launch({ executablePath, args: [...offline, ...(webgpu ? WEBGPU : [])] });
  const server = await serve(folder);
  /** @type {string[]} */
  const errors = [];
  try {
    const page = await browser.newPage({ viewport: { width: 1024, height: 640 } });
    page.setDefaultTimeout(600_000);
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    await work(page, `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`);
  } finally {
    await browser.close();
    server.close();
    if (errors.length) throw new Error(`the page logged:\n${errors.join("\n")}`);
  }
}

module.exports = { inChromium };
