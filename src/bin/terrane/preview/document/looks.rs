//! Ready-made layers, with their masks, for any land.

use std::collections::BTreeSet;

use terrane::Recipe;
use terrane::nodes::Constant;

use super::wiring;

pub const NAMES: [&str; 3] = ["highlands", "alps", "desert"];

fn named(name: &str) -> terrane::Result<Recipe> {
    if name == "desert" { Recipe::from_toml(include_str!("desert.toml")) } else { Recipe::preset(name) }
}

/// With no erosion, blank constants stand for a look's erosion maps. This brings those back once there is some.
pub fn follow_erosion(recipe: &mut Recipe) {
    let Some(eroded) = wiring::erosion(recipe).map(str::to_owned) else { return };
    for look in NAMES.into_iter().flat_map(named) {
        for (name, map) in look.nodes().filter(|(_, node)| node.node_type().name() == "erosion_map") {
            if recipe.node(name) == Some(&Constant::new().into()) && !wiring::land(recipe).contains(name) {
                recipe.insert_node(name, map.clone());
                recipe.set(&format!("nodes.{name}.input"), eroded.as_str()).ok();
            }
        }
    }
}

/// Replaces the layers, and the nodes that only they used.
pub fn apply(recipe: &mut Recipe, name: &str) -> terrane::Result<()> {
    let mut look = named(name)?;
    let output = recipe.output()?.to_owned();
    recipe.set("output", output.as_str())?;
    let old = recipe.clone();
    let loose = old.nodes().map(|(name, _)| name).filter(|name| !wiring::masks(&old).contains(name));
    let kept = wiring::upstream(&old, loose.chain([output.as_str()]));
    recipe.layers_mut().clear();
    wiring::masks(&old).difference(&kept).for_each(|mask| drop(recipe.remove_node(mask)));

    let (eroded, theirs) = (wiring::erosion(&old), look.clone());
    if let Some((eroded, rivers)) = eroded.zip(theirs.get("eroded.rivers")) {
        recipe.set(&format!("nodes.{eroded}.rivers"), rivers)?;
    }
    // Under passing names first, so that none of theirs is taken for one of ours.
    let passing = |name: &str| format!("\u{a0}{name}");
    theirs.nodes().try_for_each(|(name, _)| look.rename_node(name, &passing(name)))?;
    look.rename_node(&passing(theirs.output()?), &output)?;
    let masks: BTreeSet<&str> = &wiring::masks(&theirs) - &wiring::land(&theirs);
    let mut names = Vec::new();
    for (mask, _) in theirs.nodes().filter(|(mask, _)| masks.contains(mask)) {
        let name = wiring::free_name(recipe, mask);
        look.rename_node(&passing(mask), &name)?;
        recipe.insert_node(&name, Constant::new());
        names.push(name);
    }
    for (name, node) in look.nodes().filter(|(name, _)| names.iter().any(|ours| ours == name)) {
        match (node.node_type().name(), eroded) {
            ("erosion_map", None) => continue,
            _ => recipe.insert_node(name, node.clone()),
        }
        match node.node_type().name() {
            "erosion_map" => recipe.set(&format!("nodes.{name}.input"), eroded.unwrap_or_default()),
            "slope" | "curvature" => recipe.reset(&format!("nodes.{name}.radius")),
            _ => Ok(()),
        }?;
    }
    recipe.layers_mut().extend_from_slice(look.layers());
    Ok(())
}

#[cfg(test)]
mod tests {
    use terrane::Terrain;
    use terrane::recipe::Preset;

    use super::*;

    #[test]
    fn a_look_follows_an_erosion_that_comes_after_it() {
        let mut recipe = Recipe::preset("island").unwrap();
        apply(&mut recipe, "highlands").unwrap();
        let erode = terrane::recipe::NodeType::all().iter().find(|node_type| node_type.name() == "erode").unwrap();
        wiring::add(&mut recipe, erode, None).unwrap();
        follow_erosion(&mut recipe);
        assert!(Terrain::new(&recipe).is_ok() && recipe.get("flow.input") == Some("erode".into()));
    }

    #[test]
    fn any_look_suits_any_preset_and_leaves_its_land_alone() {
        for preset in Preset::all() {
            let mut recipe = Recipe::preset(preset.name()).unwrap();
            let (height, mut counts) = (Terrain::new(&recipe).unwrap().height(500.0, 400.0).unwrap(), Vec::new());
            for name in NAMES.into_iter().chain(NAMES) {
                apply(&mut recipe, name).unwrap();
                assert_eq!(Terrain::new(&recipe).unwrap().height(500.0, 400.0).unwrap(), height);
                counts.push((recipe.nodes().count(), recipe.layers().len()));
            }
            assert!(counts[..3] == counts[3..] && counts[2].1 == 5, "{}: {counts:?}", preset.name());
        }
    }
}
