//! The shaders that draw, through the compiler that `TERRANE_PROXY` names. `tests/platforms.sh` runs this.
//!
//! The proxy cannot draw or read textures. So each entry point is compiled as it stands, and then called as a plain
//! function from a compute shader. The results are compared with those of that shader on this machine's own adapter.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
mod rewrite;

use common::device::Device;
use common::*;
use terrane::{Backend, linked_shader, wgpu};

const BAKE: &str = "preview/bake";

/// The samples along a side of a tile, with its border.
const SIDE: usize = 127;
/// There is an invocation for each of 128 columns of each tile.
const TILES: usize = 12;
const INVOCATIONS: usize = 128 * TILES;
/// This is a quarter of 1/255, the step between a picture's bytes. WGSL lets `sin` be off by half of it.
const PICTURE_TOLERANCE: f32 = 1e-3;

fn scene(on_sphere: bool) -> String {
    format!("const ON_SPHERE = {on_sphere};\n{}", linked_shader("preview/scene").replace("@group(GROUP)", "@group(1)"))
}

/// A whole number among the floats of a buffer.
fn whole(number: i32) -> f32 {
    f32::from_bits(number as u32)
}

enum Input {
    Uniform(Vec<f32>),
    Storage(Vec<f32>),
    /// A storage buffer that is returned after the results.
    Written(Vec<f32>),
}

/// Runs each of `statements` in each invocation. Each sets the `vec4<f32>` called `result`, and may use the invocation's
/// `index`. `inputs` are the module's buffers.
fn run(gpu: &Device, module: &str, statements: &[String], inputs: &[Input]) -> Vec<f32> {
    let count = statements.len();
    let store =
        |(slot, statement): (usize, &String)| format!("{statement}; results[{count}u * index + {slot}u] = result;\n");
    let body: String = statements.iter().enumerate().map(store).collect();
    let wgsl = format!(
        "{}@group(0) @binding({}) var<storage, read_write> results: array<vec4<f32>>;
         @compute @workgroup_size(1)
         fn main(@builtin(global_invocation_id) id: vec3<u32>) {{ let index = id.x; var result = vec4(0.0); {body} }}",
        rewrite::as_functions(module),
        inputs.len(),
    );
    let mut buffers = Vec::from_iter(inputs.iter().map(|input| match input {
        Input::Uniform(values) => gpu.uniform(values),
        Input::Storage(values) | Input::Written(values) => gpu.storage(values),
    }));
    buffers.push(gpu.storage(&vec![0.0; 4 * count * INVOCATIONS]));
    gpu.dispatch(&wgsl, &buffers, INVOCATIONS as u32);
    let mut values = gpu.read(&buffers[inputs.len()]);
    for (input, buffer) in inputs.iter().zip(&buffers) {
        if let Input::Written(_) = input {
            values.extend(gpu.read(buffer));
        }
    }
    values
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
    let modules = [linked_shader(BAKE), linked_shader("preview/blit"), scene(false), scene(true)];
    let compiled: usize = modules.iter().map(|module| proxy::compile_entry_points(module)).sum();
    assert!(compiled >= 20, "only {compiled} entry points");
}

/// The `Look`, and a `Tile` for each octant of the sun: on the map and on a planet, with and without a parent.
fn look_and_tiles() -> [Input; 2] {
    let tile = |number: usize| {
        let sign = |bit: usize| if number & bit == 0 { 1.0 } else { -1.0 };
        let [along, drift] = [sign(1), 0.3711 * sign(2)];
        let [x, y] = if number & 4 == 0 { [along, drift] } else { [drift, along] };
        [
            [1.0, -0.4, 0.2, if number.is_multiple_of(3) { 0.004 } else { 0.0 }], // corner, cell
            [0.0, 1.0, 0.0, 0.5],                                                 // across, spacing
            [0.0, 0.0, 1.0, whole((number >= 3).into())],                         // down, has_parent
            [whole(127), whole(0), 61.5, 1.5],                                    // origin, in_parent
            [x, y, 0.02, 0.0],                                                    // to_sun, fall_per_line
        ]
    };
    let look = [[-0.5, -0.5, 0.7, 0.1], [-1.0, 1.0, 1.1, 1.5]];
    [Input::Uniform(look.concat()), Input::Storage((0..TILES).flat_map(tile).flatten().collect())]
}

#[test]
fn every_map_is_baked_alike() {
    let id = "vec3(index % 128u, index * 37u % 128u, index / 128u)";
    let maps = ["height", "color", "albedo", "hillshade", "normal", "slope", "daylight"];
    let mut statements = maps.map(|map| format!("{map}({id}); result = stored[pictures]")).to_vec();
    statements.push("result = vec4(stored[shadows].xy, stored[occlusions].xy)".into());
    assert_agrees("baking", |gpu| {
        let [look, tiles] = look_and_tiles();
        let depths = (0..TILES * SIDE * SIDE).map(|index| (index % 97) as f32 / 97.0 - 0.4).collect();
        run(gpu, &linked_shader(BAKE), &statements, &[look, tiles, Input::Storage(depths)])
    });
}

#[test]
fn shadows_are_swept_alike() {
    let sweep = "sweep(vec3(index % 128u, 0u, 0u), vec3(0u, 0u, index / 128u))".to_owned();
    assert_agrees("the sweep", |gpu| {
        let [look, tiles] = look_and_tiles();
        let depths = Input::Written(vec![0.0; TILES * SIDE * SIDE]);
        run(gpu, &linked_shader(BAKE), std::slice::from_ref(&sweep), &[look, tiles, depths])
    });
}

#[test]
fn the_plane_and_the_globe_are_drawn_alike() {
    // A mesh of 30 quads a side has 31² vertices.
    let [ground, vertex] = ["ground_vertex", "terrane_vertex"].map(|function| format!("{function}(0u, index % 961u)"));
    let surface = format!("terrane_surface({vertex}.texels, {vertex}.blend)");
    let screen = "Screen(vec4(0.0), vec2(f32(index % 50u) / 25.0, f32(index / 50u) / 15.0) - 1.0)";
    let statements = [
        format!("{ground}.clip"),
        format!("vec4({ground}.uv, sky_vertex(index % 3u).ndc)"),
        format!("ground_fragment({ground})"),
        format!("map_fragment({ground})"),
        format!("sky_fragment({screen})"),
        format!("vec4({vertex}.up, {vertex}.height)"),
        format!("vec4({surface}.normal, {surface}.river)"),
        format!("vec4({surface}.color, {vertex}.blend)"),
        format!("terrane_weights({vertex}.texels, {vertex}.blend, 4u)"),
    ]
    .map(|expression| format!("result = {expression}"));
    for (on_sphere, radius) in [(false, 0.0), (true, 1.5)] {
        let frame = [
            [0.6, 0.0, 0.8, radius],              // anchor_up, radius
            [0.002, 0.004, whole(60), whole(30)], // texel_size, cells, quads
            [0.7, 0.05, 0.0, 0.0],                // exaggeration, floor
        ];
        let chunk = [
            [-20, -30, 0, 3 << 16 | 130].map(whole), // corner, texel
            [2, 0, 0, 63 << 16 | 33].map(whole),     // across, coarse_texel
            [whole(0), whole(2), whole(0), 0.005],   // down, unit
            [0, 0, 30000, 65535].map(whole),         // blends
            [0.1, 0.2, -0.9, 0.0],                   // anchor
        ];
        let scene_uniform = [
            // The matrix `to_clip` is far from symmetric, so that it would show if it were transposed.
            [1.0, 0.1, 0.0, 0.2],
            [-0.3, 0.2, 0.0, 0.9],
            [0.0, 1.4, 0.0, -0.3],
            [0.05, 0.0, 0.1, 0.0],
            [0.0, 0.9, -0.2, whole(30)], // ahead, quads
            [0.6, 0.0, 0.0, 0.5],        // right, haze_start
            [0.0, 0.1, 0.4, 2.0],        // up, haze_end
            [-0.5, 0.5, 0.7, radius],    // sun, radius
            [0.3, -1.6, 0.9, 0.02],      // eye, horizon_dip
        ];
        let inputs =
            [Input::Uniform(frame.concat()), Input::Storage(chunk.concat()), Input::Uniform(scene_uniform.concat())];
        assert_agrees("the scene", |gpu| run(gpu, &scene(on_sphere), &statements, &inputs));
    }
}
