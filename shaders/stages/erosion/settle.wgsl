// One round of routing, gathering and cutting, which reads one cell away. A node only falls, and never as far as its
// receiver, so cutting makes no pit.

// import stages/erosion/law
// import stages/erosion/node
// import stages/erosion/work

// A logarithm. Corner neighbours are farther apart in angle than they seem, and would win too often.
const DIAGONAL_HANDICAP = 17000;
// Logarithms: how much steeper a way must be to draw a stream or a river from its course. A stream that never gave way
// would be left standing on a fin.
const STREAM_LOYALTY = 1 << 15u;
const RIVER_LOYALTY = 8 << 16u;
const NO_RIVER = 0x7fffffff;
// Out of 256: how much of the way to its wanted height a node goes.
const RATE = 200;
// Below any slope, with the rank of NOWHERE.
const NO_WAY = -0x7ffffffc;

@compute @workgroup_size(16, 4)
fn settle(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= work.size) {
        return;
    }
    let law = work.law;
    let middle = index_from(id.xy);
    let node = node_at(middle);
    let south = south_of(id.y);

    var steepest = NO_WAY;
    var fall = 0;
    var square_run = 0;
    var inflow = 0;
    // How far it stands above the mean of its neighbours.
    var bulge = 0;
    // The lowest river beside it. Land that was cut below that would leave the river on a causeway.
    var bank = NO_RIVER;
    for (var turn = 0u; turn < 8u; turn++) {
        let neighbour = turn + (turn >> 2u);
        let other = node_at(beside(middle, neighbour));
        let drop = node.height - other.height;
        let span = span_to(node, neighbour, other);
        let handicap = select(0, DIAGONAL_HANDICAP, (neighbour & 1u) == 0u);
        let slope = rough_logarithm((drop >> 7u) + 1) - (rough_logarithm(dot(span, span)) >> 1u) - handicap;
        let is_stream = is(node, INHERITED | PINNED) & is(other, INHERITED | PINNED);
        let loyalty = select(select(0, STREAM_LOYALTY, is_stream), RIVER_LOYALTY, is(node, PINNED) & is(other, PINNED));
        let order = select(NO_WAY, ((slope + loyalty) & ~15) | rank(neighbour, south), drop > 0);
        fall = select(fall, drop, order > steepest);
        square_run = select(square_run, dot(span, span), order > steepest);
        steepest = max(steepest, order);
        inflow += select(0, area_of(other), receiver_of(other) == 8u - neighbour);
        bank = min(bank, select(NO_RIVER, other.height, is(other, PINNED)));
        bulge += drop >> 3u;
    }

    // Ranking a rank gives the neighbour back.
    let receiver = select(u32(rank(u32(steepest) & 15u, south)), NOWHERE, is(node, AT_SEA));
    let rock = rock_of(node);
    let area = select(1 + inflow, area_of(node), is(node, INHERITED | PINNED));
    let slope = log_slope(steepness(law, area, rock.x), node.ceiling - (node.height - fall));
    let wanted = max(power(slope + (logarithm(square_run) >> 1u)), law.least_rise);
    let by_water = part_of(max(fall - wanted, 0), RATE);
    let by_creep = min(part_of(max(bulge, 0), (rock.y * law.creep) >> 6u), part_of(fall, RATE));
    let to_spare = select(max(node.height - bank - 1, 0), fall, bank == NO_RIVER);
    let cut = select(min(max(by_water, by_creep), to_spare), 0, is(node, PINNED | AT_SEA));
    put_node(index_to(id.xy), Node(node.traits, node.height - cut, pack_drain(area, receiver), node.ceiling));
}
