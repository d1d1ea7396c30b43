//! The commands that only print: `sample`, `wgsl`, `presets`, `info` and `completions`.

use clap::CommandFactory;
use terrane::recipe::Preset;
use terrane::{Backend, BackendKind};

use crate::args::{Cli, Sample, Wgsl};
use crate::failure::Outcome;
use crate::inputs::note_images;
use crate::terminal::print;

pub fn sample(args: &Sample) -> Outcome {
    let terrain = args.changes.terrain(&args.recipe)?;
    note_images(&terrain);
    let value = terrain.sample([args.x, args.y, args.z, args.w])?;
    print(format_args!("{value}\n"))
}

pub fn wgsl(args: &Wgsl) -> Outcome {
    print(args.changes.terrain(&args.recipe)?.wgsl(&args.prefix)?)
}

pub fn presets(name: Option<&str>) -> Outcome {
    if let Some(name) = name {
        return print(Preset::named(name)?.toml());
    }
    for preset in Preset::all() {
        print(format_args!("{:<12} {}\n", preset.name(), preset.summary()))?;
    }
    Ok(())
}

pub fn info() -> Outcome {
    print(format_args!("terrane {}\n", env!("CARGO_PKG_VERSION")))?;
    let adapters = Backend::adapters();
    if adapters.is_empty() {
        print("adapters: none; install your GPU's Vulkan driver, or mesa-vulkan-drivers for a software one\n")?;
    }
    for adapter in adapters {
        let info = adapter.get_info();
        let limits = adapter.limits();
        print(format_args!(
            "adapter: {}\n  {:?} on {:?}, driver {} {}\n",
            info.name, info.device_type, info.backend, info.driver, info.driver_info
        ))?;
        print(format_args!(
            "  limits: buffer {} MiB, storage binding {} MiB, texture side {}, {} workgroups a side\n",
            limits.max_buffer_size >> 20,
            limits.max_storage_buffer_binding_size >> 20,
            limits.max_texture_dimension_2d,
            limits.max_compute_workgroups_per_dimension,
        ))?;
    }
    print(format_args!("without a GPU: {}\n", Backend::open(BackendKind::Cpu)?))?;
    print(format_args!("auto takes: {}\n", Backend::open(BackendKind::Auto)?))
}

pub fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "terrane", &mut script);
    print(String::from_utf8_lossy(&script))
}
