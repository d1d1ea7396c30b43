//! What must agree between the shaders, the twin and the SIMD path.

use std::collections::BTreeMap;
use std::mem::offset_of;

use super::host::Slice;
use super::host::testing::{planner, uplands};
use super::plan::{Bin, POSITION_BITS, SUMMIT, Segment, Tap};
use super::reference::{channel, law, node, refine, settle};
use super::{cpu, passes, reference, tuning};
use crate::Region;
use crate::shader::shader;
use crate::stages::erosion::coast;
use crate::stages::erosion::outputs::field;

/// The value of a WGSL literal, or of one shifted by another.
fn evaluate(text: &str) -> f64 {
    if let Some((value, shift)) = text.split_once(" << ") {
        return evaluate(value) * evaluate(shift).exp2();
    }
    if let Some(magnitude) = text.strip_prefix('-') {
        return -evaluate(magnitude);
    }
    let digits = text.trim_end_matches('u');
    match digits.strip_prefix("0x") {
        Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).unwrap().into(),
        // Shaders round every float to `f32`.
        None if digits.contains(['.', 'e']) => digits.parse::<f32>().unwrap().into(),
        None => digits.parse().unwrap(),
    }
}

/// The constants that some WGSL declares at its top level.
fn constants_in(wgsl: &str) -> BTreeMap<&str, f64> {
    let declarations =
        wgsl.lines().filter_map(|line| line.strip_prefix("const ")?.strip_suffix(';')?.split_once(" = "));
    declarations.map(|(name, text)| (name, evaluate(text))).collect()
}

/// The names and values of some Rust constants, module by module.
macro_rules! constants {
    ($($module:ident: $($name:ident)+;)+) => {
        BTreeMap::from([$($((stringify!($name), $module::$name as f64),)+)+])
    };
}

#[test]
fn every_constant_of_the_shaders_has_its_value_in_rust() {
    let mut expected = constants! {
        tuning: USUAL_HARDNESS LOG_PER_HARDNESS HILLSIDE_LOG_AREA HILLSIDE_CONCAVITY VALLEY_CONCAVITY
            HARDNESS_STEEPENING MIN_CLIMB_RUN FULL_TALUS_HARDNESS TALUS_EASING_LOG_AREA VALLEY_TALUS_EASING
            JITTER_QUARTERS HEAD_START MIN_INHERITED_AREA STREAM_JITTER LEVEE_WIDTH
            DIAGONAL_HANDICAP STREAM_LOYALTY RIVER_LOYALTY CUT_RATE
            RIVER_WEIGHT APRON_SQUARE_RADIUS ROCK_SQUARE_RADIUS PLANE_STIFFNESS SWALE SWALE_ONSET OFFSHORE_GAIN
            SUMMIT_HEADROOM FLOW_LINE_FALLOFF BANK_PER_HALF_WIDTH SPRING_FADE_RATE BED_STEEPNESS;
        node: CELL_SIDE HALF_CELL_SIDE INHERITED PINNED AT_SEA NOWHERE MAX_AREA MAX_HARDNESS MAX_SOFTNESS;
        law: LOG_ONE;
        refine: MIN_REACH_LENGTH REACH_END_MARGIN MAX_START_HEIGHT NOT_FOUND;
        settle: NO_RIVER NO_DESCENT;
        channel: NO_WATER_LEVEL BANK_END BANK_POLE;
        passes: ABSENT NO_SLOT;
        field: GROUND WATER_LEVEL INPUT_WEIGHT WATER_COVER FLOW SEDIMENT;
    };
    expected.insert("SUMMIT", SUMMIT.into());
    expected.insert("POSITIONS_PER_CELL", f64::from(1 << POSITION_BITS));
    let layouts_in_bytes = [
        ("BIN_WORDS", size_of::<Bin>()),
        ("BIN_END", offset_of!(Bin, end)),
        ("BIN_LAKE_LEVEL", offset_of!(Bin, lake_level)),
        ("SEGMENT_WORDS", size_of::<Segment>()),
        ("SEGMENT_SPAN", offset_of!(Segment, span)),
        ("SEGMENT_HALF_WIDTHS", offset_of!(Segment, half_widths)),
        ("SEGMENT_DEPTHS", offset_of!(Segment, depths)),
        ("SEGMENT_WATER_LEVEL", offset_of!(Segment, water_level)),
        ("SEGMENT_FALL", offset_of!(Segment, fall)),
        ("SEGMENT_BANK_RISE", offset_of!(Segment, bank_rise)),
        ("TAP_WORDS", size_of::<Tap>()),
        ("TAP_NODE_FRACTION", offset_of!(Tap, node_fraction)),
        ("TAP_APRON", offset_of!(Tap, apron)),
        ("TAP_APRON_FRACTION", offset_of!(Tap, apron_fraction)),
        ("TAP_BIN", offset_of!(Tap, bin)),
        ("TAP_POSITION", offset_of!(Tap, position)),
    ];
    expected.extend(layouts_in_bytes.map(|(name, bytes)| (name, (bytes / 4) as f64)));
    expected.insert("MAX_BATCH_TILES", crate::plan::passes::MAX_BATCH_TILES as f64);
    let own_files = shader!("stages/erosion/passes").linked().replace(&shader!("core/hash").linked(), "");
    assert_eq!(constants_in(&own_files), expected);
    assert_eq!(constants_in(shader!("stages/erosion/coast").source), constants! { coast: MAX_COAST_LIFT; });
}

/// Point queries rest on this, since they take their levels from the SIMD path.
#[test]
fn the_simd_path_settles_the_levels_to_the_reference_s_bits() {
    let planner = planner(&uplands());
    let region = Region::new([70, 50]).with_step(2.0).with_origin([400.0, 220.0]);
    let coordinates = [0, 1].map(|axis| planner.parameters.lattice.coordinates(&region, axis));
    let land = planner.window(&coordinates, 2.0, Slice::default(), &[field::GROUND]).land.unwrap();
    let expected = reference::settle_land(&land);
    let found = cpu::settle_land(crate::cpu::Level::new(), &land);
    assert_eq!(found.nodes.rect, expected.nodes.rect);
    assert_eq!(found.nodes.values, expected.nodes.values);
    assert_eq!(found.apron.map(|cell| cell.top).values, expected.apron.map(|cell| cell.top).values);
}
