// @ts-check
// The page's state in the fragment of its address, which never reaches a server.

/**
 * A link with a `height` is that of a flight.
 * @typedef {{ preset?: string, seed?: string, recipe?: string, x?: number, y?: number, scale?: number } & Partial<import("./flight.js").Attitude>} State
 */

const MOST_RECIPE_BYTES = 1 << 20;

/** @param {State} state @returns {Promise<string>} */
export async function toFragment({ recipe, ...rest }) {
  const fields = new URLSearchParams(Object.entries(rest).map(([key, value]) => [key, String(value)]));
  if (recipe !== undefined) {
    const packed = new Blob([recipe]).stream().pipeThrough(new CompressionStream("deflate"));
    const letters = Array.from(new Uint8Array(await new Response(packed).arrayBuffer()), (byte) => String.fromCharCode(byte));
    fields.set("recipe", btoa(letters.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""));
  }
  return `#${fields}`;
}

/** Throws when the recipe cannot be unpacked. @param {string} fragment @returns {Promise<State>} */
export async function fromFragment(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  const [x, y, scale, height, heading, pitch] = ["x", "y", "scale", "height", "heading", "pitch"].map((key) => parseFloat(fields.get(key) ?? "")).map((value) => (Number.isFinite(value) ? value : undefined));
  const packed = fields.get("recipe");
  const recipe = packed === null ? undefined : await unpack(packed);
  return { preset: fields.get("preset") ?? undefined, seed: fields.get("seed") ?? undefined, recipe, x, y, scale: scale && scale > 0 ? scale : undefined, height, heading, pitch };
}

/** @param {string} packed @returns {Promise<string>} */
async function unpack(packed) {
  let length = 0;
  const limit = new TransformStream({
    transform(chunk, output) {
      length += chunk.length;
      length > MOST_RECIPE_BYTES ? output.error(new Error("too long")) : output.enqueue(chunk);
    },
  });
  try {
    const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
    return await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).text();
  } catch {
    throw new Error(length > MOST_RECIPE_BYTES ? "The link's recipe is over the limit of 1 MiB." : "The link's recipe is damaged or cut short.");
  }
}
