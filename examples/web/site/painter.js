// @ts-check
// The worker that owns the canvas. It draws the latest view until that is final, and keeps the pool busy.
//
// It is a worker because a streamer compiles and checks each recipe's shaders on the thread that has the device.

import { initSync } from "./built/terrane_web.js";
import { CpuPicture } from "./cpu-picture.js";
import { GpuPicture } from "./gpu-picture.js";
import { Pool } from "./pool.js";

/**
 * @typedef {object} View
 * @property {number} serial It counts the views.
 * @property {string} recipe
 * @property {number} x
 * @property {number} y
 * @property {number} scale The side of a pixel of the map, in world units.
 * @property {number} width In pixels.
 * @property {number} height In pixels.
 * @property {number[]} probe The x and y at which the ground's height is wanted.
 * @property {import("./flight.js").Attitude} [flight] A map has none.
 */
/**
 * @typedef {object} Report
 * @property {number} serial That of the view.
 * @property {boolean} isFinal
 * @property {string} maker What makes the tiles: "GPU" or "CPU".
 * @property {number} floor The least height that the land leaves to a flight.
 * @property {number} [groundHeight] That at the probe, above the sea. Only a final map has it.
 */

/** @type {OffscreenCanvas} */
let canvas;
/** @type {Pool} */
let pool;
/** @type {View} */
let view;
/** @type {GpuPicture | CpuPicture | undefined} */
let picture;
/** The question of the ground's height, until a worker takes it. @type {import("./pool.js").Task | undefined} */
let heightTask;
let hasWebGpu = false;
let isDrawing = false;

/** @param {string} failure @returns {void} */
function fail(failure) {
  postMessage({ failure });
  close();
}

/** @returns {import("./pool.js").Task | undefined} */
function takeTask() {
  const task = heightTask ?? picture?.takeTask();
  heightTask = undefined;
  return task;
}

/** Draws frames until the latest view is final. @returns {Promise<void>} */
async function draw() {
  isDrawing = true;
  picture ??= hasWebGpu ? await GpuPicture.open(canvas, view.recipe) : new CpuPicture(canvas);
  while (isDrawing) {
    await new Promise(requestAnimationFrame);
    isDrawing = !picture.draw(view);
    const { serial, recipe, probe, flight } = view;
    /** @type {Report} */
    const report = { serial, isFinal: !isDrawing, maker: picture.maker, floor: picture.floor };
    if (isDrawing || flight) {
      postMessage(report);
    } else {
      heightTask = { recipe, method: "altitude", args: probe, done: (groundHeight) => postMessage({ ...report, groundHeight }) };
    }
    pool.dispatch();
  }
}

onmessage = ({ data }) => {
  if (data.module) {
    ({ canvas, hasWebGpu } = data);
    initSync({ module: data.module });
    pool = new Pool(data.module, takeTask, fail);
    return;
  }
  view = data;
  if (!isDrawing) draw().catch((error) => fail(error.message));
};
