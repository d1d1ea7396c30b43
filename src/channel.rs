//! Channels: the outputs that one evaluation of a terrain can give side by side.
//!
//! A plan makes *planes*, which have one value for each sample. A channel is gathered from one to four of them.

use std::ops::Range;

use crate::lower::Plane;
use crate::reference::normal::RowSlopes;
use crate::{Error, Recipe, Region, Result, Terrain, spelling};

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
    /// The normals of that output, as for [`record_with_normals`](crate::Generator::record_with_normals).
    Normals,
    /// The value of the node with this name.
    Node(&'a str),
    /// The mask of [`Terrain::rivers`](crate::Terrain::rivers), or 0 where there are none.
    Rivers,
    /// The weights of four layers in a row. Those past the last are 0.
    Weights {
        /// The index of the first of them. It counts from 0, so a second splat map starts at 4.
        first_layer: usize,
    },
    /// The layers' blended colour as sRGB, then 1. It has no water and no light.
    LayerColor,
}

/// What is written for each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// One value, from one plane.
    Single,
    /// A unit normal and then 1, from one plane of heights that has a halo.
    Normal,
    /// Four values in [0, 1], from up to four planes.
    Four,
}

/// Some channels, and the terrain that gives all their planes from one evaluation.
pub(crate) struct ChannelSet {
    pub terrain: Terrain,
    /// For each channel, what it holds and the planes that it is made from.
    pub channels: Vec<(Content, Range<usize>)>,
}

impl ChannelSet {
    /// It gives `None` if there are no channels.
    pub fn new<'a>(terrain: &Terrain, channels: impl IntoIterator<Item = Channel<'a>>) -> Result<Option<Self>> {
        let mut planes = Vec::new();
        let channels = channels.into_iter().map(|channel| channel.add_to(&mut planes, terrain.recipe()));
        let channels = channels.collect::<Result<Vec<_>>>()?;
        if channels.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self { terrain: terrain.with_planes(&planes)?, channels }))
    }

    /// Whether its planes need one more sample on every side, as normals do.
    pub fn has_halo(&self) -> bool {
        self.channels.iter().any(|(content, _)| *content == Content::Normal)
    }
}

impl Channel<'_> {
    /// Adds the planes that it is made from to a list, unless they are there already, in a row. It gives their indices.
    fn add_to(self, planes: &mut Vec<Plane>, recipe: &Recipe) -> Result<(Content, Range<usize>)> {
        let needed = self.planes(recipe)?;
        let first = match planes.windows(needed.len()).position(|known| known == needed) {
            Some(first) => first,
            None => {
                planes.extend_from_slice(&needed);
                planes.len() - needed.len()
            }
        };
        Ok((self.content(), first..first + needed.len()))
    }

    fn content(self) -> Content {
        match self {
            Self::Heights | Self::Node(_) | Self::Rivers => Content::Single,
            Self::Normals => Content::Normal,
            Self::Weights { .. } | Self::LayerColor => Content::Four,
        }
    }

    /// The planes that it is made from. It fails if the recipe lacks the node or the layers.
    fn planes(self, recipe: &Recipe) -> Result<Vec<Plane>> {
        let layers = recipe.layers().len();
        match self {
            Self::Heights | Self::Normals => Ok(vec![Plane::Output]),
            Self::Node(name) if recipe.node(name).is_none() => {
                Err(Error::argument("channel", spelling::unknown("node", name, recipe.node_names())))
            }
            Self::Node(name) => Ok(vec![Plane::Of(name.into())]),
            Self::Rivers => Ok(vec![Plane::Rivers]),
            Self::Weights { first_layer } if first_layer < layers => {
                Ok((first_layer..layers).take(4).map(Plane::Weight).collect())
            }
            Self::LayerColor if layers > 0 => {
                let opaque = Plane::Of(1.0.into());
                Ok((0..3).map(Plane::Albedo).chain([opaque]).collect())
            }
            Self::Weights { .. } | Self::LayerColor => {
                Err(Error::argument("channel", format!("{self:?} needs more layers than the recipe's {layers}")))
            }
        }
    }
}

/// Planes in memory, one after another.
pub(crate) struct Planes<'a> {
    pub terrain: &'a Terrain,
    /// The region that each plane covers. It includes the halo, if there is one.
    pub region: Region,
    /// Whether the planes have one more sample on every side, as normals need.
    pub has_halo: bool,
    pub samples: &'a [f32],
}

impl Planes<'_> {
    /// Fills `values`, which must be zeros, with one channel. The halo is left out. This is the twin of `kernels/planes.wgsl`.
    pub fn gather(&self, content: Content, planes: Range<usize>, mut values: Vec<f32>) -> Vec<f32> {
        let rows = self.region.size()[1] as usize - 2 * self.halo();
        let row_length = values.len() / rows;
        for (y, output) in values.chunks_exact_mut(row_length).enumerate() {
            match content {
                Content::Single => output.copy_from_slice(self.inner_row(planes.start, y)),
                Content::Four => self.interleave(planes.clone(), y, output.as_chunks_mut().0),
                Content::Normal => self.fill_normals(planes.start, y, output.as_chunks_mut().0),
            }
        }
        values
    }

    /// Puts row `y` of each plane into one component of the output.
    fn interleave(&self, planes: Range<usize>, y: usize, output: &mut [[f32; 4]]) {
        for (component, plane) in planes.enumerate() {
            for (vector, &value) in output.iter_mut().zip(self.inner_row(plane, y)) {
                vector[component] = value;
            }
        }
    }

    /// Finds the normals of row `y` from a plane of heights.
    fn fill_normals(&self, plane: usize, y: usize, output: &mut [[f32; 4]]) {
        let slopes = RowSlopes::new(&self.terrain.plan().space, self.terrain.height_scale(), &self.region, y);
        // The halo moves row `y` down by one, so these are the row above it, the row itself and the row below.
        let rows = [y, y + 1, y + 2].map(|y| self.row(plane, y));
        for (x, vector) in output.iter_mut().enumerate() {
            let [right, down, up] = slopes.normal(rows, x);
            *vector = [right, down, up, 1.0];
        }
    }

    fn halo(&self) -> usize {
        self.has_halo.into()
    }

    /// A row of a plane as it is stored, with its halo.
    pub fn row(&self, plane: usize, y: usize) -> &[f32] {
        let [width, height] = self.region.size().map(|side| side as usize);
        &self.samples[(plane * height + y) * width..][..width]
    }

    /// A row of a plane as if there were no halo.
    pub fn inner_row(&self, plane: usize, y: usize) -> &[f32] {
        let halo = self.halo();
        let row = self.row(plane, y + halo);
        &row[halo..row.len() - halo]
    }
}
