// @ts-check
// The workers that do all slow work. A task is chosen only when one of them is free, so it is always the most urgent.

/** @typedef {{ recipe: string, method: "answer" | "color" | "altitude", args: unknown[], done: (result: any) => void }} Task */

const MAX_WORKERS = 4;

export class Pool {
  /** @type {Worker[]} */
  #idle = [];

  /** @param {WebAssembly.Module} module @param {() => Task | undefined} takeTask @param {(message: string) => void} failed */
  constructor(module, takeTask, failed) {
    this.takeTask = takeTask;
    // One core is left for the page and the painter.
    const count = Math.min(Math.max(navigator.hardwareConcurrency - 1, 1), MAX_WORKERS);
    while (this.#idle.length < count) {
      const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
      worker.onerror = (event) => failed(event.message ?? "A worker could not be loaded.");
      worker.postMessage({ module });
      this.#idle.push(worker);
    }
  }

  /** Gives a task to each free worker, as long as there are any. @returns {void} */
  dispatch() {
    while (this.#idle.length > 0) {
      const task = this.takeTask();
      if (!task) return;
      const { done, ...call } = task;
      const worker = /** @type {Worker} */ (this.#idle.pop());
      worker.onmessage = ({ data }) => {
        this.#idle.push(worker);
        done(data);
        this.dispatch();
      };
      worker.postMessage(call);
    }
  }
}
