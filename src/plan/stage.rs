//! Stages: what is made over a whole window, in passes of its own, before the fused kernel reads it.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::Plan;
use super::operator::{Bounds, Operator};
use super::passes::{EntryPoint, Offsets, Passes};
use super::region::Region;
use super::space::Space;
use crate::recipe::KeyError;
use crate::shader::Shader;
use crate::spelling::printable;

/// The greatest [`Depth::on_backend`] that a stage may have.
pub(crate) const MAX_BACKEND_DEPTH: usize = 3;

/// The output of a stage that is its node's own value.
pub(crate) const MAIN_OUTPUT: usize = 0;

/// The settings of a node whose role is `Stage`.
pub(crate) trait StageNode {
    const TYPE: &'static StageType;

    fn build(&self, context: StageContext) -> Result<Arc<dyn Stage>, KeyError>;
}

/// What a stage is built from, besides its node's settings.
pub(crate) struct StageContext {
    /// This mixes the recipe's seed, the node's type and its `seed` key.
    pub seed: u64,
    pub space: Space,
    pub height_scale: f64,
    pub sea_level: f64,
    /// The plan of the node's first port, if it has one.
    pub input: Option<Plan>,
    /// Whether a rough likeness will do, as for an editor's first picture.
    pub is_draft: bool,
}

/// One node's stage, ready for any backend.
///
/// It makes *fields*, which are planes of samples that it numbers itself. A method that takes `fields` gives those, in
/// that order. No bit of a sample may depend on the window that it is made in.
pub(crate) trait Stage: Debug + Send + Sync + RefUnwindSafe {
    /// How the fused kernel gets one of its outputs from its fields. Most stages have only [`MAIN_OUTPUT`].
    fn formula(&self, output: usize) -> Formula;

    /// Roughly the work of one sample, in the units of [`Plan::cost`].
    fn cost(&self) -> f64;

    /// The length of the chain of stages that ends with it. A stage with no input has a depth of zero.
    fn depth(&self) -> Depth;

    /// Whether its fields change with a region's `z` and `w`.
    fn depends_on_slice(&self) -> bool {
        false
    }

    /// A note for the user, if its values over `region` differ from point queries in a way that they would not expect.
    #[cfg_attr(not(feature = "export"), expect(dead_code, reason = "only exports give notes"))]
    fn caveat(&self, _region: &Region) -> Option<String> {
        None
    }

    /// How many working values it needs along one axis for each sample of `region`. This bounds the size of a tile.
    fn density(&self, region: &Region) -> f64;

    /// The longest side of a tile that suits a CPU's caches.
    fn cpu_tile_side(&self, region: &Region) -> u32;

    /// The fields from the plain definition, row by row.
    fn reference(&self, region: &Region, fields: &[usize]) -> Vec<Vec<f64>>;

    /// The fields at scattered points.
    fn at_points(&self, points: &[[f64; 4]], fields: &[usize]) -> Vec<Vec<f64>>;

    /// The fields from the vectorised code, in rows of `stride`.
    fn cpu(&self, level: fearless_simd::Level, region: &Region, fields: &[usize], stride: usize) -> Vec<Vec<f32>>;

    /// The plan that a GPU must run first, to fill [`Passes::input_blocks`].
    fn inner_plan(&self) -> Option<&Plan> {
        None
    }

    /// The dispatches that leave the fields in the shader's output buffer, one after another.
    fn passes(&self, region: &Region, fields: &[usize]) -> Passes;
}

/// The lengths of the longest chains of stages that feed one another. Each stage widens the area that the one before it
/// must make, so both kinds of chain are limited.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Depth {
    /// Stages that read their input on the host, far beyond the window. They are slow to start in a new place.
    pub on_host: usize,
    /// Stages whose input the backend makes, as one inner plan within another.
    pub on_backend: usize,
}

impl Depth {
    /// The depth of a stage that reads an input of this depth on the host. The backend then runs none of that input.
    pub fn read_on_host(self) -> Self {
        Self { on_host: self.on_host + 1, on_backend: 0 }
    }

    /// The depth of a stage that has an input of this depth as its inner plan.
    pub fn read_on_backend(self) -> Self {
        Self { on_backend: self.on_backend + 1, ..self }
    }

    pub fn max(self, other: Self) -> Self {
        Self { on_host: self.on_host.max(other.on_host), on_backend: self.on_backend.max(other.on_backend) }
    }
}

/// What all stages of one type share.
#[derive(Debug)]
pub(crate) struct StageType {
    /// This tells it from the other types, as in the cache of pipelines. Users never see it.
    pub id: &'static str,
    /// What messages call it.
    pub label: &'static str,
    /// It has the bindings that [`Passes`] describes.
    pub shader: Shader,
    /// Every entry point of that shader.
    pub entry_points: &'static [EntryPoint],
    /// The size of one dispatch's uniform. It is a multiple of 4, and at most 64.
    pub uniform_words: usize,
    /// Adds a window's offsets to each index in a uniform of this entry point, so that windows can share a dispatch.
    pub relocate: fn(EntryPoint, &mut [u32], Offsets),
    /// Every struct that the shader has in a uniform.
    #[cfg(test)]
    pub uniforms: &'static [crate::uniform::Layout],
    /// What a user should do instead, if it cannot serve this usage.
    pub advice: fn(Usage) -> Option<&'static str>,
    pub check_case: CheckCase,
}

impl StageType {
    /// Why it cannot serve this usage, and what to do instead.
    pub fn refusal(&self, usage: Usage<'_>) -> Option<String> {
        const NEEDS_A_PASS: &str = "needs a pass of its own over a grid, so it cannot serve";
        let advice = (self.advice)(usage)?;
        let cause = match usage {
            Usage::UnderWarp(warp) => format!("is made on a grid, so the warp `{}` cannot push it", printable(warp)),
            Usage::OnSphere => "has no meaning on a sphere".into(),
            Usage::AsWgsl => format!("{NEEDS_A_PASS} a single WGSL function"),
            Usage::AtGpuPoints => format!("{NEEDS_A_PASS} scattered points on the GPU"),
            Usage::AtManySlices => "starts afresh for each z, so it cannot serve points that differ in it".into(),
        };
        Some(format!("{} {cause}; {advice}", self.label))
    }
}

/// What a GPU makes to show that it has compiled a stage's shader correctly.
#[derive(Debug)]
pub(crate) struct CheckCase {
    /// A recipe, in TOML, that reads every field of the stage and is quick to plan.
    pub recipe: &'static str,
    /// Small regions that between them need every entry point. They run as one batch.
    pub regions: fn() -> Vec<Region>,
}

/// A way to use a terrain that some stage cannot serve.
#[derive(Clone, Copy)]
pub(crate) enum Usage<'a> {
    /// Under the warp of this name.
    UnderWarp(&'a str),
    OnSphere,
    AsWgsl,
    AtGpuPoints,
    /// At points that differ in `z` or `w`, when it [depends on them](Stage::depends_on_slice).
    AtManySlices,
}

/// How the fused kernel gets a node's value from a stage's fields.
#[derive(Clone)]
pub(crate) enum Formula {
    /// The value at the node's first port.
    Input,
    /// The field with this number, whose values lie within these bounds.
    Field(usize, Bounds),
    Apply(Operator, Vec<Formula>),
}

/// A stage as one plan uses it.
#[derive(Clone, Debug)]
pub(crate) struct StageUse {
    /// The node that errors name.
    pub node: String,
    pub stage_type: &'static StageType,
    pub stage: Arc<dyn Stage>,
    /// The fields that the plan reads.
    pub fields: Vec<usize>,
}
