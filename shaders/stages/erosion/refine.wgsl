// A level from the one above. A cell that a parent's reach crosses joins that stream, at the height that it has there.
// Any other starts as high as a hillside from the nearest reach allows. Places are in 256ths, from the cell's centre.

// import core/hash
// import stages/erosion/law
// import stages/erosion/node
// import stages/erosion/work

// A logarithm: hillsides start a tenth too steep, which leaves gullies something to cut.
const HEAD_START = 9000;
const LEAST_INHERITED_AREA = 4;
// Within this of a river, land starts no lower than the river.
const BANK_WIDTH = 384;
// A shorter reach counts as this long, in 256ths of its own cell, which keeps products in range.
const SHORTEST = 48;
// Out of 256: how far a stream's node strays toward its hashed place.
const STRAYING = 100;

fn hashed_place(hash: u32, south: i32) -> vec2<i32> {
    let bits = vec2(hash, hash >> 8u) & vec2(255u);
    return ((vec2<i32>((bits * 3u) >> vec2(2u)) - 96) | vec2(1)) * vec2(1, south);
}

// Out of 16: the quadratic B-spline that carries smooth traits down.
fn spline_weight(neighbour: u32, odd: vec2<i32>) -> i32 {
    let step = step_to(neighbour);
    let along = select((1 + step * (2 * odd - 1)) >> vec2(1u), vec2(3), step == vec2(0));
    return along.x * along.y;
}

// Out of 256: how far along a span a point lies, from their dot product.
fn share_of(ahead: i32, inverse_square: i32) -> i32 {
    return ((ahead >> 6u) * inverse_square) >> 14u;
}

// Rounds toward zero, so that it commutes with a mirror.
fn scaled(span: vec2<i32>, share: i32) -> vec2<i32> {
    return sign(span) * ((abs(span) * share) >> vec2(8u));
}

@compute @workgroup_size(16, 4)
fn refine(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= work.size) {
        return;
    }
    let law = work.law;
    let middle = index_from((id.xy + work.odd) >> vec2(1u));
    let odd = vec2<i32>((id.xy + work.odd) & vec2(1u));
    let south = south_of(id.y);

    var ceiling = 0;
    var rock = vec2(8);
    for (var corner = 0u; corner < 4u; corner++) {
        let toward = vec2<i32>(vec2(corner & 1u, corner >> 1u)) * (2 * odd - 1);
        let parent = u32(4 + toward.x + 3 * toward.y);
        let node = node_at(beside(middle, parent));
        ceiling += spline_weight(parent, odd) * (node.ceiling >> 4u);
        rock += spline_weight(parent, odd) * rock_of(node);
    }
    rock >>= vec2(4u);
    if unforeseen(work.given, id) != ABSENT {
        ceiling = i32(tables[work.given + id.y * work.size.x + id.x]);
    }
    let axes = tables[work.rows + 2u * id.y] ^ tables[work.columns + select(0u, work.size.x, south < 0) + id.x];
    let own = hashed_place(rehash(hash_corner(axes)), south);
    let hillside = log_slope(steepness(law, 1, rock.x), ceiling - node_at(middle).height) + HEAD_START;

    const NONE = 0x7fffffff;
    var cone = SUMMIT + SUMMIT / 4;
    var bank = NONE;
    var lowest = NONE;
    var height = 0;
    var drained = 0;
    // Times 256.
    var on_line = vec2(0);
    for (var parent = 0u; parent < 9u; parent++) {
        let index = beside(middle, parent);
        let top = node_at(index);
        let bottom = node_at(beside(index, receiver_of(top)));
        let start = 512 * step_to(parent) + 2 * place_of(top) + 128 - 256 * odd;
        let half_span = span_to(top, receiver_of(top), bottom);
        let span = 2 * half_span;
        let fall = top.height - bottom.height;
        let inverse_square = power(26 * ONE - logarithm(max(dot(half_span, half_span), SHORTEST * SHORTEST)));

        let nearest = clamp(share_of(dot(own - start, span), inverse_square), 0, 256);
        let away = abs(256 * (start - own) + span * nearest) >> vec2(8u);
        let foot = top.height - part_of(fall, nearest);
        cone = min(cone, foot + max(power(hillside + (rough_logarithm(dot(away, away)) >> 1u)), law.least_rise));
        bank = min(bank, select(NONE, foot, is(top, PINNED) & (dot(away, away) < BANK_WIDTH * BANK_WIDTH)));

        // A reach takes one cell for each step along its longer axis. Where several cross a cell, the lowest has it.
        let longer = select(vec2(start.y, span.y), vec2(start.x, span.x), abs(span.x) >= abs(span.y));
        let starts_here = all(abs(start) < vec2(128));
        let straddles = longer.x * (longer.x + longer.y) < 0;
        let passes = straddles & (abs(start.x * span.y - start.y * span.x) <= 128 * abs(longer.y));
        let along = select(clamp(share_of(-dot(start, span), inverse_square), 8, 248), 0, starts_here);
        let there = top.height - part_of(fall, along);
        let order = select(NONE, (there & ~15) | rank(parent, south), starts_here | passes);
        height = select(height, there, order < lowest);
        drained = select(drained, select(area_of(top), 0, is(top, PINNED)), order < lowest);
        on_line = select(on_line, 256 * start + span * along, order < lowest);
        lowest = min(lowest, order);
    }

    let area = select(0, 4 * drained, drained >= LEAST_INHERITED_AREA);
    on_line = scaled(on_line, 1);
    let strayed = clamp(on_line + scaled(own - on_line, select(256, STRAYING, area > 0)), vec2(-127), vec2(127));
    let place = pack_place(select(strayed, vec2(1, south), strayed == vec2(0)));
    let at_sea = ceiling <= law.sea;
    let traits = place | u32((rock.x << 16u) | (rock.y << 23u)) | select(0u, AT_SEA, at_sea) | select(0u, INHERITED, area > 0);
    cone = select(max(cone, bank + 1), cone, bank == NONE);
    height = select(select(height, cone, lowest == NONE), law.sea, at_sea);
    put_node(index_to(id.xy), Node(traits, height, pack_drain(max(area, 1), NOWHERE), ceiling));
}

// Moves the nodes that a river runs through onto it. A pin is an index, a place, a height and an area; ABSENT pads them.
@compute @workgroup_size(16, 4)
fn pin(@builtin(global_invocation_id) id: vec3<u32>) {
    let at = work.given + 4u * (id.y * work.size.x + id.x);
    if all(id.xy < work.size) && tables[at] != ABSENT {
        let node = node_at(work.first + tables[at]);
        let traits = (node.traits & 0xffff0000u) | tables[at + 1u] | PINNED;
        let height = i32(tables[at + 2u]);
        put_node(work.first + tables[at], Node(traits, height, pack_drain(i32(tables[at + 3u]), NOWHERE), node.ceiling));
    }
}
