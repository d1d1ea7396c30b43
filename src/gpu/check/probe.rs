//! Collecting probes into a [`Check`], and getting its verdict.

use std::sync::{Arc, OnceLock};

use wgpu::CommandEncoder;

use super::comparison::Comparison;
use crate::gpu::context::Context;
use crate::gpu::pipelines::Program;
use crate::gpu::readback::Readback;
use crate::plan::seed;
use crate::{Error, GpuErrorKind, Result};

/// A comparison of a GPU's values with the CPU's, from [`Generator::check`](crate::Generator::check).
///
/// The values arrive some time after the encoder is submitted, during one of the caller's own submits or polls.
pub struct Check {
    adapter: wgpu::AdapterInfo,
    probes: Vec<Probe>,
}

/// A function that compares the values which a probe has made with the CPU's.
type Compare = Box<dyn Fn(&[f32]) -> Comparison + Send + Sync>;

struct Probe {
    /// What an error calls the values.
    subject: &'static str,
    /// The programs that count as verified once the probe has passed.
    programs: Vec<Arc<Program>>,
    readback: Readback,
    compare: Compare,
    /// The result of `compare`, which runs only once.
    comparison: OnceLock<Comparison>,
}

impl Check {
    /// The largest difference from the CPU's values, or `None` while the GPU's are on their way. It never waits.
    ///
    /// A difference that rounding cannot explain is an [`Error::Gpu`] that names the adapter. The call that first finds
    /// the GPU's values also computes the CPU's, which takes a few milliseconds.
    pub fn try_get(&self) -> Result<Option<f32>> {
        let mut largest_difference = 0.0;
        for probe in &self.probes {
            let compare = |values: &[f32]| *probe.comparison.get_or_init(|| (probe.compare)(values));
            let Some(comparison) = probe.readback.try_with(compare)? else { return Ok(None) };
            if comparison.is_wrong {
                let problem = format!(
                    "{} on {:?} computes wrongly: it is up to {:.1e} from the CPU in {}",
                    self.adapter.name, self.adapter.backend, comparison.largest_difference, probe.subject
                );
                return Err(Error::gpu(GpuErrorKind::Mismatch, problem));
            }
            if !comparison.is_flat {
                for program in &probe.programs {
                    program.verified.set();
                }
            }
            largest_difference = comparison.largest_difference.max(largest_difference);
        }
        Ok(Some(largest_difference))
    }

    /// Whether [`try_get`](Self::try_get) would give a verdict. Unlike that, it computes nothing.
    pub(crate) fn has_arrived(&self) -> bool {
        self.probes.iter().all(|probe| !matches!(probe.readback.try_with(|_| ()), Ok(None)))
    }
}

impl std::fmt::Debug for Check {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Check").finish_non_exhaustive()
    }
}

/// A check whose probes are being recorded into an encoder.
pub(crate) struct CheckBuilder<'a> {
    pub context: &'a Context,
    pub encoder: &'a mut CommandEncoder,
    probes: Vec<Probe>,
}

impl<'a> CheckBuilder<'a> {
    pub fn new(context: &'a Context, encoder: &'a mut CommandEncoder) -> Self {
        Self { context, encoder, probes: Vec::new() }
    }

    /// Whether a program has been verified already, or has a probe in this check.
    ///
    /// One probe is enough for a program whose work does not depend on the terrain.
    pub fn covers(&self, program: &Arc<Program>) -> bool {
        let mut probed = self.probes.iter().flat_map(|probe| &probe.programs);
        program.verified.get() || probed.any(|other| Arc::ptr_eq(other, program))
    }

    /// Adds a probe of these programs, whose values `readback` will fetch.
    pub fn add(
        &mut self,
        subject: &'static str,
        programs: Vec<Arc<Program>>,
        readback: Readback,
        compare: impl Fn(&[f32]) -> Comparison + Send + Sync + 'static,
    ) {
        self.probes.push(Probe {
            subject,
            programs,
            readback,
            compare: Box::new(compare),
            comparison: OnceLock::new(),
        });
    }

    pub fn finish(self) -> Check {
        Check { adapter: self.context.device().adapter_info(), probes: self.probes }
    }
}

/// Pseudo-random values in [0, 1) for a probe to read. They are the same every time.
pub(crate) fn random_values(count: usize) -> Vec<f32> {
    const BITS: u32 = f32::MANTISSA_DIGITS;
    let value = |index: usize| (seed::derive(0, index as u64) >> (u64::BITS - BITS)) as f32 / (1 << BITS) as f32;
    (0..count).map(value).collect()
}
