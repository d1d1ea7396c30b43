// From the finest level's nodes to samples. It is continuous, so floats will do. Heights count from a *datum*, the
// integer height of a node near the sample; places are in the finest level's cells, from the sample.

// import stages/erosion/channel
// import stages/erosion/law
// import stages/erosion/node
// import stages/erosion/work

struct Look {
    // A height of h is the value base + unit * h.
    base: f32,
    unit: f32,
    // The least share of the input that shows.
    fade: f32,
    // The share of the sediment that is laid down.
    fill: f32,
    // Heights: the rounding between sediment and rock, the deepest trace that a buried valley leaves, the thickness at
    // which the sediment map is a half, and the depth at which a lake counts as all water.
    fillet: f32,
    deepest_swale: f32,
    half_sediment: f32,
    shoal: f32,
    // Half the width over which a river's edge is smoothed, in trunk cells.
    blur: f32,
    // From the logarithm of an area to the flow map.
    flow_gain: f32,
    // The width of the narrowest river bank, in trunk cells.
    bank: f32,
    // How much rivers and lakes show.
    wetness: f32,
}

struct Ground {
    datum: i32,
    height: f32,
    sediment: f32,
    // 1 on land that the levels are too coarse to see, such as an islet.
    offshore: f32,
}

// Keeps the plane steady where the nodes near a sample are nearly in line.
const STIFFNESS = 0.025;
// Over a buried valley, sediment dips by up to this share of what it falls in one of the apron's cells.
const SWALE = 0.3;
const TAP_WORDS = 6u;

const GROUND = 0u;
const SURFACE = 1u;
const KEEP = 2u;
const WET = 3u;
const FLOW = 4u;
const SEDIMENT = 5u;

// `number` counts row by row through the 4 x 4 cells round the sample.
fn offset_of(node: Node, number: u32, past: vec2<f32>) -> vec2<f32> {
    return vec2<f32>(place_of(node)) * (1.0 / 256.0) + (vec2<f32>(vec2(number & 3u, number >> 2u)) - 1.0 - past);
}

fn index_near(first: u32, number: u32) -> u32 {
    return first + (number >> 2u) * work.from_width + (number & 3u);
}

// The plane that best fits the nodes within 1.5 cells, at the sample. A plain weighted mean would leave a grain.
fn rock_at(first: u32, past: vec2<f32>, datum: i32) -> f32 {
    var sums = vec4(0.0);
    var by_x = vec3(0.0);
    var by_y = vec2(0.0);
    for (var number = 0u; number < 16u; number++) {
        let node = node_at(index_near(first, number));
        let at = vec3(offset_of(node, number, past), f32(node.height - datum));
        let near = max(2.25 - dot(at.xy, at.xy), 0.0);
        let weighted = near * near * near * vec4(at, 1.0);
        sums += weighted;
        by_x += weighted.x * at;
        by_y += weighted.y * at.yz;
    }
    let mean = sums.xyz / sums.w;
    let x = by_x / sums.w - mean.x * mean + vec3(STIFFNESS, 0.0, 0.0);
    let y = by_y / sums.w - mean.y * mean.yz + vec2(STIFFNESS, 0.0);
    return mean.z - (mean.x * (x.z * y.x - y.y * x.y) + mean.y * (y.y * x.x - x.z * x.y)) / (x.x * y.x - x.y * x.y);
}

// The weights of three cells under a quadratic B-spline, and their rates of change.
fn spline(t: f32) -> mat2x3<f32> {
    return mat2x3(vec3(0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t), vec3(t - 1.0, 1.0 - 2.0 * t, t));
}

// One row of three cells of the apron: its height, its rate of change along x, and its share of sea.
fn apron_row(first: u32, across: mat2x3<f32>, middle: i32) -> vec3<f32> {
    let a = nodes[first].xy;
    let b = nodes[first + 1u].xy;
    let c = nodes[first + 2u].xy;
    let tops = vec3<f32>(vec3<i32>(vec3(a.x, b.x, c.x)) - middle);
    return vec3(tops * across, dot(bitcast<vec3<f32>>(vec3(a.y, b.y, c.y)), across[0]));
}

fn ground_at(first: u32, past: vec2<f32>, apron_first: u32, into: vec2<f32>) -> Ground {
    let look = work.look;
    let datum = node_at(index_near(first, 5u)).height;
    let rock = rock_at(first, past, datum);

    let middle = i32(nodes[apron_first + work.apron_width + 1u].x);
    let across = spline(into.x);
    let down = spline(into.y);
    let rows = mat3x3(
        apron_row(apron_first, across, middle),
        apron_row(apron_first + work.apron_width, across, middle),
        apron_row(apron_first + 2u * work.apron_width, across, middle),
    );
    let here = rows * down[0];
    let buried = here.x + f32(middle - datum) - rock;
    let swale = min(SWALE * length(vec2(here.y, (rows * down[1]).x)), look.deepest_swale) + 1.0;
    let cover = buried - swale * max(buried, 0.0) / (max(buried, 0.0) + 2.0 * swale);
    let corner = max(look.fillet - abs(cover), 0.0);
    let sediment = look.fill * (max(cover, 0.0) + corner * corner / (4.0 * look.fillet));
    return Ground(datum, rock + sediment, sediment, saturate(4.0 * here.z - 3.0));
}

// Each reach as a soft line, as bright as the logarithm of the area that it drains.
fn flow_at(first: u32, past: vec2<f32>) -> f32 {
    var most = 0.0;
    for (var number = 0u; number < 16u; number++) {
        let index = index_near(first, number);
        let node = node_at(index);
        let start = offset_of(node, number, past);
        let span = vec2<f32>(span_to(node, receiver_of(node), node_at(beside(index, receiver_of(node))))) * (1.0 / 256.0);
        let nearest = start + saturate(-dot(start, span) / (dot(span, span) + 1e-4)) * span;
        let near = max(1.0 - 1.25 * dot(nearest, nearest), 0.0);
        most = max(most, f32(logarithm(area_of(node))) * (1.0 / f32(ONE)) * near * near);
    }
    return min(most * work.look.flow_gain, 1.0);
}

// Heights within HEADROOM of the summit, or above it, are eased so that they stay under it.
fn value_of(height: f32) -> f32 {
    const HEADROOM = 0.06 * f32(SUMMIT);
    let over = max(height - (f32(SUMMIT) - HEADROOM), 0.0);
    return work.look.base + work.look.unit * (height - over * over / (over + HEADROOM));
}

fn slot_of(field: u32, id: vec3<u32>) -> u32 {
    return (unforeseen(work.slots, id) >> (4u * field)) & 15u;
}

fn put_field(field: u32, id: vec3<u32>, value: f32) {
    if slot_of(field, id) != 15u {
        made[index_to(id.xy) + slot_of(field, id) * work.size.x * work.size.y] = value;
    }
}

// src/plan/erosion.rs has the words of a tap, and what the fields are.
@compute @workgroup_size(16, 4)
fn surface(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= work.size) {
        return;
    }
    let look = work.look;
    let x = work.columns + TAP_WORDS * id.x;
    let y = work.rows + TAP_WORDS * id.y;
    var ground = Ground();
    var flow = 0.0;
    if unforeseen(work.from_first, id) != ABSENT {
        let first = index_from(vec2(tables[x], tables[y]));
        let past = vec2(table_float(x + 1u), table_float(y + 1u));
        let apron_first = work.apron_first + tables[y + 2u] * work.apron_width + tables[x + 2u];
        ground = ground_at(first, past, apron_first, vec2(table_float(x + 3u), table_float(y + 3u)));
        if slot_of(FLOW, id) != 15u {
            flow = flow_at(first, past);
        }
    }
    let bin = work.given + 3u * (tables[y + 4u] * work.given_width + tables[x + 4u]);
    let channel = channel_at(bin, vec2(tables[x + 5u], tables[y + 5u]), ground.datum);
    let lake = i32(tables[bin + 2u]);

    let bank = ground.height + channel.hold * (channel.level - ground.height);
    let flooded = f32(lake - ground.datum) - bank;
    let wet = look.wetness * max(channel.cover, saturate(flooded / look.shoal));
    let shown = 1.0 - look.fade;
    let bed = f32(ground.datum) + (bank - channel.depth);
    let water = select(f32(ground.datum) + bank, f32(lake), flooded > 0.0);
    put_field(GROUND, id, value_of(bed));
    put_field(SURFACE, id, value_of(select(bed, water, look.wetness > 0.0)));
    put_field(KEEP, id, max(ground.offshore * (1.0 - channel.hold), look.fade));
    put_field(WET, id, wet);
    put_field(FLOW, id, max(shown * flow, wet));
    put_field(SEDIMENT, id, shown * ground.sediment / (ground.sediment + look.half_sediment));
}
