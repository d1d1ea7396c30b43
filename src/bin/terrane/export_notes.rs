//! The remarks on a finished export that both the command and the window make.
//!
//! Their advice names flags. That suits the window too, which shows its export as a command beneath them.

use terrane::export::{Advice, Report};

/// The library's notes, with their advice in terms of flags.
pub fn notes(report: &Report) -> impl Iterator<Item = String> {
    report.structured_notes.iter().map(|note| note.worded(in_flags))
}

fn in_flags(advice: Advice) -> &'static str {
    match advice {
        Advice::UseAutoRange => "try --range auto",
    }
}

/// A warning of the heights that the range has cut off, if there are any, and how to keep them.
pub fn clipping_warning(report: &Report) -> Option<String> {
    let [min, max] = report.range;
    let [needed_min, needed_max] = report.range_needed;
    let lost = match (needed_min < min, needed_max > max) {
        (false, false) => return None,
        (true, true) => "summits and deeps are",
        (false, true) => "summits are",
        (true, false) => "deeps are",
    };
    // The advised range is rounded outward, to three significant digits of its width.
    let decimals = (2.0 - (needed_max - needed_min).log10().floor()).max(0.0);
    let scale = 10f64.powf(decimals);
    let low = (needed_min * scale).floor() / scale;
    let high = (needed_max * scale).ceil() / scale;
    let decimals = decimals as usize;
    Some(format!(
        "{lost} cut flat: {} of {} samples lay outside {min},{max} and saturated; try --range auto, or \
         --range {low:.decimals$},{high:.decimals$}, to keep them",
        report.saturated, report.samples
    ))
}
