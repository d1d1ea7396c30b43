// @ts-check
// The controls. Whatever comes from a link, a recipe or an error is only ever shown as text.

import { Camera } from "./camera.js";
import { Editor } from "./editor.js";
import { Flight } from "./flight.js";
import { fromFragment, toFragment } from "./link.js";
import { afterPause } from "./pause.js";

const FEATURED = ["alps", "highlands", "badlands", "desert", "continents"];
/** Presets with only sea beyond one island. */
const ISLANDS = ["highlands", "island", "volcano"];
/** Presets that repeat beyond one world map. */
const GLOBES = ["continents", "world", "planet"];
/** In world units. */
const FAR = 1e6;
/** The most pixels along a CSS pixel. A flight is multisampled too, and the CPU is slow. */
const MAX_DENSITY = { map: 2, flight: 1.5, cpu: 1 };
const NO_WEBGPU = isSecureContext
  ? "3D needs WebGPU, which this browser lacks or has turned off."
  : "3D needs WebGPU, which browsers offer only over HTTPS or from localhost.";
const STOPPED = "Drawing has stopped. Reload the page to go on.";

/** @param {string} id @returns {any} */
const element = (id) => document.getElementById(id);
/** @param {unknown} error @returns {string} */
const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** Replaces the whole page. @param {string} text @param {string} detail @returns {void} */
function stop(text, detail) {
  element("notice-text").textContent = text;
  element("notice-detail").textContent = detail;
  element("notice").hidden = false;
  element("panel").hidden = element("status").hidden = true;
  document.body.dataset.state = "stopped";
}

/**
 * The nearest middle of a view that puts each pixel on a sample, if the samples are a pixel apart.
 * @param {number} middle @param {number} pixel @param {number} pixels @returns {number}
 */
function crisp(middle, pixel, pixels) {
  const half = (pixels - 1) / 2;
  return Number.isInteger(Math.log2(pixel)) ? pixel * (Math.round(middle / pixel - half) + half) : middle;
}

/** @returns {Promise<void>} */
async function main() {
  const hasWebGpu = Boolean(await /** @type {any} */ (navigator).gpu?.requestAdapter());
  const terrane = await import("./built/terrane_web.js");
  // The workers share this one compilation.
  const module = await WebAssembly.compileStreaming(fetch(new URL("built/terrane_web_bg.wasm", import.meta.url)));
  await terrane.default({ module_or_path: module });

  const canvas = element("map");
  const offscreen = canvas.transferControlToOffscreen();
  const painter = new Worker(new URL("painter.js", import.meta.url), { type: "module" });
  painter.postMessage({ module, canvas: offscreen, hasWebGpu }, [offscreen]);
  painter.onerror = (event) => stop(STOPPED, event.message ?? "A worker could not be loaded.");
  painter.onmessage = ({ data }) => ("failure" in data ? stop(STOPPED, data.failure) : takeReport(data));

  /** The recipe on show, the preset that it is but for its seed, and what the controls need to know of it. */
  let shown = { text: "", preset: "", seed: "", size: [0, 0], heightScale: 0 };
  /** That of the latest view. */
  let serial = 0;
  let isViewQueued = false;

  const sendView = () => {
    isViewQueued = false;
    if (document.body.dataset.state === "stopped") return;
    const density = Math.min(devicePixelRatio, MAX_DENSITY[hasWebGpu ? (flight.isActive ? "flight" : "map") : "cpu"]);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(Math.round(side * density), 1));
    const scale = camera.scale / density;
    const place = flight.isActive
      ? { x: camera.x, y: camera.y, flight: flight.attitude }
      : { x: crisp(camera.x, scale, width), y: crisp(camera.y, scale, height) };
    painter.postMessage({ serial: ++serial, recipe: shown.text, ...place, scale, width, height, probe: [camera.x, camera.y] });
    document.body.dataset.state = "drawing";
    showPlace();
  };
  /** @param {import("./painter.js").Report} report */
  const takeReport = (report) => {
    if (element("maker").textContent !== report.maker) element("maker").textContent = report.maker;
    const hasNewFloor = report.floor !== flight.floor;
    flight.floor = report.floor;
    const isStill = report.isFinal && report.serial === serial;
    if (isStill) document.body.dataset.state = "still";
    if (isStill || hasNewFloor) showPlace(report.groundHeight);
  };
  const isFar = () => Math.hypot(camera.x, camera.y) > FAR;
  /** @param {number} [groundHeight] */
  const showPlace = (groundHeight) => {
    const [x, y] = [camera.x, camera.y].map((along) => Math.round(along).toLocaleString("en"));
    const parts = [`x\xa0${x}`, `y\xa0${y}`];
    if (flight.isActive) parts.push(`altitude\xa0${flight.height.toFixed(0)}`);
    if (groundHeight !== undefined) parts.push(`height\xa0${groundHeight.toFixed(1)}`);
    element("place").textContent = parts.join("   ");
    element("cruise").ariaPressed = String(flight.isCruising);
    element("far").textContent = isFar() ? "Go home" : "Go far";
    element("far").disabled = !isFar() && (ISLANDS.includes(shown.preset) || Boolean(flight.isActive && flight.planet));
    const decade = 10 ** Math.floor(Math.log10(140 * camera.scale));
    const units = decade * ([5, 2].find((times) => times * decade <= 140 * camera.scale) ?? 1);
    element("ruler").textContent = `${units} units`;
    element("ruler").style.width = `${units / camera.scale}px`;
  };
  const saveLink = async () => {
    pendingSave.cancel();
    const what = shown.preset && editor.text === shown.text ? { preset: shown.preset, seed: shown.seed } : { recipe: editor.text };
    const place = Object.entries({ x: camera.x, y: camera.y, ...(flight.isActive ? flight.attitude : {}) });
    const rounded = Object.fromEntries(place.map(([key, value]) => [key, Number(value.toFixed(2))]));
    history.replaceState(null, "", await toFragment({ ...what, ...rounded, scale: Number(camera.scale.toPrecision(4)) }));
  };
  const pendingSave = afterPause(300, saveLink);
  /** Makes `work` a step that the browser's Back undoes. @param {() => unknown} work @returns {() => Promise<void>} */
  const asStep = (work) => async () => {
    await saveLink();
    history.pushState(null, "", location.href);
    work();
  };
  const changed = () => {
    pendingSave.restart();
    // One event may change several things, and only the outcome is worth drawing.
    if (!isViewQueued) queueMicrotask(sendView);
    isViewQueued = true;
  };
  const camera = new Camera(canvas, changed);
  const flight = new Flight(camera);
  const editor = new Editor(element("recipe"), () => attempt(() => editor.text === shown.text || show(editor.text, "")) || saveLink());

  /** Says whether `work` went well, and shows why not. @param {() => void} work @returns {boolean} */
  const attempt = (work) => {
    element("problem").textContent = "";
    try {
      work();
    } catch (error) {
      element("problem").textContent = messageOf(error);
    }
    return !element("problem").textContent;
  };
  /** @param {string} text @param {string} preset */
  const show = (text, preset) => {
    const land = new terrane.Land(text);
    const [width, height] = land.size();
    const radius = land.radius();
    shown = { text, preset, seed: land.seed(), size: [width, height], heightScale: land.height_scale() };
    land.free();
    flight.planet = radius === undefined ? undefined : { radius, width, height };
    editor.text = text;
    element("seed").value = shown.seed;
    element("preset").value = FEATURED.includes(preset) ? "" : preset;
    for (const button of element("featured").children) button.ariaPressed = String(button.value === preset);
    changed();
  };
  /** @param {string} seed */
  const reseed = (seed) => show(terrane.with_seed(editor.text, seed), editor.text === shown.text ? shown.preset : "");
  const frameWorld = () => {
    const [width, height] = shown.size;
    flight.reset(shown.heightScale);
    const filling = Math.min(width / canvas.clientWidth, height / canvas.clientHeight);
    if (flight.isActive || !ISLANDS.includes(shown.preset)) return camera.look(width / 2, height / 2, GLOBES.includes(shown.preset) ? filling : 1);
    // Beside the panel, or under it on a narrow screen.
    const { right, bottom } = element("panel").getBoundingClientRect();
    const [left, top] = right < 0.6 * canvas.clientWidth ? [right, 0] : [0, Math.min(bottom, canvas.clientHeight / 2)];
    const scale = Math.max(width / (canvas.clientWidth - left), height / (canvas.clientHeight - top));
    camera.look((width - left * scale) / 2, (height - top * scale) / 2, scale);
  };
  /** @param {string} name */
  const choose = (name) => attempt(() => show(terrane.preset_text(name), name)) && frameWorld();
  /** @param {boolean} isOpen */
  const openEditor = (isOpen) => {
    element("recipe").hidden = !isOpen;
    element("edit").ariaExpanded = String(isOpen);
  };
  /** @param {boolean} isFlying */
  const fly = (isFlying) => {
    flight.isActive = isFlying;
    flight.cruise(false);
    camera.steered = isFlying ? flight : camera;
    element("fly").ariaPressed = String(isFlying);
    element("cruise").hidden = element("flight-help").hidden = !isFlying;
    element("ruler").hidden = element("map-help").hidden = isFlying;
  };
  const followLink = async () => {
    const link = await fromFragment(location.hash).catch((error) => /** @type {Error} */ (error));
    fly(hasWebGpu && !(link instanceof Error) && link.height !== undefined);
    choose(FEATURED[0]);
    attempt(() => {
      if (link instanceof Error) throw link;
      if (link.recipe !== undefined) {
        editor.text = link.recipe;
        openEditor(true);
        show(link.recipe, "");
      } else if (link.preset) {
        show(terrane.preset_text(link.preset), link.preset.toLowerCase());
      }
      frameWorld();
      camera.look(link.x ?? camera.x, link.y ?? camera.y, link.scale ?? camera.scale);
      flight.steer(link);
      if (link.seed && link.seed !== shown.seed) reseed(link.seed);
    });
    // A faulty link stays in the address, to be mended.
    pendingSave.cancel();
  };

  for (const name of FEATURED) {
    const button = Object.assign(document.createElement("button"), { value: name, textContent: name, onclick: asStep(() => choose(name)) });
    element("featured").append(button);
  }
  const others = terrane.preset_names().filter((/** @type {string} */ name) => ![...FEATURED, "clouds"].includes(name));
  element("preset").append(Object.assign(new Option("Presets…", ""), { disabled: true }), ...others.map((/** @type {string} */ name) => new Option(name, name)));
  element("preset").onchange = asStep(() => choose(element("preset").value));
  element("seed").onchange = () => attempt(() => reseed(element("seed").value));
  element("shuffle").onclick = asStep(() => attempt(() => reseed(String(Math.floor(Math.random() * 1e6)))));
  element("fly").onclick = asStep(() => {
    fly(!flight.isActive);
    flight.reset(shown.heightScale);
    flight.cruise(flight.isActive && !matchMedia("(prefers-reduced-motion)").matches);
    canvas.focus({ focusVisible: false });
  });
  element("cruise").onclick = () => flight.cruise(!flight.isCruising);
  element("fly").disabled = !hasWebGpu;
  element("no-webgpu").hidden = hasWebGpu;
  element("no-webgpu").textContent = NO_WEBGPU;
  element("edit").onclick = () => openEditor(element("recipe").hidden);
  element("problem").onclick = () => editor.selectLine(Number(/line (\d+)/.exec(element("problem").textContent)?.[1]));
  const anywhere = () => (2 * Math.random() - 1) * 1e12;
  element("far").onclick = asStep(() => (isFar() ? frameWorld() : camera.look(anywhere(), anywhere(), camera.scale)));
  element("share").onclick = async () => {
    await saveLink();
    element("share").textContent = await navigator.clipboard.writeText(location.href).then(() => "Copied", () => "See the address");
    setTimeout(() => (element("share").textContent = "Copy link"), 1500);
  };
  onhashchange = followLink;

  element("panel").hidden = element("status").hidden = false;
  await followLink();
  onresize = changed;
  element("notice").hidden = document.body.dataset.state !== "stopped";
  canvas.focus({ focusVisible: false });
}

main().catch((error) => stop("The page could not start.", messageOf(error)));
