//! What a user asks to export. `terrane generate` fills a request from its flags, and the window from its form.
//!
//! `prepared_export` turns a request into a call of the library. `preview::document::command_line` prints it as a command.

use std::path::{Path, PathBuf};

use terrane::BackendKind;
use terrane::export::{Engine, Format, Green, Map};

use crate::args::{Changes, Generate};
use crate::values::{Range, Shard, Size};

/// The settings of an export, unchecked. `None` leaves a choice to its default; `terrane generate --help` has those.
#[derive(Clone, Debug, PartialEq)]
pub struct ExportRequest {
    /// A recipe's file, or a preset's name.
    pub recipe: PathBuf,
    pub changes: Changes,
    /// A file, a folder, or `-` for standard output.
    pub output: PathBuf,

    pub size: Option<Size>,
    pub origin: [f64; 2],
    pub step: Option<f64>,

    pub format: Option<Format>,
    /// An empty list, which the window's form can give, is refused.
    pub maps: Option<Vec<Map>>,
    pub bits: Option<u8>,
    pub max_error: Option<f64>,
    pub range: Option<Range>,
    pub heights: Option<[f64; 2]>,
    pub green: Option<Green>,
    pub sun: Option<[f64; 2]>,
    pub engine: Option<Engine>,

    /// The side of each tile, when the map is split into files.
    pub tile_side: Option<u32>,
    pub overlap: Option<u32>,
    pub shard: Option<Shard>,
    pub resume: bool,

    pub backend: BackendKind,
    /// A part of the name of the adapter to use.
    pub adapter: Option<String>,
    /// The longest side of one piece of the backend's work. It never changes the result.
    pub max_work_side: Option<u32>,
}

impl ExportRequest {
    /// A request that leaves every other choice to its default.
    pub fn new(recipe: PathBuf, output: PathBuf) -> Self {
        Self {
            recipe,
            changes: Changes::default(),
            output,
            size: None,
            origin: [0.0; 2],
            step: None,
            format: None,
            maps: None,
            bits: None,
            max_error: None,
            range: None,
            heights: None,
            green: None,
            sun: None,
            engine: None,
            tile_side: None,
            overlap: None,
            shard: None,
            resume: false,
            backend: BackendKind::Auto,
            adapter: None,
            max_work_side: None,
        }
    }

    pub fn goes_to_stdout(&self) -> bool {
        self.output == Path::new("-")
    }

    /// Whether the output is a folder that exists, or has a name that ends in a slash.
    pub fn names_a_folder(&self) -> bool {
        self.output.is_dir() || self.output.to_string_lossy().ends_with(std::path::is_separator)
    }

    /// The format that the output's extension suggests.
    pub fn format_in_name(&self) -> Option<Format> {
        Format::from_extension(self.output.extension()?.to_str()?).ok()
    }
}

impl From<Generate> for ExportRequest {
    fn from(flags: Generate) -> Self {
        Self {
            changes: flags.changes,
            size: flags.size,
            origin: flags.origin,
            step: flags.step,
            format: flags.format,
            maps: if flags.map.is_empty() { None } else { Some(flags.map) },
            bits: flags.bits,
            max_error: flags.max_error,
            range: flags.range,
            heights: flags.heights,
            green: flags.green,
            sun: flags.sun,
            engine: flags.target,
            tile_side: flags.split,
            overlap: flags.overlap,
            shard: flags.shard,
            resume: flags.resume,
            backend: flags.backend,
            adapter: flags.adapter,
            max_work_side: flags.tile,
            ..Self::new(flags.recipe, flags.output)
        }
    }
}
