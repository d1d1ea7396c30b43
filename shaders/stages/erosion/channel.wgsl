// What the rivers near a sample do to it. Lengths are in trunk cells, and heights count from the sample's datum.

// import stages/erosion/work

struct Channel {
    // 1 in the water, falling to 0 across the bank: how firmly the ground is brought to `level`.
    hold: f32,
    level: f32,
    depth: f32,
    // The share of the sample that is water.
    cover: f32,
}

const SEGMENT_WORDS = 11u;

fn table_pair(index: u32) -> vec2<f32> {
    return vec2(table_float(index), table_float(index + 1u));
}

// `bin` is where the sample's bin starts in the tables. src/plan/erosion.rs has the words of a bin and of a segment.
fn channel_at(bin: u32, place: vec2<u32>, datum: i32) -> Channel {
    let blur = work.look.blur;
    var found = Channel(0.0, 1e18, 0.0, 0.0);
    let end = tables[bin + 1u];
    for (var entry = tables[bin]; entry < end; entry++) {
        let segment = work.segments + SEGMENT_WORDS * tables[work.listed + entry];
        let from_start = vec2<f32>(vec2<i32>(place - vec2(tables[segment], tables[segment + 1u]))) / 16777216.0;
        let span = table_pair(segment + 2u);
        let ahead = min(dot(from_start, span) / (dot(span, span) + 1e-12), 1.0);
        let along = max(ahead, 0.0);
        let away = length(from_start - along * span);
        let half_widths = table_pair(segment + 4u);
        let half_width = half_widths.x + along * (half_widths.y - half_widths.x);

        found.cover = max(found.cover, (min(away + half_width, blur) - max(away - half_width, -blur)) / (2.0 * blur));
        let ashore = saturate((away - half_width) / (work.look.bank + 0.5 * half_width));
        if ashore < 0.999 {
            // It goes on rising behind the start, or a wide river would come down in steps.
            let level = f32(i32(tables[segment + 8u]) - datum) - ahead * table_float(segment + 9u);
            let across = away / (half_width + 1e-6);
            let depths = table_pair(segment + 6u);
            found.hold = max(found.hold, saturate(256.0 * half_width) * (1.0 - ashore) * (1.0 - ashore) * (1.0 + 2.0 * ashore));
            // The lowest water wins, so a steep stream never heaps up the river that it joins.
            found.level = min(found.level, level + table_float(segment + 10u) * ashore / (1.001 - ashore));
            found.depth = max(found.depth, (depths.x + along * (depths.y - depths.x)) * saturate(2.0 - 2.0 * across * across));
        }
    }
    return found;
}
