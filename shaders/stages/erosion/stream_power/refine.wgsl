// Makes a level's nodes from their parents in the level above. A cell that a parent's reach crosses joins that stream,
// at the height that the stream has there. Any other cell starts as high as a hillside from the nearest reach allows.
// Positions are in 256ths of the new cell, from its centre.

// import core/hash
// import stages/erosion/stream_power/law
// import stages/erosion/stream_power/node
// import stages/erosion/stream_power/tuning
// import stages/erosion/stream_power/work

// A shorter reach counts as this long, in 256ths of its own cell, which keeps products in range.
const MIN_REACH_LENGTH = 48;
// A node that joins a reach lies at least this many 256ths from each end, so that the stream falls at every node.
const REACH_END_MARGIN = 8;
// No hillside starts higher than this, which is a quarter above the summit.
const MAX_START_HEIGHT = 5 << 26u;
// The value of a running minimum that has found nothing.
const NOT_FOUND = 0x7fffffff;

// Returns a node's random offset from its cell's centre, from the two low bytes of a hash. Both parts are odd.
fn hashed_offset(hash: u32, y_sign: i32) -> vec2<i32> {
    let bits = vec2(hash, hash >> 8u) & vec2(255u);
    return ((vec2<i32>((bits * u32(JITTER_QUARTERS)) >> vec2(2u)) - 32 * JITTER_QUARTERS) | vec2(1)) * vec2(1, y_sign);
}

// Returns the weight, in 16ths, of one of the nine parents round a cell whose column and row have these low bits.
// The weights are those that subdivide a quadratic B-spline.
fn spline_weight(neighbour: u32, parity: vec2<i32>) -> i32 {
    let step = step_to(neighbour);
    let along = select((1 + step * (2 * parity - 1)) >> vec2(1u), vec2(3), step == vec2(0));
    return along.x * along.y;
}

// Returns how far along a reach a point lies, in 256ths. It takes the dot product of the point's position from the
// reach's start with the reach's span, and 2^26 over the square of half that span.
fn fraction_along(dot_product: i32, inverse_square: i32) -> i32 {
    return ((dot_product >> 6u) * inverse_square) >> 14u;
}

// Returns a vector times `fraction` 256ths. It rounds toward zero, so that a mirror image rounds alike.
fn scale_length(span: vec2<i32>, fraction: i32) -> vec2<i32> {
    return sign(span) * ((abs(span) * fraction) >> vec2(8u));
}

// Makes one node of the new level, with no receiver yet. The source must reach two cells beyond the node's parent.
@compute @workgroup_size(16, 4)
fn refine(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    work = batch[group.z];
    if any(id.xy >= work.size) {
        return;
    }
    let law = work.law;
    let own_parent = source_index((id.xy + work.parity) >> vec2(1u));
    let parity = vec2<i32>((id.xy + work.parity) & vec2(1u));
    let y_sign = y_sign_of(id.y);

    // The ceiling and the rock are interpolated from the four nearest parents. The 8 rounds the rock to the nearest.
    var ceiling = 0;
    var rock = vec2(8);
    for (var corner = 0u; corner < 4u; corner++) {
        let toward = vec2<i32>(vec2(corner & 1u, corner >> 1u)) * (2 * parity - 1);
        let parent = u32(4 + toward.x + 3 * toward.y);
        let node = node_at(neighbour_index(own_parent, parent));
        ceiling += spline_weight(parent, parity) * (node.ceiling >> 4u);
        rock += spline_weight(parent, parity) * rock_of(node);
    }
    rock >>= vec2(4u);
    if work.table != ABSENT {
        ceiling = i32(tables[work.table + id.y * work.size.x + id.x]);
    }
    let axis_hashes = tables[work.rows + 2u * id.y] ^ tables[work.columns + select(0u, work.size.x, y_sign < 0) + id.x];
    let hashed = hashed_offset(rehash(hash_corner(axis_hashes)), y_sign);
    let log_hillside = log_slope(steepness(law, 1, rock.x), ceiling - node_at(own_parent).height) + HEAD_START;

    // These are the lowest hillside that rises to the node from any reach, and the lowest river nearby.
    var hillside_height = MAX_START_HEIGHT;
    var river_height = NOT_FOUND;
    // These describe the lowest stream that crosses the cell. Its position has 8 more fractional bits.
    var stream_order = NOT_FOUND;
    var stream_height = 0;
    var stream_area = 0;
    var stream_position = vec2(0);
    for (var parent = 0u; parent < 9u; parent++) {
        let index = neighbour_index(own_parent, parent);
        let top = node_at(index);
        let bottom = node_at(neighbour_index(index, receiver_of(top)));
        let start = 2 * CELL_SIDE * step_to(parent) + 2 * offset_of(top) + HALF_CELL_SIDE - CELL_SIDE * parity;
        let half_span = span_to(top, receiver_of(top), bottom);
        let span = 2 * half_span;
        let fall = top.height - bottom.height;
        let square_length = max(dot(half_span, half_span), MIN_REACH_LENGTH * MIN_REACH_LENGTH);
        let inverse_square = fixed_exp2(26 * LOG_ONE - fixed_log2(square_length));

        // A hillside rises from the point of the reach that is nearest to the node.
        let nearest = clamp(fraction_along(dot(hashed - start, span), inverse_square), 0, 256);
        let away = abs(256 * (start - hashed) + span * nearest) >> vec2(8u);
        let foot = top.height - scale_height(fall, nearest);
        let rise = max(fixed_exp2(log_hillside + (rough_log2(dot(away, away)) >> 1u)), law.min_rise);
        hillside_height = min(hillside_height, foot + rise);
        let is_by_river = has(top, PINNED) & (dot(away, away) < LEVEE_WIDTH * LEVEE_WIDTH);
        river_height = min(river_height, select(NOT_FOUND, foot, is_by_river));

        // A reach takes one cell for each step along its major axis, as a rasterised line does.
        // `major` holds its start and its span along that axis.
        let major = select(vec2(start.y, span.y), vec2(start.x, span.x), abs(span.x) >= abs(span.y));
        let starts_here = all(abs(start) < vec2(HALF_CELL_SIDE));
        let straddles = major.x * (major.x + major.y) < 0;
        let crosses = straddles & (abs(start.x * span.y - start.y * span.x) <= HALF_CELL_SIDE * abs(major.y));
        let crossing = clamp(fraction_along(-dot(start, span), inverse_square), REACH_END_MARGIN, 256 - REACH_END_MARGIN);
        let along = select(crossing, 0, starts_here);
        let height = top.height - scale_height(fall, along);
        let order = select(NOT_FOUND, (height & ~15) | rank(parent, y_sign), starts_here | crosses);
        stream_height = select(stream_height, height, order < stream_order);
        // A river's area is not inherited, since this level's own pins carry it.
        stream_area = select(stream_area, select(area_of(top), 0, has(top, PINNED)), order < stream_order);
        stream_position = select(stream_position, 256 * start + span * along, order < stream_order);
        stream_order = min(stream_order, order);
    }

    // A parent's cell is four of this level's.
    let area = select(0, 4 * stream_area, stream_area >= MIN_INHERITED_AREA);
    let on_stream = scale_length(stream_position, 1);
    let jittered = on_stream + scale_length(hashed - on_stream, select(256, STREAM_JITTER, area > 0));
    let in_cell = clamp(jittered, vec2(1 - HALF_CELL_SIDE), vec2(HALF_CELL_SIDE - 1));
    let offset = pack_offset(select(in_cell, vec2(1, y_sign), in_cell == vec2(0)));
    let is_at_sea = ceiling <= law.sea;
    let traits = offset | pack_rock(rock.x, rock.y) | select(0u, AT_SEA, is_at_sea) | select(0u, INHERITED, area > 0);
    hillside_height = select(max(hillside_height, river_height + 1), hillside_height, river_height == NOT_FOUND);
    let land_height = select(stream_height, hillside_height, stream_order == NOT_FOUND);
    let node_height = select(land_height, law.sea, is_at_sea);
    put_node(output_index(id.xy), Node(traits, node_height, pack_drainage(max(area, 1), NOWHERE), ceiling));
}

// Moves one node onto the river that runs through its cell. A pin's four words are an index, a packed offset, a height
// and an area. Pins whose index is ABSENT pad the last row.
@compute @workgroup_size(16, 4)
fn pin(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    work = batch[group.z];
    let at = work.table + 4u * (id.y * work.size.x + id.x);
    if all(id.xy < work.size) && tables[at] != ABSENT {
        let node = node_at(work.output_first + tables[at]);
        let traits = (node.traits & 0xffff0000u) | tables[at + 1u] | PINNED;
        let height = i32(tables[at + 2u]);
        let drainage = pack_drainage(i32(tables[at + 3u]), NOWHERE);
        put_node(work.output_first + tables[at], Node(traits, height, drainage, node.ceiling));
    }
}
