//! The window's shaders through the compiler that `TERRANE_PROXY` names. `tests/platforms.sh` runs this.
//!
//! The proxy cannot draw. So each entry point is compiled as it stands, and then called as a plain function from a
//! compute shader. The results are compared with those of the same compute shader on this machine's own adapter.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;

use common::device::Device;
use common::*;
use terrane::{Backend, wgpu};

const SHADING: &str = "preview/shade";
const SCENE: &str = "preview/scene";
const BLIT: &str = "preview/blit";

/// The samples along a side of a tile, with its halo.
const SIDE: usize = 127;
const INVOCATIONS: usize = 1500;
/// This is a quarter of 1/255, the step between a picture's bytes. WGSL lets `sin` be off by half of it.
const PICTURE_TOLERANCE: f32 = 1e-3;

/// The linked shader, with every constant that the host declares set to `is_on`.
fn module(shader: &str, is_on: bool) -> String {
    format!("const ON_SPHERE = {is_on};\nconst HAS_LAYERS = {is_on};\n{}", terrane::linked_shader(shader))
}

/// Rewrites a module for a compute shader: entry points become plain functions, a gradient takes the texture's place,
/// and all buffers move into one bind group.
fn as_functions(wgsl: &str) -> String {
    let is_texture_binding = |line: &str| line.contains(": texture_2d") || line.contains(": sampler;");
    let kept_lines: Vec<&str> = wgsl.lines().filter(|line| !is_texture_binding(line)).collect();
    let mut wgsl = kept_lines.join("\n");
    for (old, new) in [
        ("@vertex", ""),
        ("@fragment", ""),
        ("@group(1) @binding(0)", "@group(0) @binding(1)"),
        ("@group(1) @binding(1)", "@group(0) @binding(2)"),
        ("textureSampleLevel(picture, smooth_sampler,", "texel_at("),
    ] {
        wgsl = wgsl.replace(old, new);
    }
    while let Some(start) = wgsl.find("@builtin(").or(wgsl.find("@location(")) {
        let end = start + wgsl[start..].find(')').unwrap();
        wgsl.replace_range(start..=end, "");
    }
    wgsl + "\nfn texel_at(uv: vec2<f32>, level: f32) -> vec4<f32> { return vec4(uv, 1.0 - uv); }\n"
}

/// A tile's samples: rolling heights from under the sea to the snow, with arbitrary colours and rivers.
fn tile() -> Vec<f32> {
    let sample = |index: usize| {
        let x = (index % SIDE) as f32;
        let y = (index / SIDE) as f32;
        let red_green = packed_fractions(2 * index);
        let blue_wet = packed_fractions(2 * index + 1);
        [0.6 * (x / 11.0).sin() + 0.35 * (y / 7.0).cos(), red_green, blue_wet]
    };
    (0..SIDE * SIDE).flat_map(sample).collect()
}

/// A float whose bits are two arbitrary 16-bit fractions.
fn packed_fractions(seed: usize) -> f32 {
    // With a bit of its exponent clear, the float is no NaN, which might not keep its bits.
    const EXPONENT_BIT: u32 = 1 << 23;
    f32::from_bits((seed as u32).wrapping_mul(0x9e37_79b1) & !EXPONENT_BIT)
}

/// Evaluates each of `results` in each invocation. They are WGSL expressions of type `vec4<f32>`, and may use the
/// invocation's `index`. Binding 0 is `uniform`, and `inputs` are the storage buffers after it.
fn run(gpu: &Device, module: &str, results: &[String], uniform: &[f32], inputs: &[Vec<f32>]) -> Vec<f32> {
    let count = results.len();
    let output_binding = 1 + inputs.len();
    let store = |(slot, result): (usize, &String)| format!("results[{count}u * index + {slot}u] = {result};\n");
    let stores: String = results.iter().enumerate().map(store).collect();
    let wgsl = format!(
        "{}@group(0) @binding({output_binding}) var<storage, read_write> results: array<vec4<f32>>;
         @compute @workgroup_size(1)
         fn main(@builtin(global_invocation_id) id: vec3<u32>) {{ let index = id.x; {stores} }}",
        as_functions(module)
    );
    let mut buffers = vec![gpu.uniform(uniform)];
    buffers.extend(inputs.iter().map(|input| gpu.storage(input)));
    buffers.push(gpu.storage(&vec![0.0; 4 * count * INVOCATIONS]));
    gpu.dispatch(&wgsl, &buffers, INVOCATIONS as u32);
    gpu.read(&buffers[output_binding])
}

/// Asserts that `compute` gives the same values through the proxy as on this machine's adapter.
fn assert_agrees(what: &str, compute: impl Fn(&Device) -> Vec<f32>) {
    let proxy: wgpu::Adapter = proxy::adapter().expect("TERRANE_PROXY names a compiler");
    let expected = compute(&Device::on(&Backend::adapters()[0]));
    assert!(deviation(&expected) > 0.1 && expected.iter().all(|value| value.is_finite()), "{what} shows nothing");
    assert_close(what, &compute(&Device::on(&proxy)), &expected, 100, PICTURE_TOLERANCE);
}

#[test]
fn every_entry_point_compiles() {
    let mut compiled = 0;
    for shader in [SHADING, SCENE, BLIT] {
        for is_on in [false, true] {
            compiled += proxy::compile_entry_points(&module(shader, is_on));
        }
    }
    assert!(compiled >= 28, "only {compiled} entry points");
}

#[test]
fn every_map_is_shaded_alike() {
    let pixel = "vec4(f32(index % 50u) * 2.0 + 0.5, f32(index / 50u) * 4.0 + 0.5, 0.0, 1.0)";
    let maps = ["height", "color", "albedo", "hillshade", "normal", "slope", "daylight"];
    let mut results = maps.map(|map| format!("{map}({pixel})")).to_vec();
    results.push("fullscreen_vertex(index % 3u)".into());
    let visibility = (0..SIDE * SIDE).map(packed_fractions).collect();
    let inputs = [tile(), visibility];
    // These are the fields of `Shading`, in order.
    let uniform = [[-0.5, -0.5, 0.7, 0.1], [9.0, 9.0, 0.3, 0.02], [-1.0, 1.0, 0.0, 0.0]];
    for is_on in [false, true] {
        assert_agrees("shading", |gpu| run(gpu, &module(SHADING, is_on), &results, uniform.as_flattened(), &inputs));
    }
}

#[test]
fn the_plane_and_the_globe_are_drawn_alike() {
    let patch =
        "Patch(vec4(0.0, 0.0, 120.0, 30.0), vec4(-0.6, 1.5, 0.01, 0.1), vec2(100000000u, 700000000u), vec2(4e6))";
    for (on_sphere, radius, height_offset) in [(false, 0.0, -0.4), (true, 1.0, 1.0)] {
        // With its skirt, a mesh of 30 quads a side has 33² vertices.
        let ground = format!("ground_vertex(index % 1089u, {patch})");
        let screen = "Screen(vec4(0.0), vec2(f32(index % 50u) / 25.0, f32(index / 50u) / 15.0) - 1.0)";
        let results = [
            format!("{ground}.clip"),
            format!("vec4({ground}.uv, sky_vertex(index % 3u).ndc)"),
            format!("ground_fragment({ground})"),
            format!("sky_fragment({screen})"),
        ];
        let uniform = [
            // The matrix `to_clip` is far from symmetric, so that it would show if it were transposed.
            [1.0, 0.1, 0.0, 0.2],
            [-0.3, 0.2, 0.0, 0.9],
            [0.0, 1.4, 0.0, -0.3],
            [0.05, 0.0, 0.1, 0.0],
            [0.0, 0.9, -0.2, -0.3],         // ahead, min_value
            [0.6, 0.0, 0.0, 0.05],          // right, height_scale
            [0.0, 0.1, 0.4, height_offset], // up, height_offset
            [-0.5, 0.5, 0.7, radius],       // sun, radius
            [0.3, -1.6, 0.9, 0.02],         // eye, horizon_dip
            [0.5, 2.0, 0.0, 0.0],           // haze_start, haze_end
        ];
        assert_agrees("scene", |gpu| run(gpu, &module(SCENE, on_sphere), &results, uniform.as_flattened(), &[tile()]));
    }
}
