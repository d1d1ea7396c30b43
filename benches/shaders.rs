//! terrane's WGSL beside LYGIA's, and through AMD's compiler: `cargo bench --bench shaders [-- SECTION…]`.
//!
//! The sections are lygia, check and amd. The first fetches LYGIA with npm; the last needs Mesa's RADV driver, and no GPU.

#[path = "support/amd.rs"]
mod amd;
mod support;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::*;
use terrane::recipe::Preset;
use terrane::{Backend, Generator, Region, Terrain, wgpu};

const SIDE: u32 = 4096;
const EXPORT_SIDE: u32 = 16384;
const LYGIA: &str = "lygia@1.4.1";

fn main() {
    print_machine();
    if wanted("lygia") {
        against_lygia();
    }
    if wanted("check") {
        cost_of_the_check();
    }
    // This comes last, since it leaves the process with an adapter that cannot run anything.
    if wanted("amd") {
        through_amd();
    }
}

/// A backend's first sample less a generator's, beside a large export. That is made on `cpu`, which here is the quicker.
fn cost_of_the_check() {
    const TARGET: f64 = 0.03;
    println!(
        "\n| preset | the check | a {EXPORT_SIDE}² PNG | share | at most 3% |\n| --- | ---: | ---: | ---: | --- |"
    );
    let kernels = Kernels::new(64);
    let sample = Region::new([1; 2]);
    for preset in ["hills", "mountains", "alps"] {
        let terrain = Terrain::preset(preset).expect("a preset");
        let mut unchecked = || seconds(|| kernels.run(&Generator::new(&kernels.device), &terrain, &sample));
        let mut checked = || {
            let backend = Backend::on_device(&kernels.device, &kernels.queue);
            seconds(|| drop(backend.generate(&terrain, &sample).expect("a sound adapter")))
        };
        let [unchecked, checked] = in_turns(7, [&mut unchecked, &mut checked]);
        let command = format!("generate {preset} --backend cpu --size {EXPORT_SIDE} --step 1 --format png -o -");
        let check = checked - unchecked;
        let export = process_seconds(&mut terrane(&command));
        let met = verdict(check <= TARGET * export);
        println!("| `{preset}` | {:.0} ms | {export:.1} s | {:.1}% | {met} |", 1e3 * check, 100.0 * check / export);
    }
}

fn against_lygia() {
    let folder = scratch("../node-peers");
    process_seconds(Command::new("npm").args(["install", "--silent", "--no-save", LYGIA, "--prefix"]).arg(&folder));
    print_race_heading();
    let kernels = Kernels::new(u64::from(SIDE * SIDE));
    for (noise, file) in [("perlin", "cnoise"), ("simplex", "snoise")] {
        let library = folder.join(format!("node_modules/lygia/generative/{file}.wgsl"));
        let library = with_includes(&library, &mut HashSet::new());
        let octave = |index: i32| {
            format!("sum += {:?} * {file}2(place / {:?});", 0.5f32.powi(index + 1), 512.0 * 0.5f32.powi(index))
        };
        let in_a_loop = format!(
            "var at = place / 512.0; var weight = 0.5;
             for (var octave = 0; octave < 8; octave++) {{ sum += weight * {file}2(at); at *= 2.0; weight *= 0.5; }}"
        );
        let [mut looped, mut unrolled] = [in_a_loop, (0..8).map(octave).collect()].map(|octaves| {
            sampling(
                &kernels,
                &format!(
                    "{library} fn own_height_at(place: vec2<f32>) -> f32 {{ var sum = 0.0; {octaves} return sum; }}"
                ),
            )
        });
        let mut theirs = || looped().min(unrolled());

        let change = format!("hills.type={noise}");
        let mut exported = sampling(&kernels, &hills(&[&change]).wgsl("own").expect("a plain noise"));
        let command =
            format!("generate hills --set {change} --backend gpu --size {EXPORT_SIDE} --step 1 --format f32 -o -");
        let mut export =
            || process_seconds(&mut terrane(&command)) * f64::from(SIDE).powi(2) / f64::from(EXPORT_SIDE).powi(2);
        let [exported, export, theirs] = in_turns(3, [&mut exported, &mut export, &mut theirs]);
        print_race(&format!("{noise}, exported WGSL"), "LYGIA", SIDE, [exported, theirs]);
        print_race(&format!("{noise}, process, gpu, {EXPORT_SIDE}²"), "LYGIA's kernel alone", SIDE, [export, theirs]);
    }
}

fn with_includes(path: &Path, seen: &mut HashSet<PathBuf>) -> String {
    if !seen.insert(path.canonicalize().expect("a file of LYGIA's")) {
        return String::new();
    }
    let expand = |line: &str| match line.strip_prefix("#include ") {
        Some(name) => with_includes(&path.with_file_name(name.trim().trim_matches('"')), seen),
        None => format!("{line}\n"),
    };
    std::fs::read_to_string(path).expect("text").lines().map(expand).collect()
}

/// Times a kernel that stores `own_height_at` of every sample.
fn sampling<'a>(kernels: &'a Kernels, wgsl: &str) -> impl FnMut() -> f64 + use<'a> {
    let main = format!(
        "@group(0) @binding(0) var<storage, read_write> heights: array<f32>;
         @compute @workgroup_size(32, 4)
         fn main(@builtin(global_invocation_id) id: vec3<u32>) {{ heights[id.y * {SIDE}u + id.x] = own_height_at(vec2<f32>(id.xy)); }}"
    );
    let device = &kernels.device;
    let source = wgpu::ShaderSource::Wgsl(format!("{wgsl}\n{main}").into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: kernels.heights.as_entire_binding() }],
    });
    move || {
        best_seconds(|| {
            let mut encoder = device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.dispatch_workgroups(SIDE / 32, SIDE / 4, 1);
            drop(pass);
            kernels.finish(encoder.finish());
        })
    }
}

/// A shader that several presets share is listed under the first.
fn through_amd() {
    let kernels = Kernels::new(64);
    let generator = Generator::new(&kernels.device);
    let mut shaders = Vec::<(&str, String)>::new();
    let presets = Preset::all().iter().map(|preset| (preset.name(), Terrain::preset(preset.name()).expect("a preset")));
    for (name, terrain) in
        [("hills", hills(&[])), ("simplex hills", hills(&["hills.type=simplex"]))].into_iter().chain(presets)
    {
        kernels.run(&generator, &terrain, &Region::new([8; 2]));
        for wgsl in generator.shader_sources() {
            if !shaders.iter().any(|(_, known)| *known == wgsl) {
                shaders.push((name, wgsl));
            }
        }
    }

    let compiler = amd::Compiler::new();
    let mut spilling = 0;
    println!("\n{}\n", compiler.name);
    println!("| preset | kernel | vector registers | waves | spilled | instructions | in each outer loop |");
    println!("| --- | --- | ---: | ---: | ---: | ---: | --- |");
    for (name, wgsl) in &shaders {
        for amd::Kernel { entry, registers, waves, spilled, instructions, loops } in compiler.compile(wgsl) {
            println!("| {name} | {entry} | {registers} | {waves} | {spilled} | {instructions} | {loops:?} |");
            spilling += usize::from(spilled > 0);
            assert!(*name != "hills" || waves >= 12, "plain Perlin reaches only {waves} waves");
        }
    }
    assert_eq!(spilling, 0, "kernels spill");
}
