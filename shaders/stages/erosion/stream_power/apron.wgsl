// The *apron* is the top of the sediment, at the centres of the first level's cells. It is a mean of the nodes round each
// cell, weighted by their drainage areas. So it lies level with rivers, and under the rock of steep slopes.
// No choice follows from it, so floats will do.

// import stages/erosion/stream_power/node
// import stages/erosion/stream_power/tuning
// import stages/erosion/stream_power/work

// Makes one cell of the apron. Its first word is that height, and its second is the weighted fraction of the nodes that
// are at sea. The table of sediment is wider than the apron by the radius on each side.
@compute @workgroup_size(16, 4)
fn apron(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    work = batch[group.z];
    if any(id.xy >= work.size) {
        return;
    }
    let radius = (work.table_width - work.size.x) / 2u;
    let datum = sediment_top(id.xy + radius);
    // These are the weighted sums of area times height, of area, of the nodes at sea, and of all nodes.
    var sums = vec4(0.0);
    for (var row = 0u; row <= 2u * radius; row++) {
        for (var column = 0u; column <= 2u * radius; column++) {
            let at = id.xy + vec2(column, row);
            let node = node_at(source_index(at));
            let away = vec2<f32>(vec2(column, row)) - f32(radius);
            let nearness = f32(APRON_SQUARE_RADIUS) - dot(away, away);
            let area = f32(area_of(node)) + select(0.0, RIVER_WEIGHT, has(node, PINNED));
            let terms = vec4(area * f32(sediment_top(at) - datum), area, f32(has(node, AT_SEA)), 1.0);
            sums += nearness * nearness * nearness * terms;
        }
    }
    nodes[output_index(id.xy)] = vec4(u32(datum + i32(sums.x / sums.y)), bitcast<u32>(sums.z / sums.w), 0u, 0u);
}

// Returns the height of the sediment's top at a column and row of the table of sediment. The table holds that height for
// a pinned node, and a thickness for any other.
fn sediment_top(at: vec2<u32>) -> i32 {
    let node = node_at(source_index(at));
    return i32(tables[work.table + at.y * work.table_width + at.x]) + select(node.height, 0, has(node, PINNED));
}
