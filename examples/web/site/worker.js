// @ts-check
// A worker of the pool. It calls slow methods of a `Land`, one at a time.

import { initSync, Land } from "./built/terrane_web.js";

/** @type {{ recipe: string, land: Land } | undefined} */
let last;

/** The land is kept from one task to the next, for the sake of its caches. @param {string} recipe @returns {any} */
function landOf(recipe) {
  if (last?.recipe !== recipe) {
    const land = last?.land.edited(recipe) ?? new Land(recipe);
    last?.land.free();
    last = { recipe, land };
  }
  return last.land;
}

onmessage = ({ data: { module, recipe, method, args } }) => {
  if (module) return void initSync({ module });
  const result = landOf(recipe)[method](...args);
  postMessage(result, { transfer: result instanceof Uint8Array ? [result.buffer] : [] });
};
