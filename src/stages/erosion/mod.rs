//! The `erode` node, which docs/erosion.md describes.
//!
//! The files beside this one hold what any method of erosion can share. Each method has a folder of its own, which
//! implements [`Stage`] and makes the fields of [`outputs::field`].

mod coast;
mod lattice;
mod outputs;
mod page_cache;
mod stream_power;

use std::sync::Arc;

#[cfg(test)]
pub(crate) use self::outputs::field;
pub(crate) use self::outputs::output_of;
use self::stream_power::StreamPower;
use crate::plan::stage::{CheckCase, Stage, StageContext, StageNode, StageType, Usage};
use crate::plan::{Plan, Region};
use crate::recipe::{KeyError, settings};
use crate::shader::shader;

/// The greatest number of `erode` nodes that may feed one another. Each reads its input over a far larger area than it
/// makes, and keeps caches of its own.
const MAX_CHAIN_LENGTH: usize = 3;

impl StageNode for settings::Erode {
    const TYPE: &'static StageType = &TYPE;

    fn build(&self, context: StageContext) -> Result<Arc<dyn Stage>, KeyError> {
        check_chain_length(context.input.as_ref().expect("the node has an input"))?;
        Ok(Arc::new(StreamPower::new(self, context)?))
    }
}

fn check_chain_length(input: &Plan) -> Result<(), KeyError> {
    let length = input.depth().read_on_host().on_host;
    if length > MAX_CHAIN_LENGTH {
        let problem = format!(
            "it makes {length} erode nodes in a row, and the limit is {MAX_CHAIN_LENGTH}; raise the strength of one instead"
        );
        return Err(("input", problem));
    }
    Ok(())
}

const TYPE: StageType = StageType {
    id: "erosion",
    label: "erode",
    shader: shader!("stages/erosion/passes"),
    entry_points: stream_power::ENTRY_POINTS,
    uniform_words: stream_power::UNIFORM_WORDS,
    relocate: stream_power::relocate,
    #[cfg(test)]
    uniforms: stream_power::UNIFORMS,
    advice: |usage| match usage {
        Usage::UnderWarp(_) => Some("warp its input, and erode the result"),
        Usage::OnSphere => Some("use wrap = \"poles\" for a world map"),
        Usage::AsWgsl => Some("generate a map of it, or export its input"),
        Usage::AtGpuPoints => Some("use a region, or the CPU backend"),
        Usage::AtManySlices => Some("set dimensions = 2 in the noises of its input"),
    },
    check_case: CheckCase {
        recipe: "[nodes]
            noise = { type = 'perlin', scale = 700 }
            land = { type = 'add', inputs = ['noise', 0.1] }
            eroded = { type = 'erode', input = 'land', scale = 32, detail = 4 }
            water = { type = 'erosion_map', input = 'eroded', map = 'water' }
            river = { type = 'erosion_map', input = 'eroded', map = 'river' }
            flow = { type = 'erosion_map', input = 'eroded', map = 'flow' }
            sediment = { type = 'erosion_map', input = 'eroded', map = 'sediment' }
            all = { type = 'add', inputs = ['eroded', 'water', 'river', 'flow', 'sediment'] }",
        regions: || vec![Region::new([80, 80]).with_step(8.0).with_origin([300.0; 2])],
    },
};
