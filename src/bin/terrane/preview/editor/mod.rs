//! The window's state apart from its graphics, and the actions that buttons and keys share.

mod files;

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use terrane::recipe::NodeType;

use super::Waker;
use super::chooser::{Leaving, Purpose, Question};
use super::document::recovery::{Orphan, Recovery};
use super::document::{Document, command_line, looks, wiring};
use super::export::Exporter;
use super::memory::{self, Sizes};
use super::painter::{News, Painter};
use super::view::{Mode, View};
use crate::failure::Outcome;
use crate::renderer::{Picture, Shot};

const MESSAGE_TIME: Duration = Duration::from_secs(6);

pub enum Dialog {
    Unsaved(Leaving),
    ChangedOnDisk,
    QuitDuringExport,
    Recover(Box<Orphan>),
    /// The system's file dialog is open.
    Waiting,
    /// The window's own, with what was wrong with the last answer.
    Browse(Question, Option<String>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Tab {
    Node,
    World,
    Layers,
    Export,
}

/// The latest from the painter.
#[derive(Default)]
pub struct Painted {
    pub backend: String,
    pub error: Option<String>,
    pub picture: Option<(Picture, Shot)>,
    /// How many there have been.
    pub pictures: u64,
    pub thumbnails: HashMap<String, Vec<f32>>,
    pub has_new_thumbnails: bool,
    /// The numbers of the latest wish, of the one that is pictured, and of the one that is finished.
    pub wishes: [u64; 3],
    samples_made: u64,
    notes: Vec<String>,
}

/// What to do once work in the background is done.
type Sequel = Box<dyn FnOnce(&mut Editor) + Send>;

pub struct Editor {
    pub document: Document,
    pub view: View,
    pub sizes: Sizes,
    selected: Option<String>,
    pub tab: Tab,
    pub exporter: Exporter,
    pub dialog: Option<Dialog>,
    /// Good or bad news, and when it fades.
    pub message: Option<(Result<String, String>, Instant)>,
    pub painter: Painter,
    pub painted: Painted,
    /// Counts outside changes, any of which may have been to an image.
    pub reloads: u64,
    /// What is typed in the search for a node to add, while that is open.
    pub search: Option<String>,
    pub shows_graph: bool,
    pub shows_keys: bool,
    pub wants_rename: bool,
    pub wants_screenshot: bool,
    pub quitting: bool,
    recovery: Recovery,
    /// The source that the view belongs to.
    viewed: String,
    sequels: (Sender<Sequel>, Receiver<Sequel>),
    wake: Waker,
}

impl Editor {
    pub fn new(document: Document, adapter: Option<String>, wake: Waker) -> Self {
        let mut editor = Self {
            view: View::first(document.recipe()),
            document,
            sizes: memory::sizes(),
            selected: None,
            tab: Tab::Node,
            exporter: Exporter::new(adapter.clone()),
            dialog: None,
            message: None,
            painter: Painter::start(adapter, wake.clone()),
            painted: Painted::default(),
            reloads: 0,
            search: None,
            shows_graph: true,
            shows_keys: false,
            wants_rename: false,
            wants_screenshot: false,
            quitting: false,
            recovery: Recovery::new(),
            viewed: String::new(),
            sequels: channel(),
            wake,
        };
        editor.greet_source();
        editor
    }

    pub fn title(&self) -> String {
        format!(
            "{}{} - terrane",
            self.document.source().name(),
            if self.document.has_unsaved_changes() { " *" } else { "" }
        )
    }

    pub fn announce(&mut self, news: Result<String, String>) {
        self.message = Some((news, Instant::now() + MESSAGE_TIME));
        (self.wake)();
    }

    pub fn error(&self) -> Option<&str> {
        self.document.file_error().or(self.painted.error.as_deref())
    }

    /// Brings back its view and its export, and offers its unsaved changes.
    fn greet_source(&mut self) {
        let recipe = self.document.recipe();
        (self.viewed, self.view) = (self.document.source().identity(), View::first(recipe));
        self.selected = wiring::erosion(recipe).or(recipe.nodes().next().map(|(name, _)| name)).map(str::to_owned);
        self.exporter.begin_anew(&self.document);
        memory::recall(&self.viewed, &mut self.view, &mut self.exporter);
        self.dialog = self.recovery.orphan(&self.viewed).map(|orphan| Dialog::Recover(Box::new(orphan)));
        self.remember();
    }

    pub fn remember(&self) {
        memory::keep(&self.sizes, &self.viewed, &self.view, &self.exporter);
    }

    /// Says whether the copy is up to date.
    pub fn keep_recovery_copy(&mut self) -> bool {
        let unsaved = (self.document.has_unsaved_changes() && !self.quitting).then(|| self.document.recipe());
        let kept = self.recovery.keep(&self.viewed, unsaved);
        kept.map_err(|error| self.announce(Err(format!("No recovery copy is kept: {error}")))).is_ok()
    }

    pub fn recover(&mut self, orphan: &Orphan) {
        let recovered = orphan.recipe.moved_to(self.document.recipe().image_path("recipe.toml"));
        self.document.edit("recover", |recipe| *recipe = recovered);
        if self.keep_recovery_copy() {
            orphan.remove();
        }
    }

    pub fn roll_seed(&mut self) {
        self.document.set("seed", RandomState::new().hash_one(()) % 1_000_000);
    }

    /// Whether any noise varies along z.
    pub fn can_play(&self) -> bool {
        command_line::nodes_with_depth(self.document.recipe()).next().is_some()
    }

    pub fn selected(&self) -> Option<String> {
        self.selected.clone().filter(|name| self.document.recipe().node(name).is_some())
    }

    pub fn select(&mut self, node: Option<&str>) {
        self.selected = node.map(str::to_owned);
        self.tab = if node.is_some() { Tab::Node } else { self.tab };
    }

    /// The square to export is drawn on the map.
    pub fn show_tab(&mut self, tab: Tab) {
        self.tab = tab;
        if tab == Tab::Export {
            self.document.show_alone(None);
            self.exporter.area.inspect(|_| self.view.set_mode(Mode::Map));
        }
    }

    /// After the selected node. One that is not yet part of the terrain is shown alone.
    pub fn add_node(&mut self, node_type: &'static NodeType) {
        if node_type.name() == "image" {
            return self.choose(Purpose::Image(None));
        }
        let after = self.selected();
        let add = |recipe: &mut terrane::Recipe| {
            wiring::add(recipe, node_type, after.as_deref()).inspect(|_| looks::follow_erosion(recipe))
        };
        if let Some(name) = self.document.try_edit("add", add) {
            self.present_new(&name);
        }
    }

    fn present_new(&mut self, name: &str) {
        let recipe = self.document.recipe();
        let is_used = wiring::land(recipe).contains(name) || wiring::masks(recipe).contains(name);
        let is_placed = matches!(wiring::type_of(recipe, name), "stroke" | "island" | "ramp" | "image");
        // A stroke is placed by the land that it will join.
        let is_shown_alone = !is_used && wiring::type_of(recipe, name) != "stroke";
        self.document.show_alone(is_shown_alone.then_some(name));
        self.select(Some(name));
        if is_placed && self.view.mode == Mode::Solid {
            self.view.set_mode(Mode::Map);
        }
    }

    pub fn duplicate_selected(&mut self) {
        let copy =
            self.selected().and_then(|name| self.document.edit("duplicate", |recipe| wiring::duplicate(recipe, &name)));
        self.select(copy.as_deref());
    }

    pub fn remove_selected(&mut self) {
        match self.selected() {
            Some(_) if self.document.recipe().nodes().count() == 1 => {
                self.announce(Err("A recipe needs at least one node".into()))
            }
            Some(name) => {
                self.document.edit("remove", |recipe| wiring::remove(recipe, &name));
                self.announce(Ok(format!("Deleted {name}")));
            }
            None => {}
        }
    }

    pub fn toggle_solo(&mut self) {
        let alone = self.selected().filter(|name| self.document.solo() != Some(name));
        self.document.show_alone(alone.as_deref());
    }

    /// Takes in what other threads have done.
    pub fn begin_frame(&mut self) -> Outcome {
        while let Ok(sequel) = self.sequels.1.try_recv() {
            sequel(self);
        }
        while let Ok(news) = self.painter.news.try_recv() {
            let painted = &mut self.painted;
            match news {
                News::Backend(name) => painted.backend = name,
                News::GpuFault(warning) => self.announce(Err(warning)),
                News::Checked(Err(error)) => painted.error = Some(error),
                News::Checked(Ok(notes)) => {
                    let news = notes.iter().find(|note| !painted.notes.contains(note)).cloned();
                    (painted.error, painted.notes) = (None, notes);
                    news.into_iter().for_each(|note| self.announce(Ok(note)));
                }
                News::Picture { picture, shot, wish, samples_made } => {
                    (painted.picture, painted.pictures) = (Some((picture, shot)), painted.pictures + 1);
                    (painted.wishes[1], painted.samples_made) = (wish, samples_made);
                }
                News::Thumbnails(thumbnails) => (painted.thumbnails, painted.has_new_thumbnails) = (thumbnails, true),
                News::Done(wish) => painted.wishes[2] = wish,
                News::Failed(failure) => return Err(failure),
            }
        }
        Ok(())
    }

    /// Moves time on, and asks for a frame only if something will change without any input.
    pub fn end_frame(&mut self, context: &egui::Context) {
        if self.viewed != self.document.source().identity() {
            self.remember();
            self.greet_source();
            context.request_repaint();
        }
        if self.dialog.is_none() && std::mem::take(&mut self.document.was_unwatched) {
            self.file_changed();
            context.request_repaint();
        }
        if !context.input(|input| input.pointer.any_down()) {
            self.document.end_gesture();
            self.keep_recovery_copy();
        }
        self.view.playing &= self.can_play();
        if self.view.playing {
            let units_a_second = self.document.recipe().size()[0] / 32.0;
            self.view.time += units_a_second * f64::from(context.input(|input| input.stable_dt).min(0.1));
            context.request_repaint();
        }
        self.document
            .complaint
            .take()
            .map(Err)
            .or_else(|| self.exporter.finished())
            .into_iter()
            .for_each(|news| self.announce(news));
        if self.exporter.progress().is_some() {
            context.request_repaint_after(Duration::from_millis(150));
        }
        self.message.take_if(|(_, until)| *until <= Instant::now()).inspect(|_| context.request_repaint());
        if let Some((_, until)) = &self.message {
            context.request_repaint_after(until.saturating_duration_since(Instant::now()));
        }
    }

    pub fn is_sharp(&self) -> bool {
        self.painted.wishes[0] == self.painted.wishes[2]
    }

    /// For `--log-frames`.
    pub fn log(&self) -> String {
        let (view, document, painted) = (&self.view, &self.document, &self.painted);
        let word = |text: Option<&str>| text.unwrap_or("none").replace(char::is_whitespace, "_");
        let dialog = self
            .dialog
            .as_ref()
            .map_or("false", |dialog| if matches!(dialog, Dialog::Waiting) { "waiting" } else { "true" });
        format!(
            "wish={} pictured={} sharp={} generated={} clearance={} view={:?} map={} time={} seed={} nodes={} selected={} undo={} unsaved={} error={} dialog={dialog} exporting={} message={}",
            painted.wishes[0],
            painted.wishes[1],
            self.is_sharp(),
            painted.samples_made,
            painted.picture.as_ref().map_or(0.0, |(picture, _)| picture.clearance),
            view.mode,
            view.map,
            view.time,
            document.recipe().seed(),
            document.recipe().nodes().count(),
            word(self.selected().as_deref()),
            document.history()[0],
            document.has_unsaved_changes(),
            self.error().is_some(),
            self.exporter.progress().is_some(),
            word(self.message.as_ref().map(|(Ok(text) | Err(text), _)| text.as_str())),
        )
    }
}
