//! The editor of a curve's points: a plot over a histogram of its input, and a list of numbers.

use egui::emath::RectTransform;
use egui::{Align2, Color32, FontId, Id, Painter, Pos2, Rect, Response, Sense, Shape, Ui, pos2, vec2};
use terrane::nodes::{Ramp, Remap};
use terrane::recipe::{Node, Value};
use terrane::{Recipe, Terrain};

use super::fields::rounded;
use super::keys::pairs;
use super::marks::Marked;
use super::theme::{ACCENT, LINE, WEAK, WELL, hint};
use crate::preview::document::pairs_at;
use crate::preview::editor::Editor;

const PLOT_HEIGHT: f32 = 150.0;
const MIN_POINTS: usize = 2;
/// How many straight segments the curve is drawn with.
const SEGMENTS: u8 = 120;
const HISTOGRAM_BARS: usize = 48;
/// The fraction of the plot's height that the tallest bar takes.
const TALLEST_BAR: f32 = 0.85;
const BAR_COLOR: Color32 = Color32::from_rgb(52, 62, 82);

struct Plot {
    /// Where it is on the screen.
    rect: Rect,
    /// The inputs that it spans along x, and the outputs along y.
    axes: Rect,
}

pub fn show(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let path = format!("nodes.{name}.points");
    let node = editor.document.recipe().node(name);
    let before = pairs_at(editor.document.recipe(), &path);
    // The thumbnail of the curve's input serves as a sample of its values.
    let thumbnail = node.and_then(|node| editor.painted.thumbnails.get(node.inputs().next()?));
    let input_values = thumbnail.map_or(&[][..], Vec::as_slice);

    let (rect, background) = ui.allocate_exact_size(vec2(ui.available_width() - 8.0, PLOT_HEIGHT), Sense::CLICK);
    let plot = Plot { rect, axes: steady_axes(ui, &path, &before, input_values) };
    let line = node.and_then(|node| evaluate(node, plot.axes)).unwrap_or_default();
    plot.paint(&ui.painter_at(rect), input_values, &line);
    let mut after = plot.edit_points(ui, &path, &before, background);
    hint(ui, "Drag a point, click to add one, right-click to remove it.");

    let speed = f64::from(plot.axes.width()) / 300.0;
    if let Some(typed) = pairs(ui, &format!("{name}.points"), &before, MIN_POINTS, speed) {
        after = typed;
        if !after.is_sorted_by_key(|point| point[0]) {
            sort_by_input(&mut after);
            editor.announce(Ok(
                "A curve's points go from left to right, so that one has moved to its place among them".into(),
            ));
        }
    }
    if let Some(pair) = after.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
        editor.announce(Err(format!("The curve has a point at {} already", pair[0][0])));
    } else if after != before {
        editor.document.set(&path, Value::from_iter(after));
    }
}

fn sort_by_input(points: &mut [[f64; 2]]) {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
}

/// Axes that fit the points and the input, except that they stay as they were while a point is dragged.
fn steady_axes(ui: &Ui, path: &str, points: &[[f64; 2]], input_values: &[f32]) -> Rect {
    let id = Id::unique(path);
    if ui.input(|input| input.pointer.any_down())
        && let Some(held) = ui.data(|data| data.get_temp(id))
    {
        return held;
    }
    let mut bounds = Rect::from_points(&Vec::from_iter(points.iter().map(|&[x, y]| pos2(x as f32, y as f32))));
    for &value in input_values {
        bounds.extend_with_x(value);
    }
    // The margin is a fraction of the size, which has a floor so that a flat curve gets one too.
    let size = bounds.size().max(1e-3 * bounds.center().to_vec2().abs()).max(vec2(1e-3, 0.1));
    let axes = bounds.expand2(size * vec2(0.06, 0.14));
    ui.data_mut(|data| data.insert_temp(id, axes));
    axes
}

/// Points on the curve, across the axes. The node itself gives them, fed by a ramp, so the plot is what the terrain gets.
fn evaluate(curve: &Node, axes: Rect) -> Option<Vec<Pos2>> {
    let mut recipe = Recipe::new()
        .with_node("ramp", Ramp::new().end([SEGMENTS.into(), 0.0]))
        .with_node("x", Remap::new().input("ramp").from([0.0, 1.0]).to([axes.min.x, axes.max.x].map(f64::from)))
        .with_node("y", curve.clone());
    recipe.set("y.input", "x").ok()?;
    let terrain = Terrain::new(&recipe).ok()?;
    let point = |index: u8| {
        let x = egui::lerp(axes.x_range(), f32::from(index) / f32::from(SEGMENTS));
        pos2(x, terrain.height(index.into(), 0.0).unwrap_or(0.0))
    };
    Some((0..=SEGMENTS).map(point).collect())
}

impl Plot {
    /// The transform from values to the screen, on which y runs downward.
    fn transform(&self) -> RectTransform {
        let flipped = Rect::from_x_y_ranges(self.rect.x_range(), self.rect.bottom()..=self.rect.top());
        RectTransform::from_to(self.axes, flipped)
    }

    /// The input and output at a position on the screen, rounded.
    fn point_at(&self, position: Pos2) -> [f64; 2] {
        let value = self.transform().inverse() * self.rect.clamp(position);
        [0, 1].map(|axis| rounded(value[axis].into(), self.axes.size()[axis].into()))
    }

    /// Draws a handle on each point, and returns the points as the mouse leaves them.
    fn edit_points(&self, ui: &Ui, path: &str, before: &[[f64; 2]], background: Response) -> Vec<[f64; 2]> {
        let mut after = before.to_vec();
        for (index, point) in before.iter().enumerate() {
            let position = self.transform() * pos2(point[0] as f32, point[1] as f32);
            let area = Rect::from_center_size(position, vec2(15.0, 15.0));
            let handle = ui.interact(area, Id::unique((path, index)), Sense::click_and_drag());
            let handle = handle.marked(&format!("point.{index}"));
            ui.painter().circle(position, if handle.hovered() { 5.5 } else { 4.0 }, Color32::WHITE, (1.0, WELL));
            if handle.secondary_clicked() && before.len() > MIN_POINTS {
                after.remove(index);
            } else if handle.dragged()
                && let Some(pointer) = handle.interact_pointer_pos()
            {
                // A point cannot be dragged past its neighbours.
                let [x, y] = self.point_at(pointer);
                let is_between = before[..index].last().is_none_or(|left| left[0] < x)
                    && before.get(index + 1).is_none_or(|right| x < right[0]);
                after[index] = [if is_between { x } else { point[0] }, y];
            }
        }
        let background = background.marked("curve");
        if background.clicked()
            && let Some(pointer) = background.interact_pointer_pos()
        {
            after.push(self.point_at(pointer));
        }
        sort_by_input(&mut after);
        after
    }

    fn paint(&self, painter: &Painter, input_values: &[f32], line: &[Pos2]) {
        let Self { rect, axes } = *self;
        let to_screen = self.transform();
        painter.rect_filled(rect, 3.0, WELL);
        self.paint_histogram(painter, input_values);
        let zero = to_screen * Pos2::ZERO;
        painter.hline(rect.x_range(), zero.y, (1.0, LINE));
        painter.vline(zero.x, rect.y_range(), (1.0, LINE));
        painter.add(Shape::line(line.iter().map(|&point| to_screen * point).collect(), (2.0, ACCENT)));
        let labels =
            [(Align2::LEFT_BOTTOM, axes.min.x), (Align2::RIGHT_BOTTOM, axes.max.x), (Align2::LEFT_TOP, axes.max.y)];
        for (corner, value) in labels {
            let label = rounded(value.into(), 10.0 * f64::from(value));
            painter.text(corner.pos_in_rect(&rect.shrink(3.0)), corner, label, FontId::proportional(10.0), WEAK);
        }
    }

    fn paint_histogram(&self, painter: &Painter, values: &[f32]) {
        let Self { rect, axes } = *self;
        let mut counts = [0.0f32; HISTOGRAM_BARS];
        for value in values {
            let bar = ((value - axes.min.x) / axes.width() * HISTOGRAM_BARS as f32) as usize;
            counts[bar.min(HISTOGRAM_BARS - 1)] += 1.0;
        }
        // A bar's height follows the square root of its count, so that a wide sea does not flatten the rest.
        let tallest = counts.into_iter().fold(1.0, f32::max).sqrt();
        let width = rect.width() / HISTOGRAM_BARS as f32;
        for (index, count) in counts.into_iter().enumerate() {
            let left = rect.left() + index as f32 * width;
            let top = rect.bottom() - count.sqrt() / tallest * TALLEST_BAR * rect.height();
            painter.rect_filled(Rect::from_x_y_ranges(left..=left + width - 1.0, top..=rect.bottom()), 0.0, BAR_COLOR);
        }
    }
}
