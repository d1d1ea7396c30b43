//! Handles on the map: for the selected stroke, island, ramp or image, and for the box to export.

use egui::{Color32, CursorIcon, Id, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, vec2};
use terrane::Region;
use terrane::recipe::Value;

use super::fields::rounded;
use super::marks::Marked;
use super::theme::ACCENT;
use crate::preview::document::{Document, numbers, wiring};
use crate::preview::editor::{Editor, Tab};

/// Between the canvas's points and the world's units.
pub struct Projection {
    pub rect: Rect,
    pub region: Region,
    pub pixels_per_point: f64,
}

impl Projection {
    pub fn to_world(&self, point: Pos2) -> [f64; 2] {
        let pixels = [0, 1].map(|axis| (f64::from(point[axis] - self.rect.min[axis]) * self.pixels_per_point).floor());
        [0, 1].map(|axis| self.region.origin()[axis] + pixels[axis] * self.region.step())
    }

    /// A sample lies in the middle of its pixel.
    pub fn to_canvas(&self, place: [f64; 2]) -> Pos2 {
        let pixels = [0, 1].map(|axis| (place[axis] - self.region.origin()[axis]) / self.region.step() + 0.5);
        self.rect.min + Vec2::from(pixels.map(|pixel| (pixel / self.pixels_per_point).clamp(-1e7, 1e7) as f32))
    }

    pub fn rect_of(&self, region: &Region) -> Rect {
        let corner = |samples: [u32; 2]| {
            self.to_canvas([0, 1].map(|axis| region.origin()[axis] + (f64::from(samples[axis]) - 0.5) * region.step()))
        };
        Rect::from_min_max(corner([0, 0]), corner(region.size()))
    }
}

struct Handles<'a> {
    ui: &'a Ui,
    projection: &'a Projection,
    painter: egui::Painter,
}

pub fn show(ui: &Ui, editor: &mut Editor, projection: &Projection, canvas: &Response) {
    let handles = Handles { ui, projection, painter: ui.painter_at(projection.rect) };
    if editor.tab == Tab::Export {
        let (exporter, covered) = (&editor.exporter, editor.exporter.covered(editor.document.recipe()));
        match exporter.area {
            Some(area) => {
                editor.exporter.area = handles.area(covered, exporter.needs_a_square().then_some(1.0)).or(Some(area))
            }
            None => handles.outline(covered),
        }
        return;
    }
    let (Some(node), document) = (editor.selected(), &mut editor.document) else { return };
    let path = |key: &str| format!("nodes.{node}.{key}");
    let values = |document: &Document, key: &str| numbers(document.recipe(), &path(key));
    let place = |document: &Document, key: &str| values(document, key).try_into().unwrap_or([0.0; 2]);
    match wiring::type_of(document.recipe(), &node) {
        "stroke" => handles.stroke(document, [&path("points"), &path("radius")], canvas),
        "island" => {
            let centre = place(document, "center");
            let radii = ["min_radius", "max_radius"].map(|key| values(document, key)[0]);
            handles
                .radius("min_radius", centre, radii[0])
                .into_iter()
                .for_each(|radius| document.set(&path("min_radius"), radius.min(radii[1])));
            if let Some(radius) = handles.radius("max_radius", centre, radii[1]) {
                // Unless it is given, the lesser follows by itself.
                document.edit("radii", |recipe| {
                    recipe
                        .set(&path("max_radius"), radius)
                        .and_then(|()| {
                            if numbers(recipe, &path("min_radius"))[0] > radius {
                                recipe.set(&path("min_radius"), radius)
                            } else {
                                Ok(())
                            }
                        })
                        .ok()
                });
            }
            handles.point("center", centre).0.into_iter().for_each(|centre| document.set(&path("center"), centre));
        }
        "ramp" => {
            let ends = ["start", "end"].map(|key| (key, place(document, key)));
            handles.line(&ends.map(|(_, end)| end));
            for ((key, end), label) in ends.into_iter().zip(["0", "1"]) {
                let moved = handles
                    .point(key, end)
                    .0
                    .map(|[x, y]| [if document.recipe().wrap() == terrane::Wrap::None { x } else { end[0] }, y]);
                handles.painter.text(
                    projection.to_canvas(end),
                    egui::Align2::CENTER_CENTER,
                    label,
                    egui::FontId::proportional(10.0),
                    Color32::BLACK,
                );
                moved.into_iter().for_each(|end| document.set(&path(key), end));
            }
        }
        "image" => {
            let area: [f64; 4] = values(document, "area").try_into().unwrap_or([0.0; 4]);
            let aspect =
                Some(area[2] / area[3]).filter(|aspect| aspect.is_normal() && !ui.input(|input| input.modifiers.shift));
            handles.area(area, aspect).into_iter().for_each(|area| document.set(&path("area"), area));
        }
        _ => {}
    }
}

impl Handles<'_> {
    fn tidy(&self, length: f64) -> f64 {
        rounded(length, 100.0 * self.projection.region.step())
    }

    /// Dark under light, so that it shows on any ground.
    fn draw(&self, shape: impl Fn(Stroke) -> Shape) {
        self.painter.extend([Stroke::new(3.5, Color32::from_black_alpha(150)), Stroke::new(1.5, ACCENT)].map(shape));
    }

    fn line(&self, places: &[[f64; 2]]) {
        self.draw(|stroke| Shape::line(places.iter().map(|&place| self.projection.to_canvas(place)).collect(), stroke));
    }

    fn outline(&self, [x, y, width, height]: [f64; 4]) {
        self.line(&[[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]]);
    }

    /// Where it is dragged to, and whether it is right-clicked.
    fn point(&self, name: &str, place: [f64; 2]) -> (Option<[f64; 2]>, bool) {
        let middle = self.projection.to_canvas(place);
        let rect = Rect::from_center_size(middle, vec2(18.0, 18.0)).intersect(self.projection.rect);
        let handle = self
            .ui
            .interact(rect, Id::unique(("handle", name)), Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Grab)
            .marked(&format!("handle.{name}"));
        self.painter.circle(
            middle,
            6.0,
            if handle.hovered() || handle.dragged() { Color32::WHITE } else { ACCENT },
            (1.5, Color32::BLACK),
        );
        let pointer = handle.interact_pointer_pos().filter(|_| handle.dragged_by(egui::PointerButton::Primary));
        (
            pointer
                .map(|pointer| self.projection.to_world(self.projection.rect.clamp(pointer)).map(|at| self.tidy(at))),
            handle.secondary_clicked(),
        )
    }

    fn circle(&self, centre: [f64; 2], radius: f64) {
        self.line(&Vec::from_iter(
            (0..=64)
                .map(|part| (f64::from(part) * std::f64::consts::TAU / 64.0).sin_cos())
                .map(|(y, x)| [centre[0] + radius * x, centre[1] + radius * y]),
        ));
    }

    fn radius(&self, name: &str, centre @ [x, y]: [f64; 2], radius: f64) -> Option<f64> {
        self.circle(centre, radius);
        self.point(name, [x + radius, y])
            .0
            .map(|to| self.tidy((to[0] - x).hypot(to[1] - y).max(4.0 * self.projection.region.step())))
    }

    fn stroke(&self, document: &mut Document, [points_path, radius_path]: [&str; 2], canvas: &Response) {
        let (before, radius) = (
            numbers(document.recipe(), points_path).as_chunks().0.to_vec(),
            numbers(document.recipe(), radius_path)[0],
        );
        let mut after = before.clone();
        self.line(&before);
        before[1..].last().into_iter().for_each(|&last| self.circle(last, radius));
        self.radius("radius", before[0], radius).into_iter().for_each(|radius| document.set(radius_path, radius));
        for (index, &point) in before.iter().enumerate() {
            match self.point(&index.to_string(), point) {
                (Some(moved), _) => after[index] = moved,
                (_, true) if before.len() > 1 => _ = after.remove(index),
                _ => {}
            }
        }
        if let Some(new) = canvas
            .interact_pointer_pos()
            .filter(|_| canvas.double_clicked())
            .map(|pointer| self.projection.to_world(pointer).map(|at| self.tidy(at)))
        {
            // It goes where it lengthens the line least.
            let apart = |a: Option<&[f64; 2]>, b: Option<&[f64; 2]>| {
                a.zip(b).map_or(0.0, |(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]))
            };
            let detour = |index: usize| {
                let (from, to) = (before[..index].last(), before.get(index));
                apart(from, Some(&new)) + apart(Some(&new), to) - apart(from, to)
            };
            after.insert((0..=before.len()).rev().min_by(|&a, &b| detour(a).total_cmp(&detour(b))).unwrap_or(0), new);
        }
        if after != before {
            document.set(points_path, Value::from_iter(after));
        }
    }

    /// Its middle moves it, and its corners size it, perhaps keeping its width to its height.
    fn area(&self, area @ [x, y, width, height]: [f64; 4], aspect: Option<f64>) -> Option<[f64; 4]> {
        self.outline(area);
        let moved = self
            .point("middle", [x + width / 2.0, y + height / 2.0])
            .0
            .map(|to| [self.tidy(to[0] - width / 2.0), self.tidy(to[1] - height / 2.0), width, height]);
        let sized = (0..4u8).filter_map(|corner| {
            let sides = [corner & 1, corner >> 1].map(f64::from);
            let to = self.point(&format!("corner.{corner}"), [x + sides[0] * width, y + sides[1] * height]).0?;
            let fixed = [x + (1.0 - sides[0]) * width, y + (1.0 - sides[1]) * height];
            let [across, down] = [0, 1].map(|axis| {
                self.tidy(
                    ((to[axis] - fixed[axis]) * (2.0 * sides[axis] - 1.0)).max(8.0 * self.projection.region.step()),
                )
            });
            let [across, down] =
                aspect.map_or([across, down], |aspect| [across.max(down * aspect), down.max(across / aspect)]);
            Some([fixed[0] - (1.0 - sides[0]) * across, fixed[1] - (1.0 - sides[1]) * down, across, down])
        });
        sized.fold(moved, |_, sized| Some(sized))
    }
}
