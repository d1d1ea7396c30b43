// @ts-check
// Where the map looks, and the gestures and keys that move it.

const FARTHEST = 1e12 - 1e6;
/** In world units a CSS pixel. Erosion costs most a sample at coarse steps. */
const SCALES = [1 / 8, 8];

/** @param {number} value @param {number} least @param {number} most @returns {number} */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** Whether a key is neither the browser's shortcut nor typing. @param {KeyboardEvent} event @returns {boolean} */
export const isForThePage = (event) => !(event.ctrlKey || event.metaKey || event.altKey || document.activeElement?.matches("input, select, textarea"));

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  /** What the gestures move: this camera, or a flight. @type {Pick<Camera, "pan" | "zoom">} */
  steered = this;

  /** @param {HTMLCanvasElement} canvas @param {() => void} moved */
  constructor(canvas, moved) {
    this.canvas = canvas;
    this.moved = moved;
    /** @type {Map<number, PointerEvent>} */
    const pointers = new Map();
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
    };
    canvas.onlostpointercapture = (event) => pointers.delete(event.pointerId);
    canvas.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      if (other) {
        const [before, after] = [last, event].map((finger) => Math.hypot(finger.x - other.x, finger.y - other.y) + 1);
        this.steered.zoom(before / after, (event.x + other.x) / 2, (event.y + other.y) / 2);
      }
      this.steered.pan((last.x - event.x) / pointers.size, (last.y - event.y) / pointers.size);
    };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      // A trackpad's pinch comes as small turns of the wheel with Ctrl held.
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1);
      this.steered.zoom(2 ** clamp(pixels / 360, -1, 1), event.x, event.y);
    }, { passive: false });
    canvas.ondblclick = (event) => this.steered.zoom(0.5, event.x, event.y);
    document.onkeydown = (event) => {
      if (!isForThePage(event)) return;
      const step = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] }[event.key];
      const factor = { "+": Math.SQRT1_2, "=": Math.SQRT1_2, "-": Math.SQRT2 }[event.key];
      if (step && this.steered === this) this.pan(step[0], step[1]);
      if (factor) this.steered.zoom(factor, canvas.clientWidth / 2, canvas.clientHeight / 2);
    };
  }

  /** @param {number} x @param {number} y @param {number} scale @returns {void} */
  look(x, y, scale) {
    [this.x, this.y] = [x, y].map((along) => clamp(along, -FARTHEST, FARTHEST));
    this.scale = clamp(scale, SCALES[0], SCALES[1]);
    this.moved();
  }

  /** In CSS pixels. @param {number} right @param {number} down @returns {void} */
  pan(right, down) {
    this.look(this.x + right * this.scale, this.y + down * this.scale, this.scale);
  }

  /** Keeps the ground under that pixel in place. @param {number} factor @param {number} left @param {number} top @returns {void} */
  zoom(factor, left, top) {
    const scale = clamp(this.scale * factor, SCALES[0], SCALES[1]);
    const [right, down] = [left - this.canvas.clientWidth / 2, top - this.canvas.clientHeight / 2];
    this.look(this.x + right * (this.scale - scale), this.y + down * (this.scale - scale), scale);
  }
}
