// Draws one chunk for each instance. It follows terrane's own WGSL for streamed chunks.

const HAZE = vec3(0.72, 0.81, 0.92);
// This is a little short of the streamer's reach.
const HAZE_DISTANCE = 6000.0;
const SUNLIGHT = vec3(1.0, 0.94, 0.84);
const SKY_LIGHT = vec3(0.24, 0.31, 0.44);
// This points toward the sun, along the map's x, its y and up.
const SUN = vec3(-0.3, 0.76, 0.58);

struct Camera {
    @location(0) x: vec4<f32>,
    @location(1) y: vec4<f32>,
    @location(2) z: vec4<f32>,
    @location(3) w: vec4<f32>,
}

struct Land {
    @builtin(position) clip: vec4<f32>,
    @location(0) position: vec3<f32>,
    @location(1) texels: vec4<f32>,
    @location(2) blend: f32,
    @location(3) height: f32,
}

// Places a vertex.
@vertex
fn vertex(@builtin(instance_index) chunk: u32, @builtin(vertex_index) index: u32, camera: Camera) -> Land {
    let vertex = terrane_vertex(chunk, index);
    let clip = mat4x4(camera.x, camera.y, camera.z, camera.w) * vec4(vertex.position.xzy, 1.0);
    return Land(clip, vertex.position, vertex.texels, vertex.blend, vertex.height);
}

// Lights the ground's colour, and fades it into the haze. A square and a square root stand in for sRGB's curve.
@fragment
fn fragment(land: Land) -> @location(0) vec4<f32> {
    let surface = terrane_surface(land.texels, land.blend);
    let normal = mix(surface.normal, vec3(0.0, 0.0, 1.0), max(surface.river, saturate(-land.height)));
    let light = SUNLIGHT * max(dot(normal, SUN), 0.0) + SKY_LIGHT * (0.4 + 0.6 * normal.z);
    let haze = smoothstep(0.0, 1.0, sqrt(length(land.position) / HAZE_DISTANCE) * 1.2 - 0.2);
    return vec4(mix(sqrt(surface.color * surface.color * light), HAZE, haze), 1.0);
}
