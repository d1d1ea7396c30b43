//! Checking what a GPU makes against the CPU, since a shader compiler can be wrong without a word.
//!
//! Each pipeline is run over a few small windows, as a *probe*. docs/platforms.md has the method and its limits.

mod deliveries;
mod kernels;
mod stages;

use std::sync::{Arc, OnceLock};

use wgpu::CommandEncoder;

use super::compose::Kernel;
use super::failure::checked;
use super::generator::{Generator, Prepared};
use super::pipelines::Program;
use super::readback::Readback;
use crate::plan::Plan;
use crate::plan::stage::Usage;
use crate::{Channel, Error, GpuErrorKind, Region, Result, Terrain};

/// A comparison of a GPU's values with the CPU's, from [`Generator::check`].
///
/// The values arrive some time after the encoder is submitted, during one of the caller's own submits or polls.
pub struct Check {
    adapter: wgpu::AdapterInfo,
    probes: Vec<Probe>,
}

/// Compares the values that a probe has made with the CPU's.
type Compare = Box<dyn Fn(&[f32]) -> Comparison + Send + Sync>;

struct Probe {
    /// What an error calls the values.
    subject: String,
    readback: Readback,
    compare: Compare,
    comparison: OnceLock<Comparison>,
    /// They count as checked once it has passed.
    programs: Vec<Arc<Program>>,
}

#[derive(Clone, Copy, Default)]
struct Comparison {
    /// From the CPU's values, whether rounding explains it or not.
    largest_difference: f32,
    /// Whether there are differences that rounding cannot explain.
    is_wrong: bool,
    /// Level ground would come out of many a faulty shader, so it does not vouch for one.
    is_level: bool,
}

impl Generator {
    /// Records a check of this device against the CPU, for every shader that [`prepare_all`](Self::prepare_all) compiles.
    ///
    /// Drivers have faults, and a shader that is compiled wrongly gives wrong land with no error. This call never waits
    /// for the GPU. It compiles as `prepare_all` does, so it belongs on a loading thread.
    ///
    /// ```
    /// # use terrane::{Generator, Terrain, wgpu};
    /// # let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    /// # let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    /// # let (generator, terrain) = (Generator::new(&device), Terrain::preset("hills")?);
    /// let mut encoder = device.create_command_encoder(&Default::default());
    /// let check = generator.check(&mut encoder, &terrain, &[])?;
    /// queue.submit([encoder.finish()]);
    /// # device.poll(wgpu::PollType::wait_indefinitely())?;
    ///
    /// // In each later frame:
    /// match check.try_get() {
    ///     Ok(None) => println!("still waiting"),
    ///     Ok(Some(difference)) => assert!(difference < 1e-5),
    ///     Err(error) => println!("making chunks on the CPU, as {error}"),
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        channel_lists: &[&[Channel<'_>]],
    ) -> Result<Check> {
        self.prepare_all(terrain, channel_lists)?;
        let (terrains, contents) = super::generator::needs_of(terrain, channel_lists)?;
        let mut prober = Prober::new(self, encoder);
        checked(self.device(), || {
            for terrain in &terrains {
                prober.probe_plan(terrain.plan(), &*self.prepared(terrain, self.grid_kernel(terrain.plan()))?, None)?;
            }
            if terrain.check_usage(Usage::AtGpuPoints).is_ok() {
                let prepared = self.prepared(terrain, Kernel::Points)?;
                prober.probe_kernel(terrain.plan(), &prepared, None)?;
                prober.probe_point_buffer(terrain.plan(), &prepared)?;
            }
            contents.iter().try_for_each(|&content| prober.probe_deliveries(content))
        })?;
        Ok(prober.finish())
    }
}

impl Check {
    /// The largest difference from the CPU's values, or `None` while the GPU's are on their way. It never waits.
    ///
    /// A difference that rounding cannot explain is an [`Error::Gpu`] that names the adapter. The call that finds the
    /// values does the CPU's share, which takes a few milliseconds.
    pub fn try_get(&self) -> Result<Option<f32>> {
        let mut largest_difference = 0.0;
        for probe in &self.probes {
            let compare = |values: &[f32]| *probe.comparison.get_or_init(|| (probe.compare)(values));
            let Some(comparison) = probe.readback.try_with(compare)? else { return Ok(None) };
            if comparison.is_wrong {
                return Err(Error::gpu(
                    GpuErrorKind::Mismatch,
                    format!(
                        "{} on {:?} computes wrongly: it is up to {:.1e} from the CPU in {}",
                        self.adapter.name, self.adapter.backend, comparison.largest_difference, probe.subject
                    ),
                ));
            }
            if !comparison.is_level {
                probe.programs.iter().for_each(|program| program.passed.set());
            }
            largest_difference = comparison.largest_difference.max(largest_difference);
        }
        Ok(Some(largest_difference))
    }
}

impl std::fmt::Debug for Check {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Check").finish_non_exhaustive()
    }
}

/// Records probes into an encoder.
pub(super) struct Prober<'a> {
    generator: &'a Generator,
    encoder: &'a mut CommandEncoder,
    probes: Vec<Probe>,
}

impl<'a> Prober<'a> {
    pub fn new(generator: &'a Generator, encoder: &'a mut CommandEncoder) -> Self {
        Self { generator, encoder, probes: Vec::new() }
    }

    /// Probes a plan's kernel, those of its inner plans, and its stages. `region` is one that is about to be made.
    pub fn probe_plan(&mut self, plan: &Plan, prepared: &Prepared, region: Option<&Region>) -> Result<()> {
        self.probe_kernel(plan, prepared, region)?;
        for (staged, inner) in plan.stages.iter().zip(&prepared.inner) {
            self.probe_stage(staged.stage_type)?;
            if let Some((plan, prepared)) = staged.stage.inner_plan().zip(inner.as_ref()) {
                self.probe_plan(plan, prepared, None)?;
            }
        }
        Ok(())
    }

    /// Whether each program that a plan uses has passed, if only with another terrain's parameters.
    pub fn trusts(generator: &Generator, plan: &Plan, prepared: &Prepared) -> Result<bool> {
        for (staged, inner) in plan.stages.iter().zip(&prepared.inner) {
            let inner = staged.stage.inner_plan().zip(inner.as_ref());
            let trusts_inner = inner.map_or(Ok(true), |(plan, prepared)| Self::trusts(generator, plan, prepared))?;
            if !(trusts_inner && generator.stages.program(&generator.pipelines, staged.stage_type)?.passed.get()) {
                return Ok(false);
            }
        }
        Ok(prepared.parts.iter().all(|part| part.program.passed.get()))
    }

    pub fn finish(self) -> Check {
        Check { adapter: self.generator.device().adapter_info(), probes: self.probes }
    }

    /// Whether a program whose work does not depend on the terrain has passed already, or is being probed.
    fn has_covered(&self, program: &Arc<Program>) -> bool {
        program.passed.get()
            || self.probes.iter().flat_map(|probe| &probe.programs).any(|probed| Arc::ptr_eq(probed, program))
    }

    fn add(&mut self, subject: impl Into<String>, programs: Vec<Arc<Program>>, readback: Readback, compare: Compare) {
        self.probes.push(Probe { subject: subject.into(), readback, compare, comparison: OnceLock::new(), programs });
    }
}

impl Comparison {
    /// For values whose rounding is known to stay within `tolerance`.
    fn within(tolerance: f32, found: &[f32], expected: &[f32]) -> Self {
        let largest_difference = largest_difference(found, expected);
        Self { largest_difference, is_wrong: largest_difference > tolerance, is_level: false }
    }
}

/// A NaN counts as infinitely far from anything.
fn difference(found: f32, expected: f32) -> f32 {
    if found.is_nan() { f32::INFINITY } else { (found - expected).abs() }
}

fn largest_difference(found: &[f32], expected: &[f32]) -> f32 {
    found.iter().zip(expected).map(|(&found, &expected)| difference(found, expected)).fold(0.0, f32::max)
}

/// ParameterTable in [0, 1) that follow no pattern, and are the same every time.
fn scattered_values(count: usize) -> Vec<f32> {
    (0..count).map(|index| (crate::plan::seed::derive(0, index as u64) >> 40) as f32 / (1 << 24) as f32).collect()
}
