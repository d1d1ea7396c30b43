//! Evaluating a batch of points, block by block.

use fearless_simd::Simd;

use super::block::Block;
use super::dispatch::out_of_line;
use super::lanes::Floats;
use super::memory::prefetch;
use super::sizes::POINTS_PER_CHUNK;
use crate::Result;
use crate::plan::{Plan, Step, full_point, is_in_range};

/// The number of points in a block. It is a multiple of [`POINTS_PER_CHUNK`], so only the last block needs padding.
const BLOCK_POINTS: usize = 512;

/// Evaluates each of a plan's outputs at each point. `fields` is indexed by stage, field and point.
#[inline(always)]
pub fn fill<S: Simd, const N: usize>(
    simd: S,
    plan: &Plan,
    points: &[[f64; N]],
    fields: &[Vec<Vec<f64>>],
    planes: &mut [&mut [f32]],
) -> Result<()> {
    let mut block = Block::new(simd, plan);
    let mut padded = Vec::new();
    let mut later_blocks = points.chunks(BLOCK_POINTS).skip(1);
    for (block_index, mut points) in points.chunks(BLOCK_POINTS).enumerate() {
        let first_point = block_index * BLOCK_POINTS;
        let indices = first_point..first_point + points.len();
        // This test has no early exit, so it vectorises. Only if it fails is the bad point looked for, to get its
        // error.
        let all_is_in_range = points.as_flattened().iter().fold(true, |all, &along| all & is_in_range(along));
        if !all_is_in_range {
            for point in points {
                full_point(point)?;
            }
        }
        if !points.len().is_multiple_of(POINTS_PER_CHUNK) {
            padded.extend_from_slice(points);
            padded.resize(points.len().next_multiple_of(POINTS_PER_CHUNK), points[0]);
            points = &padded;
        }
        out_of_line!(simd, block.unwarped().set_points(simd, &plan.space, points));

        if let Some(next_points) = later_blocks.next() {
            prefetch(next_points.as_ptr_range());
        }
        prefetch(planes[0][indices.clone()].as_ptr_range());
        block.evaluate(points.len() / Floats::<S>::LANES, &mut |step, _, vectors| {
            let Step::Field { stage, field, .. } = plan.steps[step] else { return false };
            for (index, &value) in fields[stage][field][first_point..].iter().take(points.len()).enumerate() {
                vectors[index / Floats::<S>::LANES].set_lane(index % Floats::<S>::LANES, value as f32);
            }
            true
        });
        for (output, plane) in planes.iter_mut().enumerate() {
            for (values, vector) in plane[indices.clone()].chunks_mut(Floats::<S>::LANES).zip(block.output(output)) {
                vector.store(values);
            }
        }
    }
    Ok(())
}
