// One iteration of routing, gathering area and cutting. A node only falls, and never as far as its receiver, so cutting
// makes no pit.

// import stages/erosion/stream_power/law
// import stages/erosion/stream_power/node
// import stages/erosion/stream_power/tuning
// import stages/erosion/stream_power/work

// The height of the lowest river beside a node that has none.
const NO_RIVER = 0x7fffffff;
// An order below that of any slope, whose rank is that of NOWHERE.
const NO_DESCENT = -0x7ffffffc;

// Gives one node its receiver, its drainage area and a lower height. The source must reach one cell beyond it.
@compute @workgroup_size(16, 4)
fn settle(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    work = batch[group.z];
    if any(id.xy >= work.size) {
        return;
    }
    let law = work.law;
    let index = source_index(id.xy);
    let node = node_at(index);
    let y_sign = y_sign_of(id.y);

    // These describe the steepest descent. Its order is the logarithm of its slope, with its rank in the low four bits.
    var steepest_order = NO_DESCENT;
    var fall = 0;
    var square_run = 0;
    // This is the area that the neighbours send here.
    var inflow = 0;
    // This is how far the node stands above the mean of its neighbours.
    var bulge = 0;
    var river_height = NO_RIVER;
    for (var iteration = 0u; iteration < 8u; iteration++) {
        // This skips the node's own number.
        let neighbour = iteration + (iteration >> 2u);
        let other = node_at(neighbour_index(index, neighbour));
        let drop = node.height - other.height;
        let span = span_to(node, neighbour, other);
        let handicap = select(0, DIAGONAL_HANDICAP, (neighbour & 1u) == 0u);
        let slope = rough_log2((drop >> 7u) + 1) - (rough_log2(dot(span, span)) >> 1u) - handicap;
        let is_stream = has(node, INHERITED | PINNED) & has(other, INHERITED | PINNED);
        let is_river = has(node, PINNED) & has(other, PINNED);
        let loyalty = select(select(0, STREAM_LOYALTY, is_stream), RIVER_LOYALTY, is_river);
        let order = select(NO_DESCENT, ((slope + loyalty) & ~15) | rank(neighbour, y_sign), drop > 0);
        fall = select(fall, drop, order > steepest_order);
        square_run = select(square_run, dot(span, span), order > steepest_order);
        steepest_order = max(steepest_order, order);

        inflow += select(0, area_of(other), receiver_of(other) == 8u - neighbour);
        river_height = min(river_height, select(NO_RIVER, other.height, has(other, PINNED)));
        bulge += drop >> 3u;
    }

    let receiver = select(u32(rank(u32(steepest_order) & 15u, y_sign)), NOWHERE, has(node, AT_SEA));
    let rock = rock_of(node);
    let area = select(1 + inflow, area_of(node), has(node, INHERITED | PINNED));

    let slope = log_slope(steepness(law, area, rock.x), node.ceiling - (node.height - fall));
    let wanted_fall = max(fixed_exp2(slope + (fixed_log2(square_run) >> 1u)), law.min_rise);
    let by_water = scale_height(max(fall - wanted_fall, 0), CUT_RATE);
    let by_creep = min(scale_height(max(bulge, 0), (rock.y * law.creep) >> 6u), scale_height(fall, CUT_RATE));
    // Land that was cut below a river beside it would leave that river on a causeway.
    let max_cut = select(max(node.height - river_height - 1, 0), fall, river_height == NO_RIVER);
    let cut = select(min(max(by_water, by_creep), max_cut), 0, has(node, PINNED | AT_SEA));
    put_node(output_index(id.xy), Node(node.traits, node.height - cut, pack_drainage(area, receiver), node.ceiling));
}
