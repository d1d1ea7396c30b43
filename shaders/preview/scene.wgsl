// Drawing streamed chunks: as a map, or as a 3D view of a plane or a globe, with water, haze and a sky.
//
// Points are in world units from the eye. A plane's axes run east, north and up, and a globe has its north pole along z.
// Colours are sRGB. The host is src/bin/terrane/renderer/scene.rs. It declares the constant ON_SPHERE, and makes the
// streamer's group number 1.

// import stream/draw

struct Scene {
    to_clip: mat4x4<f32>,
    // The ray through the point (x, y) of clip space is ahead + x · right + y · up.
    ahead: vec3<f32>,
    // The quads along a side of a chunk's mesh.
    quads: u32,
    right: vec3<f32>,
    // On a plane, the distances at which haze begins and at which it hides everything.
    haze_start: f32,
    up: vec3<f32>,
    haze_end: f32,
    // The unit vector toward the sun.
    sun: vec3<f32>,
    // A globe's radius. It is 0 for a plane.
    radius: f32,
    // The eye, measured from a globe's centre.
    eye: vec3<f32>,
    // The sine of the angle below level at which a plane fades out. The sky's horizon is lowered to meet it.
    horizon_dip: f32,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var picture_sampler: sampler;
// The tiles' pictures from bake.wgsl, whose alpha is how much is water.
@group(0) @binding(2) var pictures: texture_2d<f32>;

const HORIZON_COLOR = vec3(0.78, 0.84, 0.90);
const ZENITH_COLOR = vec3(0.33, 0.52, 0.80);
const SUN_GLOW_COLOR = vec3(0.2, 0.13, 0.03);
const THIN_HAZE_COLOR = vec3(0.55, 0.68, 0.86);
const SPACE_COLOR = vec3(0.02, 0.03, 0.05);
// A globe's air thins to 1/e over this fraction of its radius.
const AIR_SCALE_HEIGHT = 0.03;
// A higher exponent makes the sun's glint on water smaller.
const GLINT_EXPONENT = 120.0;
// The sun's disc fades in between these cosines of the angle from its centre.
const SUN_DISC_OUTER = 0.9996;
const SUN_DISC_INNER = 0.9998;

struct Ground {
    @builtin(position) clip: vec4<f32>,
    @location(0) from_eye: vec3<f32>,
    @location(1) uv: vec2<f32>,
}

// Returns a vertex of a chunk's mesh. Vertices are numbered row by row.
@vertex
fn ground_vertex(@builtin(instance_index) chunk: u32, @builtin(vertex_index) index: u32) -> Ground {
    let vertex = terrane_mesh_vertex(chunk, vec2(index % (scene.quads + 1u), index / (scene.quads + 1u)), scene.quads);
    // The streamer's y runs south.
    let from_eye = vertex.position * vec3(1.0, -1.0, 1.0);
    return Ground(scene.to_clip * vec4(from_eye, 1.0), from_eye, vertex.texels.xy);
}

// Returns the tile's baked colour as it is.
@fragment
fn map_fragment(ground: Ground) -> @location(0) vec4<f32> {
    return vec4(textureSampleLevel(pictures, picture_sampler, ground.uv, 0.0).rgb, 1.0);
}

// Returns the sky's colour along a unit ray, without the sun's disc. `elevation` is the sine of the ray's angle above
// the horizon, in [0, 1].
fn sky(ray: vec3<f32>, elevation: f32) -> vec3<f32> {
    let toward_sun = saturate(dot(ray, scene.sun));
    let glow = toward_sun * toward_sun * toward_sun * toward_sun;
    // This rises steeply from 0 at the horizon, and reaches 1 overhead.
    let zenith_weight = elevation / (elevation + 0.16) * 1.16;
    return mix(HORIZON_COLOR, ZENITH_COLOR, zenith_weight) + SUN_GLOW_COLOR * glow * glow;
}

// Returns the tile's baked colour with all that depends on the eye: reflections on water, and haze.
@fragment
fn ground_fragment(ground: Ground) -> @location(0) vec4<f32> {
    let texel = textureSampleLevel(pictures, picture_sampler, ground.uv, 0.0);
    let water = texel.a;
    let distance = length(ground.from_eye);
    let ray = ground.from_eye / distance;
    let into_haze = saturate((distance - scene.haze_start) / (scene.haze_end - scene.haze_start));
    var haze = mix(0.62 * into_haze, 1.0, smoothstep(0.4, 1.0, into_haze));
    var zenith = vec3(0.0, 0.0, 1.0);
    var color = texel.rgb;
    if ON_SPHERE {
        zenith = normalize(ground.from_eye + scene.eye);
        // The ray's path through the air, in radii, is longer the more it slants.
        let air_path = min(distance / scene.radius, AIR_SCALE_HEIGHT / max(-dot(ray, zenith), 0.04));
        haze = 1.0 - exp(-1.5 * air_path);
        // The globe darkens toward its night side.
        color *= 0.45 + 0.6 * sqrt(saturate(0.15 + dot(zenith, scene.sun)));
    }

    // Water reflects more of the sky at a grazing angle.
    let steepness = saturate(-dot(ray, zenith));
    let grazing = (1.0 - steepness) * (1.0 - steepness);
    let fresnel = 0.04 + 0.7 * grazing * grazing;
    let reflected = reflect(ray, zenith);
    let glint = pow(max(dot(reflected, scene.sun), 1e-3), GLINT_EXPONENT);
    color = mix(color, sky(reflected, steepness), water * fresnel) + 0.3 * water * glint;

    // Thin haze is blue, and thick haze has the colour of the sky behind it.
    let sky_behind = sky(ray, saturate(dot(ray, zenith) + scene.horizon_dip));
    let haze_color = mix(THIN_HAZE_COLOR, sky_behind, haze);
    return vec4(mix(color, haze_color, haze), 1.0);
}

struct Screen {
    @builtin(position) clip: vec4<f32>,
    // The x and y of clip space, which run from -1 to 1 across the target.
    @location(0) ndc: vec2<f32>,
}

// Returns corner 0, 1 or 2 of a triangle that covers the whole target, at the farthest depth.
@vertex
fn sky_vertex(@builtin(vertex_index) corner: u32) -> Screen {
    let ndc = vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0;
    return Screen(vec4(ndc, 0.0, 1.0), ndc);
}

// Returns the colour of the sky with the sun's disc. Round a globe, the sky fades into space.
@fragment
fn sky_fragment(screen: Screen) -> @location(0) vec4<f32> {
    let ray = normalize(scene.ahead + screen.ndc.x * scene.right + screen.ndc.y * scene.up);
    let disc = smoothstep(SUN_DISC_OUTER, SUN_DISC_INNER, dot(ray, scene.sun));
    if !ON_SPHERE {
        return vec4(sky(ray, saturate(ray.z + scene.horizon_dip)) + disc, 1.0);
    }
    // The air along a ray is thickest at the ray's lowest point. Altitudes are in radii.
    let lowest = scene.eye + ray * max(-dot(scene.eye, ray), 0.0);
    let lowest_altitude = max(length(lowest) / scene.radius - 1.0, 0.0);
    // From near the ground the air is drawn deeper, so that it makes a sky.
    let in_space = saturate(4.0 * (length(scene.eye) / scene.radius - 1.05));
    let scale_height = mix(6.0 * AIR_SCALE_HEIGHT, AIR_SCALE_HEIGHT, in_space);
    let air = exp(-lowest_altitude / scale_height);
    let elevation = saturate(dot(ray, normalize(lowest)) + 0.4 * (1.0 - air));
    return vec4(mix(SPACE_COLOR, sky(ray, elevation), saturate(1.5 * air)) + disc, 1.0);
}
