//! Exporting from the window, in the background. Its settings become the flags of `generate`, which does the work.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use clap::Parser;
use terrane::export::{Engine, Format, Map, Progress, Report};
use terrane::{Backend, BackendKind, Recipe, Terrain};

use super::document::command_line::{assignments, quoted};
use super::document::{Document, Source};
use crate::args::{Cli, Command};
use crate::failure::{Failure, Outcome};
use crate::generate::{Order, clipping};

#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Maps,
    Mesh,
    Import(Engine),
}

impl Product {
    pub const ALL: [(Self, &str); 5] = [
        (Self::Maps, "Maps"),
        (Self::Mesh, "Mesh"),
        (Self::Import(Engine::Unity), "Unity"),
        (Self::Import(Engine::Unreal), "Unreal"),
        (Self::Import(Engine::Godot), "Godot"),
    ];
}

pub struct Exporter {
    pub product: Product,
    pub maps: Vec<Map>,
    pub map_format: Format,
    pub mesh_format: Format,
    /// In steps.
    pub max_error: f64,
    /// The x, y, width and height of a part of the world.
    pub area: Option<[f64; 4]>,
    pub width: u32,
    pub auto_range: bool,
    pub folder: String,
    pub name: String,
    /// Of the last export: its remarks and its import settings.
    pub result: Option<String>,
    /// The folder and the name that this recipe's exports start with.
    pub usual_place: [String; 2],
    /// A part of the name of the adapter that the window was told to use.
    adapter: Option<String>,
    running: Option<(Arc<Progress>, PathBuf, JoinHandle<Outcome<Report>>)>,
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
            usual_place: Default::default(),
            adapter,
            running: None,
        }
    }

    pub fn begin_anew(&mut self, document: &Document) {
        let folder = document.path().and_then(Path::parent).filter(|folder| !folder.as_os_str().is_empty());
        (self.folder, self.name) = (folder.unwrap_or(Path::new(".")).display().to_string(), document.source().stem());
        self.usual_place = [self.folder.clone(), self.name.clone()];
        (self.area, self.result) = (None, None);
    }

    pub fn needs_a_square(&self) -> bool {
        matches!(self.product, Product::Import(Engine::Unity | Engine::Unreal))
    }

    pub fn covered(&self, recipe: &Recipe) -> [f64; 4] {
        let [x, y, width, height] = self.area.unwrap_or([0.0, 0.0, recipe.size()[0], recipe.size()[1]]);
        let side = width.min(height);
        if self.needs_a_square() {
            [x + (width - side) / 2.0, y + (height - side) / 2.0, side, side]
        } else {
            [x, y, width, height]
        }
    }

    /// Samples across and down, and their step. An engine's and a mesh's lie on both edges.
    pub fn grid(&self, recipe: &Recipe) -> ([u32; 2], f64) {
        let ([_, _, width, height], extra) = (self.covered(recipe), u32::from(self.product != Product::Maps));
        let across = if let Product::Import(engine) = self.product {
            engine.nearest_size([self.width; 2])[0]
        } else {
            self.width
        }
        .max(1 + extra);
        let step = width / f64::from(across - extra);
        ([across, (height / step).round().clamp(1.0, 1e9) as u32 + extra], step)
    }

    fn chosen_maps(&self, recipe: &Recipe) -> Vec<Map> {
        match self.product {
            Product::Maps => {
                self.maps.iter().copied().filter(|&map| map != Map::Splat || !recipe.layers().is_empty()).collect()
            }
            Product::Mesh => vec![Map::Height],
            Product::Import(engine) => engine.maps(recipe).into(),
        }
    }

    /// Its name says what it holds, so that one kind never replaces another.
    pub fn output(&self, recipe: &Recipe) -> PathBuf {
        Path::new(&self.folder).join(match (self.product, &self.chosen_maps(recipe)[..]) {
            (Product::Mesh, _) => format!("{}.{}", self.name, self.mesh_format),
            (Product::Import(engine), _) => format!("{}_{engine}", self.name),
            (_, [map]) => format!("{}_{map}.{}", self.name, self.map_format),
            _ => format!("{}_maps", self.name),
        })
    }

    fn flags(&self, recipe: &Recipe) -> Vec<(&'static str, String)> {
        let (([width, height], step), [x, y, ..], maps) =
            (self.grid(recipe), self.covered(recipe), self.chosen_maps(recipe));
        let mut flags = vec![("--size", format!("{width}x{height}")), ("--step", step.to_string())];
        flags.extend(([x, y] != [0.0; 2]).then(|| ("--origin", format!("{x},{y}"))));
        flags.extend(
            (maps != [Map::Height]).then(|| ("--map", Vec::from_iter(maps.iter().map(|map| map.name())).join(","))),
        );
        flags.extend(match self.product {
            Product::Maps => (maps.len() > 1).then(|| ("--format", self.map_format.to_string())),
            Product::Mesh => Some(("--max-error", (self.max_error * step).to_string())),
            Product::Import(engine) => Some(("--target", engine.to_string())),
        });
        flags.extend((self.auto_range && self.can_clip(recipe)).then(|| ("--range", "auto".into())));
        flags.extend(self.adapter.clone().map(|name| ("--adapter", name)));
        flags.push(("--output", self.output(recipe).display().to_string()));
        flags
    }

    /// Whether heights go into whole numbers.
    pub fn can_clip(&self, recipe: &Recipe) -> bool {
        self.needs_a_square()
            || (self.product == Product::Maps
                && self.chosen_maps(recipe).contains(&Map::Height)
                && matches!(self.map_format, Format::Png | Format::R16))
    }

    /// The command that does the same, if flags can say all the edits.
    pub fn command(&self, document: &Document, recipe: &Recipe) -> Option<String> {
        let edits = assignments(document.stored(), recipe).filter(|_| !matches!(document.source(), Source::New(..)))?;
        quoted(&words(document, edits.into_iter().map(|edit| ("--set", edit)).chain(self.flags(recipe))))
    }

    pub fn start(&mut self, document: &Document, recipe: Recipe) {
        let (words, progress) = (words(document, self.flags(&recipe)), Arc::new(Progress::new()));
        let (watched, output, is_empty) =
            (progress.clone(), self.output(&recipe), self.chosen_maps(&recipe).is_empty());
        let thread = std::thread::spawn(move || {
            crate::renderer::give_way();
            let parsed = Cli::try_parse_from(words)
                .map_err(|error| Failure::usage(if is_empty { "choose a map".into() } else { error.to_string() }))?;
            let Command::Generate(args) = parsed.command else { unreachable!("the words start with `generate`") };
            let backend = match &args.adapter {
                Some(name) => Backend::on_adapter_named(name)?.with_cpu_fallback(),
                None => Backend::open(BackendKind::Auto)?,
            };
            let mut report = Order::new(&args, &Terrain::new(&recipe)?)?.write(&backend, &watched)?;
            report.notes.push(format!("Made by {backend}"));
            Ok(report)
        });
        (self.running, self.result) = (Some((progress, output, thread)), None);
    }

    /// The share that is done, while an export runs.
    pub fn progress(&self) -> Option<f32> {
        self.running.as_ref().map(|(progress, ..)| progress.done() as f32 / progress.total().max(1) as f32)
    }

    pub fn cancel(&self) {
        self.running.iter().for_each(|(progress, ..)| progress.cancel());
    }

    /// What to tell the user, once.
    pub fn finished(&mut self) -> Option<Result<String, String>> {
        let (_, output, thread) = self.running.take_if(|(.., thread)| thread.is_finished())?;
        Some(match thread.join().unwrap_or_else(|_| Err(Failure::at_work("it failed"))) {
            Ok(report) => {
                let triangles = report.format.is_mesh().then(|| format!("{} triangles", report.triangles));
                let range = self
                    .auto_range
                    .then(|| format!("Range: {} to {}", report.range[0] as f32, report.range[1] as f32))
                    .filter(|_| report.range != [-1.0, 1.0]);
                let remarks = report
                    .import_settings
                    .iter()
                    .cloned()
                    .chain(clipping(&report))
                    .chain(report.notes.clone())
                    .chain(triangles)
                    .chain(range);
                self.result =
                    Some(Vec::from_iter(remarks.chain([format!("Files: {}", report.files.join(", "))])).join("\n"));
                Ok(format!("Wrote {}", output.display()))
            }
            Err(failure) => Err(format!("Not exported: {}", failure.message)),
        })
    }
}

/// Waits for a running export to remove its partial files.
impl Drop for Exporter {
    fn drop(&mut self) {
        self.cancel();
        self.running.take().map(|(.., thread)| thread.join());
    }
}

fn words(document: &Document, flags: impl IntoIterator<Item = (&'static str, String)>) -> Vec<String> {
    // What starts with a hyphen must not be taken for a flag.
    let words = |(flag, value): (&str, String)| {
        if value.starts_with('-') { vec![format!("{flag}={value}")] } else { vec![flag.to_owned(), value] }
    };
    let name = document.source().name();
    let start = ["terrane".into(), "generate".into(), if name.starts_with('-') { format!("./{name}") } else { name }];
    start.into_iter().chain(flags.into_iter().flat_map(words)).collect()
}
