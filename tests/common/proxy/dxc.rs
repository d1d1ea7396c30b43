//! Compiling HLSL with Microsoft's DXC, and its DXIL with clang. `tests/platforms/dxil.c` supplies the operations.

use std::path::PathBuf;
use std::process::Command;

use naga::back::hlsl;

use super::kernel::{Shader, cached, clang, saved, support_file};
use crate::common::output_of;

const RUNTIME: [&str; 2] = [include_str!("../../platforms/proxy.h"), include_str!("../../platforms/dxil.c")];

/// DXIL's own types, and those that C has in their place.
const TYPES: [(&str, &str); 6] = [
    ("%dx.types.Handle", "ptr"),
    ("%dx.types.ResRet.i32", "<4 x i32>"),
    ("%dx.types.ResRet.f32", "<4 x float>"),
    ("%dx.types.CBufRet.i32", "<4 x i32>"),
    ("%dx.types.CBufRet.f32", "<4 x float>"),
    ("%dx.types.Dimensions", "<4 x i32>"),
];

/// The path of a shared library that runs the shader's entry point.
pub fn build(shader: &Shader) -> PathBuf {
    let (listing, entry_point) = listing(shader);
    let runtime = cached(RUNTIME, "bc", |path| {
        // DXIL passes `undef` for whatever an operation does not use.
        let mut compiler = clang();
        compiler.args(["-Xclang", "-no-enable-noundef-analysis", "-c", "-emit-llvm"]);
        output_of(compiler.arg(support_file("dxil.c")).arg("-o").arg(path));
    });
    let ir = saved(&as_llvm_ir(&std::fs::read_to_string(listing).unwrap(), &entry_point), "ll");
    cached((&ir, &runtime), "so", |path| {
        let mut compiler = clang();
        compiler.args(["-Xclang", "-mlink-bitcode-file", "-Xclang"]).arg(&runtime).arg(&ir);
        output_of(compiler.args(["-shared", "-nostdlib", "-lm", "-lc", "-Wl,--no-undefined", "-o"]).arg(path));
    })
}

/// The path of DXC's disassembly of the shader, and the name of its entry point there.
pub fn listing(shader: &Shader) -> (PathBuf, String) {
    let (hlsl, entry_point) = translate(shader);
    let source = saved(&hlsl, "hlsl");
    let profile = match shader.module.entry_points[0].stage {
        naga::ShaderStage::Vertex => "vs_6_0",
        naga::ShaderStage::Fragment => "ps_6_0",
        _ => "cs_6_0",
    };
    let listing = cached(&source, "dxil", |path| {
        let mut compiler = Command::new(support_file("compile_hlsl.sh"));
        output_of(compiler.args(["dxc", profile, &entry_point]).arg(&source).arg(path));
    });
    (listing, entry_point)
}

/// The HLSL that wgpu would give to DXC, and the name of its entry point. A binding's register is its number.
pub fn translate(shader: &Shader) -> (String, String) {
    let target = |(_, variable): (_, &naga::GlobalVariable)| {
        let binding = variable.binding?;
        Some((
            binding,
            hlsl::BindTarget { space: binding.group as u8, register: binding.binding, ..Default::default() },
        ))
    };
    let options = hlsl::Options {
        shader_model: hlsl::ShaderModel::V6_0,
        binding_map: shader.module.global_variables.iter().filter_map(target).collect(),
        restrict_indexing: shader.checks.bounds_checks,
        force_loop_bounding: shader.checks.force_loop_bounding,
        ..Default::default()
    };
    let mut hlsl = String::new();
    let reflection =
        hlsl::Writer::new(&mut hlsl, &options, &Default::default()).write(&shader.module, &shader.info, None);
    (hlsl, reflection.unwrap().entry_point_names.remove(0).unwrap())
}

/// DXIL's listing is the IR of LLVM 3.7. This keeps its code, and drops what describes it to a driver.
fn as_llvm_ir(listing: &str, entry_point: &str) -> String {
    const DESCRIPTIONS: [&str; 5] = [";", "!", "target ", "attributes ", "%dx.types."];
    let mut ir = String::new();
    for line in listing.lines().filter(|line| !DESCRIPTIONS.iter().any(|start| line.starts_with(start))) {
        // Comments, metadata and attribute groups all come last.
        let mut line = [";", ", !", " #"].iter().fold(line, |line, mark| line.split(mark).next().unwrap()).to_owned();
        for (theirs, ours) in TYPES {
            line = line.replace(theirs, ours);
        }
        if line.contains("extractvalue <4") {
            line = line.replace("extractvalue", "extractelement").replace(", ", ", i32 ");
        }
        ir += &line.replace(&format!("@{entry_point}("), "@entry_point(");
        ir += "\n";
    }
    ir
}
