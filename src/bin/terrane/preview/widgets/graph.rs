//! The node graph: its view, and what the mouse does to its cards and wires.

use std::collections::HashMap;

use egui::emath::TSTransform;
use egui::{Color32, Id, Pos2, Rect, Response, Sense, TextureHandle, Ui, Vec2, vec2};
use terrane::Recipe;

use super::cards::{self, Canvas, Card, Inlet};
use super::fields::button;
use super::inspector::node_actions;
use super::marks::Marked;
use super::theme::{ACCENT, ALARM, LINE, hint};
use crate::preview::document::topology::Socket;
use crate::preview::document::{layout, wiring};
use crate::preview::editor::{Editor, Tab};

const MIN_ZOOM: f32 = 0.2;
const MAX_ZOOM: f32 = 2.0;
/// A recipe opens at no less than this zoom, so that its cards can be read even if they do not all fit.
const MIN_OPENING_ZOOM: f32 = 0.8;
/// Scrolling this many points zooms by a factor of e.
const SCROLL_PER_ZOOM: f32 = 300.0;
/// How far to either side of a card's edge a wire can be dropped on one particular socket.
const SOCKET_REACH: f32 = 14.0;
const OUTLINE: Color32 = Color32::from_rgb(58, 64, 78);
const ERROR_OUTLINE: Color32 = Color32::from_rgb(235, 80, 70);

#[derive(Default)]
pub struct Graph {
    /// The transform from the layout's units to points from the panel's corner.
    view: TSTransform,
    /// The name of the source that the view was fitted to.
    fitted_source: String,
    /// The selected node that was last brought into sight.
    revealed_node: Option<String>,
    thumbnails: HashMap<String, TextureHandle>,
    dragged_wire: Option<DraggedWire>,
}

struct DraggedWire {
    /// The node that it comes from.
    from: String,
    /// The socket that it was pulled off, unless it is a new wire.
    detached: Option<Socket>,
}

/// The part of the screen that shows the cards in this frame.
#[derive(Clone, Copy)]
struct Area {
    rect: Rect,
    to_screen: TSTransform,
}

impl Area {
    fn shows(&self, card: &Card) -> bool {
        // The margin allows for sockets, which stick out of their card.
        self.rect.expand(8.0).intersects(self.to_screen * card.rect)
    }

    /// Makes a rectangle of the layout take clicks and drags.
    fn interact(&self, ui: &Ui, rect: Rect, name: &str) -> Response {
        let visible = (self.to_screen * rect).intersect(self.rect);
        ui.interact(visible, Id::unique(name), Sense::CLICK | Sense::DRAG).marked(name)
    }

    /// Makes an outlet or a socket take clicks and drags.
    fn interact_near(&self, ui: &Ui, position: Pos2, name: &str) -> Response {
        self.interact(ui, Rect::from_center_size(position, vec2(18.0, 14.0)), name)
    }
}

impl Graph {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        if std::mem::take(&mut editor.painted.has_new_thumbnails) {
            self.thumbnails.clear();
            for (name, values) in &editor.painted.thumbnails {
                self.thumbnails.insert(name.clone(), cards::thumbnail(ui.ctx(), values));
            }
        }
        let header_frame = egui::Frame::NONE.inner_margin(egui::Margin::symmetric(8, 4));
        let shows_all = header_frame.show(ui, |ui| ui.horizontal(|ui| header(ui, editor)).inner).inner;
        let (rect, background) =
            ui.allocate_exact_size(ui.available_size().max(vec2(1.0, 1.0)), Sense::CLICK | Sense::DRAG);
        let cards = cards::cards(editor.document.recipe());
        self.follow_editor(background.rect.size(), editor, &cards, shows_all);
        self.pan_and_zoom(&background);
        if background.double_clicked() || background.secondary_clicked() {
            editor.search = Some(String::new());
        }

        let area = Area { rect, to_screen: TSTransform::from_translation(rect.min.to_vec2()) * self.view };
        let target = match ui.ctx().pointer_latest_pos() {
            Some(pointer) if self.dragged_wire.is_some() => {
                drop_target(editor.document.recipe(), &cards, area, pointer)
            }
            _ => None,
        };
        self.paint(ui, area, editor, &cards, target);
        for card in cards.iter().filter(|card| area.shows(card)) {
            self.interact_with_card(ui, area, editor, card);
        }
        if ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            self.dragged_wire = None;
        }
        if !ui.input(|input| input.pointer.any_down())
            && let Some(wire) = self.dragged_wire.take()
        {
            editor.document.try_edit("wire", |recipe| drop_wire(recipe, wire, target.map(|inlet| &inlet.socket)));
            ui.ctx().request_repaint();
        }
    }

    /// Fits the view to a newly opened recipe, or to all cards if `shows_all`. Scrolls to a newly selected node.
    fn follow_editor(&mut self, size: Vec2, editor: &Editor, cards: &[Card], shows_all: bool) {
        let room = Rect::from_min_size(Pos2::ZERO, size).shrink2(vec2(12.0, 20.0));
        let source = editor.document.source().name();
        let selected = editor.selected();
        if shows_all || self.fitted_source != source {
            let bounds = cards::bounds(cards);
            let min_zoom = if shows_all { MIN_ZOOM } else { MIN_OPENING_ZOOM };
            let zoom = (room.size() / bounds.size()).min_elem().clamp(min_zoom, 1.0);
            self.view = TSTransform::new(room.min.to_vec2() - zoom * bounds.min.to_vec2(), zoom);
            self.fitted_source = source;
            self.revealed_node = if shows_all { selected.clone() } else { None };
        }
        if self.revealed_node != selected
            && let Some(card) = selected.as_deref().and_then(|name| card_of(cards, name))
        {
            let card = self.view * card.rect;
            if !room.contains(card.center()) {
                self.view.translation += (room.min - card.min).max(Vec2::ZERO) + (room.max - card.max).min(Vec2::ZERO);
            }
        }
        self.revealed_node = selected;
    }

    fn pan_and_zoom(&mut self, background: &Response) {
        self.view.translation += background.drag_delta();
        if background.contains_pointer()
            && let Some(pointer) = background.ctx.pointer_hover_pos()
        {
            let scroll = background.ctx.input(|input| input.smooth_scroll_delta());
            let pinch = background.ctx.input(|input| input.zoom_delta());
            let zoom = (self.view.scaling * (scroll.y / SCROLL_PER_ZOOM).exp() * pinch).clamp(MIN_ZOOM, MAX_ZOOM);
            let factor = zoom / self.view.scaling;
            let about = pointer - background.rect.min;
            self.view = TSTransform::new(about - factor * about + vec2(scroll.x, 0.0), factor) * self.view;
        }
    }

    /// Draws the wires, then the cards, and then the dragged wire, which would end at `target` if it were dropped.
    fn paint(&self, ui: &Ui, area: Area, editor: &Editor, cards: &[Card], target: Option<&Inlet>) {
        let Area { rect, to_screen } = area;
        let recipe = editor.document.recipe();
        let selected = editor.selected();
        let canvas = Canvas { painter: &ui.painter_at(rect), to_screen, recipe, thumbnails: &self.thumbnails };
        let outlet_of = |name: &str| card_of(cards, name).map(|card| to_screen * card.outlet());

        let detached = self.dragged_wire.as_ref().and_then(|wire| wire.detached.as_ref());
        for Inlet { socket, position } in cards.iter().flat_map(|card| &card.inlets) {
            let source = socket.source(recipe);
            if detached != Some(socket)
                && let Some(from) = source.as_deref().and_then(outlet_of)
            {
                let touches_selected = selected.is_some() && (source == selected || socket.node == selected);
                canvas.wire(from, to_screen * *position, if touches_selected { ACCENT } else { LINE });
            }
        }

        // While a wire is dragged, only the sockets that could take it are shown.
        let is_allowed = |socket: &Socket| {
            self.dragged_wire.as_ref().is_none_or(|wire| wiring::check_wire(recipe, &wire.from, socket).is_ok())
        };
        for card in cards.iter().filter(|card| area.shows(card)) {
            let outline = match &card.node {
                Some(name) if editor.is_at_fault(name) => ERROR_OUTLINE,
                Some(_) if card.node == selected => ACCENT,
                _ => OUTLINE,
            };
            canvas.card(card, outline, &is_allowed);
        }

        if let Some(wire) = &self.dragged_wire
            && let Some(from) = outlet_of(&wire.from)
            && let Some(pointer) = ui.ctx().pointer_latest_pos()
        {
            match target {
                Some(inlet) if is_allowed(&inlet.socket) => {
                    canvas.wire(from, to_screen * inlet.position, Color32::WHITE)
                }
                Some(_) => canvas.wire(from, pointer, ALARM),
                None => canvas.wire(from, pointer, ACCENT),
            }
        }
    }

    fn interact_with_card(&mut self, ui: &Ui, area: Area, editor: &mut Editor, card: &Card) {
        let name = card.node.as_deref().unwrap_or("");
        let body = area.interact(ui, card.rect, &format!("node:{name}"));
        if card.node.is_some() {
            interact_with_node(&body, editor, name, card.rect.min, area.to_screen.scaling);
            let outlet = area.interact_near(ui, card.outlet(), &format!("out:{name}"));
            if outlet.on_hover_text("Drag a wire from here to an input").drag_started() {
                self.dragged_wire = Some(DraggedWire { from: name.to_owned(), detached: None });
            }
        } else if body.clicked() {
            editor.show_tab(Tab::Layers);
        }
        let recipe = editor.document.recipe();
        for (index, Inlet { socket, position }) in card.inlets.iter().enumerate() {
            let value = socket.value(recipe).map_or("free".into(), |value| value.to_string());
            let inlet = area.interact_near(ui, *position, &format!("in:{name}:{index}"));
            if inlet.on_hover_text(format!("{}: {value}", socket.label)).drag_started() {
                self.dragged_wire =
                    socket.source(recipe).map(|from| DraggedWire { from, detached: Some(socket.clone()) });
            }
        }
    }
}

/// Selects and moves the node whose card has this `body` and `corner`, and shows its menu.
fn interact_with_node(body: &Response, editor: &mut Editor, name: &str, corner: Pos2, zoom: f32) {
    if body.clicked() || body.secondary_clicked() || body.drag_started() {
        editor.select(Some(name));
        body.ctx.request_repaint();
    }
    if body.double_clicked() {
        editor.toggle_solo();
    }
    let moved = (corner + body.drag_delta() / zoom).round();
    if moved != corner {
        editor.document.edit("move", |recipe| layout::move_node(recipe, name, [moved.x as i32, moved.y as i32]));
    }
    body.context_menu(|ui| {
        node_actions(ui, editor, name);
        if button(ui, "Rename").clicked() {
            editor.wants_rename = true;
        }
    });
}

/// Shows the buttons above the graph, and says whether "Show all" was clicked.
fn header(ui: &mut Ui, editor: &mut Editor) -> bool {
    if button(ui, "+ Add").on_hover_text("Search for a node (A)").clicked() {
        editor.search = Some(String::new());
    }
    if button(ui, "Tidy").on_hover_text("Lay the nodes out anew").clicked() {
        editor.document.edit("tidy", |recipe| recipe.layout_mut().clear());
    }
    let shows_all = button(ui, "Show all").clicked();
    if ui.available_width() > 440.0 {
        hint(ui, "Drag from a node's right to another's left to wire them. Double-click one to view it alone.");
    }
    shows_all
}

fn card_of<'a>(cards: &'a [Card], node: &str) -> Option<&'a Card> {
    cards.iter().find(|card| card.node.as_deref() == Some(node))
}

/// The inlet that a wire goes to if it is dropped at `pointer`.
///
/// At a card's left edge that is the nearest inlet. Further in, a free socket is preferred.
fn drop_target<'a>(recipe: &Recipe, cards: &'a [Card], area: Area, pointer: Pos2) -> Option<&'a Inlet> {
    if !area.rect.contains(pointer) {
        return None;
    }
    let position = area.to_screen.inverse() * pointer;
    let is_under_pointer =
        |card: &&Card| area.shows(card) && card.rect.expand2(vec2(SOCKET_REACH, 2.0)).contains(position);
    // The last card is drawn on top.
    let card = cards.iter().rfind(is_under_pointer)?;
    if position.x > card.rect.left() + SOCKET_REACH
        && let Some(free) = card.inlets.iter().find(|inlet| inlet.socket.value(recipe).is_none())
    {
        return Some(free);
    }
    card.inlets.iter().min_by(|a, b| a.position.distance(position).total_cmp(&b.position.distance(position)))
}

/// Connects the wire to `target`, and disconnects the socket that it was pulled off.
fn drop_wire(recipe: &mut Recipe, wire: DraggedWire, target: Option<&Socket>) -> Result<(), String> {
    if let Some(socket) = target {
        wiring::connect(recipe, socket, Some(wire.from.into()))?;
    }
    match &wire.detached {
        Some(socket) if Some(socket) != target => wiring::connect(recipe, socket, None),
        _ => Ok(()),
    }
}
