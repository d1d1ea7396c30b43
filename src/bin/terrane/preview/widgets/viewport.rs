//! The picture in the middle of the window, and what the mouse does to it.

use egui::{Align2, Color32, Key, PointerButton, Pos2, Rect, Response, Sense, Ui, Vec2, vec2};
use terrane::{Recipe, Region, Wrap, wgpu};

use super::handles::{self, Projection};
use super::theme::{ACCENT, ALARM, overlay};
use crate::preview::editor::Editor;
use crate::preview::graphics::Graphics;
use crate::preview::painter::Wish;
use crate::preview::view::{Mode, View};
use crate::renderer::blit::{Blit, Blitter};
use crate::renderer::{LONGEST_SIDE, Lens, Look, Shot, gpu};

/// Pixels of the map that are drawn beyond each edge, so that a pan shows no gap.
const MARGIN: u32 = 112;

pub struct Viewport {
    blitter: Blitter,
    /// The latest picture, with its serial number.
    texture: Option<(wgpu::TextureView, u64)>,
    pixels: Rect,
    region: Region,
}

struct Shown(Blit);

/// egui's own shader would cost a software adapter several times as much.
impl egui_wgpu::CallbackTrait for Shown {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        self.0.draw(pass);
    }
}

impl Viewport {
    pub fn new(graphics: &Graphics) -> Self {
        Self {
            blitter: Blitter::new(&graphics.gpu, graphics.format()),
            texture: None,
            pixels: Rect::ZERO,
            region: Region::new([1; 2]),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, graphics: &Graphics) {
        let (scale, available) = (ui.pixels_per_point(), ui.available_rect_before_wrap());
        self.pixels = Rect::from_min_max((available.min * scale).round(), (available.max * scale).round());
        if !(self.pixels.width() >= 1.0 && self.pixels.height() >= 1.0) {
            return;
        }
        let (rect, recipe) = (self.pixels / scale, editor.document.recipe().clone());
        let pixels =
            [self.pixels.width(), self.pixels.height()].map(|side| (side as u32).min(LONGEST_SIDE - 2 * MARGIN));
        // The panels' edges must stay easy to grab.
        let (response, painter) = (
            ui.allocate_rect(
                Rect::from_min_max(rect.min, (rect.max - vec2(5.0, 5.0)).max(rect.min)),
                Sense::CLICK | Sense::DRAG,
            ),
            ui.painter_at(rect),
        );
        let arrows = if super::shortcuts::are_free(ui.ctx(), editor) && !ui.ctx().egui_wants_keyboard_input() {
            arrows(ui)
        } else {
            Vec2::ZERO
        };
        steer(&response, arrows, &mut editor.view, &recipe, pixels);
        self.region = editor.view.region(&recipe, pixels);
        let projection = Projection { rect, region: self.region, pixels_per_point: scale.into() };
        self.show_picture(&painter, editor, graphics, &projection);

        let lens = if editor.view.mode == Mode::Solid {
            Lens::Through(editor.view.camera(&recipe, pixels), pixels)
        } else {
            editor.view.marks_joins.then(|| mark_joins(&painter, &projection, &recipe));
            handles::show(ui, editor, &projection, &response);
            response.hover_pos().into_iter().for_each(|pointer| read_out(&painter, editor, &projection, pointer));
            Lens::Above(
                Region::new(pixels.map(|side| side + 2 * MARGIN))
                    .with_step(self.region.step())
                    .with_origin(self.region.origin().map(|first| first - f64::from(MARGIN) * self.region.step())),
            )
        };
        let shot = Shot { lens, look: Look { map: editor.view.map, sun: recipe.sun() }, time: editor.view.time };
        let wish = editor.painter.ask(Wish { recipe: editor.document.shown(), reloads: editor.reloads, shot });
        editor.painted.wishes[0] = wish;

        let unwrapped = (editor.view.mode == Mode::Seams && recipe.wrap() == Wrap::None)
            .then(|| "This world has no wrap, so it has no joins.".to_owned());
        let solo = editor.document.solo().map(|node| format!("Showing `{node}` alone. Escape shows the terrain."));
        if let Some(text) = editor.error().map(str::to_owned).or(unwrapped).or(solo) {
            overlay(&painter, rect, Align2::CENTER_TOP, text, editor.error().map(|_| ALARM));
        }
        if let Some((news @ (Ok(text) | Err(text)), _)) = &editor.message {
            overlay(&painter, rect, Align2::RIGHT_BOTTOM, text.clone(), news.is_err().then_some(ALARM));
        }
    }

    /// A map stays where its land is, however the view has moved since it was drawn.
    fn show_picture(&mut self, painter: &egui::Painter, editor: &Editor, graphics: &Graphics, projection: &Projection) {
        let (Some((picture, shot)), gpu, serial) = (&editor.painted.picture, &graphics.gpu, editor.painted.pictures)
        else {
            return;
        };
        self.texture.take_if(|(old, _)| [old.texture().width(), old.texture().height()] != picture.size);
        let (view, held) = self.texture.get_or_insert_with(|| (gpu.target(picture.size, gpu::FORMAT), 0));
        if std::mem::replace(held, serial) != serial {
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * picture.size[0]), ..Default::default() };
            gpu.queue.write_texture(
                view.texture().as_image_copy(),
                picture.pixels.as_flattened(),
                layout,
                view.texture().size(),
            );
        }
        let (place, is_exact) = match shot.lens {
            Lens::Above(region) => (projection.rect_of(&region), region.step() == projection.region.step()),
            Lens::Through(..) => (projection.rect, picture.size == projection.region.size()),
        };
        let [first, last] =
            [place.min, place.max].map(|corner| (corner - projection.rect.min) / projection.rect.size());
        let blit = self.blitter.prepare(gpu, view, [first.x, first.y, last.x, last.y], !is_exact);
        painter.add(egui_wgpu::Callback::new_paint_callback(projection.rect, Shown(blit)));
    }

    /// For `--log-frames`.
    pub fn log(&self) -> String {
        let (Pos2 { x, y }, Vec2 { x: width, y: height }, [left, top]) =
            (self.pixels.min, self.pixels.size(), self.region.origin());
        format!("canvas={x},{y},{width},{height} origin={left},{top} step={}", self.region.step())
    }
}

/// Points that the arrow keys move the view in this frame.
fn arrows(ui: &Ui) -> Vec2 {
    let held = |key: Key| ui.input(|input| f32::from(u8::from(input.key_down(key) || input.key_pressed(key))));
    let way = vec2(held(Key::ArrowRight) - held(Key::ArrowLeft), held(Key::ArrowDown) - held(Key::ArrowUp));
    (way != Vec2::ZERO).then(|| ui.ctx().request_repaint());
    way * 450.0 * ui.input(|input| input.stable_dt.min(0.1))
}

fn steer(response: &Response, arrows: Vec2, view: &mut View, recipe: &Recipe, pixels: [u32; 2]) {
    let (scale, drag) = (response.ctx.pixels_per_point(), response.drag_delta());
    let (scrolled, pinched) = response.ctx.input(|input| (input.smooth_scroll_delta().y, input.zoom_delta()));
    let zoom = f64::from(if response.contains_pointer() { (scrolled / 200.0).exp() * pinched } else { 1.0 });
    let in_pixels = |points: Vec2| [points.x, points.y].map(|points| f64::from(points * scale));
    if view.mode != Mode::Solid {
        let step = view.step(recipe, pixels);
        view.pan(recipe, in_pixels(arrows - drag).map(|pixels| pixels * step));
        if let Some(pointer) = response.ctx.pointer_hover_pos().filter(|_| zoom != 1.0) {
            view.zoom(recipe, pixels, in_pixels(pointer - response.rect.min), zoom);
        }
    } else if drag != Vec2::ZERO || arrows != Vec2::ZERO || zoom != 1.0 {
        let orbits = response.dragged_by(PointerButton::Primary) != (recipe.wrap() == Wrap::Sphere);
        let (turn, slide) = if orbits { (drag * 0.3, arrows) } else { (Vec2::ZERO, arrows - drag) };
        view.fly(recipe, pixels, [turn.x.into(), turn.y.into()], in_pixels(slide), zoom);
    }
}

fn read_out(painter: &egui::Painter, editor: &Editor, projection: &Projection, pointer: Pos2) {
    let (place @ [x, y], digits) =
        (projection.to_world(pointer), (-projection.region.step().log10()).ceil().max(0.0) as usize);
    let value = editor
        .painted
        .picture
        .as_ref()
        .and_then(|(picture, _)| picture.heights.iter().rev().find_map(|heights| heights.at(place)));
    let height = value.map_or(String::new(), |value| format!("   height {value:.4}"));
    overlay(painter, projection.rect, Align2::LEFT_BOTTOM, format!("x {x:.digits$}   y {y:.digits$}{height}"), None);
}

fn mark_joins(painter: &egui::Painter, projection: &Projection, recipe: &Recipe) {
    const MAX_LINES: usize = 64;
    let axes = match recipe.wrap() {
        Wrap::None => 0,
        Wrap::X => 1,
        _ => 2,
    };
    for (axis, period) in recipe.size().into_iter().enumerate().take(axes) {
        let first = (projection.region.origin()[axis] / period).ceil();
        let places = (0..MAX_LINES).map(|index| projection.to_canvas([(first + index as f64) * period; 2])[axis]);
        for place in places.take_while(|&place| place <= projection.rect.max[axis]) {
            let mut ends = [projection.rect.min, projection.rect.max];
            ends.iter_mut().for_each(|end| end[axis] = place);
            painter.line_segment(ends.map(|end| end + vec2(1.0, 1.0)), (1.5, Color32::from_black_alpha(140)));
            painter.line_segment(ends, (1.5, ACCENT));
        }
    }
}
