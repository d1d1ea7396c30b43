//! The parts of an OBJ statement: a keyword, some words, and perhaps a comment.

/// What one of the indices in a corner such as `1/2/3` refers to. The variants are in that order.
#[derive(Clone, Copy)]
pub enum Element {
    Vertex,
    TextureCoordinate,
    Normal,
}

impl Element {
    pub const ALL: [Self; 3] = [Self::Vertex, Self::TextureCoordinate, Self::Normal];

    /// This element's index as `corner` has it: counted from 1, or if negative, back from the latest.
    pub fn written_index(self, corner: &str) -> Option<isize> {
        let text = corner.split('/').nth(self as usize)?;
        if let Ok(index) = text.parse() {
            return Some(index);
        }
        // A program that keeps indices in a table of floats may write `1.0`.
        let float: f64 = text.parse().ok()?;
        (float.fract() == 0.0).then_some(float as isize)
    }
}

/// Splits a line before its `#`. The comment is empty if there is none.
pub fn split_comment(line: &str) -> (&str, &str) {
    line.split_at(line.find('#').unwrap_or(line.len()))
}

/// Joins the parts of a statement with spaces.
pub fn statement_text(keyword: &str, corners: impl Iterator<Item = String>, comment: &str) -> String {
    let mut words = vec![keyword.to_owned()];
    words.extend(corners);
    if !comment.is_empty() {
        words.push(comment.to_owned());
    }
    words.join(" ")
}
