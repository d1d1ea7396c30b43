//! `terrane generate`.

use std::io::IsTerminal;
use std::path::Path;

use terrane::export::{Export, Format, Map, Report, Tiles};
use terrane::{Backend, BackendKind, Recipe, Region, Terrain};

use crate::args::{Generate, refuse_to_replace};
use crate::failure::{Failure, Outcome};
use crate::terminal::{binary_stdout, note, with_progress};
use crate::values::Range;

pub fn run(args: &Generate) -> Outcome {
    let terrain = args.changes.terrain(&args.recipe)?;
    refuse_to_replace(&args.recipe, &args.output)?;
    let region = region(args, terrain.recipe())?;
    region.check()?;
    let (export, tiles) = (with_options(Export::new(&terrain, region), args), tiles(args, &region)?);
    let to_stdout = args.output == Path::new("-");
    if to_stdout && tiles.is_some() {
        return Err(Failure::usage("tiles need a folder, and cannot go to standard output"));
    } else if to_stdout && std::io::stdout().is_terminal() {
        return Err(Failure::usage(
            "standard output is a terminal, and a map is binary; pipe it, or name a file with -o",
        ));
    }
    let backend = open_backend(args, &terrain)?;
    let report = match tiles {
        Some(tiles) => with_progress(true, |progress| export.write_tiles(&backend, &args.output, &tiles, progress))?,
        None if to_stdout => {
            let stdout = binary_stdout().map_err(|error| Failure::at_work(format!("standard output: {error}")))?;
            with_progress(false, |progress| export.write_stream(&backend, stdout, progress))?
        }
        None => with_progress(true, |progress| export.write_file(&backend, &args.output, progress))?,
    };
    describe_cover(args, terrain.recipe(), &region);
    describe(args, terrain.recipe(), &report, tiles.is_some());
    Ok(())
}

fn region(args: &Generate, recipe: &Recipe) -> Outcome<Region> {
    let [across, down] = recipe.size().map(|side| (side / args.step.unwrap_or(1.0).abs()).ceil().max(1.0));
    if args.size.is_none() && (f64::from(u32::MAX)..1e19).contains(&across.max(down)) {
        return Err(Failure::usage(format!(
            "size: the whole world is {across}x{down} samples, and the limit is 16777216 (2^24) a side; give --size"
        )));
    }
    let extent = [across as u32, down as u32];
    let region = match (args.size, args.target) {
        (Some((width, height)), _) => {
            let whole = Region::whole_world(recipe, width);
            whole.window([0, 0], [width, height.unwrap_or(whole.size()[1])])
        }
        // With no size asked for, an engine gets the nearest one that it can import.
        (None, Some(engine)) if args.split.is_none() => Region::new(engine.nearest_size(extent)),
        (None, _) => Region::new(extent),
    };
    Ok(region.with_step(args.step.unwrap_or(region.step())).with_origin(args.origin))
}

fn with_options(export: Export, args: &Generate) -> Export {
    let mut export = match args.range {
        Some(Range(Some([min, max]))) => export.with_range(min, max),
        Some(Range(None)) => export.with_auto_range(),
        None => export,
    };
    export = args.format.into_iter().fold(export, Export::with_format);
    export = args.target.into_iter().fold(export, Export::with_engine);
    export = args.green.into_iter().fold(export, Export::with_green);
    export = args.heights.into_iter().fold(export, |export, [low, high]| export.with_heights(low, high));
    export = args.sun.into_iter().fold(export, |export, [azimuth, elevation]| export.with_sun(azimuth, elevation));
    export.with_map(args.map)
}

/// `None` for a single file. With `--target`, naming a folder is enough to get tiles.
fn tiles(args: &Generate, region: &Region) -> Outcome<Option<Tiles>> {
    let output = &args.output;
    let named_as_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
    let too_large = |engine: terrane::export::Engine| {
        region.size().iter().any(|&side| side > engine.nearest_size([u32::MAX; 2])[0])
    };
    let needs_tiles =
        args.target.is_some_and(|engine| named_as_folder || (output.extension().is_none() && too_large(engine)));
    let mut tiles = match args.split {
        Some(side) => Tiles::new(side),
        None if needs_tiles => Tiles::for_engine(),
        None => {
            let flags =
                [("--overlap", args.overlap.is_some()), ("--shard", args.shard.is_some()), ("--resume", args.resume)];
            let stray = flags.into_iter().find(|&(_, given)| given);
            return stray.map_or(Ok(None), |(flag, _)| {
                Err(Failure::usage(format!("{flag} works on tiles, so it needs --split N")))
            });
        }
    };
    tiles = args.overlap.into_iter().fold(tiles, Tiles::with_overlap);
    tiles = args.shard.into_iter().fold(tiles, |tiles, [number, count]| tiles.with_shard(number, count));
    Ok(Some(tiles.with_resume(args.resume)))
}

fn open_backend(args: &Generate, terrain: &Terrain) -> Outcome<Backend> {
    let backend = match (&args.adapter, args.backend) {
        (None, kind) => Backend::open(kind)?,
        (Some(name), BackendKind::Auto | BackendKind::Gpu) => Backend::on_adapter_named(name)?,
        (Some(_), kind) => {
            return Err(Failure::usage(format!("--adapter names a GPU, so it cannot go with --backend {kind}")));
        }
    };
    let fell_back = args.backend == BackendKind::Auto && backend.kind() != BackendKind::Gpu;
    if backend.kind() == BackendKind::Gpu && args.backend == BackendKind::Auto {
        backend.prepare(terrain)?;
    }
    note(format_args!("backend: {backend}{}", if fell_back { ", as no hardware GPU was found" } else { "" }));
    Ok(args.tile.into_iter().fold(backend, Backend::with_tile))
}

/// With no `--step` the whole world is expected, but an engine's size or a given height may crop or overrun it.
fn describe_cover(args: &Generate, recipe: &Recipe, region: &Region) {
    let (covered, world) = (region.size().map(|side| f64::from(side) * region.step()), recipe.size());
    if args.step.is_none() && [0, 1].iter().any(|&axis| (covered[axis] - world[axis]).abs() > 1.5 * region.step()) {
        let [[width, height], [across, down]] = [covered, world].map(|size| size.map(|side| side as f32));
        note(format_args!("note: the map covers {width}x{height} world units, and the world is {across}x{down}"));
    }
}

fn describe(args: &Generate, recipe: &Recipe, report: &Report, tiled: bool) {
    let [min, max] = report.range;
    let holds_floats = !matches!(report.format, Format::Png | Format::R16);
    if matches!(args.range, Some(Range(None))) {
        note(format_args!("range: {min},{max}"));
    }
    if args.map == Map::Height && args.target.is_none() {
        if holds_floats && args.range.is_some() && args.heights.is_none() {
            note(format_args!(
                "note: {} holds the values unscaled; add --heights LOW,HIGH to stretch the range",
                report.format
            ));
        } else if let (false, Some([low, high])) = (holds_floats, args.heights) {
            note(format_args!(
                "note: {} holds whole numbers; 0 stands for {low} m and 65535 for {high} m",
                report.format
            ));
        }
        let sea = args.heights.map(|[low, high]| low + (recipe.sea_level() - min) / (max - min) * (high - low));
        sea.filter(|&sea| sea != 0.0).inspect(|&sea| note(format_args!("note: the sea lies at {} m", sea as f32)));
    }
    let suggested = args.output.extension().and_then(|extension| Format::from_extension(extension.to_str()?).ok());
    if suggested.is_some_and(|suggested| suggested != report.format) {
        note(format_args!(
            "note: {} holds {}, whatever its name; --format chooses",
            args.output.display(),
            report.format
        ));
    }
    report.notes.iter().for_each(|said| note(format_args!("note: {said}")));
    clipping(report).inspect(|clipping| note(format_args!("warning: {clipping}")));
    if tiled {
        note(format_args!("tiles: {} written, {} kept", report.files_written, report.files_kept));
    }
    if let Some(settings) = &report.import_settings {
        note(settings);
    }
}

/// What a range has cut off, and how to keep it.
pub fn clipping(report: &Report) -> Option<String> {
    let ([min, max], [least, most]) = (report.range, report.range_needed);
    let lost = match (least < min, most > max) {
        (false, false) => return None,
        (true, true) => "summits and deeps are",
        (false, true) => "summits are",
        (true, false) => "deeps are",
    };
    // Three digits of the span, rounded outward.
    let digits = (2.0 - (most - least).log10().floor()).max(0.0);
    let (scale, digits) = (10f64.powf(digits), digits as usize);
    let (low, high) = ((least * scale).floor() / scale, (most * scale).ceil() / scale);
    Some(format!(
        "{lost} cut flat: {} of {} samples lay outside {min},{max} and saturated; try --range auto, or \
         --range {low:.digits$},{high:.digits$}, to keep them",
        report.saturated, report.samples
    ))
}
