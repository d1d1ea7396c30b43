//! Looks: ready-made layers, with their masks, that suit any land.
//!
//! A look is a recipe. Its layers and the nodes that only they use are copied, and its own land is left behind.

use terrane::Recipe;
use terrane::nodes::Constant;
use terrane::recipe::{Category, NodeKind};

use super::topology::{self, land, masks};

pub const NAMES: [&str; 3] = ["highlands", "alps", "desert"];

fn load(name: &str) -> terrane::Result<Recipe> {
    if name == "desert" { Recipe::from_toml(include_str!("desert.toml")) } else { Recipe::preset(name) }
}

/// On land with no erosion, constants stand in for a look's erosion maps. This restores the maps once there is erosion.
pub fn follow_erosion(recipe: &mut Recipe) {
    let Some(erosion) = topology::erosion(recipe).map(str::to_owned) else { return };
    for look in NAMES.into_iter().flat_map(load) {
        for (name, map) in look.nodes().filter(|(_, node)| node.kind() == NodeKind::ErosionMap) {
            let is_a_stand_in = recipe.node(name) == Some(&Constant::new().into()) && !land(recipe).contains(name);
            if is_a_stand_in {
                recipe.insert_node(name, map.clone());
                recipe.set(&format!("nodes.{name}.input"), erosion.as_str()).ok();
            }
        }
    }
}

/// Replaces the layers, and the nodes that only they used, by those of the look of this name.
pub fn apply(recipe: &mut Recipe, name: &str) -> terrane::Result<()> {
    let mut look = load(name)?;
    let output = recipe.output()?.to_owned();
    recipe.set("output", output.as_str())?;
    remove_layers(recipe, &output);

    let erosion = topology::erosion(recipe).map(str::to_owned);
    if let Some(erosion) = &erosion
        && let Some(rivers) = look.get("eroded.rivers")
    {
        recipe.set(&format!("nodes.{erosion}.rivers"), rivers)?;
    }
    let mask_names = reserve_names(recipe, &mut look, &output)?;
    for (name, node) in look.nodes().filter(|(name, _)| mask_names.iter().any(|mask| mask == name)) {
        if node.kind() == NodeKind::ErosionMap {
            // With no erosion, the constant that reserved the name stays.
            if let Some(erosion) = &erosion {
                recipe.insert_node(name, node.clone());
                recipe.set(&format!("nodes.{name}.input"), erosion.as_str())?;
            }
            continue;
        }
        recipe.insert_node(name, node.clone());
        // A measure's radius was chosen for the look's own land.
        let radius = format!("nodes.{name}.radius");
        if node.node_type().category() == Category::Measure && recipe.get(&radius).is_some() {
            recipe.reset(&radius)?;
        }
    }
    recipe.layers_mut().extend_from_slice(look.layers());
    Ok(())
}

/// Removes the layers, and the nodes that nothing else needs.
fn remove_layers(recipe: &mut Recipe, output: &str) {
    let old = recipe.clone();
    let masks = masks(&old);
    let others = old.nodes().map(|(name, _)| name).filter(|name| !masks.contains(name));
    let needed = topology::upstream(&old, others.chain([output]));
    recipe.layers_mut().clear();
    for mask in masks.difference(&needed) {
        recipe.remove_node(mask);
    }
}

/// Renames the look's nodes to fit the recipe, and returns the new names of its masks.
///
/// The look's output takes the name `output`, so that its masks read the recipe's land. Each mask takes a name that is
/// free in the recipe, where a constant reserves it.
fn reserve_names(recipe: &mut Recipe, look: &mut Recipe, output: &str) -> terrane::Result<Vec<String>> {
    let original = look.clone();
    // Every node first gets a temporary name, so that no new name collides with an old one.
    let temporary = |name: &str| format!("\u{a0}{name}");
    for (name, _) in original.nodes() {
        look.rename_node(name, &temporary(name))?;
    }
    look.rename_node(&temporary(original.output()?), output)?;

    let only_masks = &masks(&original) - &land(&original);
    let mut names = Vec::new();
    for (mask, _) in original.nodes().filter(|(name, _)| only_masks.contains(name)) {
        let name = topology::free_name(recipe, mask);
        look.rename_node(&temporary(mask), &name)?;
        recipe.insert_node(&name, Constant::new());
        names.push(name);
    }
    Ok(names)
}

#[cfg(test)]
mod tests {
    use terrane::Terrain;
    use terrane::recipe::Preset;

    use super::*;
    use crate::preview::document::wiring;

    #[test]
    fn a_look_follows_an_erosion_that_comes_after_it() {
        let mut recipe = Recipe::preset("island").unwrap();
        apply(&mut recipe, "highlands").unwrap();
        wiring::add(&mut recipe, NodeKind::Erode.node_type(), None).unwrap();
        follow_erosion(&mut recipe);
        assert!(Terrain::new(&recipe).is_ok());
        assert_eq!(recipe.get("flow.input"), Some("erode".into()));
    }

    #[test]
    fn any_look_suits_any_preset_and_leaves_its_land_alone() {
        for preset in Preset::all() {
            let mut recipe = Recipe::preset(preset.name()).unwrap();
            let height = Terrain::new(&recipe).unwrap().height(500.0, 400.0).unwrap();
            let mut counts = Vec::new();
            for name in NAMES.into_iter().chain(NAMES) {
                apply(&mut recipe, name).unwrap();
                assert_eq!(Terrain::new(&recipe).unwrap().height(500.0, 400.0).unwrap(), height);
                counts.push((recipe.nodes().count(), recipe.layers().len()));
            }
            // The second round leaves nothing behind from the first.
            assert_eq!(counts[..3], counts[3..], "{}", preset.name());
            let (_, desert_layers) = counts[2];
            assert_eq!(desert_layers, 5, "{}", preset.name());
        }
    }
}
