// The preview's 3D views: a block of terrain with water, and a globe. Both wear the map's picture, which is already lit.
// Scene axes are the map's x, the map's y and up, and the block's longer side is 1.

struct Scene {
    to_clip: mat4x4<f32>,
    from_clip: mat4x4<f32>,
    eye: vec3<f32>,
    sea_level: f32,
    sun: vec3<f32>,
    // 1 when the picture shows water, else 0.
    wet: f32,
    extent: vec2<f32>,
    // A value rises to (value - pivot) * rise.
    pivot: f32,
    rise: f32,
    // Of the picture; the heights have one more on each side.
    samples: vec2<u32>,
    // Of the mesh, along a side.
    quads: u32,
    // The height of the block's underside.
    base: f32,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var<storage, read> heights: array<f32>;
@group(0) @binding(2) var picture: texture_2d<f32>;
@group(0) @binding(3) var smooth_sampler: sampler;

const SKY = vec3(0.62, 0.76, 0.92);

struct Ground {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec3<f32>,
    @location(1) uv: vec2<f32>,
    @location(2) value: f32,
    // Above 0 on the block's walls.
    @location(3) wall: f32,
}

fn value_at(uv: vec2<f32>) -> f32 {
    let at = min(vec2<u32>(uv * vec2<f32>(scene.samples)), scene.samples - 1u) + 1u;
    return heights[at.y * (scene.samples.x + 2u) + at.x];
}

// One triangle strip for each row. The outermost ring of vertices drops to the base, and makes the walls.
@vertex
fn block_vertex(@builtin(vertex_index) vertex: u32, @builtin(instance_index) row: u32) -> Ground {
    let grid = vec2(f32(vertex / 2u), f32(row + vertex % 2u)) - 1.0;
    let uv = saturate(grid / f32(scene.quads));
    let wall = any(grid < vec2(0.0)) | any(grid > vec2(f32(scene.quads)));
    let value = value_at(uv);
    let top = (select(value, max(value, scene.sea_level), scene.wet > 0.0) - scene.pivot) * scene.rise;
    let place = vec3((uv - 0.5) * scene.extent, select(top, min(top, scene.base), wall));
    return Ground(scene.to_clip * vec4(place, 1.0), place, uv, value, f32(wall));
}

fn glint(view: vec3<f32>, normal: vec3<f32>, sun: vec3<f32>) -> f32 {
    return 0.3 * pow(max(dot(normalize(view + sun), normal), 1e-4), 90.0);
}

@fragment
fn block_fragment(ground: Ground) -> @location(0) vec4<f32> {
    var color = textureSampleLevel(picture, smooth_sampler, ground.uv, 0.0).rgb;
    let view = normalize(scene.eye - ground.place);
    let water = scene.wet * saturate((scene.sea_level - ground.value) * 60.0);
    let grazing = pow(1.0 - clamp(view.z, 0.0, 0.999), 4.0);
    color = mix(color, SKY, water * 0.55 * grazing) + water * glint(view, vec3(0.0, 0.0, 1.0), scene.sun);

    let below_ground = (ground.value - scene.pivot) * scene.rise - ground.place.z;
    let earth = mix(vec3(0.36, 0.29, 0.23), vec3(0.17, 0.14, 0.12), saturate(below_ground * 9.0));
    let side = select(earth, vec3(0.1, 0.3, 0.48), below_ground < 0.0) * select(0.8, 1.0, abs(ground.uv.x - 0.5) > 0.4999);
    return vec4(select(color, side, ground.wall > 0.0), 1.0);
}

struct Screen {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec2<f32>,
}

@vertex
fn screen_vertex(@builtin(vertex_index) corner: u32) -> Screen {
    let place = vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0;
    return Screen(vec4(place, 1.0, 1.0), place);
}

fn backdrop(place: vec2<f32>) -> vec3<f32> {
    return mix(vec3(0.16, 0.19, 0.25), vec3(0.05, 0.06, 0.08), saturate(0.75 * length(place - vec2(0.0, 0.2))));
}

@fragment
fn backdrop_fragment(screen: Screen) -> @location(0) vec4<f32> {
    return vec4(backdrop(screen.place), 1.0);
}

// A ray against a sphere, with the north pole up. Its light comes from beside the viewer, so no side stays dark.
@fragment
fn globe_fragment(screen: Screen) -> @location(0) vec4<f32> {
    const RADIUS = 0.36;
    let far = scene.from_clip * vec4(screen.place, 0.5, 1.0);
    let ray = normalize(far.xyz / far.w - scene.eye);
    let nearest = scene.eye - ray * dot(scene.eye, ray);
    let miss = length(nearest) / RADIUS;
    let normal = normalize(nearest - ray * RADIUS * sqrt(max(1.0 - miss * miss, 0.0)));
    let turns = vec2(turns_of_ticks(angle_of(normal.yx)), abs(turns_of_ticks(angle_of(vec2(normal.z, length(normal.xy))))));
    let uv = vec2(turns.x + 0.5, 2.0 * turns.y);

    let toward = normalize(scene.eye);
    let light = normalize(toward + 0.7 * normalize(vec3(-toward.y, toward.x, 0.7)));
    let water = scene.wet * saturate((scene.sea_level - value_at(uv)) * 60.0);
    var color = textureSampleLevel(picture, smooth_sampler, uv, 0.0).rgb * (0.3 + 0.8 * max(dot(normal, light), 0.0));
    color = mix(color + water * glint(-ray, normal, light), SKY, 0.5 * pow(clamp(miss, 1e-4, 1.0), 14.0));
    let halo = backdrop(screen.place) * 0.6 + SKY * 0.4 * exp(min(1.0 - miss, 0.0) * 36.0);
    return vec4(mix(color, halo, smoothstep(0.997, 1.001, miss)), 1.0);
}
