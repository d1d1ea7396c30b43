//! Choosing the regions on which a fused kernel is probed.

use crate::Region;
use crate::gpu::kernel::{Kernel, STRIP_ROWS, STRIP_SPACING, strip_fractals};
use crate::plan::Plan;

/// The size of most regions. It spans more than one workgroup each way, whichever the kernel.
pub(super) const WINDOW_SIZE: [u32; 2] = [2 * STRIP_SPACING + 2, STRIP_ROWS + 2];
/// A window starts this many samples from its origin, so that its edges do not line up with those of workgroups.
const WINDOW_OFFSET: [i32; 2] = [-37, -5];
/// The samples along each side of the region that spans the whole world, and so finds its islands, strokes and images.
const WORLD_SIDE: u32 = 40;
/// This is so far out that the upper words of positions come into play.
const FAR_ORIGIN: [f64; 2] = [-3e11, 7e10];

/// The regions that every plan is probed on.
///
/// They are the whole world, a window far from the origin, and the world's middle at each of the [`strip_steps`].
pub(super) fn standard(plan: &Plan, kernel: Kernel) -> Vec<Region> {
    let [world_width, world_height] = plan.space.size;
    let world_step = world_width.max(world_height) / f64::from(WORLD_SIDE);
    let whole_world = Region::new([WORLD_SIDE; 2]).with_step(world_step).with_origin([world_step / 3.0; 2]);
    let far = window_near(FAR_ORIGIN, power_of_two_below(world_step / 16.0)).with_slice(-5.25, 3.5);
    let mut regions = vec![whole_world, far];
    if kernel.has_strips() {
        let middle = [world_width / 2.0, world_height / 2.0];
        regions.extend(strip_steps(plan).into_iter().map(|step| window_near(middle, step)));
    }
    regions
}

/// Three windows along the diagonal of a region.
pub(super) fn along_diagonal(region: &Region) -> [Region; 3] {
    [1, 3, 5].map(|sixths| region.clipped(region.size().map(|side| side / 6 * sixths), WINDOW_SIZE))
}

/// A region over much of the world whose coordinates are exact as `f32`s, since its step is a power of two.
pub(super) fn exact_in_f32(plan: &Plan) -> Region {
    let step = power_of_two_below(plan.space.size[0] / f64::from(WORLD_SIDE));
    // It starts before the origin, so that some coordinates are negative.
    Region::new([1; 2]).with_step(step).window([-3; 2], [WORLD_SIDE; 2])
}

/// A window near a point, whose samples lie on whole multiples of `step`.
fn window_near(point: [f64; 2], step: f64) -> Region {
    let origin = point.map(|coordinate| (coordinate / step).round() * step);
    Region::new([1; 2]).with_step(step).with_origin(origin).window(WINDOW_OFFSET, WINDOW_SIZE)
}

/// Steps between samples that take the first octave of each fractal down all three paths of `kernels/strip.wgsl`.
///
/// An octave takes one path at up to 1/16 of a cell per row, another at up to 1/4 or 1/3, and a third beyond. The steps
/// are powers of four, so that fractals of a similar scale share them.
fn strip_steps(plan: &Plan) -> Vec<f64> {
    let period_y = plan.space.map_periods()[1];
    let mut steps = Vec::new();
    for strip in strip_fractals(plan) {
        let cell_height = period_y / strip.fractal.octaves[0].cells[1].count() as f64;
        steps.extend([cell_height / 16.0, cell_height / 4.0, 2.0 * cell_height].map(power_of_four_below));
    }
    steps.sort_by(f64::total_cmp);
    steps.dedup();
    steps
}

fn power_of_two_below(length: f64) -> f64 {
    length.log2().floor().exp2()
}

fn power_of_four_below(length: f64) -> f64 {
    4f64.powf(length.log(4.0).floor())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Recipe;

    #[test]
    fn steps_bring_each_strip_to_each_of_its_paths() {
        for scale in [0.01, 3.0, 16.0, 100.0, 777.0, 1e7] {
            let recipe = Recipe::new().with_node("noise", crate::nodes::Perlin::new().scale(scale));
            let strides = Vec::from_iter(strip_steps(&Plan::new(&recipe).unwrap()).iter().map(|step| step / scale));
            let has = |low: f64, high: f64| strides.iter().any(|&stride| stride > low && stride <= high);
            assert!(has(0.0, 1.0 / 16.0) && has(1.0 / 16.0, 0.25) && has(1.0 / 3.0, 4.0), "{scale}: {strides:?}");
        }
    }
}
