//! The node canvas: what the mouse does to its cards and wires.

use std::collections::HashMap;

use egui::emath::TSTransform;
use egui::{Color32, Id, Pos2, Rect, Response, Sense, TextureHandle, Ui, Vec2, vec2};

use super::cards::{self, Canvas, Card};
use super::fields::button;
use super::marks::Marked;
use super::theme::{ACCENT, ALARM, LINE, hint};
use crate::preview::document::layout;
use crate::preview::document::wiring::{self, Socket};
use crate::preview::editor::{Editor, Tab};

#[derive(Default)]
pub struct Graph {
    /// From the layout to the canvas's corner.
    view: TSTransform,
    /// The source that the view is of, and the node that it last brought into sight.
    followed: (String, Option<String>),
    thumbnails: HashMap<String, TextureHandle>,
    /// The wire being drawn: its node, and the socket that it was pulled from.
    wire: Option<(String, Option<Socket>)>,
}

impl Graph {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        if std::mem::take(&mut editor.painted.has_new_thumbnails) {
            self.thumbnails = editor
                .painted
                .thumbnails
                .iter()
                .map(|(name, values)| (name.clone(), cards::thumbnail(ui.ctx(), values)))
                .collect();
        }
        let fits = egui::Frame::NONE
            .inner_margin(egui::Margin::symmetric(8, 4))
            .show(ui, |ui| ui.horizontal(|ui| header(ui, editor)).inner)
            .inner;
        let (rect, background) =
            ui.allocate_exact_size(ui.available_size().max(vec2(1.0, 1.0)), Sense::CLICK | Sense::DRAG);
        let cards = cards::cards(editor.document.recipe());
        self.steer(&background, editor, &cards, fits);
        if background.double_clicked() || background.secondary_clicked() {
            editor.search = Some(String::new());
        }
        let to_screen = TSTransform::from_translation(rect.min.to_vec2()) * self.view;
        let visible = Vec::from_iter(cards.iter().filter(|card| rect.expand(8.0).intersects(to_screen * card.rect)));
        let target = self
            .wire
            .as_ref()
            .and(ui.ctx().pointer_latest_pos())
            .filter(|&pointer| rect.contains(pointer))
            .and_then(|pointer| socket_near(editor, &visible, to_screen.inverse() * pointer));
        self.paint(ui, rect, editor, &cards, to_screen, target);
        for card in &visible {
            self.take_mouse(ui, rect, editor, card, to_screen);
        }
        if ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            self.wire = None;
        }
        if let Some((from, pulled)) = self.wire.take_if(|_| !ui.input(|input| input.pointer.any_down())) {
            let target = target.map(|(socket, _)| socket);
            editor.document.try_edit("wire", |recipe| {
                target.map_or(Ok(()), |socket| wiring::connect(recipe, socket, Some(from.into())))?;
                pulled
                    .filter(|pulled| Some(pulled) != target)
                    .map_or(Ok(()), |pulled| wiring::connect(recipe, &pulled, None))
            });
            ui.ctx().request_repaint();
        }
    }

    fn steer(&mut self, background: &Response, editor: &Editor, cards: &[Card], fits: bool) {
        let (room, all) =
            (Rect::from_min_size(Pos2::ZERO, background.rect.size()).shrink2(vec2(12.0, 20.0)), cards::bounds(cards));
        let (source, selected) = (editor.document.source().name(), editor.selected());
        if fits || self.followed.0 != source {
            let zoom = (room.size() / all.size()).min_elem().clamp(if fits { 0.2 } else { 0.8 }, 1.0);
            (self.view, self.followed) = (
                TSTransform::new(room.min.to_vec2() - zoom * all.min.to_vec2(), zoom),
                (source, selected.clone().filter(|_| fits)),
            );
        }
        let chosen =
            cards.iter().find(|card| card.node.is_some() && card.node == selected).map(|card| self.view * card.rect);
        if let Some(card) = chosen.filter(|card| self.followed.1 != selected && !room.contains(card.center())) {
            self.view.translation += (room.min - card.min).max(Vec2::ZERO) + (room.max - card.max).min(Vec2::ZERO);
        }
        self.followed.1 = selected;
        self.view.translation += background.drag_delta();
        if let Some(pointer) = background.ctx.pointer_hover_pos().filter(|_| background.contains_pointer()) {
            let (scrolled, pinched) = background.ctx.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
            let (factor, about) = (
                (self.view.scaling * (scrolled.y / 300.0).exp() * pinched).clamp(0.2, 2.0) / self.view.scaling,
                pointer - background.rect.min,
            );
            self.view = TSTransform::new(about - factor * about + vec2(scrolled.x, 0.0), factor) * self.view;
        }
    }

    fn paint(
        &self,
        ui: &Ui,
        rect: Rect,
        editor: &Editor,
        cards: &[Card],
        to_screen: TSTransform,
        target: Option<&(Socket, Pos2)>,
    ) {
        let (painter, recipe, selected) = (&ui.painter_at(rect), editor.document.recipe(), editor.selected());
        let canvas = Canvas { painter, to_screen, recipe, thumbnails: &self.thumbnails };
        let outlet = |name: &str| {
            cards
                .iter()
                .find(|card| card.node.as_deref() == Some(name))
                .map(|card| to_screen * card.rect.right_center())
        };
        for (socket, place) in cards
            .iter()
            .flat_map(|card| &card.sockets)
            .filter(|(socket, _)| self.wire.as_ref().is_none_or(|(_, pulled)| pulled.as_ref() != Some(socket)))
        {
            let source = socket.source(recipe);
            let is_chosen = selected.is_some() && (source == selected || socket.node == selected);
            source
                .and_then(|source| outlet(&source))
                .into_iter()
                .for_each(|from| canvas.wire(from, to_screen * *place, if is_chosen { ACCENT } else { LINE }));
        }
        let is_open = |socket: &Socket| {
            self.wire.as_ref().is_none_or(|(from, _)| wiring::check_wire(recipe, from, socket).is_ok())
        };
        for card in cards.iter().filter(|card| rect.expand(8.0).intersects(to_screen * card.rect)) {
            let outline = match &card.node {
                Some(name)
                    if editor.error().is_some_and(|error| {
                        [".", ":"].iter().any(|end| error.starts_with(&format!("nodes.{name}{end}")))
                    }) =>
                {
                    Color32::from_rgb(235, 80, 70)
                }
                Some(_) if card.node == selected => ACCENT,
                _ => Color32::from_rgb(58, 64, 78),
            };
            canvas.card(card, outline, &is_open);
        }
        if let Some((from, pointer)) =
            self.wire.as_ref().and_then(|(from, _)| outlet(from)).zip(ui.ctx().pointer_latest_pos())
        {
            match target {
                Some((socket, place)) if is_open(socket) => canvas.wire(from, to_screen * *place, Color32::WHITE),
                _ => canvas.wire(from, pointer, if target.is_some() { ALARM } else { ACCENT }),
            }
        }
    }

    fn take_mouse(&mut self, ui: &Ui, canvas: Rect, editor: &mut Editor, card: &Card, to_screen: TSTransform) {
        let area = |rect: Rect, name: String| {
            ui.interact((to_screen * rect).intersect(canvas), Id::unique(&name), Sense::CLICK | Sense::DRAG)
                .marked(&name)
        };
        let (name, spot) =
            (card.node.as_deref().unwrap_or(""), |place: Pos2| Rect::from_center_size(place, vec2(18.0, 14.0)));
        let body = area(card.rect, format!("node:{name}"));
        if card.node.is_none() {
            body.clicked().then(|| editor.show_tab(Tab::Layers));
        } else {
            if body.clicked() || body.secondary_clicked() || body.drag_started() {
                editor.select(Some(name));
                ui.ctx().request_repaint();
            }
            body.double_clicked().then(|| editor.toggle_solo());
            let moved = (card.rect.min + body.drag_delta() / to_screen.scaling).round();
            if moved != card.rect.min {
                editor
                    .document
                    .edit("move", |recipe| layout::move_node(recipe, name, [moved.x as i32, moved.y as i32]));
            }
            body.context_menu(|ui| {
                super::inspector::actions(ui, editor, name);
                editor.wants_rename |= button(ui, "Rename").clicked();
            });
            if area(spot(card.rect.right_center()), format!("out:{name}"))
                .on_hover_text("Drag a wire from here to an input")
                .drag_started()
            {
                self.wire = Some((name.to_owned(), None));
            }
        }
        for (index, (socket, place)) in card.sockets.iter().enumerate() {
            let value = socket.value(editor.document.recipe()).map_or("free".into(), |value| value.to_string());
            if area(spot(*place), format!("in:{name}:{index}"))
                .on_hover_text(format!("{}: {value}", socket.label))
                .drag_started()
            {
                self.wire = socket.source(editor.document.recipe()).map(|from| (from, Some(socket.clone())));
            }
        }
    }
}

/// Says whether to fit the graph.
fn header(ui: &mut Ui, editor: &mut Editor) -> bool {
    if button(ui, "+ Add").on_hover_text("Search for a node (A)").clicked() {
        editor.search = Some(String::new());
    }
    let tidies = button(ui, "Tidy").on_hover_text("Lay the nodes out anew").clicked();
    tidies.then(|| editor.document.edit("tidy", |recipe| recipe.layout_mut().clear()));
    let fits = button(ui, "Show all").clicked();
    if ui.available_width() > 440.0 {
        hint(ui, "Drag from a node's right to another's left to wire them. Double-click one to view it alone.");
    }
    fits
}

/// The socket under a place; or, on a card, the first that has no wire, or else the nearest.
fn socket_near<'a>(editor: &Editor, cards: &[&'a Card], place: Pos2) -> Option<&'a (Socket, Pos2)> {
    let card = cards.iter().rfind(|card| card.rect.expand2(vec2(14.0, 2.0)).contains(place))?;
    let free = card
        .sockets
        .iter()
        .find(|(socket, _)| socket.value(editor.document.recipe()).is_none())
        .filter(|_| place.x > card.rect.left() + 14.0);
    free.or(card.sockets.iter().min_by(|a, b| a.1.distance(place).total_cmp(&b.1.distance(place))))
}
