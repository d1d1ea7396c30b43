//! Stages: what is made over a whole window, in passes of its own, before the fused kernel reads it.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Bounds, Operator, Plan, Region, Space};
use crate::recipe::Settings;

/// A node's stage, with its numbers. It makes *fields*, which it numbers itself; each method that takes `fields` gives
/// those, in that order. No bit of a sample may depend on the window that it is made in.
pub(crate) trait Stage: Debug + Send + Sync + RefUnwindSafe {
    /// The value of its node or, given one of its maps' names, of that map.
    fn formula(&self, map: Option<&str>) -> Formula;

    /// Roughly the work of one sample, in the units of `Plan::cost`.
    fn cost(&self) -> f64;

    /// This one among them. Each reads its input far beyond the window.
    fn erosions_in_a_row(&self) -> usize {
        0
    }

    /// Whether its fields change with a region's `z` and `w`.
    fn follows_slice(&self) -> bool {
        false
    }

    /// How its values over `region` differ from those of a point query, where a user would not expect it.
    #[cfg_attr(not(feature = "export"), expect(dead_code, reason = "only exports give notes"))]
    fn caveat(&self, _region: &Region) -> Option<String> {
        None
    }

    /// The side of the square of working values that one sample of `region` takes.
    fn density(&self, region: &Region) -> f64;

    /// The longest side of a tile that suits a CPU's caches.
    fn cpu_tile_side(&self, region: &Region) -> u32;

    /// The plain definition, row by row.
    fn reference(&self, region: &Region, fields: &[usize]) -> Vec<Vec<f64>>;

    /// The same at scattered points.
    fn at_points(&self, points: &[[f64; 4]], fields: &[usize]) -> Vec<Vec<f64>>;

    /// The vectorised form, in rows of `stride`.
    fn cpu(&self, level: fearless_simd::Level, region: &Region, fields: &[usize], stride: usize) -> Vec<Vec<f32>>;

    /// The plan that a GPU must run for it first, if any.
    fn inner_plan(&self) -> Option<&Plan> {
        None
    }

    /// The dispatches that leave the fields in the shader's `made`, one after another from element `first`.
    fn passes(&self, region: &Region, fields: &[usize], first: u32) -> Passes;
}

/// An entry of the stage table.
#[derive(Debug)]
pub(crate) struct StageType {
    /// What errors call it, and a part of its seed: the node type that makes it, if only one does.
    pub name: &'static str,
    /// A module with the bindings that [`Passes`] describes.
    pub wgsl: &'static str,
    /// The share of a dispatch's size that one of its workgroups covers.
    pub footprint: [u32; 2],
    #[cfg(test)]
    pub uniforms: &'static [super::shader::Layout],
    pub build: fn(Blueprint<'_>) -> Result<Arc<dyn Stage>, Fault>,
    /// What to do instead, if it cannot serve this use.
    pub instead: fn(Use) -> Option<&'static str>,
    pub trial: Trial,
}

/// What a GPU makes to show that it has compiled a stage's shader rightly.
#[derive(Debug)]
pub(crate) struct Trial {
    /// It reads every field of the stage, and is quick to plan.
    pub recipe: &'static str,
    /// Small regions that between them need every entry point.
    pub regions: fn() -> Vec<Region>,
}

/// The key at fault, and why.
pub(crate) type Fault = (&'static str, String);

/// What a stage is built from.
pub(crate) struct Blueprint<'a> {
    pub settings: Settings<'a>,
    pub seed: u64,
    pub space: Space,
    /// Of its `input` key alone, if it has one.
    pub input: Option<Plan>,
    /// A quick likeness will do.
    pub is_draft: bool,
}

/// A use that some stage cannot serve.
#[derive(Clone, Copy)]
pub(crate) enum Use<'a> {
    UnderWarp(&'a str),
    OnSphere,
    AsWgsl,
    AtGpuPoints,
    /// At points that differ in `z` or `w`, when it [follows the slice](Stage::follows_slice).
    AtManySlices,
}

/// How the fused kernel gets a node's value from a stage's fields.
#[derive(Clone)]
pub(crate) enum Formula {
    /// The node's `input`.
    Input,
    Field(usize, Bounds),
    Apply(Operator, Vec<Formula>),
}

/// A stage as one plan uses it.
#[derive(Clone, Debug)]
pub(crate) struct Staged {
    pub node: String,
    pub stage_type: &'static StageType,
    pub stage: Arc<dyn Stage>,
    /// Those that the plan reads.
    pub fields: Vec<usize>,
}

/// One window's work for a GPU. A stage's shader binds, in order: a dispatch's uniform, `tables`, a scratch buffer, and
/// `made`.
#[derive(Default)]
pub(crate) struct Passes {
    pub tables: Vec<u32>,
    pub scratch_words: u64,
    /// Where its inner plan is needed. Those samples are put into the scratch buffer first.
    pub given: Vec<Given>,
    pub dispatches: Vec<Dispatch>,
}

/// A region of an inner plan, with the place of its first sample and the stride of its rows.
pub(crate) struct Given {
    pub region: Region,
    pub first: u32,
    pub stride: u32,
}

pub(crate) struct Dispatch {
    /// The entry point's place in the shader.
    pub entry: usize,
    pub size: [u32; 2],
    /// At most 256 bytes.
    pub uniform: Vec<u32>,
}

impl StageType {
    /// Why it cannot serve this use, and what to do.
    pub fn refusal(&self, asked: Use<'_>) -> Option<String> {
        let advice = (self.instead)(asked)?;
        let passes = "needs a pass of its own over a grid, so it cannot serve";
        let cause = match asked {
            Use::UnderWarp(warp) => {
                format!("is made on a grid, so the warp `{}` cannot push it", crate::spelling::printable(warp))
            }
            Use::OnSphere => "has no meaning on a sphere".into(),
            Use::AsWgsl => format!("{passes} a single WGSL function"),
            Use::AtGpuPoints => format!("{passes} scattered points on the GPU"),
            Use::AtManySlices => "starts afresh for each z, so it cannot serve points that differ in it".into(),
        };
        Some(format!("{} {cause}; {advice}", self.name))
    }
}

impl Passes {
    /// Appends a table, and gives its first word.
    pub fn table<T: bytemuck::Pod>(&mut self, entries: &[T]) -> u32 {
        let first = self.tables.len() as u32;
        self.tables.extend_from_slice(bytemuck::cast_slice(entries));
        first
    }

    pub fn dispatch(&mut self, entry: usize, size: [u32; 2], uniform: impl bytemuck::Pod) {
        self.dispatches.push(Dispatch { entry, size, uniform: bytemuck::cast_slice(&[uniform]).to_vec() });
    }
}
