//! The operators that fit erosion's fields to the coast of its input. This is the twin of `coast.wgsl`.

use crate::cpu;
use crate::plan::{Bounds, CustomOperator, Operator, hull};
use crate::reference::Float;
use crate::shader::shader;

/// Erosion may raise land by at most this many times the input's height above the sea, so the two meet at the coast.
pub(super) const MAX_COAST_LIFT: i32 = 2;

static FIT_TO_COAST: CustomOperator = CustomOperator {
    name: "fit_to_coast",
    shader: shader!("stages/erosion/coast"),
    bounds: |[sea, _, lowest, _], [input, ..]| if input[1] > sea { [input[0].min(lowest), input[1]] } else { input },
    twin: |parameters, inputs| fit_to_coast(parameters, inputs, false),
    cpu: |level, parameters, inputs, values| {
        if cpu::has_fma(level) {
            cpu::map_samples(
                level,
                parameters,
                inputs,
                values,
                #[inline(always)]
                |p, i| fit_to_coast(p, i, true),
            );
        } else {
            cpu::map_samples(
                level,
                parameters,
                inputs,
                values,
                #[inline(always)]
                |p, i| fit_to_coast(p, i, false),
            );
        }
    },
};

static ON_LAND: CustomOperator = CustomOperator {
    name: "on_land",
    shader: shader!("stages/erosion/coast"),
    bounds: |_, [_, value, _]| hull([0.0, value[0], value[1]]),
    twin: on_land,
    cpu: |level, parameters, inputs, values| cpu::map_samples(level, parameters, inputs, values, on_land),
};

/// Its inputs are the erosion's input, an eroded height within `heights`, and the weight with which the input
/// shows instead.
///
/// At sea it gives the input. On land it gives a height that is no lower than `shore`, and that meets the input
/// at the coast.
pub(super) fn fit_to_coast_operator(sea: f64, shore: f64, heights: Bounds) -> Operator {
    Operator::Custom { definition: &FIT_TO_COAST, parameters: [sea, shore, heights[0], heights[1]] }
}

/// It gives its second input where its first is above the sea, and 0 elsewhere.
pub(super) fn on_land_operator(sea: f64) -> Operator {
    Operator::Custom { definition: &ON_LAND, parameters: [sea, 0.0, 0.0, 0.0] }
}

/// The CPU backend fuses the last multiplication where it can. The reference must not, since its bits are frozen.
#[inline(always)]
fn fit_to_coast<T: Float>(
    [sea, shore, lowest, highest]: [T; 4],
    [input, eroded, input_weight]: [T; 3],
    is_fused: bool,
) -> T {
    let above_the_sea = eroded.max(lowest).min(highest).max(input.min(shore));
    let land = above_the_sea.min(input + T::of(MAX_COAST_LIFT as f32) * (input - sea));
    let weighted_land = land * (T::one() - input_weight);
    let mixed =
        if is_fused { input.mul_add(input_weight, weighted_land) } else { weighted_land + input * input_weight };
    if input > sea { mixed } else { input }
}

#[inline(always)]
fn on_land<T: Float>([sea, ..]: [T; 4], [input, value, _]: [T; 3]) -> T {
    if input > sea { value } else { T::zero() }
}
