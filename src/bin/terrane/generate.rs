//! `terrane generate`.

use std::io::IsTerminal;
use std::path::Path;

use terrane::export::{Engine, Export, Format, Map, Progress, Report, Tiles};
use terrane::{Backend, BackendKind, Recipe, Region, Terrain};

use crate::args::Generate;
use crate::failure::{Failure, Outcome};
use crate::inputs::refuse_to_replace_inputs;
use crate::terminal::{binary_stdout, note, with_progress};
use crate::values::Range;

/// What the flags ask for, checked.
pub struct Order<'a> {
    output: &'a Path,
    export: Export,
    destination: Destination,
    region: Region,
    maps: Vec<Map>,
}

impl<'a> Order<'a> {
    pub fn new(args: &'a Generate, terrain: &Terrain) -> Outcome<Self> {
        let (region, maps) = (region(args, terrain.recipe())?, maps(args, terrain.recipe()));
        refuse_to_replace_inputs(&args.recipe, terrain.recipe(), &args.output, &maps)?;
        region.check()?;
        let export = with_options(Export::new(terrain, region).with_maps(&maps), args);
        Ok(Self { output: &args.output, export, destination: destination(args, &region, &maps)?, region, maps })
    }

    pub fn write(&self, backend: &Backend, progress: &Progress) -> terrane::Result<Report> {
        match self.destination {
            Destination::Tiles(tiles) => self.export.write_tiles(backend, self.output, &tiles, progress),
            Destination::Folder => self.export.write_folder(backend, self.output, progress),
            Destination::File | Destination::Stdout => self.export.write_file(backend, self.output, progress),
        }
    }
}

pub fn run(args: &Generate) -> Outcome {
    let terrain = args.changes.terrain(&args.recipe)?;
    let (order, recipe) = (Order::new(args, &terrain)?, terrain.recipe());
    let backend = open_backend(args)?;
    let mut kind = backend.kind();
    let change_of_backend = || {
        let before = std::mem::replace(&mut kind, backend.kind());
        (kind != before).then(|| format!("backend: {backend}"))
    };
    let report = if let Destination::Stdout = order.destination {
        let stdout = binary_stdout().map_err(|error| Failure::at_work(format!("standard output: {error}")))?;
        with_progress(false, change_of_backend, |progress| order.export.write_stream(&backend, stdout, progress))?
    } else {
        with_progress(true, change_of_backend, |progress| order.write(&backend, progress))?
    };
    let Order { destination, region, maps, .. } = order;
    describe_cover(args, recipe, &region);
    if maps.contains(&Map::Height) && args.target.is_none() && !report.format.is_mesh() {
        describe_heights(args, recipe, &report);
    }
    describe(args, &report, destination);
    Ok(())
}

#[derive(Clone, Copy)]
enum Destination {
    File,
    Stdout,
    Folder,
    Tiles(Tiles),
}

fn is_named_as_folder(output: &Path) -> bool {
    output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator)
}

fn format_in_name(output: &Path) -> Option<Format> {
    Format::from_extension(output.extension()?.to_str()?).ok()
}

/// For an engine, a recipe with layers fills a folder with all that it needs.
fn maps(args: &Generate, recipe: &Recipe) -> Vec<Map> {
    let names_a_file = args.output == Path::new("-") || args.output.extension().is_some() || args.format.is_some();
    let to_a_folder = args.split.is_some() || is_named_as_folder(&args.output) || !names_a_file;
    match args.target {
        _ if !args.map.is_empty() => Map::ALL.iter().copied().filter(|map| args.map.contains(map)).collect(),
        Some(engine) if to_a_folder && !recipe.layers().is_empty() => engine.maps(recipe).into(),
        _ => vec![Map::Height],
    }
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
    export = args.bits.into_iter().fold(export, Export::with_bits);
    export = args.max_error.into_iter().fold(export, Export::with_max_error);
    let mesh_in_name = format_in_name(&args.output).filter(|format| format.is_mesh() && args.format.is_none());
    mesh_in_name.into_iter().fold(export, Export::with_format)
}

fn destination(args: &Generate, region: &Region, maps: &[Map]) -> Outcome<Destination> {
    let (output, named_as_folder) = (&args.output, is_named_as_folder(&args.output));
    let is_a_set = maps.len() > 1
        || (maps == [Map::Splat] && (named_as_folder || (output.extension().is_none() && output != Path::new("-"))));
    let tiles = tiles(args, region, is_a_set)?;
    match tiles {
        _ if output != Path::new("-") => {}
        Some(_) => return Err(Failure::usage("tiles need a folder, and cannot go to standard output")),
        None if std::io::stdout().is_terminal() && args.format != Some(Format::Obj) => {
            return Err(Failure::usage(
                "standard output is a terminal, and a map is binary; pipe it, or name a file with -o",
            ));
        }
        None => return Ok(Destination::Stdout),
    }
    // A name such as `maps.png` is meant as a file, and the library says why it cannot be one.
    let is_a_folder = is_a_set && (named_as_folder || format_in_name(output).is_none());
    Ok(tiles.map_or(if is_a_folder { Destination::Folder } else { Destination::File }, Destination::Tiles))
}

/// With `--target`, naming a folder is enough to get tiles: of a single map always, and of several where they need them.
fn tiles(args: &Generate, region: &Region, is_a_set: bool) -> Outcome<Option<Tiles>> {
    let named_as_folder = is_named_as_folder(&args.output);
    let flags = [("--overlap", args.overlap.is_some()), ("--shard", args.shard.is_some()), ("--resume", args.resume)];
    let tile_flag = flags.into_iter().find(|&(_, given)| given).map(|(flag, _)| flag);
    let needs_tiles = args.target.is_some_and(|engine| {
        let [width, height] = region.size();
        let too_large = width.max(height) > engine.nearest_size([u32::MAX; 2])[0];
        if is_a_set {
            too_large || tile_flag.is_some() || (engine == Engine::Unity && width != height)
        } else {
            named_as_folder || (args.output.extension().is_none() && too_large)
        }
    });
    let mut tiles = match (args.split, tile_flag) {
        (Some(side), _) => Tiles::new(side),
        _ if needs_tiles => Tiles::for_engine(),
        (None, Some(flag)) => return Err(Failure::usage(format!("{flag} works on tiles, so it needs --split N"))),
        (None, None) => return Ok(None),
    };
    tiles = args.overlap.into_iter().fold(tiles, Tiles::with_overlap);
    tiles = args.shard.into_iter().fold(tiles, |tiles, [number, count]| tiles.with_shard(number, count));
    Ok(Some(tiles.with_resume(args.resume)))
}

fn open_backend(args: &Generate) -> Outcome<Backend> {
    let backend = match (&args.adapter, args.backend) {
        (None, kind) => Backend::open(kind)?,
        (Some(name), BackendKind::Auto | BackendKind::Gpu) => Backend::on_adapter_named(name)?,
        (Some(_), kind) => {
            return Err(Failure::usage(format!("--adapter names a GPU, so it cannot go with --backend {kind}")));
        }
    };
    let fell_back =
        args.backend == BackendKind::Auto && backend.kind() != BackendKind::Gpu && backend.gpu_failure().is_none();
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

fn describe_heights(args: &Generate, recipe: &Recipe, report: &Report) {
    let (format, [min, max]) = (report.format, report.range);
    let holds_floats = !matches!(format, Format::Png | Format::R16);
    if holds_floats && args.range.is_some() && args.heights.is_none() {
        note(format_args!("note: {format} holds the values unscaled; add --heights LOW,HIGH to stretch the range"));
    } else if let (false, Some([low, high])) = (holds_floats, args.heights) {
        let most = if args.bits == Some(8) { 255 } else { 65535 };
        note(format_args!("note: {format} holds whole numbers; 0 stands for {low} m and {most} for {high} m"));
    }
    let sea = args.heights.map(|[low, high]| low + (recipe.sea_level() - min) / (max - min) * (high - low));
    // Where the terms cancel, their rounding is no news.
    let span = args.heights.map_or(0.0, |[low, high]| high - low);
    sea.filter(|sea| sea.abs() > 1e-12 * span)
        .inspect(|&sea| note(format_args!("note: the sea lies at {} m", sea as f32)));
}

fn describe(args: &Generate, report: &Report, destination: Destination) {
    if matches!(args.range, Some(Range(None))) {
        note(format_args!("range: {},{}", report.range[0], report.range[1]));
    }
    if args.target.is_some() && matches!(destination, Destination::File) && args.output.extension().is_none() {
        let (name, format) = (args.output.display(), report.format);
        note(format_args!("note: {name} is one {format} file; name a folder with a final / to get tiles"));
    }
    if format_in_name(&args.output).is_some_and(|suggested| suggested != report.format) {
        note(format_args!(
            "note: {} holds {}, whatever its name; --format chooses",
            args.output.display(),
            report.format
        ));
    }
    report.notes.iter().for_each(|said| note(format_args!("note: {said}")));
    clipping(report).inspect(|clipping| note(format_args!("warning: {clipping}")));
    if report.format.is_mesh() {
        note(format_args!("triangles: {}", report.triangles));
    }
    if report.files.len() > 1 {
        note(format_args!("files: {}", report.files.join(", ")));
    }
    if matches!(destination, Destination::Tiles(_)) {
        note(format_args!(
            "{}: {} written, {} kept",
            if report.files.len() > 1 { "tile files" } else { "tiles" },
            report.files_written,
            report.files_kept
        ));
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
