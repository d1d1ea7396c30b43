//! A terrain as WGSL for someone else's shader: no bindings, and every name prefixed.

use std::collections::HashSet;

use super::compose::graph::{Graph, style_literal};
use super::compose::library;
use super::parameters::{Packing, ParameterTable, Row, octave_rows, ticks_row, unit_strides};
use super::parts::{MAX_ITERATIONS, Part, max_iterations_per_sample};
use crate::plan::stage::Usage;
use crate::plan::{Fractal, Plan};
use crate::recipe::NodeKind;
use crate::shader::{Module, shader};
use crate::spelling::printable;
use crate::{Error, Result, Terrain};

/// The greatest `Plan::cost` at which octaves are unrolled. A larger graph keeps its loops, to spare compilers and
/// instruction caches.
const MAX_UNROLLED_COST: f64 = 36.0;
const MAX_PREFIX_LENGTH: usize = 64;

const LLVMPIPE_WARNING: &str =
    "// A graph this large may be wrong on llvmpipe, which ends an invocation's loops after 65,535 turns together.\n";

impl Terrain {
    /// Self-contained WGSL with no bindings, to paste into any shader. Every name starts with `prefix` and `_`.
    ///
    /// It gives `fn PREFIX_height_at(place: vec2<f32>) -> f32`, and `PREFIX_sample_at` for a `vec4<f32>`.
    /// Diamond-square and erosion are refused, since they need passes of their own. So are images, which need a binding.
    pub fn wgsl(&self, prefix: &str) -> Result<String> {
        self.check_usage(Usage::AsWgsl)?;
        let used = self.recipe().upstream(self.recipe().output()?);
        if let Some((name, _)) = used.into_iter().find(|(_, node)| node.kind() == NodeKind::Image) {
            let problem = "an image needs a binding, so it cannot serve a single WGSL function; generate a map of it, and bind that";
            return Err(self.recipe().error_at(&format!("nodes.{name}"), problem));
        }
        check_prefix(prefix)?;
        Ok(exported(self.plan(), prefix.trim_end_matches('_')))
    }
}

fn check_prefix(prefix: &str) -> Result<()> {
    let starts_with_a_letter = prefix.starts_with(|first: char| first.is_ascii_alphabetic());
    if starts_with_a_letter && prefix.chars().all(is_name_part) && prefix.len() <= MAX_PREFIX_LENGTH {
        return Ok(());
    }
    let problem = format!(
        "`{}` is not a WGSL name: use up to {MAX_PREFIX_LENGTH} letters, digits and `_`, starting with a letter",
        printable(prefix)
    );
    Err(Error::argument("prefix", problem))
}

/// The text that the user gets: a comment on how to call it, and then the module under its new names.
fn exported(plan: &Plan, prefix: &str) -> String {
    let warning = if max_iterations_per_sample(plan) > MAX_ITERATIONS { LLVMPIPE_WARNING } else { "" };
    let module = prefixed(&without_comments(&module(plan)), prefix);
    format!(
        "// Made by terrane. Positions are in world units. From any shader stage, call:\n\
         //     fn {prefix}_height_at(place: vec2<f32>) -> f32\n\
         //     fn {prefix}_sample_at(place: vec4<f32>) -> f32\n\
         {warning}\n{module}"
    )
}

/// The whole plan as one module, with its parameter table written into it.
fn module(plan: &Plan) -> String {
    let whole = Part::whole(plan);
    let parameters = ParameterTable::new(plan, &whole, Packing::Tight);
    let mut module = Module::default();
    library::add(&mut module, plan, &whole);

    let row_count = parameters.rows.len();
    let rows: String = parameters.rows.iter().map(|&row| format!("    {},\n", row_literal(row))).collect();
    module.add_generated(&format!("\nvar<private> parameters = array<vec4<u32>, {row_count}>(\n{rows});\n"));
    for (name, period) in ["X_STRIDES", "Y_STRIDES"].into_iter().zip(plan.space.map_periods()) {
        let strides = unit_strides(period).map(row_literal).join(", ");
        module.add_generated(&format!("const {name} = array({strides});\n"));
    }

    let unrolls = plan.cost() <= MAX_UNROLLED_COST;
    let unroll = |_, fractal: &Fractal, position: &str| unrolls.then(|| unrolled(fractal, position));
    module.add_generated(&Graph::new(plan, &whole, &parameters).evaluate("", &unroll));
    module.add(shader!("kernels/standalone"));
    module.into_wgsl()
}

/// A fractal as a sum with one term for each octave.
///
/// Since the parameters are literals, a compiler unpacks none at run time, and octaves that double share one product.
fn unrolled(fractal: &Fractal, position: &str) -> String {
    let noise = fractal.noise.name();
    let style = style_literal(&fractal.style);
    let position = format!("sliced({position}, {})", row_literal(ticks_row(fractal.slice)));
    let jitter = fractal.jitter;
    let mut sum = format!("{:?}", fractal.bias as f32);
    for octave in &fractal.octaves {
        let [xy_row, zw_row] = octave_rows(octave).map(row_literal);
        let weight = octave.weight as f32;
        sum += &format!("\n        + {weight:?} * {noise}_octave({style}, {xy_row}, {zw_row}, {position}, {jitter}u)");
    }
    format!("clamp({sum}, -1.0, 1.0)")
}

fn row_literal(row: Row) -> String {
    format!("vec4({})", row.map(|word| format!("{word:#x}u")).join(", "))
}

/// Drops each line that is a comment, since those speak of other files, and the blank lines that this leaves doubled.
fn without_comments(wgsl: &str) -> String {
    let mut kept = String::new();
    for line in wgsl.split_inclusive('\n') {
        let is_comment = line.trim_start().starts_with("//");
        let is_needless_blank = line == "\n" && (kept.is_empty() || kept.ends_with("\n\n"));
        if !is_comment && !is_needless_blank {
            kept += line;
        }
    }
    kept
}

/// Puts `prefix` and `_` before every use of a name that the module declares at its top level.
fn prefixed(wgsl: &str, prefix: &str) -> String {
    let names: HashSet<&str> = wgsl.lines().filter_map(declared_name).collect();
    let mut renamed = String::new();
    // Each token is a word, which may be empty, and the one character that follows it.
    for token in wgsl.split_inclusive(|letter| !is_name_part(letter)) {
        if names.contains(token.trim_end_matches(|letter| !is_name_part(letter))) {
            renamed.extend([prefix, "_"]);
        }
        renamed += token;
    }
    renamed
}

/// The name that a line declares, if it starts a top-level declaration. Only those are not indented.
fn declared_name(line: &str) -> Option<&str> {
    const KEYWORDS: [&str; 5] = ["fn ", "const ", "struct ", "alias ", "var<private> "];
    let rest = KEYWORDS.into_iter().find_map(|keyword| line.strip_prefix(keyword))?;
    rest.split(|letter| !is_name_part(letter)).next()
}

fn is_name_part(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}
