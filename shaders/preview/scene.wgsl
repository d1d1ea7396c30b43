// The 3D view: patches of tiles on a plane or a globe, with water, haze and a sky. Places are measured from the eye.
// On the plane the axes are east, north and up; a globe has its north pole up. The host declares ON_SPHERE.

// import core/sphere
// import preview/tile

struct Scene {
    to_clip: mat4x4<f32>,
    // The ray through a point of the screen is ahead + x · right + y · above.
    ahead: vec3<f32>,
    // The least value that shows: the sea's, where it is drawn.
    floor: f32,
    right: vec3<f32>,
    // A value stands value · rise + lift above the eye on the plane, and from the centre on a globe.
    rise: f32,
    above: vec3<f32>,
    lift: f32,
    sun: vec3<f32>,
    // 0 on the plane.
    radius: f32,
    // From a globe's centre.
    eye: vec3<f32>,
    // The sine of how far below level the plane fades out.
    dip: f32,
    // The distances at which the plane's haze begins, and hides all.
    haze: vec2<f32>,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var smooth_sampler: sampler;
@group(1) @binding(1) var picture: texture_2d<f32>;

const HORIZON = vec3(0.78, 0.84, 0.90);
const ZENITH = vec3(0.33, 0.52, 0.80);
const SPACE = vec3(0.02, 0.03, 0.05);
// The share of a globe's radius in which its air thins to 1/e.
const AIR = 0.03;

// A square of a tile, as a mesh.
struct Patch {
    // Its first sample, its side in samples, and its side in quads.
    @location(0) square: vec4<f32>,
    // On the plane, the place of the tile's first sample and the step; then how far its skirt hangs.
    @location(1) placing: vec4<f32>,
    // On a globe, the longitude and the angle from the north pole of the tile's first sample, in 2^-32 turns;
    @location(2) first_turn: vec2<u32>,
    // and those from sample to sample.
    @location(3) turn_step: vec2<f32>,
}

struct Ground {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec3<f32>,
    @location(1) uv: vec2<f32>,
}

fn on_circle(turn: u32) -> vec2<f32> {
    return vec2<f32>(sine_cosine(vec2(0u, turn))) / 1073741824.0;
}

// The outermost ring of vertices hangs down, and hides the cracks between patches.
@vertex
fn ground_vertex(@builtin(vertex_index) vertex: u32, part: Patch) -> Ground {
    let quads = part.square.w;
    let across = u32(quads) + 3u;
    let grid = vec2(f32(vertex % across), f32(vertex / across)) - 1.0;
    let on_mesh = clamp(grid, vec2(0.0), vec2(quads));
    let at = part.square.xy + on_mesh * (part.square.z / quads);
    let value = max(samples[index_of(vec2<u32>(at + 0.5))].height, scene.floor);
    let height = value * scene.rise + scene.lift - select(0.0, part.placing.w, any(grid != on_mesh));
    var place = vec3(part.placing.xy + vec2(at.x, -at.y) * part.placing.z, height);
    if ON_SPHERE {
        let turn = part.first_turn + vec2<u32>(at * part.turn_step);
        let around = on_circle(turn.x);
        let down = on_circle(min(turn.y, 0x80000000u));
        place = vec3(down.x * around.yx, down.y) * height - scene.eye;
    }
    return Ground(scene.to_clip * vec4(place, 1.0), place, (at + 0.5) / f32(CELLS + 1u));
}

// `up` is the sine of the ray's angle above the horizon.
fn sky(ray: vec3<f32>, up: f32) -> vec3<f32> {
    let toward_sun = saturate(dot(ray, scene.sun));
    let glow = toward_sun * toward_sun * toward_sun * toward_sun;
    return mix(HORIZON, ZENITH, up / (up + 0.16) * 1.16) + vec3(0.2, 0.13, 0.03) * glow * glow;
}

@fragment
fn ground_fragment(ground: Ground) -> @location(0) vec4<f32> {
    let texel = textureSampleLevel(picture, smooth_sampler, ground.uv, 0.0);
    let distance = length(ground.place);
    let ray = ground.place / distance;
    let way = saturate((distance - scene.haze.x) / (scene.haze.y - scene.haze.x));
    var haze = mix(0.62 * way, 1.0, smoothstep(0.4, 1.0, way));
    var up = vec3(0.0, 0.0, 1.0);
    var color = texel.rgb;
    if ON_SPHERE {
        up = normalize(ground.place + scene.eye);
        haze = 1.0 - exp(-1.5 * min(distance / scene.radius, AIR / max(-dot(ray, up), 0.04)));
        color *= 0.45 + 0.6 * sqrt(saturate(0.15 + dot(up, scene.sun)));
    }
    let steepness = saturate(-dot(ray, up));
    let grazing = (1.0 - steepness) * (1.0 - steepness);
    let mirrored = reflect(ray, up);
    let glint = pow(max(dot(mirrored, scene.sun), 1e-3), 120.0);
    color = mix(color, sky(mirrored, steepness), texel.a * (0.04 + 0.7 * grazing * grazing)) + 0.3 * texel.a * glint;
    // Thin haze is blue, and thick haze is the horizon.
    return vec4(mix(color, mix(vec3(0.55, 0.68, 0.86), sky(ray, saturate(dot(ray, up) + scene.dip)), haze), haze), 1.0);
}

struct Screen {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec2<f32>,
}

@vertex
fn sky_vertex(@builtin(vertex_index) corner: u32) -> Screen {
    let place = vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0;
    return Screen(vec4(place, 0.0, 1.0), place);
}

@fragment
fn sky_fragment(screen: Screen) -> @location(0) vec4<f32> {
    let ray = normalize(scene.ahead + screen.place.x * scene.right + screen.place.y * scene.above);
    let disc = smoothstep(0.9996, 0.9998, dot(ray, scene.sun));
    if !ON_SPHERE {
        return vec4(sky(ray, saturate(ray.z + scene.dip)) + disc, 1.0);
    }
    // The air that a ray passes is thickest where it is lowest. From near the ground it is drawn deeper, to make a sky.
    let lowest = scene.eye + ray * max(-dot(scene.eye, ray), 0.0);
    let air = exp(-max(length(lowest) / scene.radius - 1.0, 0.0) / mix(6.0 * AIR, AIR, saturate(4.0 * (length(scene.eye) / scene.radius - 1.05))));
    let up = saturate(dot(ray, normalize(lowest)) + 0.4 * (1.0 - air));
    return vec4(mix(SPACE, sky(ray, up), saturate(1.5 * air)) + disc, 1.0);
}
