//! Malformed text and extreme numbers: an error or a good result, and never a panic or a NaN.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use terrane::mesh::{Along, Displacement, Mesh};
use terrane::recipe::{NodeType, Preset};
use terrane::{Backend, Recipe, Region, Terrain};

use crate::common::*;

fn assert_finite(recipe: &Recipe, region: &Region, backends: &[&Backend]) {
    let Ok(terrain) = Terrain::new(recipe) else { return };
    for values in backends.iter().filter_map(|backend| {
        backend.generate(&terrain, region).inspect_err(|error| assert!(error.is_bad_input())).ok()
    }) {
        assert!(values.iter().all(|value| value.is_finite()), "{values:?} over {region:?} from\n{}", recipe.to_toml());
    }
}

fn extreme() -> impl Strategy<Value = f64> {
    let sizes = [
        0.0,
        5e-324,
        1e-308,
        1e-12,
        1e-6,
        1e-4,
        1e-3,
        0.01,
        1.0,
        4.0,
        16.0,
        24.0,
        64.0,
        1e4,
        1e9,
        1e10,
        549_755_813_888.0,
        1e12,
        1e308,
        f64::INFINITY,
        f64::NAN,
    ];
    (select(sizes.to_vec()), prop::bool::weighted(0.2)).prop_map(|(size, negative)| if negative { -size } else { size })
}

/// A chain of nodes of any types, each fed by the last, with whichever extreme values their keys accept.
fn extreme_recipe() -> impl Strategy<Value = Recipe> {
    let node = (any::<Index>(), prop::collection::vec((any::<Index>(), [extreme(), extreme()]), 0..12));
    (prop::collection::vec(node, 1..5), select(terrane::Wrap::ALL), [extreme(), extreme()]).prop_map(
        |(nodes, wrap, size)| {
            let mut recipe = Recipe::from_toml("nodes.n0.type = 'perlin'").unwrap().with_wrap(wrap);
            recipe.set("world.size", size).ok();
            for (index, (node_type, keys)) in nodes.into_iter().enumerate() {
                let name = format!("n{}", index + 1);
                let last = format!("n{index}");
                let node_type = node_type.get(NodeType::all());
                let links = [format!("type={}", node_type.name()), format!("inputs={last},{last}")]
                    .into_iter()
                    .chain(["input", "a", "b", "mask"].map(|key| format!("{key}={last}")));
                links.for_each(|link| drop(recipe.assign(&format!("{name}.{link}"))));
                for (key, [a, b]) in keys {
                    let path = format!("{name}.{}", key.get(node_type.parameters()).name());
                    recipe
                        .set(&path, a)
                        .or_else(|_| recipe.set(&path, [a, b]))
                        .or_else(|_| recipe.set(&path, [[a, b], [b, a]]))
                        .ok();
                }
                recipe = recipe.with_output(&name);
            }
            recipe
        },
    )
}

fn extreme_region() -> impl Strategy<Value = Region> {
    prop_oneof![
        Just(Region::new([5, 3])),
        [extreme(), extreme(), extreme()]
            .prop_map(|[x, y, step]| Region::new([5, 3]).with_step(step).with_origin([x, y]))
    ]
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn mangled_recipes_never_panic(preset in select(Preset::all()), edits in edits()) {
        let toml = mangle(preset.toml(), &edits);
        let intact = Recipe::preset(preset.name()).unwrap();
        prop_assert_eq!(Recipe::from_toml(&intact.to_toml_over(&toml)).map_err(|error| error.to_string()), Ok(intact));
        match Recipe::from_toml(&toml) {
            Ok(recipe) => assert_finite(&recipe, &Region::new([3, 2]), &[&CPU]),
            Err(error) => prop_assert!(error.is_bad_input() && !error.to_string().contains('\x1b')),
        }
    }

    #[test]
    fn extreme_numbers_never_yield_nan_on_the_cpu(recipe in extreme_recipe(), region in extreme_region()) {
        assert_finite(&recipe, &region, &[&CPU, &REFERENCE]);
    }

    #[test]
    fn mangled_meshes_never_panic(edits in edits(), amount in extreme(), along in select(Along::ALL)) {
        let obj = "o a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1 # top\nvt 0 0\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1\nf -1//1 -2//1 -3//1\nl 1 2 3 1\np 4\n";
        if let Ok(mut mesh) = Mesh::from_obj(&mangle(obj, &edits)) && Displacement::new(&terrain("nodes.n.type = 'value'"), amount).move_mesh(&mut mesh, along).is_ok() {
            prop_assert!(mesh.positions().as_flattened().iter().all(|coordinate| coordinate.is_finite()));
            prop_assert!(!mesh.to_obj().contains("NaN"));
        }
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn extreme_numbers_never_yield_nan_on_the_gpu(recipe in extreme_recipe(), region in extreme_region()) {
        assert_finite(&recipe, &region, &[&GPU]);
    }
}
