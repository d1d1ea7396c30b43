// What the rivers near a sample do to it. Lengths are in trunk cells, and heights count from the sample's datum.

// import stages/erosion/stream_power/tuning
// import stages/erosion/stream_power/work

struct Channel {
    // How firmly the ground is brought to `level`. It is 1 in the water, and falls to 0 across the bank.
    weight: f32,
    // The height of the water, or of the bank beside it.
    level: f32,
    // The depth of the bed below that.
    depth: f32,
    // The fraction of the sample that is water.
    cover: f32,
}

// The water level of a sample with no river near it. It lies above any ground.
const NO_WATER_LEVEL = 1e18;
// A river has no effect beyond this fraction of the way across its bank.
const BANK_END = 0.999;
// A bank would be infinitely high at this fraction of the way across it, just past its end.
const BANK_POLE = 1.001;
// A trunk cell, in the fixed point of positions.
const POSITIONS_PER_CELL = 16777216.0;

// The words of a `Bin` and of a `Segment`, which src/stages/erosion/stream_power/plan.rs describes.
const BIN_WORDS = 3u;
const BIN_END = 1u;
const BIN_LAKE_LEVEL = 2u;
const SEGMENT_WORDS = 11u;
const SEGMENT_SPAN = 2u;
const SEGMENT_HALF_WIDTHS = 4u;
const SEGMENT_DEPTHS = 6u;
const SEGMENT_WATER_LEVEL = 8u;
const SEGMENT_FALL = 9u;
const SEGMENT_BANK_RISE = 10u;

// Returns two floats from this index of `tables` on.
fn table_pair(index: u32) -> vec2<f32> {
    return vec2(table_float(index), table_float(index + 1u));
}

// Returns the width of the bank of a river with this half width.
fn bank_width(half_width: f32) -> f32 {
    return work.surface.min_bank_width + BANK_PER_HALF_WIDTH * half_width;
}

// Returns the combined effect of a bin's segments on a sample. `bin` is the index of the bin's first word in `tables`,
// and `position` comes from the sample's taps.
fn channel_at(bin: u32, position: vec2<u32>, datum: i32) -> Channel {
    let blur = work.surface.edge_blur;
    var channel = Channel(0.0, NO_WATER_LEVEL, 0.0, 0.0);
    let end = tables[bin + BIN_END];
    for (var entry = tables[bin]; entry < end; entry++) {
        let segment = work.segments + SEGMENT_WORDS * tables[work.segment_indices + entry];
        let from_start = vec2<f32>(vec2<i32>(position - vec2(tables[segment], tables[segment + 1u]))) / POSITIONS_PER_CELL;
        let span = table_pair(segment + SEGMENT_SPAN);
        // This is negative behind the segment's start. The tiny terms in divisors only keep them from being 0.
        let ahead = min(dot(from_start, span) / (dot(span, span) + 1e-12), 1.0);
        let along = max(ahead, 0.0);
        let away = length(from_start - along * span);
        let half_widths = table_pair(segment + SEGMENT_HALF_WIDTHS);
        let half_width = half_widths.x + along * (half_widths.y - half_widths.x);

        let covered = min(away + half_width, blur) - max(away - half_width, -blur);
        channel.cover = max(channel.cover, covered / (2.0 * blur));
        let up_bank = saturate((away - half_width) / bank_width(half_width));
        if up_bank < BANK_END {
            // The water goes on rising behind the start, or a wide river would come down in steps.
            let start_level = f32(i32(tables[segment + SEGMENT_WATER_LEVEL]) - datum);
            let water_level = start_level - ahead * table_float(segment + SEGMENT_FALL);
            let across_bed = away / (half_width + 1e-6);
            let depths = table_pair(segment + SEGMENT_DEPTHS);
            let weight = saturate(SPRING_FADE_RATE * half_width) * (1.0 - up_bank) * (1.0 - up_bank) * (1.0 + 2.0 * up_bank);
            channel.weight = max(channel.weight, weight);
            // The lowest water wins, so a steep stream never heaps up the river that it joins.
            let level = water_level + table_float(segment + SEGMENT_BANK_RISE) * up_bank / (BANK_POLE - up_bank);
            channel.level = min(channel.level, level);
            let full_depth = depths.x + along * (depths.y - depths.x);
            channel.depth = max(channel.depth, full_depth * saturate(BED_STEEPNESS - BED_STEEPNESS * across_bed * across_bed));
        }
    }
    return channel;
}
