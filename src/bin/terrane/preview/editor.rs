//! The window's state apart from its graphics, and the actions that buttons and keys share.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::time::{Duration, Instant};

use terrane::recipe::Preset;

use super::document::Document;
use super::export::Exporter;
use super::recovery::{Orphan, Recovery};
use super::view::View;

const MESSAGE_TIME: Duration = Duration::from_secs(6);

/// What would drop unsaved changes.
#[derive(Clone, Copy)]
pub enum Leaving {
    Quit,
    Open(Preset),
}

pub enum Dialog {
    Unsaved(Leaving),
    ChangedOnDisk,
    SaveAs { path: String, then: Option<Leaving> },
    QuitDuringExport,
    Recover(Orphan),
}

pub struct Editor {
    pub document: Document,
    pub view: View,
    pub exporter: Exporter,
    pub dialog: Option<Dialog>,
    /// Good or bad news, and when it fades.
    pub message: Option<(Result<String, String>, Instant)>,
    pub shows_keys: bool,
    pub wants_screenshot: bool,
    pub quitting: bool,
    pub frame_time: Duration,
    recovery: Recovery,
}

impl Editor {
    pub fn new(document: Document) -> Self {
        let (view, exporter, frame_time) = (View::new(), Exporter::new(), Duration::ZERO);
        let recovery = Recovery::new();
        Self {
            dialog: recovery.orphan(&document.source().identity()).map(Dialog::Recover),
            recovery,
            document,
            view,
            exporter,
            message: None,
            shows_keys: false,
            wants_screenshot: false,
            quitting: false,
            frame_time,
        }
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
    }

    /// Says whether the copy is up to date.
    pub fn keep_recovery_copy(&mut self) -> bool {
        let unsaved = (self.document.has_unsaved_changes() && !self.quitting).then(|| self.document.recipe());
        let kept = self.recovery.keep(&self.document.source().identity(), unsaved);
        kept.map_err(|error| self.announce(Err(format!("No recovery copy is kept: {error}")))).is_ok()
    }

    pub fn recover(&mut self, orphan: &Orphan) {
        self.document.edit("recover", |recipe| *recipe = orphan.recipe.clone());
        if self.keep_recovery_copy() {
            orphan.remove();
        }
    }

    pub fn roll_seed(&mut self) {
        self.document.set("seed", RandomState::new().hash_one(()) % 1_000_000);
    }

    /// Whether any noise varies along z.
    pub fn can_play(&self) -> bool {
        super::command_line::nodes_with_depth(self.document.recipe()).next().is_some()
    }

    pub fn save(&mut self, then: Option<Leaving>) {
        match self.document.path().map(Path::to_owned) {
            Some(path) => self.save_to(&path, then),
            None => self.save_as(then),
        }
    }

    pub fn save_as(&mut self, then: Option<Leaving>) {
        let name = self.document.source().name();
        self.dialog =
            Some(Dialog::SaveAs { path: if self.document.path().is_some() { name } else { name + ".toml" }, then });
    }

    pub fn save_to(&mut self, path: &Path, then: Option<Leaving>) {
        let saved = self.document.save(path);
        self.announce(
            saved.as_ref().map(|()| format!("Saved {}", path.display())).map_err(|error| format!("Not saved: {error}")),
        );
        if let (Ok(()), Some(leaving)) = (saved, then) {
            self.leave(leaving);
        }
    }

    pub fn ask_to_quit(&mut self) {
        if self.exporter.progress().is_some() {
            self.dialog = Some(Dialog::QuitDuringExport)
        } else {
            self.ask_to_leave(Leaving::Quit)
        }
    }

    pub fn ask_to_leave(&mut self, leaving: Leaving) {
        if self.document.has_unsaved_changes() {
            self.dialog = Some(Dialog::Unsaved(leaving))
        } else {
            self.leave(leaving)
        }
    }

    pub fn leave(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::Quit => self.quitting = true,
            Leaving::Open(preset) => match Document::of_preset(preset) {
                Ok(document) => {
                    self.document.replace(document);
                    self.dialog = self.recovery.orphan(&self.document.source().identity()).map(Dialog::Recover);
                    self.view.fit();
                    self.view.time = 0.0;
                }
                Err(error) => self.announce(Err(error.to_string())),
            },
        }
    }

    pub fn file_changed(&mut self) {
        match (self.document.reread(), self.document.has_unsaved_changes()) {
            (true, true) => self.dialog = Some(Dialog::ChangedOnDisk),
            (true, false) => self.document.resolve_reread(true),
            (false, _) => {}
        }
    }

    /// Moves time on, and asks for a frame only if something will change without any input.
    pub fn end_frame(&mut self, context: &egui::Context) {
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
        if let Some(news) = self.exporter.finished() {
            self.announce(news);
            context.request_repaint();
        }
        if self.exporter.progress().is_some() {
            context.request_repaint_after(Duration::from_millis(150));
        }
        self.message.take_if(|(_, until)| *until <= Instant::now()).inspect(|_| context.request_repaint());
        if let Some((_, until)) = &self.message {
            context.request_repaint_after(until.saturating_duration_since(Instant::now()));
        }
    }

    /// For `--log-frames`.
    pub fn log(&self) -> String {
        let (view, document) = (&self.view, &self.document);
        let ([x, y], step) = (view.visible.origin(), view.visible.step());
        format!(
            "view={:?} map={} origin={x},{y} step={step} time={} seed={} nodes={} unsaved={} error={} dialog={} exporting={}",
            view.mode,
            view.map,
            view.time,
            document.recipe().seed(),
            document.recipe().nodes().count(),
            document.has_unsaved_changes(),
            document.error().is_some(),
            self.dialog.is_some(),
            self.exporter.progress().is_some(),
        )
    }
}
