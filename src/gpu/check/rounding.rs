//! Telling a faulty kernel from one that only rounds differently.
//!
//! A terrace or a warp can magnify rounding without limit, so no fixed tolerance will do. Instead:
//!
//! 1. A value that differs from the fast CPU path's is an *outlier*.
//! 2. The reference gives each outlier's exact value, and so its error.
//! 3. An error is *explained* if it is not much larger than the CPU's own error there, or than the distance that the
//!    reference moves when each of its steps is perturbed by as much as rounding may.
//! 4. The kernel is wrong if more than a few errors stay unexplained.

use super::comparison::{Comparison, difference, largest_difference};
use super::window::Window;
use crate::plan::Plan;
use crate::reference::perturbation::Perturbation;

/// A value is an outlier if it is farther than this from the CPU's, relative to the largest value in its plane.
const OUTLIER_DIFFERENCE: f32 = 4e-6;
/// The reference is slow, so it judges only as many outliers of a window as take this much work, in the units of
/// `Plan::cost`. That number is then kept between the next two.
const WORK_FOR_OUTLIERS: f64 = 50_000.0;
const MIN_JUDGED_OUTLIERS: usize = 8;
const MAX_JUDGED_OUTLIERS: usize = 128;
/// An error is explained if it is at most this many times as large as one that rounding was seen to cause.
const ROUNDING_MARGIN: f64 = 4.0;
/// A perturbation is random, and may miss what moved a lone sample. A faulty shader spoils whole rows or regions.
const MAX_UNEXPLAINED: usize = 2;
/// Where perturbations cannot explain the CPU's own errors, they are a poor judge. The GPU is allowed this many more for each.
const ALLOWANCE_PER_UNEXPLAINED_CPU_ERROR: usize = 8;

/// An outlier, with one backend's error in it.
#[derive(Clone, Copy)]
struct Outlier {
    /// Its index among the window's values.
    index: usize,
    exact: f64,
    error: f64,
}

impl Outlier {
    fn is_explained_by(&self, rounding_error: f64) -> bool {
        self.error.abs() <= ROUNDING_MARGIN * rounding_error.abs()
    }
}

/// Compares a GPU's values with the CPU's. `gpu_values` has those of one window after another.
pub(super) fn compare(plan: &Plan, windows: &[Window], mut gpu_values: &[f32]) -> Comparison {
    let mut comparison = Comparison { is_flat: true, ..Comparison::default() };
    for window in windows {
        let on_gpu = gpu_values.split_off(..window.value_count(plan)).expect("every window was read back");
        let on_cpu = window.cpu_values(plan);
        let largest_difference = largest_difference(on_gpu, &on_cpu);
        comparison.largest_difference = comparison.largest_difference.max(largest_difference);
        comparison.is_flat &= on_cpu.chunks(window.sample_count()).all(is_flat);
        if !comparison.is_wrong {
            comparison.is_wrong = !largest_difference.is_finite() || exceeds_rounding(plan, window, on_gpu, &on_cpu);
        }
    }
    comparison
}

fn is_flat(plane: &[f32]) -> bool {
    plane.iter().all(|&value| value == plane[0])
}

/// Whether the GPU's values in a window differ from the reference by more than rounding explains.
fn exceeds_rounding(plan: &Plan, window: &Window, on_gpu: &[f32], on_cpu: &[f32]) -> bool {
    let indices = outlier_indices(plan, window, on_gpu, on_cpu);
    let exact_values = window.reference_values(plan, &indices, None);
    let mut cpu_outliers = Vec::new();
    let mut gpu_outliers = Vec::new();
    for (index, exact) in indices.into_iter().zip(exact_values) {
        let cpu = Outlier { index, exact, error: f64::from(on_cpu[index]) - exact };
        let gpu = Outlier { index, exact, error: f64::from(on_gpu[index]) - exact };
        cpu_outliers.push(cpu);
        // The fast CPU path rounds the plan's parameters to f32 as a GPU does, so it shows how much that can matter.
        if !gpu.is_explained_by(cpu.error) {
            gpu_outliers.push(gpu);
        }
    }
    let unexplained = count_unexplained(plan, window, gpu_outliers);
    if unexplained <= MAX_UNEXPLAINED {
        return false;
    }
    let allowance = ALLOWANCE_PER_UNEXPLAINED_CPU_ERROR * count_unexplained(plan, window, cpu_outliers);
    unexplained > MAX_UNEXPLAINED + allowance
}

/// The indices of the values that differ from the CPU's. If there are too many to judge, they are picked evenly.
fn outlier_indices(plan: &Plan, window: &Window, on_gpu: &[f32], on_cpu: &[f32]) -> Vec<usize> {
    let plane_length = window.sample_count();
    let largest = |plane: &[f32]| plane.iter().map(|value| value.abs()).fold(0.0, f32::max);
    let limits = Vec::from_iter(on_cpu.chunks(plane_length).map(|plane| OUTLIER_DIFFERENCE * largest(plane)));
    let is_outlier = |&index: &usize| difference(on_gpu[index], on_cpu[index]) > limits[index / plane_length];
    let all = Vec::from_iter((0..on_gpu.len()).filter(is_outlier));

    let max_count = ((WORK_FOR_OUTLIERS / plan.cost()) as usize).clamp(MIN_JUDGED_OUTLIERS, MAX_JUDGED_OUTLIERS);
    let count = max_count.min(all.len());
    (0..count).map(|pick| all[pick * all.len() / count]).collect()
}

/// How many of the outliers no perturbation explains.
fn count_unexplained(plan: &Plan, window: &Window, mut outliers: Vec<Outlier>) -> usize {
    for perturbation in Perturbation::patterns() {
        let indices = Vec::from_iter(outliers.iter().map(|outlier| outlier.index));
        let perturbed_values = window.reference_values(plan, &indices, Some(perturbation));
        let mut unexplained = Vec::new();
        for (outlier, perturbed) in outliers.into_iter().zip(perturbed_values) {
            if !outlier.is_explained_by(perturbed - outlier.exact) {
                unexplained.push(outlier);
            }
        }
        outliers = unexplained;
    }
    outliers.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::check::regions::WINDOW_SIZE;
    use crate::{Recipe, Region};

    /// Whether a GPU would be refused if its values were the CPU's, each changed by `spoil(index, value)`.
    fn is_refused(nodes: &str, spoil: impl Fn(usize, f32) -> f32) -> bool {
        let plan = Plan::new(&Recipe::from_toml(&format!("[nodes]\n{nodes}")).unwrap()).unwrap();
        let window = Window { region: Region::new(WINDOW_SIZE), fields: Vec::new() };
        let found =
            Vec::from_iter(window.cpu_values(&plan).into_iter().enumerate().map(|(at, value)| spoil(at, value)));
        compare(&plan, &[window], &found).is_wrong
    }

    const NOISE: &str = "noise = { type = 'perlin', scale = 20, octaves = 3 }";

    #[test]
    fn rounding_passes_and_a_small_fault_in_one_row_or_column_does_not() {
        let width = WINDOW_SIZE[0] as usize;
        assert!(!is_refused(NOISE, |_, value| value + 9e-6));
        assert!(is_refused(NOISE, |at, value| if at / width == 13 { value + 1e-4 } else { value }));
        assert!(is_refused(NOISE, |at, value| if at % width == 70 { value + 1e-4 } else { value }));
        assert!(is_refused(NOISE, |at, value| if at == 5 { f32::NAN } else { value }));
    }

    #[test]
    fn what_counts_as_a_fault_follows_the_graph_s_gain() {
        let scaled = |gain: &str| format!("{NOISE}\nland = {{ type = 'multiply', inputs = ['noise', {gain}] }}");
        assert!(!is_refused(&scaled("1e6"), |_, value| value + 9.0));
        assert!(is_refused(&scaled("1e-9"), |_, value| value * 1.01));
    }
}
