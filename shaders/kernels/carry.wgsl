// What one part of a large graph hands on to later parts: a tile of words for each slot. The host declares `carried`.

// import core/fixed
// import kernels/tile

fn slot_index(slot: u32, index: u32) -> u32 {
    return slot * tile.width * tile.height + index;
}

fn carry_value(slot: u32, index: u32, value: f32) {
    carried[slot_index(slot, index)] = bitcast<u32>(value);
}

fn carried_value(slot: u32, index: u32) -> f32 {
    return bitcast<f32>(carried[slot_index(slot, index)]);
}

fn carry_ticks(slot: u32, index: u32, ticks: Ticks) {
    carried[slot_index(slot, index)] = ticks.x;
    carried[slot_index(slot + 1u, index)] = ticks.y;
}

fn carried_ticks(slot: u32, index: u32) -> Ticks {
    return Ticks(carried[slot_index(slot, index)], carried[slot_index(slot + 1u, index)]);
}

// A place takes eight slots.
fn carry_place(slot: u32, index: u32, place: Position) {
    carry_ticks(slot, index, place.x);
    carry_ticks(slot + 2u, index, place.y);
    carry_ticks(slot + 4u, index, place.z);
    carry_ticks(slot + 6u, index, place.w);
}

fn carried_place(slot: u32, index: u32) -> Position {
    return Position(
        carried_ticks(slot, index),
        carried_ticks(slot + 2u, index),
        carried_ticks(slot + 4u, index),
        carried_ticks(slot + 6u, index),
    );
}
