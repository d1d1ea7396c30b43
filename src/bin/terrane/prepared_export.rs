//! Turning a request into a call of the library: its region, its maps, and whether it is a file, a folder or tiles.

use std::io::IsTerminal;
use std::path::PathBuf;

use terrane::export::{Engine, Export, Format, Map, Progress, Report, Tiles};
use terrane::{Backend, Error, Recipe, Region, Terrain};

use crate::export_request::ExportRequest;
use crate::failure::{Failure, Outcome};
use crate::inputs::refuse_to_replace_inputs;
use crate::terminal::binary_stdout;
use crate::values::{Range, Shard, Size};

#[derive(Clone, Copy)]
pub enum Destination {
    File,
    Stdout,
    Folder,
    Tiles(Tiles),
}

/// A request with its defaults filled in, ready to be written.
pub struct PreparedExport {
    export: Export,
    output: PathBuf,
    pub destination: Destination,
    pub region: Region,
    pub maps: Vec<Map>,
}

impl PreparedExport {
    /// `terrain` is that of the request's recipe, with its changes made.
    pub fn new(request: &ExportRequest, terrain: &Terrain) -> Outcome<Self> {
        let recipe = terrain.recipe();
        let maps = maps(request, recipe);
        if maps.is_empty() {
            return Err(Failure::usage("choose a map"));
        }
        let region = region(request, recipe)?;
        refuse_to_replace_inputs(&request.recipe, recipe, &request.output, &maps)?;
        region.check()?;
        let export = with_options(Export::new(terrain, region).with_maps(&maps), request);
        let destination = destination(request, &region, &maps)?;
        Ok(Self { export, output: request.output.clone(), destination, region, maps })
    }

    pub fn write(&self, backend: &Backend, progress: &Progress) -> Outcome<Report> {
        let written = match self.destination {
            Destination::File => self.export.write_file(backend, &self.output, progress),
            Destination::Folder => self.export.write_folder(backend, &self.output, progress),
            Destination::Tiles(tiles) => self.export.write_tiles(backend, &self.output, &tiles, progress),
            Destination::Stdout => {
                let stdout = binary_stdout().map_err(|error| Failure::at_work(format!("standard output: {error}")))?;
                self.export.write_stream(backend, stdout, progress)
            }
        };
        written.map_err(|error| with_flag_name(error).into())
    }
}

/// Makes an error blame the flag, where the library has another name for that argument.
fn with_flag_name(mut error: Error) -> Error {
    if let Error::Argument { name, .. } = &mut error {
        *name = match *name {
            "max_error" => "max-error",
            "side" => "split",
            same => same,
        };
    }
    error
}

/// The maps to write, each once. The default is the heights, but an engine's folder gets a recipe's layers too.
fn maps(request: &ExportRequest, recipe: &Recipe) -> Vec<Map> {
    if let Some(chosen) = &request.maps {
        return Map::ALL.iter().copied().filter(|map| chosen.contains(map)).collect();
    }
    let names_a_file = request.goes_to_stdout() || request.output.extension().is_some() || request.format.is_some();
    let goes_to_a_folder = request.tile_side.is_some() || request.names_a_folder() || !names_a_file;
    match request.engine {
        Some(engine) if goes_to_a_folder && !recipe.layers().is_empty() => engine.maps(recipe).into(),
        _ => vec![Map::Height],
    }
}

fn region(request: &ExportRequest, recipe: &Recipe) -> Outcome<Region> {
    let mut region = match (request.size, request.engine) {
        (Some(Size { width, height }), _) => {
            let whole = Region::whole_world(recipe, width);
            whole.window([0, 0], [width, height.unwrap_or(whole.size()[1])])
        }
        // With no size asked for, an engine gets the nearest one that it can import.
        (None, Some(engine)) if request.tile_side.is_none() => {
            Region::new(engine.nearest_size(size_of_world(recipe, request.step)?))
        }
        (None, _) => Region::new(size_of_world(recipe, request.step)?),
    };
    if let Some(step) = request.step {
        region = region.with_step(step);
    }
    Ok(region.with_origin(request.origin))
}

/// The samples that cover the whole world at this step, or at a step of 1.
fn size_of_world(recipe: &Recipe, step: Option<f64>) -> Outcome<[u32; 2]> {
    /// A count beyond this is left to `Region::check`, like any that fits a `u32`. A step of 0 gives one.
    const MAX_COUNT_SHOWN: f64 = 1e19;
    let [across, down] = recipe.size().map(|side| (side / step.unwrap_or(1.0).abs()).ceil().max(1.0));
    if (f64::from(u32::MAX)..MAX_COUNT_SHOWN).contains(&across.max(down)) {
        return Err(Failure::usage(format!(
            "size: the whole world is {across}x{down} samples, and the limit is 16777216 (2^24) a side; give --size"
        )));
    }
    Ok([across as u32, down as u32])
}

fn with_options(mut export: Export, request: &ExportRequest) -> Export {
    match request.range {
        Some(Range::Fixed([min, max])) => export = export.with_range(min, max),
        Some(Range::Auto) => export = export.with_auto_range(),
        None => {}
    }
    // The library takes a file's format from its extension. A mesh's is passed on here, so that it holds for tiles too.
    let mesh_in_name = request.format_in_name().filter(|format| format.is_mesh());
    if let Some(format) = request.format.or(mesh_in_name) {
        export = export.with_format(format);
    }
    if let Some(engine) = request.engine {
        export = export.with_engine(engine);
    }
    if let Some(green) = request.green {
        export = export.with_green(green);
    }
    if let Some([low, high]) = request.heights {
        export = export.with_heights(low, high);
    }
    if let Some([azimuth, elevation]) = request.sun {
        export = export.with_sun(azimuth, elevation);
    }
    if let Some(bits) = request.bits {
        export = export.with_bits(bits);
    }
    if let Some(max_error) = request.max_error {
        export = export.with_max_error(max_error);
    }
    export
}

fn destination(request: &ExportRequest, region: &Region, maps: &[Map]) -> Outcome<Destination> {
    let has_bare_name = request.output.extension().is_none() && !request.goes_to_stdout();
    let is_a_splat_folder = maps == [Map::Splat] && (request.names_a_folder() || has_bare_name);
    let fills_a_folder = maps.len() > 1 || is_a_splat_folder;
    let tiles = tiles(request, region, fills_a_folder)?;
    if request.goes_to_stdout() {
        if tiles.is_some() {
            return Err(Failure::usage("tiles need a folder, and cannot go to standard output"));
        }
        if std::io::stdout().is_terminal() && request.format != Some(Format::Obj) {
            return Err(Failure::usage(
                "standard output is a terminal, and a map is binary; pipe it, or name a file with -o",
            ));
        }
        return Ok(Destination::Stdout);
    }
    // A name such as `maps.png` is meant as a file, and the library says why several maps cannot be one.
    let may_be_a_folder = request.names_a_folder() || request.format_in_name().is_none();
    Ok(match tiles {
        Some(tiles) => Destination::Tiles(tiles),
        None if fills_a_folder && may_be_a_folder => Destination::Folder,
        None => Destination::File,
    })
}

/// How the map is split, if it is. `fills_a_folder` says that its maps would take a folder even without tiles.
fn tiles(request: &ExportRequest, region: &Region, fills_a_folder: bool) -> Outcome<Option<Tiles>> {
    let mut tiles = if let Some(side) = request.tile_side {
        Tiles::new(side)
    } else if engine_implies_tiles(request, region, fills_a_folder) {
        Tiles::for_engine()
    } else if let Some(flag) = flag_that_needs_tiles(request) {
        return Err(Failure::usage(format!("{flag} works on tiles, so it needs --split N")));
    } else {
        return Ok(None);
    };
    if let Some(overlap) = request.overlap {
        tiles = tiles.with_overlap(overlap);
    }
    if let Some(Shard { number, count }) = request.shard {
        tiles = tiles.with_shard(number, count);
    }
    Ok(Some(tiles.with_resume(request.resume)))
}

/// For an engine, naming a folder is enough to get tiles: of a single map always, and of several where they need them.
fn engine_implies_tiles(request: &ExportRequest, region: &Region, fills_a_folder: bool) -> bool {
    let Some(engine) = request.engine else { return false };
    let [width, height] = region.size();
    let [max_side, _] = engine.nearest_size([u32::MAX; 2]);
    let is_too_large = width.max(height) > max_side;
    if fills_a_folder {
        let is_oblong_for_unity = engine == Engine::Unity && width != height;
        is_too_large || is_oblong_for_unity || flag_that_needs_tiles(request).is_some()
    } else {
        request.names_a_folder() || (request.output.extension().is_none() && is_too_large)
    }
}

/// The first flag of the request that has a meaning only for tiles.
fn flag_that_needs_tiles(request: &ExportRequest) -> Option<&'static str> {
    if request.overlap.is_some() {
        Some("--overlap")
    } else if request.shard.is_some() {
        Some("--shard")
    } else {
        request.resume.then_some("--resume")
    }
}
