//! Handles on the map: for the selected stroke, island, ramp or image, and for the box to export.

use std::f64::consts::TAU;

use egui::{Align2, Color32, CursorIcon, FontId, Id, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, vec2};
use terrane::recipe::{NodeKind, Value};
use terrane::{Region, Wrap};

use super::fields::rounded;
use super::marks::Marked;
use super::theme::ACCENT;
use crate::preview::document::{Document, numbers_at, pairs_at, topology};
use crate::preview::editor::{Editor, Tab};

const CIRCLE_SEGMENTS: u8 = 64;
/// The least that a radius, and a side of a box, can be dragged to, in pixels.
const MIN_RADIUS_PIXELS: f64 = 4.0;
const MIN_SIDE_PIXELS: f64 = 8.0;
/// Positions that are far off the canvas are brought within this many points of it.
const MAX_CANVAS_OFFSET: f64 = 1e7;

/// The mapping between the canvas's points and the world's units.
pub struct Projection {
    /// Where the canvas is in the window.
    pub rect: Rect,
    /// The samples under the canvas's pixels.
    pub region: Region,
    pub pixels_per_point: f64,
}

impl Projection {
    /// The position of the sample whose pixel holds this point.
    pub fn to_world(&self, point: Pos2) -> [f64; 2] {
        let pixels = [0, 1].map(|axis| (f64::from(point[axis] - self.rect.min[axis]) * self.pixels_per_point).floor());
        [0, 1].map(|axis| self.region.origin()[axis] + pixels[axis] * self.region.step())
    }

    /// The point that shows this position. A sample lies in the middle of its pixel.
    pub fn to_canvas(&self, position: [f64; 2]) -> Pos2 {
        let pixels = [0, 1].map(|axis| (position[axis] - self.region.origin()[axis]) / self.region.step() + 0.5);
        let points = pixels.map(|pixel| (pixel / self.pixels_per_point).clamp(-MAX_CANVAS_OFFSET, MAX_CANVAS_OFFSET));
        self.rect.min + Vec2::from(points.map(|along| along as f32))
    }

    /// The rectangle that a picture of this region covers.
    pub fn rect_of(&self, region: &Region) -> Rect {
        let corner = |samples: [u32; 2]| {
            self.to_canvas([0, 1].map(|axis| region.origin()[axis] + (f64::from(samples[axis]) - 0.5) * region.step()))
        };
        Rect::from_min_max(corner([0, 0]), corner(region.size()))
    }
}

/// Draws the handles that apply just now, and edits whatever they are dragged to.
pub fn show(ui: &Ui, editor: &mut Editor, projection: &Projection, canvas: &Response) {
    let handles = Handles { ui, projection, painter: ui.painter_at(projection.rect) };
    if editor.tab == Tab::Export {
        return export_handles(&handles, editor);
    }
    let Some(name) = editor.selected() else { return };
    let kind = topology::kind_of(editor.document.recipe(), &name);
    let node = &mut EditedNode { document: &mut editor.document, name: &name };
    match kind {
        Some(NodeKind::Stroke) => stroke_handles(&handles, node, canvas),
        Some(NodeKind::Island) => island_handles(&handles, node),
        Some(NodeKind::Ramp) => ramp_handles(&handles, node),
        Some(NodeKind::Image) => image_handles(&handles, node),
        _ => {}
    }
}

/// The keys of the node whose handles are shown.
struct EditedNode<'a> {
    document: &'a mut Document,
    name: &'a str,
}

impl EditedNode<'_> {
    fn path(&self, key: &str) -> String {
        format!("nodes.{}.{key}", self.name)
    }

    fn numbers<const N: usize>(&self, key: &str) -> [f64; N] {
        numbers_at(self.document.recipe(), &self.path(key)).try_into().unwrap_or([0.0; N])
    }

    fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.document.set(&self.path(key), value);
    }
}

fn export_handles(handles: &Handles, editor: &mut Editor) {
    let covered = editor.exporter.covered(editor.document.recipe());
    if editor.exporter.area.is_none() {
        return handles.outline(covered);
    }
    let aspect = editor.exporter.needs_a_square().then_some(1.0);
    if let Some(area) = handles.area(covered, aspect) {
        editor.exporter.area = Some(area);
    }
}

fn island_handles(handles: &Handles, node: &mut EditedNode) {
    let centre = node.numbers("center");
    let [min_radius] = node.numbers("min_radius");
    let [max_radius] = node.numbers("max_radius");
    if let Some(radius) = handles.radius("min_radius", centre, min_radius) {
        node.set("min_radius", radius.min(max_radius));
    }
    if let Some(radius) = handles.radius("max_radius", centre, max_radius) {
        let min_path = node.path("min_radius");
        let max_path = node.path("max_radius");
        node.document.edit("radii", |recipe| {
            // The default `min_radius` follows `max_radius` by itself, but one that was given must be pushed down.
            if recipe.set(&max_path, radius).is_ok() && numbers_at(recipe, &min_path)[0] > radius {
                recipe.set(&min_path, radius).ok();
            }
        });
    }
    if let Some(centre) = handles.point("center", centre).dragged_to {
        node.set("center", centre);
    }
}

fn ramp_handles(handles: &Handles, node: &mut EditedNode) {
    let start = node.numbers("start");
    let end = node.numbers("end");
    let is_wrapped = node.document.recipe().wrap() != Wrap::None;
    handles.line(&[start, end]);
    for (key, position, label) in [("start", start, "0"), ("end", end, "1")] {
        let handle = handles.point(key, position);
        let middle = handles.projection.to_canvas(position);
        handles.painter.text(middle, Align2::CENTER_CENTER, label, FontId::proportional(10.0), Color32::BLACK);
        if let Some([x, y]) = handle.dragged_to {
            // In a wrapped world a ramp's ends move only along y, since a rise along x would make a seam.
            node.set(key, [if is_wrapped { position[0] } else { x }, y]);
        }
    }
}

fn image_handles(handles: &Handles, node: &mut EditedNode) {
    let area @ [_, _, width, height] = node.numbers("area");
    let aspect = width / height;
    let keeps_aspect = aspect.is_normal() && !handles.ui.input(|input| input.modifiers.shift);
    if let Some(area) = handles.area(area, keeps_aspect.then_some(aspect)) {
        node.set("area", area);
    }
}

fn stroke_handles(handles: &Handles, node: &mut EditedNode, canvas: &Response) {
    let before = pairs_at(node.document.recipe(), &node.path("points"));
    let [radius] = node.numbers("radius");
    handles.line(&before);
    if let [_, .., last] = before[..] {
        handles.circle(last, radius);
    }
    if let Some(radius) = handles.radius("radius", before[0], radius) {
        node.set("radius", radius);
    }
    let mut after = before.clone();
    for (index, &point) in before.iter().enumerate() {
        let handle = handles.point(&index.to_string(), point);
        if let Some(moved) = handle.dragged_to {
            after[index] = moved;
        } else if handle.is_right_clicked && before.len() > 1 {
            after.remove(index);
        }
    }
    if canvas.double_clicked()
        && let Some(pointer) = canvas.interact_pointer_pos()
    {
        let new = handles.position_under(pointer);
        after.insert(insertion_index(&before, new), new);
    }
    if after != before {
        node.set("points", Value::from_iter(after));
    }
}

/// The index at which a new point lengthens a line least. Of equally good ones, it is the last.
fn insertion_index(line: &[[f64; 2]], new: [f64; 2]) -> usize {
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let detour = |index: usize| match (line[..index].last(), line.get(index)) {
        (Some(&from), Some(&to)) => distance(from, new) + distance(new, to) - distance(from, to),
        (Some(&end), None) | (None, Some(&end)) => distance(end, new),
        (None, None) => 0.0,
    };
    (0..=line.len()).rev().min_by(|&a, &b| detour(a).total_cmp(&detour(b))).unwrap_or(0)
}

/// The pieces that handles are made of. Their positions and lengths are in world units.
struct Handles<'a> {
    ui: &'a Ui,
    projection: &'a Projection,
    painter: egui::Painter,
}

/// What the mouse does to one round handle in this frame.
struct PointResponse {
    dragged_to: Option<[f64; 2]>,
    is_right_clicked: bool,
}

impl Handles<'_> {
    /// Rounds a length to the decimals that matter at this zoom.
    fn round(&self, length: f64) -> f64 {
        rounded(length, 100.0 * self.projection.region.step())
    }

    fn position_under(&self, pointer: Pos2) -> [f64; 2] {
        self.projection.to_world(pointer).map(|coordinate| self.round(coordinate))
    }

    /// Draws a light line over a dark one, so that it shows on any ground.
    fn line(&self, positions: &[[f64; 2]]) {
        let points = Vec::from_iter(positions.iter().map(|&position| self.projection.to_canvas(position)));
        self.painter.add(Shape::line(points.clone(), Stroke::new(3.5, Color32::from_black_alpha(150))));
        self.painter.add(Shape::line(points, Stroke::new(1.5, ACCENT)));
    }

    fn outline(&self, [x, y, width, height]: [f64; 4]) {
        self.line(&[[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]]);
    }

    fn circle(&self, [x, y]: [f64; 2], radius: f64) {
        let vertex = |index: u8| {
            let (sin, cos) = (f64::from(index) * TAU / f64::from(CIRCLE_SEGMENTS)).sin_cos();
            [x + radius * cos, y + radius * sin]
        };
        self.line(&Vec::from_iter((0..=CIRCLE_SEGMENTS).map(vertex)));
    }

    /// Shows one round handle.
    fn point(&self, name: &str, position: [f64; 2]) -> PointResponse {
        let middle = self.projection.to_canvas(position);
        let rect = Rect::from_center_size(middle, vec2(18.0, 18.0)).intersect(self.projection.rect);
        let handle = self
            .ui
            .interact(rect, Id::unique(("handle", name)), Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Grab)
            .marked(&format!("handle.{name}"));
        let fill = if handle.hovered() || handle.dragged() { Color32::WHITE } else { ACCENT };
        self.painter.circle(middle, 6.0, fill, (1.5, Color32::BLACK));
        let dragged_to = match handle.interact_pointer_pos() {
            Some(pointer) if handle.dragged_by(egui::PointerButton::Primary) => {
                Some(self.position_under(self.projection.rect.clamp(pointer)))
            }
            _ => None,
        };
        PointResponse { dragged_to, is_right_clicked: handle.secondary_clicked() }
    }

    /// Shows a circle with a handle on it, and returns the radius that it is dragged to.
    fn radius(&self, name: &str, centre @ [x, y]: [f64; 2], radius: f64) -> Option<f64> {
        self.circle(centre, radius);
        let to = self.point(name, [x + radius, y]).dragged_to?;
        let min_radius = MIN_RADIUS_PIXELS * self.projection.region.step();
        Some(self.round((to[0] - x).hypot(to[1] - y).max(min_radius)))
    }

    /// Shows a box that its middle moves and its corners resize, and returns the box that it is dragged to.
    ///
    /// If `aspect` is given, resizing keeps that ratio of width to height.
    fn area(&self, area @ [x, y, width, height]: [f64; 4], aspect: Option<f64>) -> Option<[f64; 4]> {
        self.outline(area);
        let mut dragged = None;
        if let Some(to) = self.point("middle", [x + width / 2.0, y + height / 2.0]).dragged_to {
            dragged = Some([self.round(to[0] - width / 2.0), self.round(to[1] - height / 2.0), width, height]);
        }
        for (index, corner) in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].into_iter().enumerate() {
            let position = [x + corner[0] * width, y + corner[1] * height];
            if let Some(to) = self.point(&format!("corner.{index}"), position).dragged_to {
                dragged = Some(self.resized(area, corner, to, aspect));
            }
        }
        dragged
    }

    /// The box once one corner is dragged to `to`, while the opposite corner stays where it is.
    ///
    /// Along each axis, `corner` is 0 for the box's start and 1 for its end.
    fn resized(
        &self,
        [x, y, width, height]: [f64; 4],
        corner: [f64; 2],
        to: [f64; 2],
        aspect: Option<f64>,
    ) -> [f64; 4] {
        let opposite = corner.map(|end| 1.0 - end);
        let anchor = [x + opposite[0] * width, y + opposite[1] * height];
        let min_side = MIN_SIDE_PIXELS * self.projection.region.step();
        let [width, height] = [0, 1].map(|axis| {
            let outward = 2.0 * corner[axis] - 1.0;
            self.round(((to[axis] - anchor[axis]) * outward).max(min_side))
        });
        let [width, height] = match aspect {
            Some(aspect) => [width.max(height * aspect), height.max(width / aspect)],
            None => [width, height],
        };
        [anchor[0] - opposite[0] * width, anchor[1] - opposite[1] * height, width, height]
    }
}
