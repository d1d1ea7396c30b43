// Handing results from one part of a large graph to later parts. src/gpu/parts.rs assigns the slots.
// The host declares the buffer `carried`, in which each slot holds one word for every sample of the tile.

// import core/fixed
// import kernels/tile

// The word of `carried` that a slot has for one sample. Here and below, `index` comes from `sample_index`.
fn slot_index(slot: u32, index: u32) -> u32 {
    return current_tile.carried_first + slot * current_tile.width * current_tile.height + index;
}

// Stores a sample's value in one slot.
fn carry_value(slot: u32, index: u32, value: f32) {
    carried[slot_index(slot, index)] = bitcast<u32>(value);
}

// The value that an earlier part stored with `carry_value`.
fn carried_value(slot: u32, index: u32) -> f32 {
    return bitcast<f32>(carried[slot_index(slot, index)]);
}

// Stores one axis of a sample's position in two slots, from `slot` on.
fn carry_ticks(slot: u32, index: u32, ticks: Ticks) {
    carried[slot_index(slot, index)] = ticks.x;
    carried[slot_index(slot + 1u, index)] = ticks.y;
}

// The ticks that an earlier part stored with `carry_ticks`.
fn carried_ticks(slot: u32, index: u32) -> Ticks {
    return Ticks(carried[slot_index(slot, index)], carried[slot_index(slot + 1u, index)]);
}

// Stores a sample's position in eight slots, from `slot` on.
fn carry_position(slot: u32, index: u32, position: Position) {
    carry_ticks(slot, index, position.x);
    carry_ticks(slot + 2u, index, position.y);
    carry_ticks(slot + 4u, index, position.z);
    carry_ticks(slot + 6u, index, position.w);
}

// The position that an earlier part stored with `carry_position`.
fn carried_position(slot: u32, index: u32) -> Position {
    return Position(
        carried_ticks(slot, index),
        carried_ticks(slot + 2u, index),
        carried_ticks(slot + 4u, index),
        carried_ticks(slot + 6u, index),
    );
}
