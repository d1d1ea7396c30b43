//! Exporting from the window. Its form fills in the same request as `terrane generate`, which runs in the background.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use terrane::export::{Engine, Format, Map, Progress, Report};
use terrane::{Backend, BackendKind, Recipe, Terrain};

use super::document::command_line::{assignments, command_line};
use super::document::{Document, Source};
use crate::export_notes;
use crate::export_request::ExportRequest;
use crate::failure::{Failure, Outcome};
use crate::prepared_export::PreparedExport;
use crate::values::{Range, Size};

/// The kind of export.
#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Maps,
    Mesh,
    /// All the maps that this engine imports.
    Import(Engine),
}

impl Product {
    /// Each product, with its label.
    pub const ALL: [(Self, &str); 5] = [
        (Self::Maps, "Maps"),
        (Self::Mesh, "Mesh"),
        (Self::Import(Engine::Unity), "Unity"),
        (Self::Import(Engine::Unreal), "Unreal"),
        (Self::Import(Engine::Godot), "Godot"),
    ];
}

/// The samples that an export takes.
pub struct Grid {
    pub width: u32,
    pub height: u32,
    /// The world units between samples.
    pub step: f64,
}

/// An export on its own thread.
struct RunningExport {
    progress: Arc<Progress>,
    output: PathBuf,
    thread: JoinHandle<Outcome<FinishedExport>>,
}

struct FinishedExport {
    report: Report,
    /// The description of the backend that did the work.
    made_by: String,
}

/// The export form's settings, and the export that is running, if there is one.
pub struct Exporter {
    pub product: Product,
    pub maps: Vec<Map>,
    pub map_format: Format,
    pub mesh_format: Format,
    /// How far a mesh may lie from any sample, in steps.
    pub max_error: f64,
    /// The x, y, width and height of the part to export, in world units. `None` is the whole world.
    pub area: Option<[f64; 4]>,
    /// The samples across that the user asked for. An engine may get another number.
    pub width: u32,
    pub auto_range: bool,
    pub folder: String,
    /// The start of the output's name.
    pub name: String,
    /// The remarks and import settings of the last export.
    pub result: Option<String>,
    /// The default folder and name for this recipe's exports.
    pub default_folder: String,
    pub default_name: String,
    /// A part of the name of the adapter that the window was told to use.
    adapter: Option<String>,
    /// Whether the window has given up on its GPU, and so should its exports.
    pub has_gpu_failed: bool,
    running: Option<RunningExport>,
}

impl Exporter {
    pub fn new(adapter: Option<String>) -> Self {
        Self {
            product: Product::Maps,
            maps: vec![Map::Height],
            map_format: Format::Png,
            mesh_format: Format::Glb,
            max_error: 0.1,
            area: None,
            width: 2048,
            auto_range: true,
            folder: String::new(),
            name: String::new(),
            result: None,
            default_folder: String::new(),
            default_name: String::new(),
            adapter,
            has_gpu_failed: false,
            running: None,
        }
    }

    /// Resets the settings that belong to one document, when another is opened.
    pub fn reset_for(&mut self, document: &Document) {
        let folder = document.path().and_then(Path::parent).filter(|folder| !folder.as_os_str().is_empty());
        self.folder = folder.unwrap_or(Path::new(".")).display().to_string();
        self.name = document.source().stem();
        self.default_folder.clone_from(&self.folder);
        self.default_name.clone_from(&self.name);
        self.area = None;
        self.result = None;
    }

    pub fn needs_a_square(&self) -> bool {
        matches!(self.product, Product::Import(Engine::Unity | Engine::Unreal))
    }

    /// The x, y, width and height of what is exported: the area, or the largest square in its middle if one is needed.
    pub fn covered(&self, recipe: &Recipe) -> [f64; 4] {
        let [world_width, world_height] = recipe.size();
        let [x, y, width, height] = self.area.unwrap_or([0.0, 0.0, world_width, world_height]);
        if !self.needs_a_square() {
            return [x, y, width, height];
        }
        let side = width.min(height);
        [x + (width - side) / 2.0, y + (height - side) / 2.0, side, side]
    }

    pub fn grid(&self, recipe: &Recipe) -> Grid {
        /// This only keeps the count within a `u32`. The export refuses far fewer.
        const MAX_ROWS: f64 = 1e9;
        let [_, _, covered_width, covered_height] = self.covered(recipe);
        // An engine and a mesh have samples on the far edges too.
        let far_edge = u32::from(self.product != Product::Maps);
        let wanted = match self.product {
            Product::Import(engine) => engine.nearest_size([self.width; 2])[0],
            Product::Maps | Product::Mesh => self.width,
        };
        let width = wanted.max(1 + far_edge);
        let step = covered_width / f64::from(width - far_edge);
        let height = (covered_height / step).round().clamp(1.0, MAX_ROWS) as u32 + far_edge;
        Grid { width, height, step }
    }

    fn chosen_maps(&self, recipe: &Recipe) -> Vec<Map> {
        match self.product {
            Product::Maps => self.maps.iter().copied().filter(|&map| is_available(map, recipe)).collect(),
            Product::Mesh => vec![Map::Height],
            Product::Import(engine) => engine.maps(recipe).into(),
        }
    }

    /// The file or folder to write. Its name says what it holds, so that one kind of export never replaces another.
    pub fn output(&self, recipe: &Recipe) -> PathBuf {
        let name = &self.name;
        let file_name = match (self.product, &self.chosen_maps(recipe)[..]) {
            (Product::Mesh, _) => format!("{name}.{}", self.mesh_format),
            (Product::Import(engine), _) => format!("{name}_{engine}"),
            (Product::Maps, [map]) => format!("{name}_{map}.{}", self.map_format),
            (Product::Maps, _) => format!("{name}_maps"),
        };
        Path::new(&self.folder).join(file_name)
    }

    /// Whether heights are stored as integers, so that those outside the range are cut off.
    pub fn can_clip(&self, recipe: &Recipe) -> bool {
        match self.product {
            Product::Maps => {
                self.chosen_maps(recipe).contains(&Map::Height) && matches!(self.map_format, Format::Png | Format::R16)
            }
            Product::Mesh => false,
            Product::Import(engine) => matches!(engine, Engine::Unity | Engine::Unreal),
        }
    }

    /// What the form asks for, without the unsaved edits. Defaults are left out, which keeps its command short.
    fn request(&self, document: &Document, recipe: &Recipe) -> ExportRequest {
        let mut request = ExportRequest::new(document.source().name().into(), self.output(recipe));
        let Grid { width, height, step } = self.grid(recipe);
        request.size = Some(Size { width, height: Some(height) });
        request.step = Some(step);
        let [x, y, ..] = self.covered(recipe);
        // A command leaves out an origin of −0 too, so the request must not keep one.
        if [x, y] != [0.0; 2] {
            request.origin = [x, y];
        }
        let maps = self.chosen_maps(recipe);
        match self.product {
            Product::Maps if maps.len() > 1 => request.format = Some(self.map_format),
            // The format of a single map is in its file's name.
            Product::Maps => {}
            Product::Mesh => request.max_error = Some(self.max_error * step),
            Product::Import(engine) => request.engine = Some(engine),
        }
        if maps != [Map::Height] {
            request.maps = Some(maps);
        }
        if self.auto_range && self.can_clip(recipe) {
            request.range = Some(Range::Auto);
        }
        if self.has_gpu_failed {
            request.backend = BackendKind::Cpu;
        } else {
            request.adapter = self.adapter.clone();
        }
        request
    }

    /// The command that does the same, if the recipe has a file or a preset and flags can express all of its edits.
    pub fn command(&self, document: &Document, recipe: &Recipe) -> Option<String> {
        if matches!(document.source(), Source::New(..)) {
            return None;
        }
        let mut request = self.request(document, recipe);
        request.changes.set = assignments(document.stored(), recipe)?;
        command_line(&request)
    }

    /// Starts to export `recipe`, which is the document's as the window shows it.
    pub fn start(&mut self, document: &Document, recipe: Recipe) {
        let request = self.request(document, &recipe);
        let output = request.output.clone();
        let progress = Arc::new(Progress::new());
        let thread = std::thread::spawn({
            let progress = progress.clone();
            move || run(&request, &recipe, &progress)
        });
        self.running = Some(RunningExport { progress, output, thread });
        self.result = None;
    }

    /// The fraction that is done, while an export runs.
    pub fn progress(&self) -> Option<f32> {
        let progress = &self.running.as_ref()?.progress;
        Some(progress.done() as f32 / progress.total().max(1) as f32)
    }

    pub fn cancel(&self) {
        if let Some(running) = &self.running {
            running.progress.cancel();
        }
    }

    /// The message for an export that has just ended, well or badly. It is returned only once.
    pub fn finished(&mut self) -> Option<Result<String, String>> {
        let RunningExport { output, thread, .. } = self.running.take_if(|running| running.thread.is_finished())?;
        let outcome = thread.join().unwrap_or_else(|_| Err(Failure::at_work("it failed")));
        Some(match outcome {
            Ok(finished) => {
                self.result = Some(self.describe(&finished));
                Ok(format!("Wrote {}", output.display()))
            }
            Err(failure) => Err(format!("Not exported: {}", failure.message)),
        })
    }

    fn describe(&self, FinishedExport { report, made_by }: &FinishedExport) -> String {
        let mut lines = Vec::new();
        lines.extend(report.import_settings.clone());
        lines.extend(export_notes::clipping_warning(report));
        lines.extend(export_notes::notes(report));
        lines.push(format!("Made by {made_by}"));
        if report.format.is_mesh() {
            lines.push(format!("{} triangles", report.triangles));
        }
        if self.auto_range && report.range != [-1.0, 1.0] {
            lines.push(format!("Range: {} to {}", report.range[0] as f32, report.range[1] as f32));
        }
        lines.push(format!("Files: {}", report.files.join(", ")));
        lines.join("\n")
    }
}

/// Waits for a running export to remove its partial files.
impl Drop for Exporter {
    fn drop(&mut self) {
        self.cancel();
        if let Some(running) = self.running.take() {
            running.thread.join().ok();
        }
    }
}

/// Whether the recipe has such a map. A splat map needs layers.
pub fn is_available(map: Map, recipe: &Recipe) -> bool {
    map != Map::Splat || !recipe.layers().is_empty()
}

/// The work of an export's thread. Unlike the command, it falls back on the CPU if a named adapter fails.
fn run(request: &ExportRequest, recipe: &Recipe, progress: &Progress) -> Outcome<FinishedExport> {
    crate::renderer::lower_thread_priority();
    let export = PreparedExport::new(request, &Terrain::new(recipe)?)?;
    let backend = match &request.adapter {
        Some(name) => Backend::on_adapter_named(name)?.with_cpu_fallback(),
        None => Backend::open(request.backend)?,
    };
    let report = export.write(&backend, progress)?;
    Ok(FinishedExport { report, made_by: backend.to_string() })
}
