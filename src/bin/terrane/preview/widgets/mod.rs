//! All that is drawn in the window, and what the mouse and the keys do to it.

mod browser;
mod cards;
mod curve;
mod dialogs;
mod export;
mod fields;
mod graph;
mod handles;
mod inspector;
mod keys;
mod layers;
mod marks;
mod modal;
mod search;
mod shortcuts;
mod theme;
mod toolbar;
mod viewport;

use egui::{Event, Key, Panel, Ui};

use self::graph::Graph;
use self::shortcuts::Shortcuts;
pub use self::theme::apply_theme;
use self::viewport::Viewport;
use super::editor::Editor;
use super::graphics::Graphics;

/// This key does nothing, but `--log-frames` counts its releases. A script sends it after other input, and knows that
/// all of that input has been handled once the count rises.
const SYNC_KEY: Key = Key::F12;
const MIN_INSPECTOR_WIDTH: f32 = 280.0;
const MIN_GRAPH_HEIGHT: f32 = 90.0;
/// The largest fraction of the window that a panel may take.
const MAX_PANEL_FRACTION: f32 = 0.7;

pub struct Widgets {
    viewport: Viewport,
    graph: Graph,
    shortcuts: Shortcuts,
    /// How many times a key or a button has gone down.
    presses: usize,
    /// How many times [`SYNC_KEY`] has been released.
    syncs: usize,
}

impl Widgets {
    pub fn new(graphics: &Graphics) -> Self {
        Self {
            viewport: Viewport::new(graphics),
            graph: Graph::default(),
            shortcuts: Shortcuts::default(),
            presses: 0,
            syncs: 0,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, graphics: &Graphics) {
        let max_panel_size = MAX_PANEL_FRACTION * ui.available_size();
        let history_before = editor.document.history();
        marks::clear(ui.ctx());
        ui.input(|input| self.count_input(&input.events));
        self.shortcuts.handle(ui.ctx(), editor);
        Panel::top("toolbar").show(ui, |ui| toolbar::show(ui, editor));
        Panel::bottom("status").show(ui, |ui| toolbar::status(ui, editor, &graphics.adapter_name));
        let inspector = Panel::right("inspector")
            .resizable(true)
            .default_size(editor.sizes.inspector)
            .size_range(MIN_INSPECTOR_WIDTH..=max_panel_size.x.max(MIN_INSPECTOR_WIDTH))
            .show(ui, |ui| inspector::show(ui, editor));
        editor.sizes.inspector = inspector.response.rect.width();
        if editor.shows_graph {
            let graph = Panel::bottom("graph")
                .resizable(true)
                .default_size(editor.sizes.graph)
                .size_range(MIN_GRAPH_HEIGHT..=max_panel_size.y.max(MIN_GRAPH_HEIGHT))
                .frame(egui::Frame::NONE)
                .show(ui, |ui| self.graph.show(ui, editor));
            editor.sizes.graph = graph.response.rect.height();
        }
        self.viewport.show(ui, editor, graphics);
        search::show(ui.ctx(), editor);
        dialogs::show(ui.ctx(), editor);
        if let Some(problem) = fields::take_parse_error(ui.ctx()) {
            editor.announce(Err(problem));
        }
        // Whatever was drawn before an edit is out of date.
        if editor.document.history() != history_before {
            ui.ctx().request_repaint();
        }
    }

    fn count_input(&mut self, events: &[Event]) {
        for event in events {
            match event {
                Event::Key { pressed: true, .. } | Event::PointerButton { pressed: true, .. } => self.presses += 1,
                Event::Key { key: SYNC_KEY, pressed: false, .. } => self.syncs += 1,
                _ => {}
            }
        }
    }

    /// The widgets' part of a line of `--log-frames`.
    pub fn report(&self, context: &egui::Context) -> String {
        let pointer = context.input(|input| input.pointer.latest_pos().unwrap_or_default() * input.pixels_per_point);
        [
            self.viewport.report(),
            format!("pointer={:.0},{:.0}", pointer.x, pointer.y),
            format!("down={}", context.input(|input| input.pointer.any_down())),
            format!("presses={}", self.presses),
            format!("syncs={}", self.syncs),
            format!("popup={}", egui::Popup::is_any_open(context)),
            marks::report(context),
        ]
        .join(" ")
    }
}
