// A level is a lattice with one node in each cell. A cell and its neighbours are numbered row by row, from 0 to 8.

struct Node {
    // From the low bits up: x and y from the cell's centre in 256ths, 8 bits each and never 0; hardness, 7 bits, with 64
    // as usual; softness, 6 bits; the three flags.
    traits: u32,
    height: i32,
    // The drained area in cells, above four bits that number the receiver.
    drain: u32,
    // The height that the land would reach if no water cut it.
    ceiling: i32,
}

// The greatest height that the input can have.
const SUMMIT = 1 << 28u;

// It lies on a stream of the level above, and keeps that stream's area.
const INHERITED = 1u << 29u;
// It lies on a river, and keeps its area and its height.
const PINNED = 1u << 30u;
const AT_SEA = 1u << 31u;
// The cell itself, as the receiver of a node with no way down.
const NOWHERE = 4u;
const LARGEST_AREA = 1 << 26u;

fn step_to(neighbour: u32) -> vec2<i32> {
    let row = (i32(neighbour) * 11) >> 5u;
    return vec2(i32(neighbour) - 3 * row - 1, row - 1);
}

// Breaks ties between neighbours. `south` is -1 beyond a pole, so that a cell and its mirror image choose alike.
fn rank(neighbour: u32, south: i32) -> i32 {
    let step = step_to(neighbour);
    return 4 + step.x + 3 * step.y * south;
}

fn pack_place(place: vec2<i32>) -> u32 {
    return u32((place.x & 255) | ((place.y & 255) << 8u));
}

fn pack_drain(area: i32, receiver: u32) -> u32 {
    return (u32(min(area, LARGEST_AREA)) << 4u) | receiver;
}

fn place_of(node: Node) -> vec2<i32> {
    return vec2<i32>(vec2(node.traits) << vec2(24u, 16u)) >> vec2(24u);
}

// Hardness, then softness.
fn rock_of(node: Node) -> vec2<i32> {
    return vec2<i32>((vec2(node.traits) >> vec2(16u, 23u)) & vec2(127u, 63u));
}

fn is(node: Node, flags: u32) -> bool {
    return (node.traits & flags) != 0u;
}

fn area_of(node: Node) -> i32 {
    return i32(node.drain >> 4u);
}

fn receiver_of(node: Node) -> u32 {
    return node.drain & 15u;
}

// From a node to that of a neighbour, in 256ths of a cell.
fn span_to(node: Node, neighbour: u32, other: Node) -> vec2<i32> {
    return 256 * step_to(neighbour) + place_of(other) - place_of(node);
}
