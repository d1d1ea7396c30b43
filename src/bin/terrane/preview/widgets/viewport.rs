//! The picture in the middle of the window, and what the mouse does to it.

use egui::{Align2, Color32, Key, PointerButton, Pos2, Rect, Response, Sense, Ui, Vec2, vec2};
use terrane::{Recipe, Region, Wrap, wgpu};

use super::handles::{self, Projection};
use super::shortcuts::is_keyboard_free;
use super::theme::{ACCENT, ALARM, overlay};
use crate::preview::editor::{Editor, MAX_FRAME_SECONDS};
use crate::preview::graphics::Graphics;
use crate::preview::painter::{Painting, Pixels};
use crate::preview::view::{CameraMove, Mode, View};
use crate::renderer::blit::{Blit, Blitter};
use crate::renderer::{Lens, Look, MAX_PICTURE_SIDE, Picture, Shot, gpu};

/// How many pixels of the map are drawn beyond each edge, so that a pan shows no gap.
const MARGIN: u32 = 112;
/// The mouse is left alone within this many points of the panels, so that their edges stay easy to grab.
const PANEL_GRIP: f32 = 5.0;
/// How fast the arrow keys move the view.
const ARROW_POINTS_PER_SECOND: f32 = 450.0;
/// Scrolling this many points zooms by a factor of e.
const SCROLL_PER_ZOOM: f32 = 200.0;
/// How fast a drag orbits the camera.
const DEGREES_PER_POINT: f32 = 0.3;
/// The most joins that are marked along each axis.
const MAX_JOIN_LINES: usize = 64;
/// How soon the height under the pointer is asked for again, if it was not ready.
const READOUT_RETRY: std::time::Duration = std::time::Duration::from_millis(30);

pub struct Viewport {
    blitter: Blitter,
    /// The texture that holds the latest picture, if that came in host memory.
    texture: Option<wgpu::TextureView>,
    /// The editor's count of pictures when the texture was last written.
    uploaded_picture: u64,
    /// Where the canvas is in the window, in pixels.
    canvas_pixels: Rect,
    /// The samples under the canvas, when it shows the map.
    region: Region,
}

/// Draws the picture with a shader of our own, since egui's would cost a software adapter several times as much.
struct BlitCallback(Blit);

impl egui_wgpu::CallbackTrait for BlitCallback {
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
            uploaded_picture: 0,
            canvas_pixels: Rect::ZERO,
            region: Region::new([1; 2]),
        }
    }

    /// Fills what the panels have left with the latest picture, and asks for the picture that belongs there.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, graphics: &Graphics) {
        let scale = ui.pixels_per_point();
        let available = ui.available_rect_before_wrap();
        self.canvas_pixels = Rect::from_min_max((available.min * scale).round(), (available.max * scale).round());
        let size = self.canvas_pixels.size();
        if !(size.x >= 1.0 && size.y >= 1.0) {
            return;
        }
        let pixels = [size.x, size.y].map(|side| (side as u32).min(MAX_PICTURE_SIDE - 2 * MARGIN));
        let rect = self.canvas_pixels / scale;
        let mouse_area = Rect::from_min_max(rect.min, (rect.max - Vec2::splat(PANEL_GRIP)).max(rect.min));
        let response = ui.allocate_rect(mouse_area, Sense::CLICK | Sense::DRAG);
        let painter = ui.painter_at(rect);

        let recipe = editor.document.recipe().clone();
        let has_arrows = is_keyboard_free(ui.ctx(), editor) && !ui.ctx().egui_wants_keyboard_input();
        let arrows = if has_arrows { arrow_movement(ui) } else { Vec2::ZERO };
        move_view(&response, arrows, &mut editor.view, &recipe, pixels);
        self.region = editor.view.region(&recipe, pixels);
        let projection = Projection { rect, region: self.region, pixels_per_point: scale.into() };
        self.show_picture(&painter, editor, graphics, &projection);

        let lens = if editor.view.mode == Mode::Solid {
            Lens::Through(editor.view.camera(&recipe, pixels), pixels)
        } else {
            if editor.view.marks_joins {
                mark_joins(&painter, &projection, &recipe);
            }
            handles::show(ui, editor, &projection, &response);
            if let Some(pointer) = response.hover_pos() {
                show_readout(&painter, editor, &projection, pointer);
            }
            Lens::Above(with_margin(&self.region))
        };
        let look = Look { map: editor.view.map, sun: recipe.sun() };
        editor.request_picture(Shot { lens, look, time: editor.view.time });
        show_messages(&painter, rect, editor, &recipe);
    }

    /// Draws the latest picture. A map is drawn where its land now is, however the view has moved since it was made.
    fn show_picture(&mut self, painter: &egui::Painter, editor: &Editor, graphics: &Graphics, projection: &Projection) {
        let Some(Painting { pixels, shot, .. }) = &editor.painted.picture else { return };
        let gpu = &graphics.gpu;
        let view = match pixels {
            Pixels::OnDevice(view) => view,
            Pixels::InMemory(picture) => {
                self.texture.take_if(|old| [old.texture().width(), old.texture().height()] != picture.size);
                let view = self.texture.get_or_insert_with(|| gpu.target(picture.size, gpu::FORMAT));
                if self.uploaded_picture != editor.painted.picture_count {
                    self.uploaded_picture = editor.painted.picture_count;
                    upload(&gpu.queue, picture, view.texture());
                }
                view
            }
        };
        let size = [view.texture().width(), view.texture().height()];
        let (covered, is_pixel_exact) = match shot.lens {
            Lens::Above(region) => (projection.rect_of(&region), region.step() == projection.region.step()),
            Lens::Through(..) => (projection.rect, size == projection.region.size()),
        };
        // The blitter takes the picture's corners as fractions of the canvas.
        let [min, max] =
            [covered.min, covered.max].map(|corner| (corner - projection.rect.min) / projection.rect.size());
        let blit = self.blitter.prepare(gpu, view, [min.x, min.y, max.x, max.y], !is_pixel_exact);
        painter.add(egui_wgpu::Callback::new_paint_callback(projection.rect, BlitCallback(blit)));
    }

    /// The viewport's part of a line of `--log-frames`.
    pub fn report(&self) -> String {
        let Pos2 { x, y } = self.canvas_pixels.min;
        let Vec2 { x: width, y: height } = self.canvas_pixels.size();
        let [left, top] = self.region.origin();
        format!("canvas={x},{y},{width},{height} origin={left},{top} step={}", self.region.step())
    }
}

fn upload(queue: &wgpu::Queue, picture: &Picture, texture: &wgpu::Texture) {
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * picture.size[0]), ..Default::default() };
    queue.write_texture(texture.as_image_copy(), picture.pixels.as_flattened(), layout, texture.size());
}

fn with_margin(region: &Region) -> Region {
    Region::new(region.size().map(|side| side + 2 * MARGIN))
        .with_step(region.step())
        .with_origin(region.origin().map(|first| first - f64::from(MARGIN) * region.step()))
}

/// How many points the arrow keys move the view in this frame.
fn arrow_movement(ui: &Ui) -> Vec2 {
    let held = |key: Key| if ui.input(|input| input.key_down(key) || input.key_pressed(key)) { 1.0 } else { 0.0 };
    let direction = vec2(held(Key::ArrowRight) - held(Key::ArrowLeft), held(Key::ArrowDown) - held(Key::ArrowUp));
    if direction != Vec2::ZERO {
        ui.ctx().request_repaint();
    }
    direction * ARROW_POINTS_PER_SECOND * ui.input(|input| input.stable_dt.min(MAX_FRAME_SECONDS))
}

/// Applies this frame's drag, scroll and arrow keys to the view.
fn move_view(response: &Response, arrows: Vec2, view: &mut View, recipe: &Recipe, pixels: [u32; 2]) {
    let drag = response.drag_delta();
    let zoom = if response.contains_pointer() {
        f64::from(
            response.ctx.input(|input| (input.smooth_scroll_delta().y / SCROLL_PER_ZOOM).exp() * input.zoom_delta()),
        )
    } else {
        1.0
    };
    let scale = response.ctx.pixels_per_point();
    let in_pixels = |points: Vec2| [points.x, points.y].map(|points| f64::from(points * scale));
    if view.mode != Mode::Solid {
        let step = view.step(recipe, pixels);
        view.pan(recipe, in_pixels(arrows - drag).map(|pixels| pixels * step));
        if zoom != 1.0
            && let Some(pointer) = response.ctx.pointer_hover_pos()
        {
            view.zoom(recipe, pixels, in_pixels(pointer - response.rect.min), zoom);
        }
    } else if drag != Vec2::ZERO || arrows != Vec2::ZERO || zoom != 1.0 {
        // Over flat land the primary button orbits and the others slide. On a globe it is the other way round.
        let is_primary = response.dragged_by(PointerButton::Primary);
        let orbits = if recipe.wrap() == Wrap::Sphere { !is_primary } else { is_primary };
        let turn = if orbits { drag * DEGREES_PER_POINT } else { Vec2::ZERO };
        let slide = if orbits { arrows } else { arrows - drag };
        view.move_camera(
            recipe,
            pixels,
            CameraMove { turn: [turn.x.into(), turn.y.into()], slide: in_pixels(slide), zoom },
        );
    }
}

/// Shows the error or a notice at the top of the canvas, and the editor's message at the bottom.
fn show_messages(painter: &egui::Painter, rect: Rect, editor: &Editor, recipe: &Recipe) {
    let banner =
        |text: String, background: Option<Color32>| overlay(painter, rect, Align2::CENTER_TOP, text, background);
    if let Some(error) = editor.error_text() {
        banner(error, Some(ALARM));
    } else if editor.view.mode == Mode::Seams && recipe.wrap() == Wrap::None {
        banner("This world has no wrap, so it has no joins.".to_owned(), None);
    } else if let Some(node) = editor.document.solo() {
        banner(format!("Showing `{node}` alone. Escape shows the terrain."), None);
    }
    if let Some(message) = &editor.message {
        overlay(painter, rect, Align2::RIGHT_BOTTOM, message.text.clone(), message.is_error.then_some(ALARM));
    }
}

/// Shows the position and the height under the pointer.
fn show_readout(painter: &egui::Painter, editor: &Editor, projection: &Projection, pointer: Pos2) {
    let position @ [x, y] = projection.to_world(pointer);
    let decimals = (-projection.region.step().log10()).ceil().max(0.0) as usize;
    let mut text = format!("x {x:.decimals$}   y {y:.decimals$}");
    if let Some(Painting { ground: Some((ground, height_scale)), .. }) = &editor.painted.picture {
        let [x, y] = position.map(|along| (along / ground.step()).round() * ground.step());
        match ground.try_at(x, y) {
            Ok(Some(spot)) => text += &format!("   height {:.4}", spot.height / height_scale),
            Ok(None) => painter.ctx().request_repaint_after(READOUT_RETRY),
            Err(_) => {}
        }
    }
    overlay(painter, projection.rect, Align2::LEFT_BOTTOM, text, None);
}

/// Draws a line wherever a wrapped world meets its neighbour.
fn mark_joins(painter: &egui::Painter, projection: &Projection, recipe: &Recipe) {
    let wrapped_axes = match recipe.wrap() {
        Wrap::None => 0,
        Wrap::X => 1,
        _ => 2,
    };
    for axis in 0..wrapped_axes {
        let period = recipe.size()[axis];
        let first = (projection.region.origin()[axis] / period).ceil();
        let joins = (0..MAX_JOIN_LINES).map(|index| projection.to_canvas([(first + index as f64) * period; 2])[axis]);
        for join in joins.take_while(|&join| join <= projection.rect.max[axis]) {
            let mut ends = [projection.rect.min, projection.rect.max];
            for end in &mut ends {
                end[axis] = join;
            }
            let shadow = ends.map(|end| end + vec2(1.0, 1.0));
            painter.line_segment(shadow, (1.5, Color32::from_black_alpha(140)));
            painter.line_segment(ends, (1.5, ACCENT));
        }
    }
}
