// Draws one chunk an instance. Places are relative to the camera, so they stay precise far from the origin.

const QUADS = 32u;
const SLOTS_A_ROW = 32u;
const HAZE = vec3(0.72, 0.81, 0.92);

struct Camera {
    to_clip: mat4x4<f32>,
    height_scale: f32,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(0) @binding(1) var heights: texture_2d<f32>;
@group(0) @binding(2) var coarse_heights: texture_2d<f32>;
@group(0) @binding(3) var normals: texture_2d<f32>;
@group(0) @binding(4) var rivers: texture_2d<f32>;

struct Surface {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) height: f32,
    @location(3) wet: f32,
}

// `chunk` is the chunk's corner relative to the camera (y is up) and its step; `slot` is its place in the atlas, and
// a bit for each of the 3 x 3 chunks round it that is coarser.
@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) chunk: vec4<f32>, @location(1) slot: vec2<u32>) -> Surface {
    var at = vec2(index % (QUADS + 1u), index / (QUADS + 1u));
    // A vertex that touches a coarser chunk takes that chunk's height, and every other one moves onto its neighbour.
    // So both chunks have the same vertices along the edge: no cracks.
    let side = vec2(1u) - vec2<u32>(at == vec2(0u)) + vec2<u32>(at == vec2(QUADS));
    let touched = (1u << (side.x + 3u)) | (1u << (1u + 3u * side.y)) | (1u << (side.x + 3u * side.y));
    let is_shared = (slot.y & touched) != 0u;
    at = select(at, at & vec2(~1u), is_shared);
    let corner = vec2(slot.x % SLOTS_A_ROW, slot.x / SLOTS_A_ROW) * (QUADS + 1u);
    let texel = corner + at;
    let height = select(textureLoad(heights, texel, 0).x, textureLoad(coarse_heights, corner + at / 2u, 0).x, is_shared);
    let place = chunk.xyz + vec3(f32(at.x) * chunk.w, max(height, 0.0) * camera.height_scale, f32(at.y) * chunk.w);
    return Surface(camera.to_clip * vec4(place, 1.0), place, textureLoad(normals, texel, 0).xzy, height, textureLoad(rivers, texel, 0).x);
}

@fragment
fn fragment(surface: Surface) -> @location(0) vec4<f32> {
    let normal = normalize(surface.normal);
    var color = mix(vec3(0.33, 0.5, 0.25), vec3(0.47, 0.43, 0.38), max(smoothstep(0.25, 0.5, surface.height), 1.0 - smoothstep(0.6, 0.8, normal.y)));
    color = mix(color, vec3(0.97), smoothstep(0.62, 0.72, surface.height) * smoothstep(0.45, 0.7, normal.y));
    color *= 0.4 + 0.62 * max(dot(normal, normalize(vec3(-0.3, 0.6, 0.7))), 0.0);
    color = mix(color, vec3(0.2, 0.42, 0.58), select(surface.wet, 1.0, surface.height < 0.0));
    return vec4(mix(color, HAZE, smoothstep(0.0, 1.0, sqrt(length(surface.place) / 4000.0) * 1.15 - 0.15)), 1.0);
}
