// @ts-check
// The flying camera, and the gestures and keys that steer it. It shares its position with the map's camera.

import { clamp, isForThePage } from "./camera.js";
import { travelOnSphere } from "./sphere.js";

/**
 * The height is above the sea. The heading is in degrees clockwise from north, and the pitch above the horizon.
 * @typedef {{ height: number, heading: number, pitch: number }} Attitude
 */

/** What each key does while it is held, by its position on the keyboard. @type {Record<string, Record<string, number>>} */
const KEYS = {
  KeyW: { ahead: 1 }, ArrowUp: { ahead: 1 }, KeyS: { ahead: -1 }, ArrowDown: { ahead: -1 },
  KeyD: { right: 1 }, KeyA: { right: -1 }, ArrowRight: { turn: 1 }, ArrowLeft: { turn: -1 },
  KeyE: { climb: 1 }, KeyQ: { climb: -1 },
};
const DEGREES_PER_SECOND = 70;
const DEGREES_PER_PIXEL = 0.15;
const PITCHES = [-90, 60];
/** How a flight starts: on a flat world some way above its height scale, and on a planet some radii up. */
const FLAT_START = { clearance: 30, heading: 60, pitch: -14 };
const PLANET_START = { radii: 1.4, heading: 0, pitch: -24 };
/** From any higher, a flat world would be lost in the haze. */
const MAX_HEIGHT = 1500;
const MAX_RADII = 6;
/** Each second the camera covers this many world units and this fraction of its height, but no more radii than the last. */
const BASE_SPEED = 40;
const SPEED_PER_HEIGHT = 0.5;
const MAX_RADII_PER_SECOND = 0.4;
const CRUISE_THROTTLE = 0.4;
const SHIFT_BOOST = 3;
/** A longer frame counts as this long, so that the camera never leaps. */
const MAX_FRAME_SECONDS = 0.25;
/** The wheel scales the height, as measured from this far under the sea. */
const ZOOM_DEPTH = 20;

export class Flight {
  /** @type {Attitude} */
  attitude = { height: 0, heading: 0, pitch: 0 };
  /** The least height that the land leaves to the camera. The painter keeps to it, and reports it. */
  floor = 0;
  isActive = false;
  isCruising = false;
  /** @type {import("./sphere.js").Planet | undefined} */
  planet;
  /** @type {Set<string>} */
  #held = new Set();
  #isBoosted = false;
  #isMoving = false;

  /** @param {import("./camera.js").Camera} camera */
  constructor(camera) {
    this.camera = camera;
    addEventListener("keydown", (event) => {
      this.#isBoosted = event.shiftKey;
      if (!this.isActive || !isForThePage(event)) return;
      if (event.code === "Space" && !event.repeat && !document.activeElement?.matches("button, summary")) this.cruise(!this.isCruising);
      if (event.code in KEYS) this.#held.add(event.code);
      this.#startMoving();
    });
    addEventListener("keyup", (event) => {
      this.#isBoosted = event.shiftKey;
      this.#held.delete(event.code);
    });
    addEventListener("blur", () => this.#held.clear());
  }

  /** The height that is drawn from. @returns {number} */
  get height() {
    return Math.max(this.attitude.height, this.floor);
  }

  /** Takes the attitude from which a world is best seen. @param {number} heightScale @returns {void} */
  reset(heightScale) {
    if (this.planet) this.steer({ ...PLANET_START, height: PLANET_START.radii * this.planet.radius });
    else this.steer({ ...FLAT_START, height: FLAT_START.clearance + heightScale });
  }

  /** Whatever is not given stays as it is. @param {Partial<Attitude>} attitude @returns {void} */
  steer({ height = this.attitude.height, heading = this.attitude.heading, pitch = this.attitude.pitch }) {
    this.attitude = {
      height: clamp(height, 0, this.planet ? MAX_RADII * this.planet.radius : MAX_HEIGHT),
      heading: ((heading % 360) + 360) % 360,
      pitch: clamp(pitch, PITCHES[0], PITCHES[1]),
    };
    this.#travel(0, 0);
  }

  /** @param {boolean} isCruising @returns {void} */
  cruise(isCruising) {
    this.isCruising = isCruising;
    this.#startMoving();
    this.camera.moved();
  }

  /** Turns the view as if the land were dragged. In CSS pixels. @param {number} right @param {number} down @returns {void} */
  pan(right, down) {
    this.steer({ heading: this.attitude.heading + right * DEGREES_PER_PIXEL, pitch: this.attitude.pitch - down * DEGREES_PER_PIXEL });
  }

  /** Climbs or descends. @param {number} factor @returns {void} */
  zoom(factor) {
    this.steer({ height: (this.height + ZOOM_DEPTH) * factor - ZOOM_DEPTH });
  }

  /** In world units. @param {number} ahead @param {number} right @returns {void} */
  #travel(ahead, right) {
    const { camera, attitude } = this;
    const distance = Math.hypot(ahead, right);
    const drift = Math.atan2(right, ahead);
    const bearing = (attitude.heading * Math.PI) / 180 + drift;
    if (!this.planet || !this.isActive) {
      return camera.look(camera.x + distance * Math.sin(bearing), camera.y - distance * Math.cos(bearing), camera.scale);
    }
    const end = travelOnSphere(this.planet, camera.x, camera.y, bearing, distance);
    attitude.heading = ((end.bearing - drift) * 180) / Math.PI;
    camera.look(end.x, end.y, camera.scale);
  }

  /** Moves the camera in every frame, for as long as it cruises or a key is held. @returns {Promise<void>} */
  async #startMoving() {
    if (this.#isMoving) return;
    this.#isMoving = true;
    let last = await new Promise(requestAnimationFrame);
    while (this.isActive && (this.isCruising || this.#held.size > 0)) {
      const now = await new Promise(requestAnimationFrame);
      this.#advance(Math.min((now - last) / 1000, MAX_FRAME_SECONDS));
      last = now;
    }
    this.#isMoving = false;
  }

  /** @param {number} seconds @returns {void} */
  #advance(seconds) {
    /** @param {string} control */
    const input = (control) => [...this.#held].reduce((sum, code) => sum + (KEYS[code][control] ?? 0), 0);
    const boostedSeconds = seconds * (this.#isBoosted ? SHIFT_BOOST : 1);
    const speed = BASE_SPEED + SPEED_PER_HEIGHT * this.height;
    const distance = Math.min(speed, MAX_RADII_PER_SECOND * (this.planet?.radius ?? Infinity)) * boostedSeconds;
    this.#travel((input("ahead") + (this.isCruising ? CRUISE_THROTTLE : 0)) * distance, input("right") * distance);
    this.steer({
      height: input("climb") ? this.height + input("climb") * speed * boostedSeconds : undefined,
      heading: this.attitude.heading + input("turn") * DEGREES_PER_SECOND * seconds,
    });
  }
}
