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
mod search;
mod shortcuts;
mod theme;
mod toolbar;
mod viewport;

use egui::{Event, Panel, Ui};

use self::graph::Graph;
pub use self::theme::apply_theme;
use self::viewport::Viewport;
use super::editor::Editor;
use super::graphics::Graphics;

pub struct Widgets {
    viewport: Viewport,
    graph: Graph,
    /// How many times a key or a button has gone down.
    presses: usize,
}

impl Widgets {
    pub fn new(graphics: &Graphics) -> Self {
        Self { viewport: Viewport::new(graphics), graph: Graph::default(), presses: 0 }
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, graphics: &Graphics) {
        let (room, history) = (ui.available_size(), editor.document.history());
        marks::clear(ui.ctx());
        let is_a_press = |event: &&Event| {
            matches!(event, Event::Key { pressed: true, .. } | Event::PointerButton { pressed: true, .. })
        };
        self.presses += ui.input(|input| input.events.iter().filter(is_a_press).count());
        shortcuts::handle(ui.ctx(), editor);
        Panel::top("toolbar").show(ui, |ui| toolbar::show(ui, editor));
        Panel::bottom("status").show(ui, |ui| toolbar::status(ui, editor, &graphics.adapter_name));
        let inspector = Panel::right("inspector")
            .resizable(true)
            .default_size(editor.sizes.inspector)
            .size_range(280.0..=(0.7 * room.x).max(280.0));
        editor.sizes.inspector = inspector.show(ui, |ui| inspector::show(ui, editor)).response.rect.width();
        if editor.shows_graph {
            let panel = Panel::bottom("graph")
                .resizable(true)
                .default_size(editor.sizes.graph)
                .size_range(90.0..=(0.7 * room.y).max(90.0));
            editor.sizes.graph =
                panel.frame(egui::Frame::NONE).show(ui, |ui| self.graph.show(ui, editor)).response.rect.height();
        }
        self.viewport.show(ui, editor, graphics);
        search::show(ui.ctx(), editor);
        dialogs::show(ui.ctx(), editor);
        if let Some(problem) = fields::take_complaint(ui.ctx()) {
            editor.announce(Err(problem));
        }
        // What was drawn before an edit is out of date.
        if editor.document.history() != history {
            ui.ctx().request_repaint();
        }
    }

    /// For `--log-frames`.
    pub fn log(&self, context: &egui::Context) -> String {
        let (pointer, is_down) = context.input(|input| {
            (input.pointer.latest_pos().unwrap_or_default() * input.pixels_per_point, input.pointer.any_down())
        });
        let (presses, popup) = (self.presses, egui::Popup::is_any_open(context));
        let input = format!("pointer={:.0},{:.0} down={is_down} presses={presses} popup={popup}", pointer.x, pointer.y);
        [self.viewport.log(), input, marks::log(context)].join(" ")
    }
}
