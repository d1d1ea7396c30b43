//! `terrane generate`: runs an export request, and describes the result on standard error.

use terrane::export::{Format, Map, Report};
use terrane::{Backend, BackendKind, Recipe, Region};

use crate::export_notes;
use crate::export_request::ExportRequest;
use crate::failure::{Failure, Outcome};
use crate::prepared_export::{Destination, PreparedExport};
use crate::terminal::{note, with_progress};
use crate::values::Range;

pub fn run(request: &ExportRequest) -> Outcome {
    let terrain = request.changes.terrain(&request.recipe)?;
    let export = PreparedExport::new(request, &terrain)?;
    let backend = open_backend(request)?;

    // A GPU that fails may hand over to the CPU, which the user is told at once.
    let mut last_kind = backend.kind();
    let change_of_backend = || {
        let kind = backend.kind();
        let has_changed = kind != last_kind;
        last_kind = kind;
        has_changed.then(|| format!("backend: {backend}"))
    };
    // A stream leaves no partial file to clean up, so a signal may end the process at once.
    let catch_signals = !request.goes_to_stdout();
    let report = with_progress(catch_signals, change_of_backend, |progress| export.write(&backend, progress))?;

    describe_coverage(request, terrain.recipe(), &export.region);
    if export.maps.contains(&Map::Height) && request.engine.is_none() && !report.format.is_mesh() {
        describe_heights(request, terrain.recipe(), &report);
    }
    describe_files(request, &report, export.destination);
    Ok(())
}

fn open_backend(request: &ExportRequest) -> Outcome<Backend> {
    let backend = match (&request.adapter, request.backend) {
        (None, kind) => Backend::open(kind)?,
        (Some(name), BackendKind::Auto | BackendKind::Gpu) => Backend::on_adapter_named(name)?,
        (Some(_), kind) => {
            return Err(Failure::usage(format!("--adapter names a GPU, so it cannot go with --backend {kind}")));
        }
    };
    let found_no_gpu =
        request.backend == BackendKind::Auto && backend.kind() != BackendKind::Gpu && backend.gpu_failure().is_none();
    note(format_args!("backend: {backend}{}", if found_no_gpu { ", as no hardware GPU was found" } else { "" }));
    Ok(match request.max_work_side {
        Some(side) => backend.with_tile(side),
        None => backend,
    })
}

/// With no step given, the whole world is expected. This says so if an engine's size or a given height does not match it.
fn describe_coverage(request: &ExportRequest, recipe: &Recipe, region: &Region) {
    const TOLERANCE_IN_STEPS: f64 = 1.5;
    let covered = region.size().map(|side| f64::from(side) * region.step());
    let world = recipe.size();
    let differs = |axis: usize| (covered[axis] - world[axis]).abs() > TOLERANCE_IN_STEPS * region.step();
    if request.step.is_none() && (differs(0) || differs(1)) {
        let [width, height] = covered.map(|side| side as f32);
        let [across, down] = world.map(|side| side as f32);
        note(format_args!("note: the map covers {width}x{height} world units, and the world is {across}x{down}"));
    }
}

/// Says how the numbers in a height map relate to metres, where that may be unexpected.
fn describe_heights(request: &ExportRequest, recipe: &Recipe, report: &Report) {
    /// A sea level within this fraction of the heights' span is 0, apart from rounding.
    const NEGLIGIBLE_FRACTION: f64 = 1e-12;
    let format = report.format;
    let holds_integers = matches!(format, Format::Png | Format::R16);
    let Some([low, high]) = request.heights else {
        if !holds_integers && request.range.is_some() {
            note(format_args!("note: {format} holds the values unscaled; add --heights LOW,HIGH to stretch the range"));
        }
        return;
    };
    if holds_integers {
        let max_level = if request.bits == Some(8) { 255 } else { 65535 };
        note(format_args!("note: {format} holds whole numbers; 0 stands for {low} m and {max_level} for {high} m"));
    }
    let [min, max] = report.range;
    let sea = low + (recipe.sea_level() - min) / (max - min) * (high - low);
    if sea.abs() > NEGLIGIBLE_FRACTION * (high - low) {
        note(format_args!("note: the sea lies at {} m", sea as f32));
    }
}

fn describe_files(request: &ExportRequest, report: &Report, destination: Destination) {
    let name = request.output.display();
    let format = report.format;
    let has_several_files = report.files.len() > 1;
    if request.range == Some(Range::Auto) {
        note(format_args!("range: {},{}", report.range[0], report.range[1]));
    }
    if request.engine.is_some() && matches!(destination, Destination::File) && request.output.extension().is_none() {
        note(format_args!("note: {name} is one {format} file; name a folder with a final / to get tiles"));
    }
    if request.format_in_name().is_some_and(|suggested| suggested != format) {
        note(format_args!("note: {name} holds {format}, whatever its name; --format chooses"));
    }
    for remark in export_notes::notes(report) {
        note(format_args!("note: {remark}"));
    }
    if let Some(warning) = export_notes::clipping_warning(report) {
        note(format_args!("warning: {warning}"));
    }
    if format.is_mesh() {
        note(format_args!("triangles: {}", report.triangles));
    }
    if has_several_files {
        note(format_args!("files: {}", report.files.join(", ")));
    }
    if matches!(destination, Destination::Tiles(_)) {
        let counted = if has_several_files { "tile files" } else { "tiles" };
        note(format_args!("{counted}: {} written, {} kept", report.files_written, report.files_kept));
    }
    if let Some(settings) = &report.import_settings {
        note(settings);
    }
}
