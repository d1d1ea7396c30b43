//! The node graph's cards: where they and their sockets lie, and how they and the wires are drawn.
//!
//! Positions are in the layout's units, unless they are said to be on the screen.

use std::collections::HashMap;

use egui::emath::TSTransform;
use egui::epaint::CubicBezierShape;
use egui::{Align2, Color32, ColorImage, FontId, Painter, Pos2, Rect, StrokeKind, TextureHandle, Vec2, pos2, vec2};
use terrane::Recipe;

use super::theme::{ACCENT, CARD, LINE, WEAK, WELL};
use crate::preview::document::layout::{self, CARD_WIDTH, SOCKET_PITCH};
use crate::preview::document::topology::{self, Socket};
use crate::preview::painter::THUMBNAIL_SIDE;

/// The colour of an outlet, and of a socket that has a wire.
const WIRED: Color32 = Color32::from_gray(210);
/// The space between the rightmost node and the layers' card.
const LAYERS_GAP: f32 = 50.0;
/// How strongly a thumbnail is shaded by its slope.
const THUMBNAIL_RELIEF: f32 = 0.6;

pub struct Card {
    /// The node that it stands for, or `None` for the one card that holds the layers.
    pub node: Option<String>,
    pub rect: Rect,
    pub inlets: Vec<Inlet>,
}

/// A socket, and where it lies on its card's left edge.
pub struct Inlet {
    pub socket: Socket,
    pub position: Pos2,
}

impl Card {
    fn new(node: Option<String>, corner: Pos2, height: f32, sockets: Vec<Socket>) -> Self {
        let rect = Rect::from_min_size(corner, vec2(CARD_WIDTH as f32, height));
        let middle_index = (sockets.len() as f32 - 1.0) / 2.0;
        let inlets = sockets.into_iter().enumerate().map(|(index, socket)| {
            let position = rect.left_center() + vec2(0.0, (index as f32 - middle_index) * SOCKET_PITCH as f32);
            Inlet { socket, position }
        });
        Self { node, rect, inlets: inlets.collect() }
    }

    /// Where the node's wires start.
    pub fn outlet(&self) -> Pos2 {
        self.rect.right_center()
    }
}

/// A card for each node, and then one for the layers if any of them has a mask.
pub fn cards(recipe: &Recipe) -> Vec<Card> {
    let mut cards = Vec::new();
    for (name, [x, y]) in layout::positions(recipe) {
        let height = layout::card_height(recipe, &name) as f32;
        let sockets = topology::sockets(recipe, &name);
        cards.push(Card::new(Some(name), pos2(x as f32, y as f32), height, sockets));
    }
    let sockets = topology::layer_sockets(recipe);
    if !sockets.is_empty() {
        let corner = bounds(&cards).right_top() + vec2(LAYERS_GAP, 0.0);
        let height = (SOCKET_PITCH as usize * sockets.len() + 40) as f32;
        cards.push(Card::new(None, corner, height, sockets));
    }
    cards
}

pub fn bounds(cards: &[Card]) -> Rect {
    cards.iter().map(|card| card.rect).reduce(Rect::union).unwrap_or(Rect::ZERO)
}

/// A grey picture of a node's values, from dark at the least to light at the greatest, with a little relief.
pub fn thumbnail(context: &egui::Context, values: &[f32]) -> TextureHandle {
    let low = values.iter().copied().fold(f32::MAX, f32::min);
    let high = values.iter().copied().fold(f32::MIN, f32::max);
    let fraction = |index: usize| if high > low { (values[index] - low) / (high - low) } else { low.clamp(0.0, 1.0) };
    let grey = |index: usize| {
        let starts_a_row = index.is_multiple_of(THUMBNAIL_SIDE as usize);
        let rise = if starts_a_row { 0.0 } else { fraction(index) - fraction(index - 1) };
        (20.0 + 215.0 * (fraction(index) + THUMBNAIL_RELIEF * rise)) as u8
    };
    let image = ColorImage::from_gray([THUMBNAIL_SIDE as usize; 2], &Vec::from_iter((0..values.len()).map(grey)));
    context.load_texture("thumbnail", image, egui::TextureOptions::LINEAR)
}

/// What cards and wires are drawn with.
pub struct Canvas<'a> {
    pub painter: &'a Painter,
    pub to_screen: TSTransform,
    pub recipe: &'a Recipe,
    pub thumbnails: &'a HashMap<String, TextureHandle>,
}

impl Canvas<'_> {
    /// Draws a wire between two positions on the screen.
    pub fn wire(&self, from: Pos2, to: Pos2, color: Color32) {
        let zoom = self.to_screen.scaling;
        let mut tangent = vec2(((to.x - from.x).abs() / 2.0).clamp(16.0 * zoom, 90.0), 0.0);
        let mut bow = Vec2::ZERO;
        // A long, level wire bows over the cards in its way.
        let span = (to - from) / zoom;
        if span.x > CARD_WIDTH as f32 && span.y.abs() < 30.0 {
            bow.y = -52.0 * zoom;
            tangent.x = tangent.x.min(20.0 * zoom);
        }
        let points = [from, from + tangent + bow, to - tangent + bow, to];
        let curve = CubicBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, (1.5, color));
        if self.painter.clip_rect().intersects(curve.visual_bounding_rect()) {
            self.painter.add(curve);
        }
    }

    /// Draws a card, with those of its sockets for which `shows_socket` holds.
    pub fn card(&self, card: &Card, outline: Color32, shows_socket: &dyn Fn(&Socket) -> bool) {
        let zoom = self.to_screen.scaling;
        let rect = self.to_screen * card.rect;
        self.painter.rect(rect, 4.0 * zoom, CARD, (1.5, outline), StrokeKind::Inside);
        let inside = Canvas { painter: &self.painter.with_clip_rect(rect.shrink(2.0)), ..*self };
        if let Some(name) = &card.node {
            inside.node_face(card, name);
            self.painter.circle_filled(rect.right_center(), 4.5 * zoom, WIRED);
        } else {
            inside.layers_face(card);
        }
        for inlet in card.inlets.iter().filter(|inlet| shows_socket(&inlet.socket)) {
            let fill = match inlet.socket.value(self.recipe) {
                Some(value) if value.as_text().is_some() => WIRED,
                Some(_) => LINE,
                None => WELL,
            };
            self.painter.circle(self.to_screen * inlet.position, 4.0 * zoom, fill, (1.0, WEAK));
        }
    }

    /// Draws a node's thumbnail, name and type.
    fn node_face(&self, card: &Card, name: &str) {
        let picture =
            self.to_screen * Rect::from_center_size(card.rect.left_center() + vec2(26.0, 0.0), vec2(38.0, 38.0));
        let whole_texture = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
        match self.thumbnails.get(name) {
            Some(texture) => self.painter.image(texture.id(), picture, whole_texture, Color32::WHITE),
            None => self.painter.rect_filled(picture, 0.0, WELL),
        };
        let line = |down: f32| card.rect.left_center() + vec2(49.0, down);
        let type_name = self.recipe.node(name).map_or("", |node| node.node_type().name());
        if topology::is_output(self.recipe, name) {
            self.text(line(-13.0), name, 12.5, Color32::WHITE);
            self.text(line(1.0), type_name, 11.0, WEAK);
            self.text(line(14.0), "OUTPUT", 9.5, ACCENT);
        } else {
            self.text(line(-7.0), name, 12.5, Color32::WHITE);
            self.text(line(8.0), type_name, 11.0, WEAK);
        }
    }

    /// Draws each layer's colour and name beside the socket of its mask.
    fn layers_face(&self, card: &Card) {
        self.text(card.rect.min + vec2(10.0, 11.0), "LAYERS", 10.5, ACCENT);
        for (inlet, layer) in card.inlets.iter().zip(&self.recipe.layers()[1..]) {
            let [red, green, blue] = layer.color;
            let swatch = Rect::from_center_size(inlet.position + vec2(16.0, 0.0), vec2(11.0, 11.0));
            self.painter.rect_filled(self.to_screen * swatch, 2.0, Color32::from_rgb(red, green, blue));
            self.text(inlet.position + vec2(26.0, 0.0), &inlet.socket.label, 11.5, Color32::WHITE);
        }
    }

    fn text(&self, left_centre: Pos2, text: &str, size: f32, color: Color32) {
        // Font sizes are whole numbers, so that zooming rasterises few new glyphs.
        let font = FontId::proportional((size * self.to_screen.scaling).round().max(4.0));
        self.painter.text(self.to_screen * left_centre, Align2::LEFT_CENTER, text, font, color);
    }
}
