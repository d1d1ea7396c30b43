//! The window's shaders through the compiler that `TERRANE_PROXY` names. `tests/platforms.sh` runs this.
//!
//! The proxy cannot draw. So each entry point is compiled as it stands, and then run as a function of a compute shader,
//! beside the same on this machine's own adapter.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;

use common::device::Device;
use common::*;
use terrane::{Backend, wgpu};

const SHADING: &str = "preview/shade";
const SCENE: &str = "preview/scene";
const BLIT: &str = "preview/blit";

/// Of a tile, with its rim.
const SIDE: usize = 127;
const INVOCATIONS: usize = 1500;
/// A quarter of a level of the pictures' bytes. WGSL lets `sin` be off by half of that.
const PICTURE_TOLERANCE: f32 = 1e-3;

/// `is_on` sets every constant that the host declares.
fn module(shader: &str, is_on: bool) -> String {
    format!("const ON_SPHERE = {is_on};\nconst HAS_LAYERS = {is_on};\n{}", terrane::linked_shader(shader))
}

/// The same with plain functions for entry points, a gradient for the texture, and one bind group.
fn as_functions(wgsl: &str) -> String {
    let kept = wgsl.lines().filter(|line| !line.contains(": texture_2d") && !line.contains(": sampler;"));
    let mut wgsl = Vec::from_iter(kept).join("\n");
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
        wgsl.replace_range(start..=start + wgsl[start..].find(')').unwrap(), "");
    }
    wgsl + "\nfn texel_at(uv: vec2<f32>, level: f32) -> vec4<f32> { return vec4(uv, 1.0 - uv); }\n"
}

/// Rolling heights from under the sea to the snow, each with two words of fractions.
fn tile() -> Vec<f32> {
    let sample = |index: usize| {
        let (x, y) = ((index % SIDE) as f32, (index / SIDE) as f32);
        let [red_green, blue_wet] = fractions(2 * index);
        [0.6 * (x / 11.0).sin() + 0.35 * (y / 7.0).cos(), red_green, blue_wet]
    };
    (0..SIDE * SIDE).flat_map(sample).collect()
}

/// The bits of two pairs of 16-bit fractions. None is a NaN, which might not keep its bits.
fn fractions(index: usize) -> [f32; 2] {
    [index, index + 1].map(|index| f32::from_bits((index as u32).wrapping_mul(0x9e37_79b1) & !(1 << 23)))
}

/// The value of each of the `results`, which are expressions of `index`, for each invocation.
fn run(gpu: &Device, module: &str, results: &[String], uniform: &[f32], inputs: &[Vec<f32>]) -> Vec<f32> {
    let (count, output_binding) = (results.len(), 1 + inputs.len());
    let store = |(number, result): (usize, &String)| format!("results[{count}u * index + {number}u] = {result};\n");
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

fn assert_agrees(what: &str, make: impl Fn(&Device) -> Vec<f32>) {
    let proxy: wgpu::Adapter = proxy::adapter().expect("TERRANE_PROXY names a compiler");
    let expected = make(&Device::on(&Backend::adapters()[0]));
    assert!(deviation(&expected) > 0.1 && expected.iter().all(|value| value.is_finite()), "{what} shows nothing");
    assert_close(what, &make(&Device::on(&proxy)), &expected, 100, PICTURE_TOLERANCE);
}

#[test]
fn every_entry_point_compiles() {
    let modules =
        [SHADING, SCENE, BLIT].into_iter().flat_map(|shader| [false, true].map(|is_on| module(shader, is_on)));
    let compiled: usize = modules.map(|wgsl| proxy::compile_entry_points(&wgsl)).sum();
    assert!(compiled >= 28, "only {compiled} entry points");
}

#[test]
fn every_map_is_shaded_alike() {
    let pixel = "vec4(f32(index % 50u) * 2.0 + 0.5, f32(index / 50u) * 4.0 + 0.5, 0.0, 1.0)";
    let maps = ["height", "color", "albedo", "hillshade", "normal", "slope", "daylight"];
    let results = Vec::from_iter(
        maps.map(|map| format!("{map}({pixel})")).into_iter().chain(["whole_target(index % 3u)".into()]),
    );
    let inputs = [tile(), (0..SIDE * SIDE).map(|index| fractions(index)[0]).collect()];
    let uniform = [[-0.5, -0.5, 0.7, 0.1], [9.0, 9.0, 0.3, 0.02], [-1.0, 1.0, 0.0, 0.0]];
    for is_on in [false, true] {
        assert_agrees("shading", |gpu| run(gpu, &module(SHADING, is_on), &results, uniform.as_flattened(), &inputs));
    }
}

#[test]
fn the_plane_and_the_globe_are_drawn_alike() {
    let part =
        "Patch(vec4(0.0, 0.0, 120.0, 30.0), vec4(-0.6, 1.5, 0.01, 0.1), vec2(100000000u, 700000000u), vec2(4e6))";
    for (on_sphere, radius, lift) in [(false, 0.0, -0.4), (true, 1.0, 1.0)] {
        let ground = format!("ground_vertex(index % 1089u, {part})");
        let screen = "Screen(vec4(0.0), vec2(f32(index % 50u) / 25.0, f32(index / 50u) / 15.0) - 1.0)";
        let results = [
            format!("{ground}.clip"),
            format!("vec4({ground}.uv, sky_vertex(index % 3u).place)"),
            format!("ground_fragment({ground})"),
            format!("sky_fragment({screen})"),
        ];
        let uniform = [
            // The matrix is far from symmetric, so that it would show if it were transposed.
            [1.0, 0.1, 0.0, 0.2],
            [-0.3, 0.2, 0.0, 0.9],
            [0.0, 1.4, 0.0, -0.3],
            [0.05, 0.0, 0.1, 0.0],
            [0.0, 0.9, -0.2, -0.3],
            [0.6, 0.0, 0.0, 0.05],
            [0.0, 0.1, 0.4, lift],
            [-0.5, 0.5, 0.7, radius],
            [0.3, -1.6, 0.9, 0.02],
            [0.5, 2.0, 0.0, 0.0],
        ];
        assert_agrees("scene", |gpu| run(gpu, &module(SCENE, on_sphere), &results, uniform.as_flattened(), &[tile()]));
    }
}
