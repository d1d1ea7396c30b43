//! A batch of points, block by block.

use fearless_simd::Simd;

use super::POINTS_A_RUN;
use super::block::Block;
use super::lanes::{Floats, apart};
use super::memory::prefetch;
use crate::Result;
use crate::plan::full_point;
use crate::plan::{Plan, Step, within_reach};

const BLOCK_POINTS: usize = 512;

#[inline(always)]
pub fn fill<S: Simd, const N: usize>(
    simd: S,
    plan: &Plan,
    points: &[[f64; N]],
    made: &[Vec<Vec<f64>>],
    values: &mut [f32],
) -> Result<()> {
    let (mut block, mut padded) = (Block::new(simd, plan), Vec::new());
    let upcoming = points.chunks(BLOCK_POINTS).skip(1).chain([&[][..]]);
    for (((mut points, values), upcoming), first) in
        points.chunks(BLOCK_POINTS).zip(values.chunks_mut(BLOCK_POINTS)).zip(upcoming).zip((0..).step_by(BLOCK_POINTS))
    {
        if !points.as_flattened().iter().fold(true, |all, &coordinate| all & within_reach(coordinate)) {
            points.iter().try_for_each(|point| full_point(point).map(drop))?;
        }
        if !points.len().is_multiple_of(POINTS_A_RUN) {
            padded.extend_from_slice(points);
            padded.resize(points.len().next_multiple_of(POINTS_A_RUN), points[0]);
            points = &padded;
        }
        apart!(simd, block.unwarped().set_points(simd, &plan.space, points));
        prefetch(upcoming.as_ptr_range());
        prefetch(values.as_ptr_range());
        block.evaluate(points.len() / Floats::<S>::LANES, &mut |index, _, values| {
            let Step::Field { stage, field, .. } = plan.steps[index] else { return false };
            for (index, &value) in made[stage][field][first..].iter().take(points.len()).enumerate() {
                values[index / Floats::<S>::LANES].set_lane(index % Floats::<S>::LANES, value as f32);
            }
            true
        });
        for (values, vector) in values.chunks_mut(Floats::<S>::LANES).zip(block.output(0)) {
            vector.store(values);
        }
    }
    Ok(())
}
