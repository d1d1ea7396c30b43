// The chunks of a terrane Streamer, for your own shaders. Draw an instance for each chunk, and call:
//
//     fn terrane_vertex(instance_index: u32, vertex_index: u32) -> TerraneVertex
//     fn terrane_surface(texels: vec4<f32>, blend: f32) -> TerraneSurface
//     fn terrane_weights(texels: vec4<f32>, blend: f32, first_layer: u32) -> vec4<f32>
//
// Positions are in world units from the camera. They run along the map's x, its y and up, or along a planet's own axes.
// A renderer whose y is up reads them, and normals, as `.xzy`. Only those functions and their results are promised to last.

struct TerraneFrame {
    // On a planet, the unit vector from its centre to the anchor, which is a vertex under the camera.
    anchor_up: vec3<f32>,
    // The planet's radius, or 0 on a flat world.
    radius: f32,
    // The size of a texel, in texture coordinates.
    texel_size: vec2<f32>,
    // The cells along a side of a chunk, and the quads along a side of its mesh.
    cells: u32,
    quads: u32,
    // Heights are drawn at this multiple, and no lower than the floor.
    exaggeration: f32,
    floor: f32,
}

// Every vertex has whole-number coordinates, in the finest level's cells from the anchor. Chunks that share a vertex
// therefore compute the very same position for it.
struct TerraneChunk {
    // The coordinates of its first vertex.
    corner: vec3<i32>,
    // The texel of that vertex, with its column in the low 16 bits and its row in the high ones.
    texel: u32,
    // The change in coordinates from one column of cells to the next, and from one row to the next.
    across: vec3<i32>,
    // The texel of its first vertex in the next coarser level.
    coarse_texel: u32,
    down: vec3<i32>,
    // The size of a finest cell: in world units, or on a planet as a fraction of the anchor's distance from the centre.
    unit: f32,
    // At each of its corners, row by row: how far it shows its own level rather than the coarser one, out of 65535.
    blends: vec4<u32>,
    // The position of the anchor at a height of 0.
    anchor: vec3<f32>,
}

struct TerraneVertex {
    position: vec3<f32>,
    // The ground's height in world units, even where the streamer's floor lifts `position` above that.
    height: f32,
    // The unit vector in which heights rise.
    up: vec3<f32>,
    // Pass these two to the fragment shader, for `terrane_surface` and `terrane_weights`.
    texels: vec4<f32>,
    blend: f32,
}

struct TerraneSurface {
    // A unit vector.
    normal: vec3<f32>,
    // The unlit sRGB colour, with the sea and with rivers.
    color: vec3<f32>,
    // How much of it is river or lake, from 0 to 1.
    river: f32,
}

const TERRANE_FULL_BLEND = 65535u;
const TERRANE_RIVER_COLOR = vec3(0.15, 0.39, 0.67);

@group(GROUP) @binding(0) var<uniform> terrane_frame: TerraneFrame;
@group(GROUP) @binding(1) var<storage, read> terrane_chunks: array<TerraneChunk>;
@group(GROUP) @binding(2) var terrane_heights: texture_2d<f32>;
@group(GROUP) @binding(3) var terrane_normals: texture_2d<f32>;
@group(GROUP) @binding(4) var terrane_colors: texture_2d<f32>;
@group(GROUP) @binding(5) var terrane_layer_weights: texture_2d_array<f32>;
@group(GROUP) @binding(6) var terrane_sampler: sampler;

// Returns a vertex of a chunk's mesh, whose vertices are numbered row by row as the streamer's index buffer expects.
fn terrane_vertex(instance_index: u32, vertex_index: u32) -> TerraneVertex {
    let quads = terrane_frame.quads;
    return terrane_mesh_vertex(instance_index, vec2(vertex_index % (quads + 1u), vertex_index / (quads + 1u)), quads);
}

// Returns the vertex at a column and row of a mesh with `quads` along a side, which is even and divides a chunk's cells.
// All the chunks of a frame need the same `quads`, and each quad must be cut from its first corner to its last.
fn terrane_mesh_vertex(instance_index: u32, column_and_row: vec2<u32>, quads: u32) -> TerraneVertex {
    let chunk = terrane_chunks[instance_index];
    // This is summed in integers, so that two chunks get the same bits along their common edge.
    let before = quads - column_and_row;
    let along_rows = chunk.blends.xz * before.x + chunk.blends.yw * column_and_row.x;
    let blend_sum = along_rows.x * before.y + along_rows.y * column_and_row.y;
    let full_sum = TERRANE_FULL_BLEND * quads * quads;
    let blend = f32(blend_sum) / f32(full_sum);

    // Where an edge meets a coarser chunk, each odd vertex moves onto its neighbour. Both then have the same vertices.
    let is_on_edge = any(column_and_row == vec2(0u)) || any(column_and_row == vec2(quads));
    let vertex = select(column_and_row, column_and_row & vec2(~1u), is_on_edge && blend_sum == 0u);
    let cells_per_quad = terrane_frame.cells / quads;
    let cell = vertex * cells_per_quad;

    // The coarser mesh has the even vertices. An odd one lies in the middle of one of its edges.
    let texel = vec2(chunk.texel & 0xffffu, chunk.texel >> 16u) + cell;
    let coarse_texel = vec2(chunk.coarse_texel & 0xffffu, chunk.coarse_texel >> 16u);
    let own = textureLoad(terrane_heights, texel, 0).x;
    let coarse_start = textureLoad(terrane_heights, coarse_texel + (vertex >> vec2(1u)) * cells_per_quad, 0).x;
    let coarse_end = textureLoad(terrane_heights, coarse_texel + ((vertex + 1u) >> vec2(1u)) * cells_per_quad, 0).x;
    let coarse = 0.5 * (coarse_start + coarse_end);
    let height = select(coarse + (own - coarse) * blend, own, blend_sum == full_sum) * terrane_frame.exaggeration;

    var from_anchor = vec3<f32>(chunk.corner + chunk.across * i32(cell.x) + chunk.down * i32(cell.y)) * chunk.unit;
    var up = vec3(0.0, 0.0, 1.0);
    if terrane_frame.radius > 0.0 {
        // This is normalize(anchor_up + from_anchor) - anchor_up, in a form that keeps its precision near the anchor.
        let excess = dot(2.0 * terrane_frame.anchor_up + from_anchor, from_anchor);
        let distance = sqrt(1.0 + excess);
        let turn = (from_anchor - terrane_frame.anchor_up * (excess / (1.0 + distance))) / distance;
        from_anchor = turn * terrane_frame.radius;
        up = terrane_frame.anchor_up + turn;
    }
    let position = chunk.anchor + from_anchor + up * max(height, terrane_frame.floor);
    let texels = vec4(vec2<f32>(texel), vec2<f32>(coarse_texel) + 0.5 * vec2<f32>(cell)) + 0.5;
    return TerraneVertex(position, height, up, texels * terrane_frame.texel_size.xyxy, blend);
}

// Returns the ground between the vertices. Its arguments are those of a `TerraneVertex`, interpolated.
fn terrane_surface(texels: vec4<f32>, blend: f32) -> TerraneSurface {
    let own_normal = textureSampleLevel(terrane_normals, terrane_sampler, texels.xy, 0.0);
    let coarse_normal = textureSampleLevel(terrane_normals, terrane_sampler, texels.zw, 0.0);
    let own_color = textureSampleLevel(terrane_colors, terrane_sampler, texels.xy, 0.0);
    let coarse_color = textureSampleLevel(terrane_colors, terrane_sampler, texels.zw, 0.0);
    let color = mix(coarse_color, own_color, blend);
    let with_rivers = mix(color.rgb, TERRANE_RIVER_COLOR, color.a * (2.0 - color.a));
    return TerraneSurface(normalize(mix(coarse_normal.xyz, own_normal.xyz, blend)), with_rivers, color.a);
}

// Returns the weights of four layers in a row. `first_layer` is a multiple of 4, and one of the layers that are kept.
fn terrane_weights(texels: vec4<f32>, blend: f32, first_layer: u32) -> vec4<f32> {
    let own = textureSampleLevel(terrane_layer_weights, terrane_sampler, texels.xy, first_layer / 4u, 0.0);
    let coarse = textureSampleLevel(terrane_layer_weights, terrane_sampler, texels.zw, first_layer / 4u, 0.0);
    return mix(coarse, own, blend);
}
