//! What can be made side by side, from one evaluation.

use std::ops::Range;

use crate::lower::Plane;
use crate::reference::normal::RowSlopes;
use crate::{Error, Recipe, Region, Result, Terrain};

/// One of the things that [`Generator::record_channels`](crate::Generator::record_channels) and
/// [`Backend::generate_channels`](crate::Backend::generate_channels) make for each sample.
///
/// A single value takes a buffer of `f32` or an `R32Float` texture. Four take a buffer of `vec4<f32>`, or an
/// `Rgba32Float`, `Rgba16Float` or `Rgba8Unorm` texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channel<'a> {
    /// The recipe's output.
    Heights,
    /// Their normals, as for [`record_with_normals`](crate::Generator::record_with_normals).
    Normals,
    /// The value of the node with this name.
    Node(&'a str),
    /// The mask of [`Terrain::rivers`](crate::Terrain::rivers), or 0 where there are none.
    Rivers,
    /// The weights of four layers in a row. Those past the last are 0.
    Weights {
        /// Counting from 0, so a second splat map starts at 4.
        first_layer: usize,
    },
    /// The layers' blended colour as sRGB, then 1. It has no water and no light.
    LayerColor,
}

/// What is written for each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Single,
    Normal,
    /// Values in [0, 1].
    Four,
}

impl Channel<'_> {
    /// Adds the planes that it is made from, unless they are there, and says which they are.
    pub(crate) fn add_to(self, planes: &mut Vec<Plane>, recipe: &Recipe) -> Result<(Content, Range<usize>)> {
        let layers = recipe.layers().len();
        let (content, own) = match self {
            Self::Heights => (Content::Single, vec![Plane::Output]),
            Self::Normals => (Content::Normal, vec![Plane::Output]),
            Self::Node(name) if recipe.node(name).is_none() => {
                return Err(Error::argument(
                    "channel",
                    crate::spelling::unknown("node", name, recipe.nodes().map(|(name, _)| name)),
                ));
            }
            Self::Node(name) => (Content::Single, vec![Plane::Of(name.into())]),
            Self::Rivers => (Content::Single, vec![Plane::Rivers]),
            Self::Weights { first_layer: first } if first < layers => {
                (Content::Four, (first..layers.min(first + 4)).map(Plane::Weight).collect())
            }
            Self::LayerColor if layers > 0 => {
                (Content::Four, (0..3).map(Plane::Albedo).chain([Plane::Of(1.0.into())]).collect())
            }
            Self::Weights { .. } | Self::LayerColor => {
                return Err(Error::argument(
                    "channel",
                    format!("{self:?} needs more layers than the recipe's {layers}"),
                ));
            }
        };
        let first = planes.windows(own.len()).position(|known| known == own).unwrap_or_else(|| {
            planes.extend_from_slice(&own);
            planes.len() - own.len()
        });
        Ok((content, first..first + own.len()))
    }
}

/// Planes in memory, one after another.
pub(crate) struct Planes<'a> {
    pub terrain: &'a Terrain,
    /// With its halo, if it has one.
    pub region: Region,
    pub has_halo: bool,
    pub samples: &'a [f32],
}

impl Planes<'_> {
    /// Twin of `deliver.wgsl`. `values` are zeros.
    pub fn gather(&self, content: Content, planes: Range<usize>, mut values: Vec<f32>) -> Vec<f32> {
        let ([stride, rows], halo) = (self.region.size().map(|side| side as usize), usize::from(self.has_halo));
        let row = |plane: usize, y: usize| &self.samples[(plane * rows + y) * stride..][..stride];
        let row_length = values.len() / (rows - 2 * halo);
        for (y, values) in values.chunks_exact_mut(row_length).enumerate() {
            match content {
                Content::Single => values.copy_from_slice(&row(planes.start, y + halo)[halo..stride - halo]),
                Content::Four => {
                    for (part, plane) in planes.clone().enumerate() {
                        values
                            .as_chunks_mut::<4>()
                            .0
                            .iter_mut()
                            .zip(&row(plane, y + halo)[halo..])
                            .for_each(|(four, value)| four[part] = *value);
                    }
                }
                Content::Normal => {
                    let slopes =
                        RowSlopes::new(&self.terrain.plan().space, self.terrain.height_scale(), &self.region, y);
                    for (x, four) in values.as_chunks_mut().0.iter_mut().enumerate() {
                        let [right, down, up] = slopes.normal([0, 1, 2].map(|down| row(planes.start, y + down)), x);
                        *four = [right, down, up, 1.0];
                    }
                }
            }
        }
        values
    }
}
