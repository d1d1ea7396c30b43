//! Writing a twin once for both precisions.

/// `f64` in the reference, and `f32` on the CPU backend.
///
/// Erosion needs the same bits from the reference on every machine. Arithmetic, `sqrt`, `floor`, `min` and `max` give
/// them. `exp`, `sin` and their like come from the platform, and do not.
pub(crate) trait Float: num_traits::Float {
    /// A constant or a parameter, as the shader has it.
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
