//! The table of frozen values. It reads no file, so that a browser can check it too.

use terrane::recipe::Pixels;
use terrane::{Recipe, Region};

const VALUES: &str = include_str!("../frozen/values.txt");

/// 12 by 8 values with no pattern.
pub fn speckles() -> Pixels {
    Pixels::from_floats([12, 8], (0..96).map(|index| (index * index * 37 % 101) as f32 / 100.0).collect()).unwrap()
}

fn levels() -> Pixels {
    Pixels::from_levels(
        [40, 30],
        &Vec::from_iter((0..1200u32).map(|index| ((index % 40).pow(2) / 50 + index / 40 / 4) as u8)),
    )
    .unwrap()
}

/// Each line's recipe and its values.
pub fn lines() -> impl Iterator<Item = (&'static str, Recipe, Vec<f32>)> {
    VALUES.lines().filter(|line| !line.starts_with('#')).map(|line| {
        let (what, values) = line.split_once(" | ").unwrap();
        let mut words = what.split(' ');
        let mut recipe = match words.next().unwrap() {
            "-" => Recipe::new().with_pixels("speckles", speckles()).with_pixels("levels", levels()),
            "recipe_v1.toml" => Recipe::from_toml(include_str!("../frozen/recipe_v1.toml")).unwrap(),
            preset => Recipe::preset(preset).unwrap(),
        };
        words.for_each(|assignment| recipe.assign(assignment).unwrap());
        (what, recipe, values.split(' ').map(|value| value.parse().unwrap()).collect())
    })
}

/// Two windows. Erosion shows all its levels only at a fine step, so it has twelve single samples.
pub fn regions(recipe: &Recipe) -> Vec<Region> {
    let origins = [[301.0, 402.0], [-1e12, 1e12 - 1000.0]];
    if recipe.nodes().any(|(_, node)| node.node_type().name() == "erode") {
        let place = |index: u32| {
            if index < 9 {
                [index % 3, index / 3].map(|at| 301.0 + 190.5 * f64::from(at))
            } else {
                origins[1].map(|at| at + 60.0 * f64::from(index))
            }
        };
        return (0..12).map(|index| Region::new([1, 1]).with_step(0.01).with_origin(place(index))).collect();
    }
    origins.map(|origin| Region::new([3, 2]).with_step(101.0).with_origin(origin)).into()
}
