//! Turning a picture upright, as a camera or a paint program says that it should be shown.

/// The orientation tag of EXIF and of TIFF, from 1 to 8.
#[derive(Clone, Copy, PartialEq)]
pub struct Orientation(u8);

impl Orientation {
    pub const UPRIGHT: Self = Self(1);

    /// A tag that has no meaning is ignored.
    pub fn from_tag(tag: u8) -> Self {
        if (1..=8).contains(&tag) { Self(tag) } else { Self::UPRIGHT }
    }

    /// Whether the stored rows are shown as columns.
    fn is_transposed(self) -> bool {
        self.0 >= 5
    }

    fn reverses_stored_x(self) -> bool {
        matches!(self.0, 2 | 3 | 7 | 8)
    }

    fn reverses_stored_y(self) -> bool {
        matches!(self.0, 3 | 4 | 6 | 7)
    }

    pub fn upright_size(self, [width, height]: [u32; 2]) -> [u64; 2] {
        let size = if self.is_transposed() { [height, width] } else { [width, height] };
        size.map(u64::from)
    }

    /// Reorders pixels from the order of the file to that of the upright picture.
    pub fn upright(self, stored: Vec<f32>, stored_size: [u32; 2]) -> Vec<f32> {
        if self == Self::UPRIGHT {
            return stored;
        }
        let [width, height] = stored_size.map(|side| side as usize);
        let upright_pixel = |index: usize| {
            let [x, y] =
                if self.is_transposed() { [index / height, index % height] } else { [index % width, index / width] };
            let x = if self.reverses_stored_x() { width - 1 - x } else { x };
            let y = if self.reverses_stored_y() { height - 1 - y } else { y };
            stored[y * width + x]
        };
        (0..stored.len()).map(upright_pixel).collect()
    }
}
