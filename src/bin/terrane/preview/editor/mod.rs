//! The window's state apart from its graphics, and the actions that buttons and keys share.

mod files;
mod report;

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use terrane::recipe::{Category, NodeKind, NodeType};

use super::Waker;
use super::chooser::{FileRequest, Leaving, Purpose};
use super::document::recovery::{Orphan, Recovery};
use super::document::{Document, command_line, looks, topology, wiring};
use super::export::Exporter;
use super::memory::{self, Sizes};
use super::painter::{Painter, Painting, Request, RequestId, Update};
use super::view::{Mode, View};
use crate::failure::Outcome;
use crate::renderer::Shot;

/// How long a message is shown.
const MESSAGE_TIME: Duration = Duration::from_secs(6);
/// How often an export's progress bar is redrawn.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(150);
/// A rolled seed is below this, so that it is easy to read and to type.
const ROLLED_SEED_LIMIT: u64 = 1_000_000;
/// While z plays as time, it advances by the world's width in this many seconds.
const SECONDS_PER_WORLD_WIDTH: f64 = 32.0;
/// A slow frame moves things no further than a frame of this many seconds would.
pub const MAX_FRAME_SECONDS: f32 = 0.1;

/// A modal dialog.
pub enum Dialog {
    /// It asks whether to save before leaving the recipe.
    Unsaved(Leaving),
    /// It asks whether to keep unsaved changes, or to take those that were made to the file meanwhile.
    ChangedOnDisk,
    QuitDuringExport,
    Recover(Box<Orphan>),
    /// The system's file dialog is open.
    Waiting,
    /// The window's own file dialog, with what was wrong with the last answer.
    Browse {
        request: FileRequest,
        problem: Option<String>,
    },
}

/// A tab of the side panel.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Tab {
    Node,
    World,
    Layers,
    Export,
}

/// A line that is shown over the picture for a while.
pub struct Message {
    pub text: String,
    pub is_error: bool,
    expires_at: Instant,
}

/// The latest that the painter has sent.
#[derive(Default)]
pub struct Painted {
    pub backend: String,
    /// Why the recipe makes no terrain.
    error: Option<terrane::Error>,
    /// The notes of the last good terrain, each of which is announced only once.
    notes: Vec<String>,
    pub picture: Option<Painting>,
    /// How many pictures have arrived.
    pub picture_count: u64,
    pub thumbnails: HashMap<String, Vec<f32>>,
    pub has_new_thumbnails: bool,
    /// The last request for which the painter had nothing left to do.
    finished_request: RequestId,
}

/// What to do on the window's thread once a background task is done.
type Completion = Box<dyn FnOnce(&mut Editor) + Send>;

pub struct Editor {
    pub document: Document,
    pub view: View,
    pub sizes: Sizes,
    selected: Option<String>,
    pub tab: Tab,
    pub exporter: Exporter,
    pub dialog: Option<Dialog>,
    pub message: Option<Message>,
    pub painter: Painter,
    pub painted: Painted,
    latest_request: RequestId,
    /// This rises whenever one of the recipe's image files may have changed.
    image_revision: u64,
    /// What is typed in the search for a node to add, while that is open.
    pub search: Option<String>,
    pub shows_graph: bool,
    pub shows_keys: bool,
    pub wants_rename: bool,
    pub wants_screenshot: bool,
    pub quitting: bool,
    recovery: Recovery,
    /// The identity of the source that the view and the export settings belong to.
    viewed_source: String,
    /// How many background tasks have yet to complete.
    running_tasks: usize,
    completion_sender: Sender<Completion>,
    completions: Receiver<Completion>,
    wake: Waker,
}

impl Editor {
    pub fn new(document: Document, adapter: Option<String>, wake: Waker) -> Self {
        let (completion_sender, completions) = channel();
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
            latest_request: 0,
            image_revision: 0,
            search: None,
            shows_graph: true,
            shows_keys: false,
            wants_rename: false,
            wants_screenshot: false,
            quitting: false,
            recovery: Recovery::new(),
            viewed_source: String::new(),
            running_tasks: 0,
            completion_sender,
            completions,
            wake,
        };
        editor.enter_source();
        editor
    }

    pub fn title(&self) -> String {
        let unsaved_mark = if self.document.has_unsaved_changes() { " *" } else { "" };
        format!("{}{unsaved_mark} - terrane", self.document.source().name())
    }

    /// Shows a message for a while. An `Err` is shown as an error.
    pub fn announce(&mut self, outcome: Result<String, String>) {
        let is_error = outcome.is_err();
        let (Ok(text) | Err(text)) = outcome;
        self.message = Some(Message { text, is_error, expires_at: Instant::now() + MESSAGE_TIME });
        (self.wake)();
    }

    /// What to show while the file cannot be read, or the recipe makes no terrain.
    pub fn error_text(&self) -> Option<String> {
        if let Some(text) = self.document.file_error() {
            return Some(text.to_owned());
        }
        Some(match self.painted.error.as_ref()? {
            // The file and the line are left out, since they need not fit an edited recipe.
            terrane::Error::Recipe { key, problem, .. } if !key.is_empty() => format!("{key}: {problem}"),
            other => other.to_string(),
        })
    }

    /// Whether the error that is shown is about this node.
    pub fn is_at_fault(&self, node: &str) -> bool {
        self.document.file_error().is_none()
            && self.painted.error.as_ref().is_some_and(|error| error.is_about_node(node))
    }

    /// Restores the view and the export settings of a source that was just opened, and offers its recovery copy.
    fn enter_source(&mut self) {
        let recipe = self.document.recipe();
        self.viewed_source = self.document.source().identity();
        self.view = View::first(recipe);
        let first_node = recipe.nodes().next().map(|(name, _)| name);
        self.selected = topology::erosion(recipe).or(first_node).map(str::to_owned);
        self.exporter.reset_for(&self.document);
        memory::recall(&self.viewed_source, &mut self.view, &mut self.exporter);
        self.dialog = self.recovery.find_orphan(&self.viewed_source).map(|orphan| Dialog::Recover(Box::new(orphan)));
        self.remember();
    }

    /// Stores the window's sizes, and this source's view and export settings.
    pub fn remember(&self) {
        memory::store(&self.sizes, &self.viewed_source, &self.view, &self.exporter);
    }

    /// Brings the recovery copy up to date, and says whether that worked.
    pub fn update_recovery_copy(&mut self) -> bool {
        let needs_a_copy = self.document.has_unsaved_changes() && !self.quitting;
        let unsaved = needs_a_copy.then(|| self.document.recipe());
        let Err(error) = self.recovery.update(&self.viewed_source, unsaved) else { return true };
        self.announce(Err(format!("No recovery copy is kept: {error}")));
        false
    }

    /// Takes an orphan's recipe as an edit. The orphan is removed only once this window has a copy of its own.
    pub fn recover(&mut self, orphan: &Orphan) {
        // Its images' paths must be relative to the document's folder again.
        let recovered = orphan.recipe.moved_to(self.document.recipe().image_path("recipe.toml"));
        self.document.edit("recover", |recipe| *recipe = recovered);
        if self.update_recovery_copy() {
            orphan.remove();
        }
    }

    pub fn roll_seed(&mut self) {
        self.document.set("seed", RandomState::new().hash_one(()) % ROLLED_SEED_LIMIT);
    }

    /// Whether any noise varies along z.
    pub fn can_play(&self) -> bool {
        command_line::nodes_with_depth(self.document.recipe()).next().is_some()
    }

    /// The selected node, if it still exists.
    pub fn selected(&self) -> Option<String> {
        self.selected.clone().filter(|name| self.document.recipe().node(name).is_some())
    }

    pub fn select(&mut self, node: Option<&str>) {
        self.selected = node.map(str::to_owned);
        if node.is_some() {
            self.tab = Tab::Node;
        }
    }

    pub fn show_tab(&mut self, tab: Tab) {
        self.tab = tab;
        if tab == Tab::Export {
            self.document.show_alone(None);
            // The box to export is drawn only on the map.
            if self.exporter.area.is_some() {
                self.view.set_mode(Mode::Map);
            }
        }
    }

    /// Adds a node after the selected one. For an image, it first asks for the file.
    pub fn add_node(&mut self, node_type: &'static NodeType) {
        if node_type.kind() == NodeKind::Image {
            return self.choose(Purpose::Image(None));
        }
        let after = self.selected();
        let added = self.document.try_edit("add", |recipe| {
            let name = wiring::add(recipe, node_type, after.as_deref())?;
            looks::follow_erosion(recipe);
            Ok(name)
        });
        if let Some(name) = added {
            self.reveal_new_node(&name);
        }
    }

    /// Selects a new node, shows it alone if it is loose, and turns to the map if it is a shape.
    fn reveal_new_node(&mut self, name: &str) {
        let recipe = self.document.recipe();
        let is_a_shape = topology::category_of(recipe, name) == Some(Category::Shape);
        // To position a stroke, the user needs to see the land that it will join.
        let is_a_stroke = topology::kind_of(recipe, name) == Some(NodeKind::Stroke);
        let is_shown_alone = topology::is_loose(recipe, name) && !is_a_stroke;
        self.document.show_alone(is_shown_alone.then_some(name));
        self.select(Some(name));
        if is_a_shape && self.view.mode == Mode::Solid {
            self.view.set_mode(Mode::Map);
        }
    }

    pub fn duplicate_selected(&mut self) {
        let copy = match self.selected() {
            Some(name) => self.document.edit("duplicate", |recipe| wiring::duplicate(recipe, &name)),
            None => None,
        };
        self.select(copy.as_deref());
    }

    pub fn remove_selected(&mut self) {
        let Some(name) = self.selected() else { return };
        if self.document.recipe().nodes().count() == 1 {
            return self.announce(Err("A recipe needs at least one node".into()));
        }
        self.document.edit("remove", |recipe| wiring::remove(recipe, &name));
        self.announce(Ok(format!("Deleted {name}")));
    }

    /// Shows the selected node alone, or the whole terrain again if that node was alone already.
    pub fn toggle_solo(&mut self) {
        let alone = self.selected().filter(|name| self.document.solo() != Some(name));
        self.document.show_alone(alone.as_deref());
    }

    /// Asks the painter for this shot of the document. It is called in every frame, and costs little if nothing changed.
    pub fn request_picture(&mut self, shot: Shot) {
        let request = Request { recipe: self.document.shown(), image_revision: self.image_revision, shot };
        self.latest_request = self.painter.request(request);
    }

    /// Whether the painter has finished the latest request.
    pub fn is_sharp(&self) -> bool {
        self.painted.finished_request == self.latest_request
    }

    /// Runs `task` on a thread of its own, and then `complete` at the start of a frame.
    fn in_background<T: Send + 'static>(
        &mut self,
        task: impl FnOnce() -> T + Send + 'static,
        complete: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        let sender = self.completion_sender.clone();
        let wake = self.wake.clone();
        self.running_tasks += 1;
        std::thread::spawn(move || {
            let outcome = task();
            sender.send(Box::new(move |editor: &mut Self| complete(editor, outcome))).ok();
            wake();
        });
    }

    /// Takes in what other threads have done.
    pub fn begin_frame(&mut self) -> Outcome {
        while let Ok(complete) = self.completions.try_recv() {
            self.running_tasks -= 1;
            complete(self);
        }
        while let Ok(update) = self.painter.updates.try_recv() {
            self.apply(update)?;
        }
        Ok(())
    }

    fn apply(&mut self, update: Update) -> Outcome {
        let painted = &mut self.painted;
        match update {
            Update::Backend(name) => painted.backend = name,
            Update::FellBack(cause) => {
                self.exporter.has_gpu_failed = true;
                self.announce(Err(format!("The CPU makes the terrain, as {cause}")));
            }
            Update::GpuFault(warning) => self.announce(Err(warning)),
            Update::Rejected(error) => painted.error = Some(error),
            Update::Built { notes } => {
                let new_note = notes.iter().find(|note| !painted.notes.contains(note)).cloned();
                painted.error = None;
                painted.notes = notes;
                if let Some(note) = new_note {
                    self.announce(Ok(note));
                }
            }
            Update::Picture(painting) => {
                painted.picture = Some(painting);
                painted.picture_count += 1;
            }
            Update::Thumbnails(thumbnails) => {
                painted.thumbnails = thumbnails;
                painted.has_new_thumbnails = true;
            }
            Update::Finished(request) => painted.finished_request = request,
            Update::Failed(failure) => return Err(failure),
        }
        Ok(())
    }

    /// Follows up this frame's edits. It asks for another frame only if something will change without any input.
    pub fn end_frame(&mut self, context: &egui::Context) {
        if self.viewed_source != self.document.source().identity() {
            self.remember();
            self.enter_source();
            context.request_repaint();
        }
        if self.dialog.is_none() && std::mem::take(&mut self.document.needs_reread) {
            self.file_changed();
            context.request_repaint();
        }
        if !context.input(|input| input.pointer.any_down()) {
            self.document.end_gesture();
            self.update_recovery_copy();
        }
        self.advance_time(context);
        if let Some(refusal) = self.document.refusal.take() {
            self.announce(Err(refusal));
        } else if let Some(outcome) = self.exporter.finished() {
            self.announce(outcome);
        }
        if self.exporter.progress().is_some() {
            context.request_repaint_after(PROGRESS_INTERVAL);
        }
        self.expire_message(context);
    }

    fn advance_time(&mut self, context: &egui::Context) {
        self.view.playing &= self.can_play();
        if self.view.playing {
            let units_per_second = self.document.recipe().size()[0] / SECONDS_PER_WORLD_WIDTH;
            let seconds = context.input(|input| input.stable_dt).min(MAX_FRAME_SECONDS);
            self.view.time += units_per_second * f64::from(seconds);
            context.request_repaint();
        }
    }

    fn expire_message(&mut self, context: &egui::Context) {
        let Some(message) = &self.message else { return };
        let remaining = message.expires_at.saturating_duration_since(Instant::now());
        if remaining.is_zero() {
            self.message = None;
        }
        context.request_repaint_after(remaining);
    }
}
