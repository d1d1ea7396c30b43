//! How long each shader compiler takes over each preset: `tests/platforms.sh compile-times`, which starts Wine for it.

#[cfg(target_os = "linux")]
#[path = "../tests/common/mod.rs"]
mod common;
#[cfg(target_os = "linux")]
#[path = "../src/gpu/prune.rs"]
mod prune;
mod support;

#[cfg(target_os = "linux")]
fn main() {
    linux::print_table();
}

#[cfg(not(target_os = "linux"))]
fn main() {
    println!("This benchmark runs on Linux.");
}

#[cfg(target_os = "linux")]
mod linux {
    use std::borrow::Cow;
    use std::process::Command;

    use terrane::recipe::Preset;
    use terrane::{Channel, Generator, Region, Terrain, wgpu};

    use crate::common::output_of;
    use crate::common::proxy::kernel::{Shader, saved, support_file};
    use crate::common::proxy::{dxc, metal};
    use crate::support::{Kernels, print_machine, scratch, seconds, verdict};

    /// CPU seconds for all that a preset's colour map needs.
    const FXC_TARGET: f64 = 15.0;

    pub fn print_table() {
        print_machine();
        println!("\n| preset | FXC | DXC | clang, for Metal's | this adapter | FXC under {FXC_TARGET} s |");
        println!("| --- | ---: | ---: | ---: | ---: | --- |");
        let kernels = Kernels::new(4 * 64);
        for preset in Preset::all() {
            let terrain = Terrain::preset(preset.name()).expect("a preset");
            let usual = Generator::new(&kernels.device);
            let plain = Generator::new(&kernels.device).as_for_fxc();
            // Some drivers compile only at the first dispatch. A step this coarse leaves the host nothing to erode.
            let own = seconds(|| make_color_map(&kernels, &usual, &terrain));
            make_color_map(&kernels, &plain, &terrain);

            let fxc: f64 = shaders_of(&plain).map(|shader| microsoft_seconds("fxc", "cs_5_1", &shader)).sum();
            let dxc: f64 = shaders_of(&usual).map(|shader| microsoft_seconds("dxc", "cs_6_0", &shader)).sum();
            let clang: f64 = shaders_of(&usual).map(|shader| clang_seconds(&shader)).sum();
            let met = verdict(fxc < FXC_TARGET);
            println!("| `{}` | {fxc:.1} | {dxc:.1} | {clang:.1} | {own:.1} | {met} |", preset.name());
        }
    }

    fn make_color_map(kernels: &Kernels, generator: &Generator, terrain: &Terrain) {
        let mut channels = vec![Channel::Heights];
        channels.extend(terrain.rivers().map(|_| Channel::Rivers));
        channels.extend(terrain.recipe().layers().first().map(|_| Channel::LayerColor));
        let targets = Vec::from_iter(channels.into_iter().map(|channel| (channel, (&kernels.heights).into())));
        let mut encoder = kernels.device.create_command_encoder(&Default::default());
        let region = Region::new([8; 2]).with_step(1024.0);
        generator.record_channels(&mut encoder, terrain, &region, &targets).expect("a valid target");
        kernels.finish(encoder.finish());
    }

    /// Each entry point of what it has compiled, pruned as it is before wgpu gets it.
    fn shaders_of(generator: &Generator) -> impl Iterator<Item = Shader> {
        generator.shader_sources().into_iter().flat_map(|wgsl| {
            let mut module = naga::front::wgsl::parse_str(&wgsl).expect("valid WGSL");
            crate::prune::drop_dead_code(&mut module);
            let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..Default::default() };
            let whole = Shader::new(wgpu::ShaderSource::Naga(Cow::Owned(module)), checks);
            Vec::from_iter(whole.module.entry_points.iter().map(|entry| whole.narrowed_to(Some(&entry.name))))
        })
    }

    fn microsoft_seconds(compiler: &str, profile: &str, shader: &Shader) -> f64 {
        let (hlsl, entry_point) = dxc::translate(shader);
        let mut command = Command::new(support_file("compile_hlsl.sh"));
        command.args([compiler, profile, &entry_point]).arg(saved(&hlsl, "hlsl")).arg(scratch("listing.txt"));
        output_of(&mut command).trim().parse().expect("it prints its CPU seconds")
    }

    fn clang_seconds(shader: &Shader) -> f64 {
        let mut command = metal::build_command(shader, true);
        seconds(|| drop(output_of(command.arg("-o").arg(scratch("kernel.so")))))
    }
}
