//! The editor's part of a line of `--log-frames`. docs/preview.md explains the fields that scripts wait on.

use super::{Dialog, Editor};

impl Editor {
    /// The editor's state, as `key=value` fields with no spaces in them.
    pub fn report(&self) -> String {
        let recipe = self.document.recipe();
        let picture = self.painted.picture.as_ref();
        let dialog = match self.dialog {
            None => "false",
            Some(Dialog::Waiting) => "waiting",
            Some(_) => "true",
        };
        let message = self.message.as_ref().map(|message| message.text.as_str());
        [
            format!("wish={}", self.latest_request),
            format!("pictured={}", picture.map_or(0, |picture| picture.request)),
            format!("sharp={}", self.is_sharp()),
            format!("generated={}", picture.map_or(0, |picture| picture.samples_generated)),
            format!("clearance={}", picture.map_or(0.0, |picture| picture.clearance)),
            format!("view={:?}", self.view.mode),
            format!("map={}", self.view.map),
            format!("time={}", self.view.time),
            format!("seed={}", recipe.seed()),
            format!("nodes={}", recipe.nodes().count()),
            format!("selected={}", one_word(self.selected().as_deref())),
            format!("undo={}", self.document.history().undo),
            format!("unsaved={}", self.document.has_unsaved_changes()),
            format!("error={}", self.error_text().is_some()),
            format!("dialog={dialog}"),
            format!("exporting={}", self.exporter.progress().is_some()),
            format!("message={}", one_word(message)),
        ]
        .join(" ")
    }

    /// The kinds of work that other threads have yet to finish.
    pub fn pending_work(&self) -> Vec<&'static str> {
        let mut pending = Vec::new();
        if !self.is_sharp() {
            pending.push("picture");
        }
        if self.exporter.progress().is_some() {
            pending.push("export");
        }
        if self.running_tasks > 0 {
            pending.push("file");
        }
        pending
    }
}

fn one_word(text: Option<&str>) -> String {
    text.unwrap_or("none").replace(char::is_whitespace, "_")
}
