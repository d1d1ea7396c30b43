//! A terrain as WGSL for someone else's shader: no bindings, and every name prefixed.

use std::collections::HashSet;

use super::compose;
use super::parameters::{Packing, ParameterTable, octave_rows, ticks, unit_strides};
use super::parts::{MAX_TURNS, Part, turns as loop_turns};
use crate::plan::stage::Usage;
use crate::plan::{Fractal, Plan};
use crate::recipe::NodeKind;
use crate::shader::{Module, shader};
use crate::spelling::printable;
use crate::{Error, Result, Terrain};

/// In the units of `Plan::cost`. A larger graph keeps its loops, to spare compilers and instruction caches.
const MAX_UNROLLED: f64 = 36.0;

impl Terrain {
    /// Self-contained WGSL with no bindings, to paste into any shader. Every name starts with `prefix` and `_`.
    ///
    /// It gives `fn PREFIX_height_at(place: vec2<f32>) -> f32`, and `PREFIX_sample_at` for a `vec4<f32>`.
    /// Diamond-square and erosion need passes of their own, and images a binding, so they are refused.
    pub fn wgsl(&self, prefix: &str) -> Result<String> {
        self.check_usage(Usage::AsWgsl)?;
        let used = self.recipe().upstream(self.recipe().output()?);
        if let Some((name, _)) = used.into_iter().find(|(_, node)| node.kind() == NodeKind::Image) {
            let problem = "an image needs a binding, so it cannot serve a single WGSL function; generate a map of it, and bind that";
            return Err(self.recipe().error_at(&format!("nodes.{name}"), problem));
        }
        standalone(self.plan(), prefix)
    }
}

fn standalone(plan: &Plan, prefix: &str) -> Result<String> {
    let mut letters = prefix.chars();
    if !(letters.next().is_some_and(|first| first.is_ascii_alphabetic()) && letters.all(is_name_part))
        || prefix.len() > 64
    {
        let problem = format!(
            "`{}` is not a WGSL name: use up to 64 letters, digits and `_`, starting with a letter",
            printable(prefix)
        );
        return Err(Error::argument("prefix", problem));
    }
    let whole = Part::whole(plan);
    let parameters = ParameterTable::new(plan, &whole, Packing::Tight);
    let rows: String = parameters.rows.iter().map(|row| format!("    {},\n", vector(row))).collect();
    let mut module = Module::default();
    compose::add_library(&mut module, plan, &whole);
    module.add_generated(&format!(
        "\nvar<private> parameters = array<vec4<u32>, {}>(\n{rows});\n",
        parameters.rows.len()
    ));
    for (name, circle) in ["X_STRIDES", "Y_STRIDES"].into_iter().zip(plan.space.map_periods()) {
        module.add_generated(&format!(
            "const {name} = array({});\n",
            unit_strides(circle).map(|stride| vector(&stride)).join(", ")
        ));
    }
    let own_sum = |_, fractal: &Fractal, place: &str| (plan.cost() <= MAX_UNROLLED).then(|| unrolled(fractal, place));
    module.add_generated(&compose::graph(plan, &whole, &parameters, "", &own_sum));
    module.add(shader!("kernels/standalone"));
    let caution = if plan.steps.iter().map(loop_turns).sum::<usize>() > MAX_TURNS {
        "// A graph this large may be wrong on llvmpipe, which ends an invocation's loops after 65,535 turns together.\n"
    } else {
        ""
    };
    let prefix = prefix.trim_end_matches('_');
    Ok(format!(
        "// Made by terrane. Positions are in world units. From any shader stage, call:\n\
         //     fn {prefix}_height_at(place: vec2<f32>) -> f32\n\
         //     fn {prefix}_sample_at(place: vec4<f32>) -> f32\n{caution}\n{}",
        prefixed(&module.into_wgsl(), prefix)
    ))
}

/// With each octave's parameters written out, a compiler unpacks none, and octaves that double share one product.
fn unrolled(fractal: &Fractal, place: &str) -> String {
    let (style, place) =
        (compose::style(&fractal.style), format!("sliced({place}, {})", vector(&ticks(fractal.slice))));
    let mut sum = format!("clamp({:?}", fractal.bias as f32);
    for octave in &fractal.octaves {
        let ([plane, depth], weight) = (octave_rows(octave).map(|row| vector(&row)), octave.weight as f32);
        let (noise, jitter) = (fractal.noise.name(), fractal.jitter);
        sum += &format!("\n        + {weight:?} * {noise}_octave({style}, {plane}, {depth}, {place}, {jitter}u)");
    }
    sum + ", -1.0, 1.0)"
}

fn vector(words: &[u32]) -> String {
    format!("vec{}({})", words.len(), words.iter().map(|word| format!("{word:#x}u")).collect::<Vec<_>>().join(", "))
}

fn is_name_part(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Renames everything that the module declares at its top level, and drops the comments, which speak of other files.
fn prefixed(wgsl: &str, prefix: &str) -> String {
    let declared = |line| {
        ["fn ", "const ", "struct ", "alias ", "var<private> "]
            .into_iter()
            .find_map(|keyword| str::strip_prefix(line, keyword))
    };
    let names: HashSet<&str> =
        wgsl.lines().filter_map(declared).filter_map(|rest| rest.split(|c| !is_name_part(c)).next()).collect();
    let mut renamed = String::new();
    for line in wgsl.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")) {
        if line == "\n" && (renamed.is_empty() || renamed.ends_with("\n\n")) {
            continue;
        }
        for token in line.split_inclusive(|c| !is_name_part(c)) {
            if names.contains(token.trim_end_matches(|c| !is_name_part(c))) {
                renamed.extend([prefix, "_"]);
            }
            renamed += token;
        }
    }
    renamed
}
