//! Slope and curvature as a stage, for inputs that are made on a grid themselves. Any other input is simply read on
//! either side of each sample.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::plan::relief::{FIELD_COUNT, ReliefLattice, ReliefWindow};
use crate::plan::shader::{shader, uniform};
use crate::plan::stage::{Blueprint, Fault, Formula, Passes, Stage, StageType, Trial, Use};
use crate::plan::{Operator, Plan, Region};
use crate::reference::relief::{down_columns, measure, relief};
use crate::spelling::number;
use crate::{cpu, reference};

pub(crate) const TYPE: StageType = StageType {
    name: "a slope or curvature of erosion or diamond-square",
    wgsl: shader!("stages/relief"),
    footprint: [16, 4],
    #[cfg(test)]
    uniforms: &[Relief::LAYOUT],
    build: |from| Ok(Arc::new(Measure::new(from)?)),
    instead: |asked| match asked {
        Use::UnderWarp(_) => Some("leave it unwarped, and add noise to it"),
        Use::OnSphere => Some("use wrap = \"poles\""),
        Use::AsWgsl => Some("generate a map of it"),
        Use::AtGpuPoints => Some("use a region, or the CPU backend"),
        Use::AtManySlices => Some("set dimensions = 2 in the noises of its input"),
    },
    trial: Trial {
        recipe: "[nodes]
            land = { type = 'diamond_square', size = 64 }
            slope = { type = 'slope', input = 'land' }
            curvature = { type = 'curvature', input = 'land' }
            both = { type = 'add', inputs = ['slope', 'curvature'] }",
        regions: || vec![Region::new([20, 10]).with_step(0.7)],
    },
};

/// Of such stages that measure one another.
pub(crate) const MOST_NESTED: usize = 3;

uniform! {
    /// See `relief.wgsl`.
    Relief {
        size: [u32; 2],
        scale: [f32; 2],
        firsts: [u32; 3],
        stride: u32,
        tables: [u32; 2],
    } padding: 2
}

#[derive(Debug)]
struct Measure {
    input: Plan,
    radius: f64,
    height_scale: f64,
}

fn nesting(plan: &Plan) -> usize {
    plan.stages.iter().filter_map(|staged| staged.stage.inner_plan()).map(|inner| 1 + nesting(inner)).max().unwrap_or(0)
}

impl Measure {
    fn new(from: Blueprint<'_>) -> Result<Self, Fault> {
        let input = from.input.expect("it has an input key");
        if nesting(&input) == MOST_NESTED {
            return Err((
                "input",
                format!("at most {MOST_NESTED} slopes or curvatures of such land may feed one another"),
            ));
        }
        Ok(Self { input, radius: from.settings.number("radius"), height_scale: from.settings.recipe().height_scale() })
    }

    /// The radius, unless a map at this step would need far more lattice points than it has samples.
    fn spacing(&self, step: f64) -> f64 {
        let most_a_sample = if self.erosions_in_a_row() > 0 { 2.0 } else { 8.0 };
        let doubled =
            || std::iter::successors(Some(self.radius), |spacing| Some(2.0 * spacing)).find(|&spacing| spacing >= step);
        if step <= most_a_sample * self.radius { self.radius } else { doubled().unwrap_or(step) }
    }

    fn window(&self, region: &Region) -> ReliefWindow {
        let rulers = self.input.space.grid(region).rulers;
        let positions =
            [0, 1].map(|axis| (0..region.size()[axis] as usize).map(|index| rulers[axis].at(index)).collect());
        ReliefLattice::new(&self.input.space, self.radius, self.spacing(region.step()))
            .window(positions, region.slice())
    }

    fn reference_lattice(&self, window: &ReliefWindow) -> Vec<f64> {
        let mut lattice = vec![0.0; window.size[0] * window.size[1]];
        for block in &window.blocks {
            let values = reference::Evaluator::new(&self.input).grid(&block.region);
            for (row, values) in lattice[block.first as usize..]
                .chunks_mut(window.size[0])
                .zip(values.chunks(block.region.size()[0] as usize))
            {
                row[..values.len()].copy_from_slice(values);
            }
        }
        lattice
    }
}

impl Stage for Measure {
    fn formula(&self, map: Option<&str>) -> Formula {
        let (gain, span) = (self.height_scale / self.radius, self.input.bounds[1] - self.input.bounds[0]);
        let field = |field: usize| Formula::Field(field, [-4.0 * span, 4.0 * span]);
        if map == Some("slope") {
            let level = Formula::Apply(Operator::Constant(0.0), vec![]);
            Formula::Apply(Operator::Steepness { gain }, vec![field(0), field(1), level])
        } else {
            Formula::Apply(Operator::Bend { gain }, vec![field(2)])
        }
    }

    fn cost(&self) -> f64 {
        2.0 + self.input.cost()
    }

    fn erosions_in_a_row(&self) -> usize {
        self.input.stages.iter().map(|staged| staged.stage.erosions_in_a_row()).max().unwrap_or(0)
    }

    fn follows_slice(&self) -> bool {
        self.input.follows_slice()
    }

    fn caveat(&self, region: &Region) -> Option<String> {
        // Eroded land is known to lose its detail at coarse steps.
        let spacing = Some(self.spacing(region.step()))
            .filter(|&spacing| spacing > self.radius && self.erosions_in_a_row() == 0)?;
        Some(format!(
            "at this step, a slope or curvature of diamond-square is measured over {}, and not over its radius",
            number(spacing)
        ))
    }

    fn density(&self, region: &Region) -> f64 {
        let spacing = self.spacing(region.step());
        (region.step() / spacing * self.input.density(&Region::new([1; 2]).with_step(spacing))).max(1.0)
    }

    fn cpu_tile_side(&self, region: &Region) -> u32 {
        (512.0 / (region.step() / self.spacing(region.step())).max(1.0)) as u32
    }

    fn reference(&self, region: &Region, fields: &[usize]) -> Vec<Vec<f64>> {
        let window = self.window(region);
        relief(&window, &self.reference_lattice(&window), fields, region.size()[0] as usize)
    }

    fn at_points(&self, points: &[[f64; 4]], fields: &[usize]) -> Vec<Vec<f64>> {
        let (space, follows_slice) = (&self.input.space, self.follows_slice());
        let lattice = ReliefLattice::new(space, self.radius, self.radius);
        // Points that lie close together share a window.
        let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, &point) in points.iter().enumerate() {
            let block = [0, 1].map(|axis| lattice.find(axis, space.position(point)[axis]).0 >> 5);
            let slice = if follows_slice { [point[2].to_bits(), point[3].to_bits()] } else { [0; 2] };
            groups.entry((block, slice)).or_default().push(index);
        }
        let mut made = vec![vec![0.0; points.len()]; fields.len()];
        for ((_, slice), group) in groups {
            let positions = [0, 1].map(|axis| group.iter().map(|&index| space.position(points[index])[axis]).collect());
            let window = lattice.window(positions, slice.map(f64::from_bits));
            let (values, mut columns) = (self.reference_lattice(&window), vec![[0.0; 3]; window.size[0]]);
            for ((&index, &column), &row) in group.iter().zip(&window.taps[0]).zip(&window.taps[1]) {
                down_columns(&values, row, &mut columns);
                let all = measure(&window, &columns, column);
                made.iter_mut().zip(fields).for_each(|(values, &field)| values[index] = all[field]);
            }
        }
        made
    }

    fn cpu(&self, level: cpu::Level, region: &Region, fields: &[usize], stride: usize) -> Vec<Vec<f32>> {
        let window = self.window(region);
        let mut lattice = vec![0.0; window.size[0] * window.size[1]];
        for block in &window.blocks {
            let [width, height] = block.region.size().map(|side| side as usize);
            let rows = lattice[block.first as usize..].chunks_mut(window.size[0]).take(height);
            cpu::fill(level, &self.input, &block.region, &mut Vec::from_iter(rows.map(|row| &mut row[..width])), false);
        }
        crate::cpu::dispatch!(level, _simd => relief(&window, &lattice, fields, stride))
    }

    fn inner_plan(&self) -> Option<&Plan> {
        Some(&self.input)
    }

    fn passes(&self, region: &Region, fields: &[usize], first: u32) -> Passes {
        let ReliefWindow { blocks, size: [stride, rows], taps, scale } = self.window(region);
        let mut passes = Passes { scratch_words: (stride * rows) as u64, given: blocks, ..Passes::default() };
        let firsts: [u32; FIELD_COUNT] = std::array::from_fn(|field| {
            let slot = fields.iter().position(|&wanted| wanted == field);
            slot.map_or(u32::MAX, |slot| first + slot as u32 * region.sample_count() as u32)
        });
        let (size, tables) = (region.size(), taps.map(|taps| passes.table(&taps)));
        passes.dispatch(0, size, Relief { size, scale, firsts, stride: stride as u32, tables, padding: [0; 2] });
        passes
    }
}
