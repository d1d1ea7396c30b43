// A level is a lattice with one node in each cell. A cell and its eight neighbours are numbered row by row, from 0 to 8.

struct Node {
    // Bits 0 to 7 and 8 to 15 are the x and y of its offset from the cell's centre, in 256ths. They are signed, and never 0.
    // Bits 16 to 22 are its hardness, and bits 23 to 28 its softness. The top three bits are the flags below.
    traits: u32,
    height: i32,
    // The low four bits are its receiver's number. The rest are its drainage area, in cells.
    drainage: u32,
    // The height that its slope climbs toward. Valleys are cut down from this.
    ceiling: i32,
}

// The greatest height that the input can have.
const SUMMIT = 1 << 28u;
// The side of a cell, in the units of offsets and spans.
const CELL_SIDE = 256;
const HALF_CELL_SIDE = 128;

// The node lies on a stream of the level above, and keeps that stream's area.
const INHERITED = 1u << 29u;
// The node lies on a river, and keeps its area and its height.
const PINNED = 1u << 30u;
const AT_SEA = 1u << 31u;
// The number of the cell itself. It is the receiver of a node with no way down.
const NOWHERE = 4u;
const MAX_AREA = 1 << 26u;
const MAX_HARDNESS = 127u;
const MAX_SOFTNESS = 63u;

// Returns the columns and rows from a cell to its neighbour of this number. The product and shift divide by 3.
fn step_to(neighbour: u32) -> vec2<i32> {
    let row = (i32(neighbour) * 11) >> 5u;
    return vec2(i32(neighbour) - 3 * row - 1, row - 1);
}

// Returns the number, from 0 to 8, that breaks ties between neighbours. `y_sign` is -1 beyond a pole and 1 elsewhere, so
// that a cell and its mirror image choose alike. The rank of a rank is the neighbour again.
fn rank(neighbour: u32, y_sign: i32) -> i32 {
    let step = step_to(neighbour);
    return 4 + step.x + 3 * step.y * y_sign;
}

// Returns the bits of a node's traits for an offset whose parts are from -127 to 127.
fn pack_offset(offset: vec2<i32>) -> u32 {
    return u32((offset.x & 255) | ((offset.y & 255) << 8u));
}

// Returns the bits of a node's traits for a hardness and a softness, each from 0 to its maximum.
fn pack_rock(hardness: i32, softness: i32) -> u32 {
    return u32((hardness << 16u) | (softness << 23u));
}

// Returns a node's `drainage`. The area is positive, and is capped at MAX_AREA.
fn pack_drainage(area: i32, receiver: u32) -> u32 {
    return (u32(min(area, MAX_AREA)) << 4u) | receiver;
}

// Returns a node's offset from its cell's centre, in 256ths of a cell.
fn offset_of(node: Node) -> vec2<i32> {
    return vec2<i32>(vec2(node.traits) << vec2(24u, 16u)) >> vec2(24u);
}

// Returns a node's hardness as x, and its softness as y.
fn rock_of(node: Node) -> vec2<i32> {
    return vec2<i32>((vec2(node.traits) >> vec2(16u, 23u)) & vec2(MAX_HARDNESS, MAX_SOFTNESS));
}

// Returns whether a node has any of these flags.
fn has(node: Node, flags: u32) -> bool {
    return (node.traits & flags) != 0u;
}

// Returns a node's drainage area, in its level's cells.
fn area_of(node: Node) -> i32 {
    return i32(node.drainage >> 4u);
}

// Returns the number of the neighbour that a node drains to, or NOWHERE.
fn receiver_of(node: Node) -> u32 {
    return node.drainage & 15u;
}

// Returns the vector from a node to `other`, which is in the neighbour of this number, in 256ths of a cell.
fn span_to(node: Node, neighbour: u32, other: Node) -> vec2<i32> {
    return CELL_SIDE * step_to(neighbour) + offset_of(other) - offset_of(node);
}
