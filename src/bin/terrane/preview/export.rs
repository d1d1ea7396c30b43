//! Exporting from the window, in the background.

use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;

use egui::Ui;
use terrane::export::{Export, Map, Progress};
use terrane::{Backend, BackendKind, Recipe, Region, Terrain};

use super::command_line::{assignments, at_time, quoted};
use super::document::Document;
use super::view::View;
use super::widgets::{choice, row};

pub struct Exporter {
    pub is_open: bool,
    path: String,
    width: u32,
    map: Map,
    whole_world: bool,
    auto_range: bool,
    running: Option<Running>,
}

struct Running {
    progress: Arc<Progress>,
    thread: JoinHandle<Result<String, String>>,
}

impl Exporter {
    pub fn new() -> Self {
        Self {
            is_open: false,
            path: "terrain.png".into(),
            width: 4096,
            map: Map::Height,
            whole_world: true,
            auto_range: false,
            running: None,
        }
    }

    /// The share that is done, while an export runs.
    pub fn progress(&self) -> Option<f32> {
        self.running.as_ref().map(|Running { progress, .. }| progress.done() as f32 / progress.total().max(1) as f32)
    }

    /// What to tell the user, once.
    pub fn finished(&mut self) -> Option<Result<String, String>> {
        let running = self.running.take_if(|running| running.thread.is_finished())?;
        Some(running.thread.join().unwrap_or_else(|_| Err("The export failed".into())))
    }

    pub fn show_progress(&self, ui: &mut Ui) {
        if let Some((done, running)) = self.progress().zip(self.running.as_ref()) {
            ui.add(egui::ProgressBar::new(done).desired_width(220.0).text(format!("Exporting {:.0}%", 100.0 * done)));
            if ui.button("Cancel").clicked() {
                running.progress.cancel();
            }
        }
    }

    pub fn show(&mut self, context: &egui::Context, document: &Document, view: &View) {
        let mut is_open = self.is_open;
        let window = egui::Window::new("Export")
            .default_pos([344.0, 52.0])
            .collapsible(false)
            .resizable(false)
            .open(&mut is_open);
        window.show(context, |ui| {
            ui.set_width(400.0);
            let recipe = at_time(document.terrain().recipe(), view.time);
            self.settings(ui, &recipe, view);
            ui.separator();
            self.show_command(ui, document, &recipe, view);
            ui.separator();
            ui.horizontal(|ui| {
                let label = if Path::new(&self.path).exists() { "Export, replacing the file" } else { "Export" };
                if self.running.is_none() && ui.add(egui::Button::new(label).selected(true)).clicked() {
                    self.start(recipe, view);
                }
                self.show_progress(ui);
            });
        });
        self.is_open = is_open;
    }

    fn settings(&mut self, ui: &mut Ui, recipe: &Recipe, view: &View) {
        row(ui, "file", "Its extension picks the format: png, r16, raw, f32, npy, tif or exr.", |ui| {
            _ = ui.text_edit_singleline(&mut self.path)
        });
        row(ui, "map", "What each sample shows.", |ui| {
            let names: Vec<&str> = Map::ALL.iter().map(|map| map.name()).collect();
            self.map = choice(ui, self.map.name(), &names).and_then(|name| name.parse().ok()).unwrap_or(self.map);
        });
        row(ui, "area", "The whole world, or what the map view shows.", |ui| {
            ui.horizontal(|ui| {
                ui.selectable_value(&mut self.whole_world, true, "whole world");
                ui.selectable_value(&mut self.whole_world, false, "this view");
            });
        });
        row(ui, "size", "Samples across; the height follows.", |ui| {
            ui.horizontal(|ui| {
                ui.add(egui::DragValue::new(&mut self.width).range(1..=1 << 24).speed(16));
                ui.label(format!("× {}", self.region(recipe, view).size()[1]));
            });
        });
        row(ui, "range", "Otherwise the range is -1 to 1.", |ui| {
            _ = ui.checkbox(&mut self.auto_range, "stretch to the lowest and highest value")
        });
    }

    fn region(&self, recipe: &Recipe, view: &View) -> Region {
        if self.whole_world {
            return Region::whole_world(recipe, self.width);
        }
        let [across, down] = view.visible.size().map(f64::from);
        let height = (f64::from(self.width) * down / across).round().max(1.0) as u32;
        Region::new([self.width, height])
            .with_step(view.visible.step() * across / f64::from(self.width))
            .with_origin(view.visible.origin())
    }

    fn show_command(&self, ui: &mut Ui, document: &Document, recipe: &Recipe, view: &View) {
        let Some(command) = self.command(document, recipe, view) else {
            ui.label("Save the recipe to see the command that does the same.");
            return;
        };
        ui.horizontal(|ui| {
            ui.weak("The same from a terminal:");
            if ui.small_button("Copy").clicked() {
                ui.ctx().copy_text(command.clone());
            }
        });
        egui::ScrollArea::vertical()
            .max_height(160.0)
            .show(ui, |ui| ui.add(egui::Label::new(egui::RichText::new(command).monospace()).wrap().selectable(true)));
    }

    fn command(&self, document: &Document, recipe: &Recipe, view: &View) -> Option<String> {
        let region = self.region(recipe, view);
        let ([width, height], [x, y], [azimuth, elevation]) = (region.size(), region.origin(), view.sun);
        let mut flags: Vec<(&str, String)> =
            assignments(document.stored(), recipe)?.into_iter().map(|assignment| ("--set", assignment)).collect();
        flags.push(("--size", format!("{width}x{height}")));
        if !self.whole_world {
            flags.extend([("--origin", format!("{x},{y}")), ("--step", region.step().to_string())]);
        }
        flags.extend((self.map != Map::Height).then(|| ("--map", self.map.to_string())));
        flags.extend(self.auto_range.then(|| ("--range", "auto".into())));
        flags.extend((view.sun != Export::DEFAULT_SUN).then(|| ("--sun", format!("{azimuth},{elevation}"))));
        flags.push(("-o", self.path.clone()));
        // A value that starts with a hyphen must not be taken for a flag.
        let words = |(flag, value): (&str, String)| {
            if value.starts_with('-') { vec![format!("{flag}={value}")] } else { vec![flag.to_owned(), value] }
        };
        let start = ["terrane".into(), "generate".into(), document.source().name()];
        quoted(&start.into_iter().chain(flags.into_iter().flat_map(words)).collect::<Vec<_>>())
    }

    fn start(&mut self, recipe: Recipe, view: &View) {
        let (region, path, map, auto_range, [azimuth, elevation]) =
            (self.region(&recipe, view), self.path.clone(), self.map, self.auto_range, view.sun);
        let progress = Arc::new(Progress::new());
        let watched = progress.clone();
        let thread = std::thread::spawn(move || {
            let write = || {
                let export = Export::new(&Terrain::new(&recipe)?, region).with_map(map).with_sun(azimuth, elevation);
                if auto_range { export.with_auto_range() } else { export }.write_file(
                    &Backend::open(BackendKind::Auto)?,
                    &path,
                    &watched,
                )
            };
            match write() {
                Ok(report) => {
                    let remarks = crate::generate::clipping(&report).into_iter().chain(report.notes);
                    Ok(remarks.fold(format!("Wrote {path}"), |news, remark| format!("{news}; {remark}")))
                }
                Err(terrane::Error::Cancelled) => Ok("The export was cancelled".into()),
                Err(error) => Err(format!("Not exported: {error}")),
            }
        });
        self.running = Some(Running { progress, thread });
    }
}

/// Waits for a running export to remove its partial file.
impl Drop for Exporter {
    fn drop(&mut self) {
        if let Some(running) = self.running.take() {
            running.progress.cancel();
            running.thread.join().ok();
        }
    }
}
