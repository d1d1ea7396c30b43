//! The trait that lets a twin be written once for both `f64` and `f32`.

/// The type that a twin computes in, which is `f64` in the reference and `f32` on the CPU backend.
///
/// Erosion needs the same bits from the reference on every machine. Arithmetic, `sqrt`, `floor`, `min` and `max` give
/// them. `exp`, `sin` and their like come from the platform, and do not.
pub(crate) trait Float: num_traits::Float {
    /// Converts a constant or a parameter. It starts as an `f32`, so that it has the very value that the shader has.
    fn of(value: f32) -> Self;
}

impl Float for f32 {
    #[inline(always)]
    fn of(value: f32) -> Self {
        value
    }
}

impl Float for f64 {
    #[inline(always)]
    fn of(value: f32) -> Self {
        value.into()
    }
}
