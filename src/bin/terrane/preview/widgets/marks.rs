//! Where the controls are, by name, so that `--log-frames` can tell a script where to click.

use egui::{Context, Id, Pos2, Response};

/// The name and the middle of each control in this frame.
#[derive(Clone, Default)]
struct Marks(Vec<(String, Pos2)>);

pub fn clear(context: &Context) {
    context.data_mut(|data| data.insert_temp(Id::NULL, Marks::default()));
}

pub trait Marked {
    /// Records where this control is, if any of it can be clicked.
    fn marked(self, name: &str) -> Self;
}

impl Marked for Response {
    fn marked(self, name: &str) -> Self {
        if self.interact_rect.is_positive() {
            self.ctx.data_mut(|data| {
                let Marks(marks) = data.get_temp_mut_or_default(Id::NULL);
                marks.push((name.to_owned(), self.interact_rect.center()));
            });
        }
        self
    }
}

/// A field `@NAME=X,Y` for each control, in pixels.
pub fn report(context: &Context) -> String {
    let Marks(marks) = context.data(|data| data.get_temp(Id::NULL)).unwrap_or_default();
    let mut fields = Vec::new();
    for (name, middle) in marks {
        let key = name.trim_end_matches('…').replace(|letter: char| letter.is_whitespace() || letter == '=', "_");
        let pixel = middle * context.pixels_per_point();
        fields.push(format!("@{key}={:.0},{:.0}", pixel.x, pixel.y));
    }
    fields.join(" ")
}
