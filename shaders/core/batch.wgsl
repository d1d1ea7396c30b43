// One dispatch can serve a batch of tiles. Its uniform is then an array with an element for each tile, and a workgroup
// takes the element whose index is its z. The dispatch is as wide and as tall as the largest tile.

// The length of such an array, as in src/plan/passes.rs.
const MAX_BATCH_TILES = 64u;
