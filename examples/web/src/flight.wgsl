// The flight: sunlit land and water, in haze, under a sky. Colours are linear, and lengths are in world units.

struct Scene {
    // The camera's unit vectors, and the tangents of half its field of view.
    right: vec3<f32>,
    half_width: f32,
    up: vec3<f32>,
    half_height: f32,
    forward: vec3<f32>,
    // A flat world is drawn this far in every direction.
    reach: f32,
    // The camera's position among the streamer's vertices, and its height above the sea.
    eye: vec3<f32>,
    altitude: f32,
    // The unit vector in which heights rise at the camera.
    zenith: vec3<f32>,
    // The radius of a planet's sea, or 0 on a flat world.
    radius: f32,
    // The unit vector toward the sun.
    sun: vec3<f32>,
    sea_height: f32,
}

struct Land {
    @builtin(position) clip: vec4<f32>,
    @location(0) from_eye: vec3<f32>,
    @location(1) up: vec3<f32>,
    // At the centroid, these never stray into another tile's texels.
    @location(2) @interpolate(perspective, centroid) texels: vec4<f32>,
    @location(3) @interpolate(perspective, centroid) blend: f32,
    @location(4) altitude: f32,
}

struct Sky {
    @builtin(position) clip: vec4<f32>,
    @location(0) direction: vec3<f32>,
}

const NEAR_PLANE = 0.25;
const GAMMA = 2.2;

const SUNLIGHT = vec3(1.32, 1.17, 0.95);
const SKY_LIGHT = vec3(0.17, 0.23, 0.36);
const HORIZON_COLOR = vec3(0.6, 0.71, 0.85);
const ZENITH_COLOR = vec3(0.1, 0.27, 0.68);
const SPACE_COLOR = vec3(0.001, 0.002, 0.005);
// The sky turns from the horizon's colour to the zenith's at this rate, by the sine of the elevation.
const SKY_GRADIENT = 4.5;
// The sun's glow and its disc are powers of the cosine of the angle from it.
const GLOW_COLOR = vec3(0.3, 0.22, 0.1);
const GLOW_EXPONENT = 10.0;
const DISC_EXPONENT = 4000.0;

// Haze hides all but 1/e of the land at this fraction of the reach. Blue is scattered most.
const HAZE_DISTANCE = 0.75;
const HAZE_SCATTERING = vec3(0.75, 0.95, 1.35);
// From this fraction of the reach on, the land fades out wholly.
const FADE_START = 0.6;
// The scale height of a planet's air in radii, seen from the ground and from orbit. Only a thick one makes a blue sky.
const LOW_SCALE_HEIGHT = 0.3;
const ORBIT_SCALE_HEIGHT = 0.035;
// The optical depth of a planet's air, straight down.
const PLANET_HAZE = 0.035;

// Water reflects this fraction of the light that meets it head on, and this fraction at a grazing angle.
const MIN_REFLECTANCE = 0.02;
const MAX_REFLECTANCE = 0.6;
const GLINT_EXPONENT = 300.0;
const GLINT_STRENGTH = 0.5;
// The shore turns to water over this depth.
const SHORE_DEPTH = 0.3;

@group(1) @binding(0) var<uniform> scene: Scene;

// Returns a colour as the canvas takes it.
fn encoded(color: vec3<f32>) -> vec4<f32> {
    return vec4(pow(saturate(color), vec3(1.0 / GAMMA)), 1.0);
}

// Returns a power of the cosine of the angle between a unit vector and the sun.
fn sun_lobe(direction: vec3<f32>, exponent: f32) -> f32 {
    return pow(max(dot(direction, scene.sun), 1e-6), exponent);
}

// Returns the colour of the sky from the ground, in a unit direction. `up` is the vertical there.
fn daylight(direction: vec3<f32>, up: vec3<f32>) -> vec3<f32> {
    let paleness = exp(-SKY_GRADIENT * max(dot(direction, up), 0.0));
    return mix(ZENITH_COLOR, HORIZON_COLOR, paleness) + GLOW_COLOR * sun_lobe(direction, GLOW_EXPONENT);
}

// Returns how much of the day's light reaches the air or the ground whose vertical is `up`.
fn daytime(up: vec3<f32>) -> f32 {
    return mix(0.06, 1.0, smoothstep(-0.25, 0.2, dot(up, scene.sun)));
}

// Returns the colour of a planet's sky in a unit direction, from the density of the air where that ray is lowest.
fn planet_sky(direction: vec3<f32>) -> vec3<f32> {
    let from_center = scene.zenith * (1.0 + scene.altitude / scene.radius);
    let lowest = from_center + direction * max(-dot(from_center, direction), 0.0);
    let scale_height = mix(LOW_SCALE_HEIGHT, ORBIT_SCALE_HEIGHT, smoothstep(0.1, 1.0, scene.altitude / scene.radius));
    let density = exp(-max(length(lowest) - 1.0, 0.0) / scale_height);
    let paleness = density * density * exp(-SKY_GRADIENT * max(dot(direction, scene.zenith), 0.0));
    let air = mix(ZENITH_COLOR, HORIZON_COLOR, paleness) * daytime(normalize(lowest));
    return mix(SPACE_COLOR, air, density);
}

// Returns the colour of a point of the land, seen through the air.
fn with_haze(color: vec3<f32>, from_eye: vec3<f32>, up: vec3<f32>) -> vec3<f32> {
    let distance = length(from_eye);
    let direction = from_eye / distance;
    if scene.radius > 0.0 {
        // A slanting ray passes through more air, but through no more than its own length allows.
        let air_mass = min(1.0 / max(-dot(direction, up), 0.05), 8.0 * distance / scene.radius);
        return mix(HORIZON_COLOR * daytime(up), color, exp(-PLANET_HAZE * air_mass * HAZE_SCATTERING));
    }
    let depth = pow(distance / (HAZE_DISTANCE * scene.reach), 1.4);
    let fade = smoothstep(FADE_START, 1.0, length(from_eye.xy) / scene.reach);
    return mix(daylight(direction, up), color, exp(-depth * HAZE_SCATTERING) * (1.0 - fade));
}

// Places a vertex of a chunk. Depth is reversed, and there is no far plane.
@vertex
fn place_land(@builtin(instance_index) chunk: u32, @builtin(vertex_index) index: u32) -> Land {
    let vertex = terrane_vertex(chunk, index);
    let from_eye = vertex.position - scene.eye;
    let on_screen = vec2(dot(from_eye, scene.right) / scene.half_width, dot(from_eye, scene.up) / scene.half_height);
    let clip = vec4(on_screen, NEAR_PLANE, dot(from_eye, scene.forward));
    return Land(clip, from_eye, vertex.up, vertex.texels, vertex.blend, vertex.height - scene.sea_height);
}

// Lights the ground, and mirrors the sky in its water.
@fragment
fn paint_land(land: Land) -> @location(0) vec4<f32> {
    let surface = terrane_surface(land.texels, land.blend);
    let up = normalize(land.up);
    let water = max(surface.river, saturate(-land.altitude / SHORE_DEPTH));
    let normal = normalize(mix(surface.normal, up, water));
    let light = SUNLIGHT * max(dot(normal, scene.sun), 0.0) + SKY_LIGHT * (0.4 + 0.6 * max(dot(normal, up), 0.0));
    let ground = pow(surface.color, vec3(GAMMA)) * light;

    let mirrored = reflect(normalize(land.from_eye), up);
    let grazing = pow(clamp(1.0 - dot(mirrored, up), 1e-6, 1.0), 5.0);
    let reflectance = mix(MIN_REFLECTANCE, MAX_REFLECTANCE, grazing);
    let glint = SUNLIGHT * GLINT_STRENGTH * sun_lobe(mirrored, GLINT_EXPONENT);
    let color = mix(ground, daylight(mirrored, up), water * reflectance) + water * glint;
    return encoded(with_haze(color * daytime(up), land.from_eye, up));
}

// Places a corner of a triangle that covers the screen, infinitely far away.
@vertex
fn place_sky(@builtin(vertex_index) corner: u32) -> Sky {
    let on_screen = vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0;
    let offset = scene.right * on_screen.x * scene.half_width + scene.up * on_screen.y * scene.half_height;
    return Sky(vec4(on_screen, 0.0, 1.0), scene.forward + offset);
}

// Paints the sky and the sun.
@fragment
fn paint_sky(sky: Sky) -> @location(0) vec4<f32> {
    let direction = normalize(sky.direction);
    let disc = SUNLIGHT * sun_lobe(direction, DISC_EXPONENT);
    if scene.radius > 0.0 {
        return encoded(planet_sky(direction) + disc);
    }
    return encoded(daylight(direction, scene.zenith) + disc);
}
