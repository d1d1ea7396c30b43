// @ts-check
// The map or the flight with WebGPU, from terrane's streamer.

import { Land, Pose, World } from "./built/terrane_web.js";

/** @typedef {import("./painter.js").View} View */

/** No more frames are drawn while this many are unfinished, so that a slow GPU is never buried. */
const MAX_FRAMES_IN_FLIGHT = 2;

export class GpuPicture {
  /** The view of the last frame, if nothing was left to add to it. @type {View | undefined} */
  #finalView;
  #drawnAt = 0;

  /** @param {OffscreenCanvas} canvas @param {string} recipe @returns {Promise<GpuPicture>} */
  static async open(canvas, recipe) {
    const land = new Land(recipe);
    return new GpuPicture(await World.open(canvas, land), land, recipe);
  }

  /** @param {World} world @param {Land} land @param {string} recipe */
  constructor(world, land, recipe) {
    this.world = world;
    this.land = land;
    this.recipe = recipe;
  }

  /** What makes the tiles. @returns {string} */
  get maker() {
    return this.world.gpu_failure() === undefined ? "GPU" : "CPU";
  }

  /** @returns {number} */
  get floor() {
    return this.world.floor();
  }

  /** Says whether the canvas holds the final picture of the view. @param {View} view @returns {boolean} */
  draw(view) {
    const framesInFlight = this.world.frames_in_flight();
    if (view === this.#finalView) return framesInFlight === 0;
    if (framesInFlight >= MAX_FRAMES_IN_FLIGHT) return false;
    if (view.recipe !== this.recipe) this.#edit(view.recipe);

    const seconds = (performance.now() - this.#drawnAt) / 1000;
    this.#drawnAt = performance.now();
    const { x, y, scale, width, height, flight } = view;
    const isFinal = flight
      ? this.world.draw_flight(new Pose(x, y, flight.height, flight.heading, flight.pitch), seconds, width, height)
      : this.world.draw_map(x, y, scale, width, height);
    this.#finalView = isFinal ? view : undefined;
    return false;
  }

  /** @returns {import("./pool.js").Task | undefined} */
  takeTask() {
    const job = this.world.take_job();
    return job && { recipe: job.recipe(), method: "answer", args: [job.request()], done: (answer) => job.finish(answer) };
  }

  /** @param {string} recipe @returns {void} */
  #edit(recipe) {
    const land = this.land.edited(recipe);
    this.world.set_land(land);
    this.land.free();
    this.land = land;
    this.recipe = recipe;
  }
}
