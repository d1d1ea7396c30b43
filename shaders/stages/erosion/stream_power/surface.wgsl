// Turns the finest level's nodes into samples. The result is continuous, so floats will do.
// Heights count from a *datum*, which is the integer height of a node near the sample. Positions are in the finest
// level's cells, from the sample.

// import stages/erosion/stream_power/channel
// import stages/erosion/stream_power/law
// import stages/erosion/stream_power/node
// import stages/erosion/stream_power/tuning
// import stages/erosion/stream_power/work

// The ground at a sample, before rivers cut it.
struct Ground {
    datum: i32,
    // The height of the rock and its sediment.
    height: f32,
    // The thickness of the sediment.
    sediment: f32,
    // This is 1 where all the nodes nearby are at sea. Any land there, such as an islet, is too small for the levels.
    offshore: f32,
}

// The words of a `Tap`, which src/stages/erosion/stream_power/plan.rs describes.
const TAP_WORDS = 6u;
const TAP_NODE_FRACTION = 1u;
const TAP_APRON = 2u;
const TAP_APRON_FRACTION = 3u;
const TAP_BIN = 4u;
const TAP_POSITION = 5u;

// The fields, which src/stages/erosion/outputs.rs describes.
const GROUND = 0u;
const WATER_LEVEL = 1u;
const INPUT_WEIGHT = 2u;
const WATER_COVER = 3u;
const FLOW = 4u;
const SEDIMENT = 5u;

// Returns the position of a node from the sample. `number` counts row by row through the 4 x 4 cells round the sample,
// and `fraction` is how far the sample lies past the centre of the second column and row.
fn node_position(node: Node, number: u32, fraction: vec2<f32>) -> vec2<f32> {
    return vec2<f32>(offset_of(node)) * (1.0 / f32(CELL_SIDE)) + (vec2<f32>(vec2(number & 3u, number >> 2u)) - 1.0 - fraction);
}

// Returns the index of one of those 4 x 4 nodes, given the index of the first.
fn nearby_index(first: u32, number: u32) -> u32 {
    return first + (number >> 2u) * work.source_width + (number & 3u);
}

// Returns the height at the sample of the plane that best fits those nodes, by weighted least squares. A plain weighted
// mean would leave a grain.
fn rock_at(first: u32, fraction: vec2<f32>, datum: i32) -> f32 {
    // These are the weighted sums of (x, y, z, 1), of x times (x, y, z), and of y times (y, z).
    var sums = vec4(0.0);
    var x_sums = vec3(0.0);
    var y_sums = vec2(0.0);
    for (var number = 0u; number < 16u; number++) {
        let node = node_at(nearby_index(first, number));
        let at = vec3(node_position(node, number, fraction), f32(node.height - datum));
        let nearness = max(ROCK_SQUARE_RADIUS - dot(at.xy, at.xy), 0.0);
        let weighted = nearness * nearness * nearness * vec4(at, 1.0);
        sums += weighted;
        x_sums += weighted.x * at;
        y_sums += weighted.y * at.yz;
    }
    let mean = sums.xyz / sums.w;
    let x_covariances = x_sums / sums.w - mean.x * mean + vec3(PLANE_STIFFNESS, 0.0, 0.0);
    let y_covariances = y_sums / sums.w - mean.y * mean.yz + vec2(PLANE_STIFFNESS, 0.0);
    let xx = x_covariances.x;
    let xy = x_covariances.y;
    let xz = x_covariances.z;
    let yy = y_covariances.x;
    let yz = y_covariances.y;
    return mean.z - (mean.x * (xz * yy - yz * xy) + mean.y * (yz * xx - xz * xy)) / (xx * yy - xy * xy);
}

// Returns the weights of three cells under a quadratic B-spline as its first column, and their derivatives as its
// second. `t` is how far the sample lies into the middle cell, from 0 to 1.
fn spline(t: f32) -> mat2x3<f32> {
    return mat2x3(vec3(0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t), vec3(t - 1.0, 1.0 - 2.0 * t, t));
}

// Interpolates three cells of one row of the apron, from index `first` on. It returns the height above `datum`, that
// height's derivative along x, and the fraction of sea.
fn apron_row(first: u32, across: mat2x3<f32>, datum: i32) -> vec3<f32> {
    let a = nodes[first].xy;
    let b = nodes[first + 1u].xy;
    let c = nodes[first + 2u].xy;
    let tops = vec3<f32>(vec3<i32>(vec3(a.x, b.x, c.x)) - datum);
    return vec3(tops * across, dot(bitcast<vec3<f32>>(vec3(a.y, b.y, c.y)), across[0]));
}

// Returns the rock at a sample, and the sediment on it. It takes the index of the first of the 4 x 4 nodes round the
// sample, that of the first of the 3 x 3 cells of the apron, and the fractions from the sample's taps.
fn ground_at(first: u32, node_fraction: vec2<f32>, apron_first: u32, apron_fraction: vec2<f32>) -> Ground {
    let parameters = work.surface;
    let datum = node_at(nearby_index(first, 5u)).height;
    let rock = rock_at(first, node_fraction, datum);

    let apron_datum = i32(nodes[apron_first + work.apron_width + 1u].x);
    let across = spline(apron_fraction.x);
    let down = spline(apron_fraction.y);
    let rows = mat3x3(
        apron_row(apron_first, across, apron_datum),
        apron_row(apron_first + work.apron_width, across, apron_datum),
        apron_row(apron_first + 2u * work.apron_width, across, apron_datum),
    );
    let here = rows * down[0];
    let slope = vec2(here.y, (rows * down[1]).x);
    // This is negative where the rock stands above the apron.
    let burial = here.x + f32(apron_datum - datum) - rock;
    let swale = min(SWALE * length(slope), parameters.max_swale) + 1.0;
    let thickness = burial - swale * max(burial, 0.0) / (max(burial, 0.0) + SWALE_ONSET * swale);
    // The sediment is a smooth maximum of that and 0.
    let corner = max(parameters.fillet - abs(thickness), 0.0);
    let sediment = parameters.sediment_fill * (max(thickness, 0.0) + corner * corner / (4.0 * parameters.fillet));
    return Ground(datum, rock + sediment, sediment, saturate(OFFSHORE_GAIN * here.z - (OFFSHORE_GAIN - 1.0)));
}

// Returns the flow map at a sample, from 0 to 1. Each reach is a soft line, as bright as the logarithm of its drainage
// area. The receivers of the 4 x 4 nodes must be in the source too.
fn flow_at(first: u32, fraction: vec2<f32>) -> f32 {
    var brightest = 0.0;
    for (var number = 0u; number < 16u; number++) {
        let index = nearby_index(first, number);
        let node = node_at(index);
        let start = node_position(node, number, fraction);
        let receiver = node_at(neighbour_index(index, receiver_of(node)));
        let span = vec2<f32>(span_to(node, receiver_of(node), receiver)) * (1.0 / f32(CELL_SIDE));
        // The tiny term keeps the divisor from being 0 at a node with no receiver.
        let nearest = start + saturate(-dot(start, span) / (dot(span, span) + 1e-4)) * span;
        let nearness = max(1.0 - FLOW_LINE_FALLOFF * dot(nearest, nearest), 0.0);
        brightest = max(brightest, f32(fixed_log2(area_of(node))) * (1.0 / f32(LOG_ONE)) * nearness * nearness);
    }
    return min(brightest * work.surface.flow_gain, 1.0);
}

// Returns a height, which counts from 0 and not from a datum, as one of the node's values. Heights near the summit, or
// above it, are eased so that they stay under it.
fn value_of(height: f32) -> f32 {
    const HEADROOM = SUMMIT_HEADROOM * f32(SUMMIT);
    let excess = max(height - (f32(SUMMIT) - HEADROOM), 0.0);
    return work.surface.base + work.surface.unit * (height - excess * excess / (excess + HEADROOM));
}

// Returns a field's position among those that are made, or NO_SLOT.
fn slot_of(field: u32) -> u32 {
    return (work.slots >> (4u * field)) & 15u;
}

// Stores one field of this invocation's sample, if that field was requested.
fn put_field(field: u32, id: vec3<u32>, value: f32) {
    if slot_of(field) != NO_SLOT {
        fields[output_index(id.xy) + slot_of(field) * work.size.x * work.size.y] = value;
    }
}

// Makes the requested fields of one sample, from the finest level, the apron and the bins.
@compute @workgroup_size(16, 4)
fn surface(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    work = batch[group.z];
    if any(id.xy >= work.size) {
        return;
    }
    let parameters = work.surface;
    // These are the indices in `tables` of the taps of its column and of its row.
    let x = work.columns + TAP_WORDS * id.x;
    let y = work.rows + TAP_WORDS * id.y;
    var ground = Ground();
    var flow = 0.0;
    if work.source_first != ABSENT {
        let first = source_index(vec2(tables[x], tables[y]));
        let node_fraction = vec2(table_float(x + TAP_NODE_FRACTION), table_float(y + TAP_NODE_FRACTION));
        let apron_first = work.apron_first + tables[y + TAP_APRON] * work.apron_width + tables[x + TAP_APRON];
        let apron_fraction = vec2(table_float(x + TAP_APRON_FRACTION), table_float(y + TAP_APRON_FRACTION));
        ground = ground_at(first, node_fraction, apron_first, apron_fraction);
        if slot_of(FLOW) != NO_SLOT {
            flow = flow_at(first, node_fraction);
        }
    }
    let bin = work.table + BIN_WORDS * (tables[y + TAP_BIN] * work.table_width + tables[x + TAP_BIN]);
    let channel = channel_at(bin, vec2(tables[x + TAP_POSITION], tables[y + TAP_POSITION]), ground.datum);
    let lake_level = i32(tables[bin + BIN_LAKE_LEVEL]);

    // This is the ground with its river banks, and in a river the surface of the water.
    let banked = ground.height + channel.weight * (channel.level - ground.height);
    let lake_depth = f32(lake_level - ground.datum) - banked;
    let cover = parameters.water_weight * max(channel.cover, saturate(lake_depth / parameters.shoal_depth));
    let eroded_weight = 1.0 - parameters.min_input_weight;
    let bed = f32(ground.datum) + (banked - channel.depth);
    let water = select(f32(ground.datum) + banked, f32(lake_level), lake_depth > 0.0);
    put_field(GROUND, id, value_of(bed));
    put_field(WATER_LEVEL, id, value_of(select(bed, water, parameters.water_weight > 0.0)));
    put_field(INPUT_WEIGHT, id, max(ground.offshore * (1.0 - channel.weight), parameters.min_input_weight));
    put_field(WATER_COVER, id, cover);
    put_field(FLOW, id, max(eroded_weight * flow, cover));
    put_field(SEDIMENT, id, eroded_weight * ground.sediment / (ground.sediment + parameters.half_sediment));
}
