//! Compiling MSL as the C++14 that it is, with `tests/platforms/metal_stdlib.h` for Apple's library.

use std::path::PathBuf;
use std::process::Command;

use naga::back::msl;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};

use super::kernel::{MAX_BINDINGS, Shader, cached, clang, saved, support_file};
use crate::common::output_of;

const HEADERS: [&str; 2] = [include_str!("../../platforms/proxy.h"), include_str!("../../platforms/metal_stdlib.h")];

/// The path of a shared library that runs the shader's entry point.
pub fn build(shader: &Shader, fast_math: bool) -> PathBuf {
    let mut command = build_command(shader, fast_math);
    // The command names its source and its header by their hashes.
    cached(format!("{command:?}"), "so", |path| drop(output_of(command.arg("-o").arg(path))))
}

/// All of the command that builds it, but for the output.
pub fn build_command(shader: &Shader, fast_math: bool) -> Command {
    let (msl, entry_point) = translate(shader);
    let source = saved(&(as_cpp(&msl) + &caller(shader, &msl, &entry_point)), "metal");
    let mut command = compiler(fast_math);
    command.arg("-include-pch").arg(precompiled_header(fast_math)).arg("-xc++").arg(source);
    command.args(["-shared", "-nostdlib", "-lm", "-lc"]);
    command
}

pub fn check_syntax(shader: &Shader, fast_math: bool) {
    let source = saved(&as_cpp(&translate(shader).0), "metal");
    let header = precompiled_header(fast_math);
    output_of(compiler(fast_math).arg("-include-pch").arg(header).args(["-fsyntax-only", "-xc++"]).arg(source));
}

fn precompiled_header(fast_math: bool) -> PathBuf {
    cached((HEADERS, fast_math), "pch", |path| {
        output_of(compiler(fast_math).arg("-xc++-header").arg(support_file("metal_stdlib.h")).arg("-o").arg(path));
    })
}

fn compiler(fast_math: bool) -> Command {
    let mut command = clang();
    // Metal has no doubles, and its buffers may be read as any type.
    command.args(["-std=c++14", "-Xclang", "-cl-single-precision-constant", "-fno-strict-aliasing"]);
    command.args(["-fno-exceptions", "-Xclang", "-fno-pch-timestamp"]);
    command.arg(if fast_math { "-ffast-math" } else { "-ffp-contract=off" });
    command
}

/// The MSL that wgpu would give to Metal, and the name of its entry point. A binding's slot is its number.
fn translate(shader: &Shader) -> (String, String) {
    let target = |(_, variable): (_, &naga::GlobalVariable)| {
        let binding = variable.binding?;
        let slot = binding.binding as u8;
        let mut target = msl::BindTarget { mutable: true, ..Default::default() };
        match shader.module.types[variable.ty].inner {
            naga::TypeInner::Image { .. } => target.texture = Some(slot),
            naga::TypeInner::Sampler { .. } => target.sampler = Some(msl::BindSamplerTarget::Resource(slot)),
            _ => target.buffer = Some(slot),
        }
        Some((binding, target))
    };
    let resources = msl::EntryPointResources {
        resources: shader.module.global_variables.iter().filter_map(target).collect(),
        immediates_buffer: None,
        sizes_buffer: Some(MAX_BINDINGS as u8),
    };
    let policy = if shader.checks.bounds_checks { BoundsCheckPolicy::Restrict } else { BoundsCheckPolicy::Unchecked };
    let options = msl::Options {
        lang_version: (3, 0),
        per_entry_point_map: [(shader.module.entry_points[0].name.clone(), resources)].into(),
        fake_missing_bindings: false,
        bounds_check_policies: BoundsCheckPolicies {
            index: policy,
            buffer: policy,
            image_load: policy,
            binding_array: BoundsCheckPolicy::Unchecked,
        },
        force_loop_bounding: shader.checks.force_loop_bounding,
        emit_int_div_checks: shader.checks.int_div_checks,
        ..Default::default()
    };
    let (msl, mut translation) =
        msl::write_string(&shader.module, &shader.info, &options, &Default::default()).unwrap();
    (msl, translation.entry_point_names.remove(0).unwrap())
}

/// Drops the includes, and spells swizzles as calls, since C++ has none.
fn as_cpp(msl: &str) -> String {
    let lines: Vec<&str> = msl.lines().filter(|line| !line.starts_with("#include")).collect();
    let spell_swizzle = |after_dot: &str| {
        let length = after_dot.find(|letter: char| !letter.is_alphanumeric() && letter != '_');
        let (member, rest) = after_dot.split_at(length.unwrap_or(after_dot.len()));
        let components: Option<Vec<String>> =
            member.chars().map(|letter| Some("xyzw".find(letter)?.to_string())).collect();
        match components {
            Some(components) if components.len() > 1 => format!("swizzle<{}>(){rest}", components.join(", ")),
            _ => after_dot.to_owned(),
        }
    };
    lines.join("\n").split('.').map(spell_swizzle).collect::<Vec<_>>().join(".")
}

/// The function `invoke`, which gives each parameter of the entry point what its attribute asks for.
fn caller(shader: &Shader, msl: &str, entry_point: &str) -> String {
    let (_, signature) = msl.split_once(&format!("kernel void {entry_point}(")).unwrap();
    let (parameters, _) = signature.split_once(") {").unwrap();
    let argument = |parameter: &str| {
        let (attribute, _) = parameter.split_once("]]").unwrap();
        match attribute.trim_end_matches(')').split_once('(') {
            Some(("buffer", slot)) if slot == MAX_BINDINGS.to_string() => "sizes".to_owned(),
            Some(("buffer", slot)) => format!("AnyBuffer{{invocation->bindings[{slot}]}}"),
            Some(("texture", slot)) => format!("{{invocation->bindings[{slot}]}}"),
            _ => format!("{attribute}(invocation)"),
        }
    };
    let arguments: Vec<String> = parameters.split("[[").skip(1).map(argument).collect();

    let mut body = String::new();
    if msl.contains("struct _mslBufferSizes") {
        body += "    _mslBufferSizes sizes;\n";
    }
    for (handle, variable) in shader.module.global_variables.iter() {
        let member = format!("size{}", handle.index());
        if let Some(binding) = variable.binding.filter(|_| msl.contains(&format!("uint {member};"))) {
            body += &format!("    sizes.{member} = invocation->bindings[{}].size;\n", binding.binding);
        }
    }
    body += &format!("    {entry_point}({});\n", arguments.join(", "));
    format!("\nextern \"C\" void invoke(const Invocation *invocation) {{\n{body}}}\n")
}
