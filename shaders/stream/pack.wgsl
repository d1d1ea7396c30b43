// Turning a streamed tile's planes into the texels of the streamer's textures. The twin is src/stream/making/pack.rs.
//
// The planes are the heights, the rivers, the layers' red, green and blue if there are layers, and then the weights.
// Throughout, `texel` is a column and row of the whole tile, with its border.

// import core/batch
// import kernels/planes
// import maps/views

struct Pack {
    // This reads the heights, less the outermost ring of texels.
    source: Delivery,
    // On a planet, the point of texel (0, 0) on the cube whose faces are 1 from its centre.
    corner: vec3<f32>,
    // The planet's radius, or 0 for a tile of the map.
    radius: f32,
    // The unit vectors along the face's columns and rows.
    across: vec3<f32>,
    // The distance on that cube from one texel to the next.
    cell: f32,
    down: vec3<f32>,
    height_scale: f32,
    // The values of the deepest sea and of the highest peak.
    range: vec2<f32>,
    sea_level: f32,
    // 1 if the planes have the layers' colour, and otherwise 0.
    has_layers: u32,
    // The planes of weights, and the textures that hold four each.
    weight_count: u32,
    weight_textures: u32,
    // The index of the tile's first word in `texels`, and of its first pair in `bounds`.
    texels_first: u32,
    bounds_first: u32,
    // The words from one row to the next in a texture of one word a texel, and in one of two.
    narrow_pitch: u32,
    wide_pitch: u32,
    // The words from one texture to the next. The heights come first, then colours, weights and normals.
    texture_stride: u32,
    // The texels beyond the tile's vertices on each side.
    border: u32,
}

// Heights in world units are clamped to this, so that sums of them stay finite.
const MAX_PACKED_HEIGHT = 1e30;
// A tile has the bounds of this many squares along each side.
const BOUNDS_PER_SIDE = 4u;
// The bits of the f32 2^-15, whose exponent is 0 in a 16-bit float.
const HALF_EXPONENT_ZERO = 0x38000000u;

@group(0) @binding(0) var<uniform> batch: array<Pack, MAX_BATCH_TILES>;
@group(0) @binding(2) var<storage, read_write> texels: array<u32>;
@group(0) @binding(3) var<storage, read_write> bounds: array<vec2<f32>>;

// The index in `planes` of a texel's height.
fn texel_index(texel: vec2<u32>) -> u32 {
    return source_index(texel) - delivery.row_stride - 1u;
}

// A value of the terrain as a height in world units.
fn world_height(value: f32, height_scale: f32) -> f32 {
    return clamp(value * height_scale, -MAX_PACKED_HEIGHT, MAX_PACKED_HEIGHT);
}

// Four fractions as the bytes of a word, with the first lowest. Each is clamped to [0, 1].
fn pack_bytes(fractions: vec4<f32>) -> u32 {
    let bytes = vec4<u32>(saturate(fractions) * 255.0 + 0.5);
    return bytes.x | (bytes.y << 8u) | (bytes.z << 16u) | (bytes.w << 24u);
}

// Four numbers in [-1, 1] as 16-bit floats, in two words. WGSL's own function for this is optional in wgpu.
fn pack_halves(numbers: vec4<f32>) -> vec2<u32> {
    let bits = bitcast<vec4<u32>>(numbers);
    let magnitude = max(bits & vec4(0x7fffffffu), vec4(HALF_EXPONENT_ZERO)) - HALF_EXPONENT_ZERO;
    let halves = ((magnitude + 0x1000u) >> vec4(13u)) | ((bits >> vec4(16u)) & vec4(0x8000u));
    return halves.xz | (halves.yw << vec2(16u));
}

// The normal along a planet's axes, and then its upward part. `on_face` is the normal that the heights would have if
// the cube's face were a flat map.
fn planet_normal(tile: Pack, texel: vec2<u32>, on_face: vec3<f32>, height: f32) -> vec4<f32> {
    let point = tile.corner + (tile.across * f32(texel.x) + tile.down * f32(texel.y)) * tile.cell;
    let distance = length(point);
    let up = point / distance;
    let tilt = tile.across * on_face.x + tile.down * on_face.y;
    // Higher ground is spread over a larger sphere, and so is less steep.
    let spread = clamp(1.0 + height / tile.radius, 0.5, 2.0);
    let level_part = (tilt - cross(tile.across, tile.down) * dot(tilt, point)) * (distance / spread);
    let unit = normalize(up * on_face.z + level_part);
    return vec4(unit, dot(unit, up));
}

// Writes one texel of each of a tile's textures.
@compute @workgroup_size(32, 4)
fn pack(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    let tile = batch[group.z];
    delivery = tile.source;
    let texel = id.xy;
    if any(texel >= delivery.size + 2u) {
        return;
    }
    let index = texel_index(texel);
    let stride = delivery.plane_stride;
    let value = planes[index];
    let height = world_height(value, tile.height_scale);

    // The outermost ring has no neighbours beyond it, so it takes the normals of the next.
    var facing = normal(clamp(texel, vec2(1u), delivery.size) - 1u).xyzz;
    if tile.radius > 0.0 {
        facing = planet_normal(tile, texel, facing.xyz, height);
    }

    let level = view_level(value, tile.sea_level, tile.range);
    var ground = view_ground(level, vec3(0.0, 0.0, facing.w));
    if tile.has_layers != 0u {
        let layers = vec3(planes[index + 2u * stride], planes[index + 3u * stride], planes[index + 4u * stride]);
        ground = view_layered_ground(level, layers);
    }
    let wet = select(0.0, planes[index + stride], level > 0.0);

    var word = tile.texels_first + texel.y * tile.narrow_pitch + texel.x;
    texels[word] = bitcast<u32>(height);
    word += tile.texture_stride;
    texels[word] = pack_bytes(vec4(ground, wet));
    var layer = vec4(0u, 1u, 2u, 3u);
    for (var texture = 0u; texture < tile.weight_textures; texture++) {
        let has_plane = layer < vec4(tile.weight_count);
        let at = index + select(vec4(0u), (5u + layer) * stride, has_plane);
        word += tile.texture_stride;
        texels[word] = pack_bytes(select(vec4(0.0), vec4(planes[at.x], planes[at.y], planes[at.z], planes[at.w]), has_plane));
        layer += 4u;
    }

    let normals_first = tile.texels_first + (2u + tile.weight_textures) * tile.texture_stride;
    let normal_word = normals_first + texel.y * tile.wide_pitch + 2u * texel.x;
    let halves = pack_halves(facing);
    texels[normal_word] = halves.x;
    texels[normal_word + 1u] = halves.y;
}

// Writes the lowest and highest height among the vertices of one square of a tile. Squares share their edges.
@compute @workgroup_size(BOUNDS_PER_SIDE, BOUNDS_PER_SIDE)
fn measure(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    let tile = batch[group.z];
    delivery = tile.source;
    let cells = (delivery.size.x + 1u - 2u * tile.border) / BOUNDS_PER_SIDE;
    let first = texel_index(id.xy * cells + tile.border);
    var lowest = planes[first];
    var highest = lowest;
    for (var row = 0u; row <= cells; row++) {
        for (var column = 0u; column <= cells; column++) {
            let value = planes[first + row * delivery.row_stride + column];
            lowest = min(lowest, value);
            highest = max(highest, value);
        }
    }
    let heights = vec2(world_height(lowest, tile.height_scale), world_height(highest, tile.height_scale));
    bounds[tile.bounds_first + id.y * BOUNDS_PER_SIDE + id.x] = heights;
}
