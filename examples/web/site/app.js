// @ts-check
// The controls. Whatever comes from a link, a recipe or an error is only ever shown as text.

import { Camera } from "./camera.js";
import { Editor } from "./editor.js";
import { fromFragment, toFragment } from "./link.js";
import { afterPause } from "./pause.js";

const FEATURED = ["alps", "highlands", "badlands", "desert", "continents"];
/** Presets with only sea beyond one island. */
const ISLANDS = ["highlands", "island", "volcano"];
/** Presets that repeat beyond one world map. */
const GLOBES = ["continents", "world", "planet"];
/** In world units. */
const FAR = 1e6;
const NO_WEBGPU = "This page needs WebGPU, which this browser lacks or has turned off.";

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
  if (!(await /** @type {any} */ (navigator).gpu?.requestAdapter())) {
    return stop(NO_WEBGPU, isSecureContext
      ? "Try a current Chrome, Edge, Firefox or Safari, with graphics acceleration on."
      : "Browsers offer it only to pages served over HTTPS, or from localhost.");
  }
  const terrane = await import("./built/terrane_web.js");
  await terrane.default();
  const canvas = element("map");
  const world = await terrane.World.open(canvas);
  /** The recipe on show, and the preset that it is but for its seed. */
  let shown = { text: "", preset: "" };
  let isDrawing = false;

  const draw = () => {
    const density = Math.min(devicePixelRatio, 2);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * density));
    const pixel = camera.scale / density;
    try {
      isDrawing = world.draw(crisp(camera.x, pixel, width), crisp(camera.y, pixel, height), pixel, width, height);
    } catch (error) {
      return stop("The GPU has stopped. Reload the page to go on.", messageOf(error));
    }
    document.body.dataset.state = isDrawing ? "drawing" : "still";
    isDrawing ? requestAnimationFrame(draw) : showPlace(world.altitude(camera.x, camera.y));
  };
  const isFar = () => Math.hypot(camera.x, camera.y) > FAR;
  /** @param {number} [altitude] */
  const showPlace = (altitude) => {
    const [x, y] = [camera.x, camera.y].map((along) => Math.round(along).toLocaleString("en"));
    element("place").textContent = `x\xa0${x}   y\xa0${y}${altitude === undefined ? "" : `   height\xa0${altitude.toFixed(1)}`}`;
    element("far").textContent = isFar() ? "Go home" : "Go far";
    element("far").disabled = !isFar() && ISLANDS.includes(shown.preset);
    const decade = 10 ** Math.floor(Math.log10(140 * camera.scale));
    const units = decade * ([5, 2].find((times) => times * decade <= 140 * camera.scale) ?? 1);
    element("ruler").textContent = `${units} units`;
    element("ruler").style.width = `${units / camera.scale}px`;
  };
  const saveLink = async () => {
    pendingSave.cancel();
    const what = shown.preset && editor.text === shown.text ? { preset: shown.preset, seed: world.seed() } : { recipe: editor.text };
    const [x, y] = [camera.x, camera.y].map((along) => Number(along.toFixed(2)));
    history.replaceState(null, "", await toFragment({ ...what, x, y, scale: Number(camera.scale.toPrecision(4)) }));
  };
  const pendingSave = afterPause(300, saveLink);
  /** Makes `work` a step that the browser's Back undoes. @param {() => unknown} work @returns {() => Promise<void>} */
  const asStep = (work) => async () => {
    await saveLink();
    history.pushState(null, "", location.href);
    work();
  };
  const changed = () => {
    showPlace();
    pendingSave.restart();
    if (!isDrawing) requestAnimationFrame(draw);
    isDrawing = true;
    document.body.dataset.state = "drawing";
  };
  const camera = new Camera(canvas, changed);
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
    world.set_recipe(text);
    shown = { text, preset };
    editor.text = text;
    element("seed").value = world.seed();
    element("preset").value = FEATURED.includes(preset) ? "" : preset;
    for (const button of element("featured").children) button.ariaPressed = String(button.value === preset);
    changed();
  };
  /** @param {string} seed */
  const reseed = (seed) => show(terrane.with_seed(editor.text, seed), editor.text === shown.text ? shown.preset : "");
  const frameWorld = () => {
    const [width, height] = world.size();
    const filling = Math.min(width / canvas.clientWidth, height / canvas.clientHeight);
    if (!ISLANDS.includes(shown.preset)) return camera.look(width / 2, height / 2, GLOBES.includes(shown.preset) ? filling : 1);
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
  const followLink = async () => {
    const link = await fromFragment(location.hash).catch((error) => /** @type {Error} */ (error));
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
      if (link.seed && link.seed !== world.seed()) reseed(link.seed);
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
  element("notice").hidden = true;
  canvas.focus({ focusVisible: false });
}

main().catch((error) => stop("The page could not start.", messageOf(error)));
