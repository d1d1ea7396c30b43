//! The picture in the middle of the window, and what the mouse does to it.

use egui::{Align2, Color32, Pos2, Rect, Response, Sense, Vec2, vec2};
use terrane::{Recipe, Region, Wrap};

use super::editor::Editor;
use super::graphics::Graphics;
use super::layers::{Layers, Wanted};
use super::picture::Blitter;
use super::shading::{Look, Shader};
use super::solid::Solid;
use super::view::{Mode, View};
use super::widgets::{ACCENT, ALARM, overlay};

const BLOCK_SAMPLES: u32 = 1024;
const GLOBE_SAMPLES: u32 = 2048;

pub struct Canvas {
    layers: Layers,
    shader: Shader,
    blitter: Blitter,
    /// Made when it is first looked at.
    solid: Option<Solid>,
    pixels: Rect,
    is_sharp: bool,
}

/// Between the canvas's points and the world's units.
struct Projection {
    rect: Rect,
    region: Region,
    pixels_per_point: f64,
}

impl Projection {
    fn to_world(&self, point: Pos2) -> [f64; 2] {
        let pixels = [0, 1].map(|axis| (f64::from(point[axis] - self.rect.min[axis]) * self.pixels_per_point).floor());
        [0, 1].map(|axis| self.region.origin()[axis] + pixels[axis] * self.region.step())
    }

    /// A sample lies in the middle of its pixel.
    fn to_canvas(&self, place: [f64; 2]) -> Pos2 {
        let pixels = [0, 1].map(|axis| (place[axis] - self.region.origin()[axis]) / self.region.step() + 0.5);
        self.rect.min + Vec2::from(pixels.map(|pixel| (pixel / self.pixels_per_point) as f32))
    }

    fn rect_of(&self, region: &Region) -> Rect {
        let corner = |samples: [u32; 2]| {
            self.to_canvas([0, 1].map(|axis| region.origin()[axis] + (f64::from(samples[axis]) - 0.5) * region.step()))
        };
        Rect::from_min_max(corner([0, 0]), corner(region.size()))
    }
}

impl Canvas {
    pub fn new(graphics: &Graphics) -> Self {
        Self {
            layers: Layers::new(&graphics.device),
            shader: Shader::new(graphics),
            blitter: Blitter::new(graphics),
            solid: None,
            pixels: Rect::ZERO,
            is_sharp: false,
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor, graphics: &Graphics) {
        let scale = ui.pixels_per_point();
        let available = ui.available_rect_before_wrap();
        self.pixels = Rect::from_min_max((available.min * scale).round(), (available.max * scale).round());
        if !(self.pixels.width() >= 1.0 && self.pixels.height() >= 1.0) {
            return;
        }
        let (rect, terrain) = (self.pixels / scale, editor.document.terrain().clone());
        let (recipe, view) = (terrain.recipe(), &mut editor.view);
        let pixels = [self.pixels.width(), self.pixels.height()].map(|side| (side as u32).min(5400));
        let response = ui.allocate_rect(rect, Sense::DRAG);
        steer(&response, view, recipe, pixels);
        view.visible = view.map_region(recipe, pixels);
        let region = match (view.mode, recipe.wrap()) {
            (Mode::Solid, Wrap::Sphere) => globe_region(recipe).with_slice(view.time, 0.0),
            (Mode::Solid, _) => view.block_region(recipe, BLOCK_SAMPLES),
            _ => view.visible,
        };
        let updated = self.layers.update(
            graphics,
            &terrain,
            Wanted { revision: editor.document.revision(), region },
            view.mode != Mode::Solid,
        );
        updated.iter().flatten().for_each(|&delay| ui.ctx().request_repaint_after(delay));

        let (painter, look) = (ui.painter_at(rect), Look::new(view, recipe));
        let projection = Projection { rect, region, pixels_per_point: scale.into() };
        self.is_sharp = self.layers.is_sharp();
        for layer in self.layers.visible() {
            self.shader.shade(graphics, layer, recipe, look);
            if view.mode == Mode::Solid {
                let solid = self.solid.get_or_insert_with(|| Solid::new(graphics));
                solid
                    .update(graphics, &terrain, layer, view.orbit, pixels, self.is_sharp)
                    .inspect(|&delay| ui.ctx().request_repaint_after(delay));
                solid.picture.iter().for_each(|picture| self.blitter.show(graphics, &painter, picture, rect));
                self.is_sharp &= solid.is_sharp();
                break;
            } else if let Some((picture, held)) = layer.picture.as_ref().zip(layer.holds) {
                self.blitter.show(graphics, &painter, picture, projection.rect_of(&held.region));
            }
        }
        if view.mode != Mode::Solid {
            if view.marks_joins {
                mark_joins(&painter, &projection, recipe);
            }
            if let Some([x, y]) = response.hover_pos().map(|pointer| projection.to_world(pointer)) {
                let (height, digits) = (
                    terrain.sample([x, y, view.time]).unwrap_or(0.0),
                    (-region.step().log10()).ceil().max(0.0) as usize,
                );
                overlay(
                    &painter,
                    rect,
                    Align2::LEFT_BOTTOM,
                    format!("x {x:.digits$}   y {y:.digits$}   height {height:.4}"),
                    None,
                );
            }
        }
        let unwrapped = (view.mode == Mode::Seams && recipe.wrap() == Wrap::None)
            .then(|| "This world has no wrap, so it has no joins.".to_owned());
        let solo = editor.document.solo().map(|node| format!("Showing `{node}` alone"));
        match updated.err().map(|error| error.to_string()).or(editor.document.error().map(str::to_owned)) {
            Some(error) => overlay(&painter, rect, Align2::CENTER_TOP, error, Some(ALARM)),
            None => {
                unwrapped.or(solo).into_iter().for_each(|hint| overlay(&painter, rect, Align2::CENTER_TOP, hint, None))
            }
        }
        if let Some((news, _)) = &editor.message {
            let (Ok(text) | Err(text)) = news;
            overlay(&painter, rect, Align2::RIGHT_BOTTOM, text.clone(), news.is_err().then_some(ALARM));
        }
    }

    /// For `--log-frames`.
    pub fn log(&self) -> String {
        let (Pos2 { x, y }, Vec2 { x: width, y: height }, layers) = (self.pixels.min, self.pixels.size(), &self.layers);
        format!(
            "canvas={x},{y},{width},{height} generated={} sharp={} shaders={}",
            layers.generated,
            self.is_sharp,
            layers.generator.shaders_compiled()
        )
    }
}

/// The whole world, sampled in the middle of each texel.
fn globe_region(recipe: &Recipe) -> Region {
    let [width, height] = recipe.size();
    let whole = Region::whole_world(recipe, ((f64::from(GLOBE_SAMPLES) * (width / height).min(1.0)) as u32).max(1));
    whole.window([0, 0], whole.size().map(|side| side.min(GLOBE_SAMPLES))).with_origin([whole.step() / 2.0; 2])
}

fn steer(response: &Response, view: &mut View, recipe: &Recipe, pixels: [u32; 2]) {
    let scale = response.ctx.pixels_per_point();
    let (drag, step) = (response.drag_delta() * scale, view.step(recipe, pixels));
    let (scrolled, pinched) = response.ctx.input(|input| (input.smooth_scroll_delta().y, input.zoom_delta()));
    let zoom = if response.hovered() { (scrolled / 200.0).exp() * pinched } else { 1.0 };
    if view.mode != Mode::Solid {
        view.pan(recipe, [drag.x, drag.y].map(|pixels| -f64::from(pixels) * step));
        if let Some(about) =
            response.hover_pos().filter(|_| zoom != 1.0).map(|pointer| (pointer - response.rect.min) * scale)
        {
            view.zoom(recipe, pixels, [about.x.into(), about.y.into()], zoom.into());
        }
    } else if response.dragged_by(egui::PointerButton::Secondary) {
        let along_ground = egui::emath::Rot2::from_angle(-view.orbit.turn) * drag;
        view.pan(recipe, [along_ground.x, along_ground.y].map(|pixels| -f64::from(pixels) * step));
    } else {
        let (orbit, turned) = (&mut view.orbit, drag / scale * 0.006);
        let (lowest, nearest) = if recipe.wrap() == Wrap::Sphere { (-1.5, 0.5) } else { (0.05, 0.3) };
        orbit.turn -= turned.x;
        orbit.tilt = (orbit.tilt + turned.y).clamp(lowest, 1.5);
        orbit.distance = (orbit.distance / zoom).clamp(nearest, 6.0);
    }
}

fn mark_joins(painter: &egui::Painter, projection: &Projection, recipe: &Recipe) {
    const MOST_LINES: usize = 64;
    let axes = match recipe.wrap() {
        Wrap::None => 0,
        Wrap::X => 1,
        _ => 2,
    };
    for (axis, period) in recipe.size().into_iter().enumerate().take(axes) {
        let first = (projection.region.origin()[axis] / period).ceil();
        let places = (0..MOST_LINES).map(|index| projection.to_canvas([(first + index as f64) * period; 2])[axis]);
        for place in places.take_while(|&place| place <= projection.rect.max[axis]) {
            let mut ends = [projection.rect.min, projection.rect.max];
            ends.iter_mut().for_each(|end| end[axis] = place);
            painter.line_segment(ends.map(|end| end + vec2(1.0, 1.0)), (1.5, Color32::from_black_alpha(140)));
            painter.line_segment(ends, (1.5, ACCENT));
        }
    }
}
