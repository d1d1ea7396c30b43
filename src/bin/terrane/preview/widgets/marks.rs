//! Where the controls are, by name, so that `--log-frames` can tell a script where to click.

use egui::{Context, Id, Pos2, Response};

#[derive(Clone, Default)]
struct Marks(Vec<(String, Pos2)>);

pub fn clear(context: &Context) {
    context.data_mut(|data| data.insert_temp(Id::NULL, Marks::default()));
}

pub fn mark(context: &Context, name: &str, place: Pos2) {
    context.data_mut(|data| data.get_temp_mut_or_default::<Marks>(Id::NULL).0.push((name.to_owned(), place)));
}

pub trait Marked {
    fn marked(self, name: &str) -> Self;
}

impl Marked for Response {
    fn marked(self, name: &str) -> Self {
        if self.interact_rect.is_positive() {
            mark(&self.ctx, name, self.interact_rect.center());
        }
        self
    }
}

pub fn log(context: &Context) -> String {
    let (Marks(marks), scale) =
        (context.data(|data| data.get_temp(Id::NULL)).unwrap_or_default(), context.pixels_per_point());
    let word =
        |name: &str| name.trim_end_matches('…').replace(|letter: char| letter.is_whitespace() || letter == '=', "_");
    Vec::from_iter(
        marks.iter().map(|(name, place)| format!("@{}={:.0},{:.0}", word(name), place.x * scale, place.y * scale)),
    )
    .join(" ")
}
