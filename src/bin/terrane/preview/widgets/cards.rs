//! Where the graph's cards and sockets lie on the screen, and how they and the wires are drawn.

use std::collections::HashMap;

use egui::emath::TSTransform;
use egui::epaint::CubicBezierShape;
use egui::{Align2, Color32, ColorImage, FontId, Painter, Pos2, Rect, StrokeKind, TextureHandle, pos2, vec2};
use terrane::Recipe;

use super::theme::{ACCENT, CARD, LINE, WEAK, WELL};
use crate::preview::document::layout::{self, CARD_WIDTH, SOCKET_PITCH};
use crate::preview::document::wiring::{self, Socket};
use crate::preview::painter::THUMBNAIL_SIDE;

pub struct Card {
    /// None for the layers.
    pub node: Option<String>,
    /// In the layout's units, as are the sockets' places.
    pub rect: Rect,
    pub sockets: Vec<(Socket, Pos2)>,
}

pub fn cards(recipe: &Recipe) -> Vec<Card> {
    let card = |node: Option<&str>, corner: Pos2, height: f32, sockets: Vec<Socket>| {
        let (rect, count) = (Rect::from_min_size(corner, vec2(CARD_WIDTH as f32, height)), sockets.len() as f32);
        let place =
            |index: u16| rect.left_center() + vec2(0.0, (f32::from(index) - (count - 1.0) / 2.0) * SOCKET_PITCH as f32);
        Card { node: node.map(str::to_owned), rect, sockets: sockets.into_iter().zip((0..).map(place)).collect() }
    };
    let of_node = |(name, [x, y]): (String, [i32; 2])| {
        card(
            Some(&name),
            pos2(x as f32, y as f32),
            layout::card_height(recipe, &name) as f32,
            wiring::sockets(recipe, &name),
        )
    };
    let (mut cards, layers) =
        (Vec::from_iter(layout::places(recipe).into_iter().map(of_node)), wiring::layer_sockets(recipe));
    if !layers.is_empty() {
        let height = (SOCKET_PITCH as usize * layers.len() + 40) as f32;
        cards.push(card(None, bounds(&cards).right_top() + vec2(50.0, 0.0), height, layers));
    }
    cards
}

pub fn bounds(cards: &[Card]) -> Rect {
    cards.iter().map(|card| card.rect).reduce(Rect::union).unwrap_or(Rect::ZERO)
}

/// From its least value to its greatest, with a little relief.
pub fn thumbnail(context: &egui::Context, values: &[f32]) -> TextureHandle {
    let [low, high] = values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
    let share = |index: usize| if high > low { (values[index] - low) / (high - low) } else { low.clamp(0.0, 1.0) };
    let grey = |index: usize| {
        let rise = if index.is_multiple_of(THUMBNAIL_SIDE as usize) { 0.0 } else { share(index) - share(index - 1) };
        (20.0 + 215.0 * (share(index) + 0.6 * rise)) as u8
    };
    let image = ColorImage::from_gray([THUMBNAIL_SIDE as usize; 2], &Vec::from_iter((0..values.len()).map(grey)));
    context.load_texture("thumbnail", image, egui::TextureOptions::LINEAR)
}

pub struct Canvas<'a> {
    pub painter: &'a Painter,
    pub to_screen: TSTransform,
    pub recipe: &'a Recipe,
    pub thumbnails: &'a HashMap<String, TextureHandle>,
}

impl Canvas<'_> {
    /// Between places on the screen.
    pub fn wire(&self, from: Pos2, to: Pos2, color: Color32) {
        let pull = vec2(((to.x - from.x).abs() / 2.0).clamp(16.0 * self.to_screen.scaling, 90.0), 0.0);
        // A long, level wire bows over the cards in its way.
        let span = (to - from) / self.to_screen.scaling;
        let bow = vec2(
            0.0,
            if span.x > CARD_WIDTH as f32 && span.y.abs() < 30.0 { -52.0 * self.to_screen.scaling } else { 0.0 },
        );
        let pull = if bow.y < 0.0 { pull.min(vec2(20.0 * self.to_screen.scaling, 0.0)) } else { pull };
        let curve = CubicBezierShape::from_points_stroke(
            [from, from + pull + bow, to - pull + bow, to],
            false,
            Color32::TRANSPARENT,
            (1.5, color),
        );
        if self.painter.clip_rect().intersects(curve.visual_bounding_rect()) {
            self.painter.add(curve);
        }
    }

    /// `is_open` says whether a socket could take the wire that is being drawn.
    pub fn card(&self, card: &Card, outline: Color32, is_open: &dyn Fn(&Socket) -> bool) {
        let (rect, zoom, recipe) = (self.to_screen * card.rect, self.to_screen.scaling, self.recipe);
        let inside = self.painter.with_clip_rect(rect.shrink(2.0));
        // Whole sizes of type, so that zooming makes few new glyphs.
        let write = |place: Pos2, text: &str, size: f32, color: Color32| {
            inside.text(
                self.to_screen * place,
                Align2::LEFT_CENTER,
                text,
                FontId::proportional((size * zoom).round().max(4.0)),
                color,
            )
        };
        self.painter.rect(rect, 4.0 * zoom, CARD, (1.5, outline), StrokeKind::Inside);
        if let Some(name) = &card.node {
            let picture =
                self.to_screen * Rect::from_center_size(card.rect.left_center() + vec2(26.0, 0.0), vec2(38.0, 38.0));
            match self.thumbnails.get(name) {
                Some(texture) => {
                    inside.image(texture.id(), picture, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE)
                }
                None => inside.rect_filled(picture, 0.0, WELL),
            };
            let (text, is_output) =
                (card.rect.left_center() + vec2(49.0, 0.0), recipe.output().is_ok_and(|output| output == name));
            write(text - vec2(0.0, if is_output { 13.0 } else { 7.0 }), name, 12.5, Color32::WHITE);
            write(text + vec2(0.0, if is_output { 1.0 } else { 8.0 }), wiring::type_of(recipe, name), 11.0, WEAK);
            is_output.then(|| write(text + vec2(0.0, 14.0), "OUTPUT", 9.5, ACCENT));
            self.painter.circle_filled(rect.right_center(), 4.5 * zoom, Color32::from_gray(210));
        } else {
            write(card.rect.min + vec2(10.0, 11.0), "LAYERS", 10.5, ACCENT);
            for ((socket, place), layer) in card.sockets.iter().zip(&recipe.layers()[1..]) {
                let [red, green, blue] = layer.color;
                inside.rect_filled(
                    self.to_screen * Rect::from_center_size(*place + vec2(16.0, 0.0), vec2(11.0, 11.0)),
                    2.0,
                    Color32::from_rgb(red, green, blue),
                );
                write(*place + vec2(26.0, 0.0), &socket.label, 11.5, Color32::WHITE);
            }
        }
        for (socket, place) in card.sockets.iter().filter(|(socket, _)| is_open(socket)) {
            let fill = match socket.value(recipe) {
                Some(value) if value.as_text().is_some() => Color32::from_gray(210),
                Some(_) => LINE,
                None => WELL,
            };
            self.painter.circle(self.to_screen * *place, 4.0 * zoom, fill, (1.0, WEAK));
        }
    }
}
