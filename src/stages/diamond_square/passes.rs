//! One window as the dispatches of `stages/diamond_square.wgsl`.

use super::cpu;
use super::pyramid::{DiamondSquare, Pyramid};
use crate::plan::Region;
use crate::plan::passes::{EntryPoint, Offsets, Passes, as_uniform};
use crate::uniform::uniform;

/// The GPU subdivides only this many levels, which are the last. The host makes those above them, which hold under a
/// hundredth of the points, but would take most of the dispatches.
///
/// The count must not depend on the tile, or a sample's last bit could.
const GPU_LEVELS: usize = 4;

/// Each of the 64 invocations of a workgroup takes four rows of one column.
const FOOTPRINT: [u32; 2] = [64, 4];
const ROOT: EntryPoint = EntryPoint { name: "root", footprint: FOOTPRINT };
const COPY: EntryPoint = EntryPoint { name: "copy", footprint: FOOTPRINT };
const DIAMOND: EntryPoint = EntryPoint { name: "diamond", footprint: FOOTPRINT };
const SQUARE: EntryPoint = EntryPoint { name: "square", footprint: FOOTPRINT };
const RESAMPLE: EntryPoint = EntryPoint { name: "resample", footprint: FOOTPRINT };
pub(super) const ENTRY_POINTS: &[EntryPoint] = &[ROOT, COPY, DIAMOND, SQUARE, RESAMPLE];

uniform! {
    /// What one dispatch works on. `diamond_square.wgsl` explains each field.
    LevelPass {
        size: [u32; 2],
        destination: u32,
        amplitude: f32,
        parent_start: u32,
        parent_width: u32,
        column_table: u32,
        row_table: u32,
        corners: [f32; 4],
        kept_first: [u32; 2],
        kept_size: [u32; 2],
        has_corners: u32,
        centres_start: u32,
        is_output: u32,
    } padding: 1
}

/// Moves the indices in a [`LevelPass`] to where a batch has put its window's data.
pub(super) fn relocate(entry_point: EntryPoint, uniform: &mut [u32], offsets: Offsets) {
    let level: &mut LevelPass = as_uniform(uniform);
    level.destination += if level.is_output == 1 { offsets.output } else { offsets.scratch };
    level.parent_start += if entry_point.name == COPY.name { offsets.tables } else { offsets.scratch };
    level.centres_start += offsets.scratch;
    level.column_table += offsets.tables;
    level.row_table += offsets.tables;
}

/// The dispatches that leave the samples of `region` in the shader's output buffer.
pub(super) fn passes(node: &DiamondSquare, region: &Region) -> Passes {
    let pyramid = node.pyramid(region);
    let last_depth = pyramid.levels.len() - 1;
    let first_depth = last_depth.saturating_sub(GPU_LEVELS);
    let mut builder = PassBuilder::new(node, &pyramid);

    // The last level may hold the samples themselves. Its `square` dispatch then stores them, and nothing is resampled.
    let first_sample = pyramid.first_of_consecutive(0).zip(pyramid.first_of_consecutive(1));
    let to_output = |level: LevelPass| LevelPass { destination: 0, kept_size: region.size(), is_output: 1, ..level };

    let mut level = builder.first_level(first_depth);
    for depth in first_depth + 1..=last_depth {
        level = builder.add_tables(depth, &level);
        if depth == last_depth
            && let Some((x, y)) = first_sample
        {
            builder.subdivide(level, LevelPass { kept_first: [x, y], ..to_output(level) });
            return builder.passes;
        }
        builder.subdivide(level, level);
    }

    let mut passes = builder.passes;
    let [column_taps, row_taps] = &pyramid.taps;
    let resample = LevelPass {
        size: region.size(),
        parent_start: level.destination,
        parent_width: level.size[0],
        column_table: passes.table(column_taps),
        row_table: passes.table(row_taps),
        ..to_output(level)
    };
    passes.dispatch(RESAMPLE, region.size(), resample);
    passes
}

/// The layout of the scratch buffer, which the shader calls `points`. All figures are in words.
///
/// A level needs only its parent, so levels of even and of odd depth alternate between two areas. A third area holds
/// the squares' centres between a level's two dispatches.
struct Scratch {
    odd_levels_start: u32,
    centres_start: u32,
    size: u32,
}

impl Scratch {
    fn new(pyramid: &Pyramid) -> Self {
        let largest_level = |parity: usize| {
            let levels = pyramid.levels.iter().skip(parity).step_by(2);
            levels.map(|level| level.size().iter().product::<usize>() as u32).max().unwrap_or(0)
        };
        let even_size = largest_level(0);
        let odd_size = largest_level(1);
        // At most one point in four is a centre.
        let centres_size = even_size.max(odd_size) / 4;
        let centres_start = even_size + odd_size;
        Self { odd_levels_start: even_size, centres_start, size: centres_start + centres_size }
    }

    fn level_start(&self, depth: usize) -> u32 {
        if depth.is_multiple_of(2) { 0 } else { self.odd_levels_start }
    }
}

/// Collects the tables and the dispatches of a pyramid's levels.
struct PassBuilder<'a> {
    node: &'a DiamondSquare,
    pyramid: &'a Pyramid,
    scratch: Scratch,
    passes: Passes,
}

impl<'a> PassBuilder<'a> {
    fn new(node: &'a DiamondSquare, pyramid: &'a Pyramid) -> Self {
        let scratch = Scratch::new(pyramid);
        let passes = Passes { scratch_words: scratch.size.into(), ..Passes::default() };
        Self { node, pyramid, scratch, passes }
    }

    /// Adds the hashes of one level to the tables, and gives the uniform that stores all of it in the scratch buffer.
    fn add_tables(&mut self, depth: usize, parent: &LevelPass) -> LevelPass {
        let level = &self.pyramid.levels[depth];
        let size = level.size().map(|side| side as u32);
        let [left, top] = level.parent_first.map(|index| index as u32);
        let parent_width = parent.size[0];
        LevelPass {
            size,
            destination: self.scratch.level_start(depth),
            amplitude: level.amplitude as f32,
            parent_start: parent.destination + top * parent_width + left,
            parent_width,
            column_table: self.passes.table(&level.columns),
            row_table: self.passes.table(&level.rows),
            corners: self.node.corners.unwrap_or_default().map(|corner| corner as f32),
            kept_size: size,
            has_corners: self.node.corners.is_some().into(),
            centres_start: self.scratch.centres_start,
            ..LevelPass::default()
        }
    }

    /// Adds the dispatch that puts the GPU's first level into the scratch buffer, and gives that level's uniform.
    /// Unless it is the root, the host makes that level, and the GPU only copies it.
    fn first_level(&mut self, depth: usize) -> LevelPass {
        let level = self.add_tables(depth, &LevelPass::default());
        if depth == 0 {
            self.passes.dispatch(ROOT, level.size, level);
        } else {
            let points = cpu::points(crate::cpu::Level::new(), self.node, &self.pyramid.levels[..=depth]);
            let parent_start = self.passes.table(&points);
            self.passes.dispatch(COPY, level.size, LevelPass { parent_start, ..level });
        }
        level
    }

    /// Adds the two dispatches that make a level from its parent.
    /// `stored` is the same level, and says where its points go.
    fn subdivide(&mut self, level: LevelPass, stored: LevelPass) {
        let squares = level.size.map(|side| side / 2);
        let corners = level.size.map(|side| side.div_ceil(2));
        self.passes.dispatch(DIAMOND, squares, level);
        self.passes.dispatch(SQUARE, corners, stored);
    }
}
