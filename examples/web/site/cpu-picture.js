// @ts-check
// The map without WebGPU. Workers colour square pieces of it, and only those in view are kept.

/** @typedef {import("./painter.js").View} View */
/** @typedef {{ recipe: string, x: number, y: number, step: number, cells: number }} Square */
/** @typedef {Square & { image?: OffscreenCanvas }} Piece */

const BACKDROP = "#12171c";
/** Neighbours share the samples on their edge, so that no gap shows between them. */
const CELLS = 256;
/** A quick first picture has this many times the step. */
const DRAFT_COARSENING = 4;
/** The most pieces that are kept to stand in for missing ones. */
const MAX_STAND_INS = 256;

/** @param {Square} first @param {Square} second @returns {boolean} */
const isSame = (first, second) => first.x === second.x && first.y === second.y && first.step === second.step && first.cells === second.cells && first.recipe === second.recipe;

/** The squares under a view, the middle ones first. @param {View} view @param {number} step @param {number} cells @returns {Square[]} */
function squaresOf(view, step, cells) {
  const side = cells * step;
  const [columns, rows] = [[view.x, view.width], [view.y, view.height]].map(([middle, pixels]) => {
    const [first, last] = [-0.5, 0.5].map((half) => Math.floor((middle + half * pixels * view.scale) / side));
    return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * side);
  });
  /** @param {Square} square */
  const distance = ({ x, y }) => Math.hypot(x + side / 2 - view.x, y + side / 2 - view.y);
  const squares = rows.flatMap((y) => columns.map((x) => ({ recipe: view.recipe, x, y, step, cells })));
  return squares.sort((first, second) => distance(first) - distance(second));
}

/** Where a square lies on the canvas, in pixels. @param {Square} square @param {View} view */
function onCanvas({ x, y, step, cells }, view) {
  const left = (x - step / 2 - view.x) / view.scale + view.width / 2;
  const top = (y - step / 2 - view.y) / view.scale + view.height / 2;
  const side = ((cells + 1) * step) / view.scale;
  return { left, top, side, isInView: left < view.width && top < view.height && left + side > 0 && top + side > 0 };
}

export class CpuPicture {
  maker = "CPU";
  floor = 0;
  /** The pieces that have been asked for, in the order of painting. @type {Piece[]} */
  #pieces = [];
  /** The squares that are yet to be asked for, the most urgent first. @type {Square[]} */
  #missing = [];
  /** The view of the last frame, if no piece has arrived since. @type {View | undefined} */
  #drawnView;
  #isFinal = false;

  /** @param {OffscreenCanvas} canvas */
  constructor(canvas) {
    this.context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
  }

  /** Says whether the canvas holds the final picture of the view. @param {View} view @returns {boolean} */
  draw(view) {
    if (view === this.#drawnView) return this.#isFinal;
    const step = 2 ** Math.round(Math.log2(view.scale));
    const squares = squaresOf(view, step, CELLS);
    const own = this.#pieces.filter((piece) => squares.some((square) => isSame(piece, square)));
    this.#isFinal = own.filter((piece) => piece.image).length === squares.length;
    const standIns = this.#isFinal ? [] : this.#pieces.filter((piece) => !own.includes(piece) && onCanvas(piece, view).isInView);
    // Those of earlier recipes lie lowest, and then the coarsest.
    /** @param {Piece} piece */
    const layer = (piece) => (piece.recipe === view.recipe ? 1 / piece.step : 0);
    standIns.sort((first, second) => layer(first) - layer(second));
    this.#pieces = [...standIns.slice(-MAX_STAND_INS), ...own];

    const gaps = squares.filter((square) => !own.some((piece) => isSame(piece, square)));
    const drafts = gaps.map((gap) => ({ ...gap, step: step * DRAFT_COARSENING, cells: CELLS / DRAFT_COARSENING }));
    this.#missing = [...drafts.filter((draft) => !this.#pieces.some((piece) => isSame(piece, draft))), ...gaps];
    this.#paint(view);
    this.#drawnView = view;
    return false;
  }

  /** @returns {import("./pool.js").Task | undefined} */
  takeTask() {
    /** @type {Piece | undefined} */
    const piece = this.#missing.shift();
    if (!piece) return undefined;
    this.#pieces.push(piece);
    const side = piece.cells + 1;
    /** @param {Uint8Array} bytes */
    const done = (bytes) => {
      piece.image = new OffscreenCanvas(side, side);
      piece.image.getContext("2d")?.putImageData(new ImageData(new Uint8ClampedArray(bytes), side), 0, 0);
      this.#drawnView = undefined;
    };
    return { recipe: piece.recipe, method: "color", args: [piece.x, piece.y, piece.step, side], done };
  }

  /** @param {View} view @returns {void} */
  #paint(view) {
    const { context } = this;
    if (context.canvas.width !== view.width) context.canvas.width = view.width;
    if (context.canvas.height !== view.height) context.canvas.height = view.height;
    context.fillStyle = BACKDROP;
    context.fillRect(0, 0, view.width, view.height);
    for (const piece of this.#pieces) {
      const { left, top, side } = onCanvas(piece, view);
      if (piece.image) context.drawImage(piece.image, left, top, side, side);
    }
  }
}
