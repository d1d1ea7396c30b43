//! The slope and curvature of an input that has a stage behind it. This is the twin of `relief.wgsl`.
//!
//! They are the derivatives of a cubic B-spline through the input's values on a lattice, whose spacing is the radius.

use super::stencil::{FIELD_COUNT, Neighbourhood, SampleRow, Stencil, StencilInput, stencil_type};
use crate::plan::Operator;
use crate::plan::stage::{Formula, StageType};
use crate::reference::Float;
use crate::shader::shader;
use crate::spelling::number;

/// The stage's outputs.
pub(crate) const SLOPE: usize = 0;
pub(crate) const CURVATURE: usize = 1;

/// Its fields: the rises over one radius along x and y, and the sum of the second differences.
const RISE_X: usize = 0;
const RISE_Y: usize = 1;
const LAPLACIAN: usize = 2;

const CHECK_RECIPE: &str = "[nodes]
    land = { type = 'diamond_square', size = 64 }
    slope = { type = 'slope', input = 'land' }
    curvature = { type = 'curvature', input = 'land' }
    both = { type = 'add', inputs = ['slope', 'curvature'] }";

/// What a `slope` and a `curvature` share, if they have the same input and radius.
#[derive(Clone, Debug)]
pub(crate) struct Relief {
    pub radius: f64,
}

impl Stencil for Relief {
    const TYPE: &'static StageType = &stencil_type(
        "relief",
        "a slope or curvature of erosion or diamond-square",
        shader!("stages/relief"),
        CHECK_RECIPE,
    );
    const PLURAL: &'static str = "slopes or curvatures of such land";

    fn spacing(&self) -> f64 {
        self.radius
    }

    fn halo(&self) -> u32 {
        1
    }

    fn formula(&self, output: usize, input: StencilInput) -> Formula {
        let gain = input.height_scale / self.radius;
        // No field can pass the sum of four differences of the input.
        let limit = 4.0 * (input.bounds[1] - input.bounds[0]);
        let field = |field: usize| Formula::Field(field, [-limit, limit]);
        if output == SLOPE {
            let no_third_rise = Formula::Apply(Operator::Constant(0.0), vec![]);
            Formula::Apply(Operator::Steepness { gain }, vec![field(RISE_X), field(RISE_Y), no_third_rise])
        } else {
            Formula::Apply(Operator::Bend { gain }, vec![field(LAPLACIAN)])
        }
    }

    #[inline(always)]
    fn apply<T: Float>(&self, around: &Neighbourhood<'_, T>) -> [T; FIELD_COUNT] {
        let down_column = |dx: i32| spline([-1, 0, 1, 2].map(|dy| around.input_at(dx, dy)), around.fraction[1]);
        across_columns(&[-1, 0, 1, 2].map(down_column), around.fraction[0], around.scale)
    }

    /// Neighbouring samples share their columns, so this fits the spline down each column only once.
    #[inline(always)]
    fn apply_to_row<T: Float>(&self, row: &SampleRow<'_, T>, mut put: impl FnMut(usize, [T; FIELD_COUNT])) {
        let [above, top, bottom, below] = [-1, 0, 1, 2].map(|dy| row.lattice_row(dy));
        let mut columns = vec![Spline { value: T::zero(), rise: T::zero(), bend: T::zero() }; top.len()];
        for (x, column) in columns.iter_mut().enumerate() {
            *column = spline([above[x], top[x], bottom[x], below[x]], row.row.fraction);
        }
        for (x, tap) in row.columns.iter().enumerate() {
            put(x, across_columns(&columns[tap.cell as usize - 1..][..4], tap.fraction, row.scale));
        }
    }

    fn coarse_step_note(&self, spacing: f64) -> String {
        format!(
            "at this step, a slope or curvature of diamond-square is measured over {}, and not over its radius",
            number(spacing)
        )
    }
}

/// A spline at one position, with its first and second derivatives by the cell.
#[derive(Clone, Copy)]
struct Spline<T> {
    value: T,
    rise: T,
    bend: T,
}

/// The spline through four values, `t` of the way from the second to the third.
///
/// It takes differences first, so that level ground gives a rise and a bend of exactly 0.
#[inline(always)]
fn spline<T: Float>([a, b, c, d]: [T; 4], t: f32) -> Spline<T> {
    let [s, t, half, sixth] = [1.0 - t, t, 0.5, 1.0 / 6.0].map(T::of);
    let rise = c - b;
    let bend_before = rise - (b - a);
    let bend_after = (d - c) - rise;
    Spline {
        value: b + t * rise + (s * s * s * bend_before + t * t * t * bend_after) * sixth,
        rise: rise + half * (t * t * bend_after - s * s * bend_before),
        bend: s * bend_before + t * bend_after,
    }
}

/// The fields at a sample, from the splines down the four columns around it.
#[inline(always)]
fn across_columns<T: Float>(columns: &[Spline<T>], t: f32, scale: [f32; 2]) -> [T; FIELD_COUNT] {
    let [scale_x, scale_y] = scale.map(T::of);
    let [a, b, c, d] = [columns[0], columns[1], columns[2], columns[3]];
    let along_x = spline([a.value, b.value, c.value, d.value], t);
    let rise_y = spline([a.rise, b.rise, c.rise, d.rise], t).value;
    let bend_y = spline([a.bend, b.bend, c.bend, d.bend], t).value;
    [along_x.rise * scale_x, rise_y * scale_y, along_x.bend * scale_x + bend_y * scale_y, T::zero()]
}
