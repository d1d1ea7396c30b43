//! Where each node's card lies: as the recipe says, or else in columns from its sources to its layers.

use std::collections::BTreeMap;

use terrane::Recipe;

use super::wiring;

pub type Places = BTreeMap<String, [i32; 2]>;

pub const CARD_WIDTH: i32 = 124;
pub const SOCKET_PITCH: i32 = 14;
const COLUMN: i32 = CARD_WIDTH + 34;
const GAP: i32 = 16;

pub fn card_height(recipe: &Recipe, name: &str) -> i32 {
    (SOCKET_PITCH * wiring::sockets(recipe, name).len() as i32 + 4).max(48)
}

/// Of every node.
pub fn places(recipe: &Recipe) -> Places {
    let (mut places, mut rest) = (recipe.layout().clone(), arranged(recipe));
    places.retain(|name, _| rest.remove(name).is_some());
    places.values_mut().for_each(|place| *place = place.map(|at| at.clamp(-100_000, 100_000)));
    if places.is_empty() {
        return rest;
    }
    for (name, place) in rest {
        places.insert(name.clone(), free_below(recipe, &places, &name, place));
    }
    places
}

/// The others then stay where they are, too.
pub fn move_node(recipe: &mut Recipe, name: &str, to: [i32; 2]) {
    *recipe.layout_mut() = places(recipe);
    recipe.layout_mut().insert(name.to_owned(), to);
}

/// In a recipe that has a layout, finds room for a new node to the right of another.
pub fn place_new(recipe: &mut Recipe, name: &str, beside: Option<&str>) {
    if let Some(&[x, y]) = beside.and_then(|beside| recipe.layout().get(beside)) {
        let place = free_below(recipe, recipe.layout(), name, [x.saturating_add(COLUMN), y]);
        recipe.layout_mut().insert(name.to_owned(), place);
    }
}

fn free_below(recipe: &Recipe, places: &Places, name: &str, [x, mut y]: [i32; 2]) -> [i32; 2] {
    let mut column = Vec::from_iter(
        places
            .iter()
            .filter(|(_, place)| place[0].abs_diff(x) < CARD_WIDTH as u32)
            .map(|(other, place)| (place[1], card_height(recipe, other))),
    );
    column.sort_unstable();
    for (top, height) in column {
        if y.saturating_add(card_height(recipe, name) + GAP) > top {
            y = y.max(top.saturating_add(height + GAP));
        }
    }
    [x, y]
}

fn arranged(recipe: &Recipe) -> Places {
    let (names, land) = (Vec::from_iter(recipe.nodes().map(|(name, _)| name)), wiring::land(recipe));
    let number = |name: &str| names.iter().position(|&other| other == name);
    let wires = Vec::from_iter(
        recipe
            .nodes()
            .zip(0..)
            .flat_map(|((_, node), to)| node.inputs().filter_map(number).map(move |from| (from, to))),
    );
    // The count of rounds is a bound that even a cycle keeps.
    let mut columns = vec![0; names.len()];
    for _ in 0..names.len() {
        wires
            .iter()
            .for_each(|&(from, to): &(usize, usize)| columns[to] = columns[to].max(columns[from] + 1).min(names.len()));
    }
    // Each but the output then moves up to what it feeds.
    let mut order = Vec::from_iter(0..names.len());
    order.sort_by_key(|&node| std::cmp::Reverse(columns[node]));
    for &node in &order {
        let fed = wires.iter().filter(|&&(from, _)| from == node && recipe.output().ok() != Some(names[node]));
        columns[node] = fed.map(|&(_, to)| columns[to].saturating_sub(1)).min().unwrap_or(0).max(columns[node]);
    }
    // A column's cards are ordered as their neighbours are, with the land on top.
    let (mut tops, count) = (vec![0; names.len()], columns.iter().max().map_or(0, |last| last + 1));
    let heights = Vec::from_iter(names.iter().map(|name| card_height(recipe, name)));
    for column in (0..count).chain((0..count).rev()).chain(0..count) {
        let pull = |node: usize| {
            let others = Vec::from_iter(
                wires.iter().filter_map(|&(from, to)| (from == node).then_some(to).or((to == node).then_some(from))),
            );
            others.iter().map(|&other| tops[other]).sum::<i32>().checked_div(others.len() as i32).unwrap_or(i32::MAX)
        };
        let mut cards = Vec::from_iter((0..names.len()).filter(|&node| columns[node] == column));
        cards.sort_by_key(|&node| (!land.contains(names[node]), pull(node)));
        cards.iter().fold(0, |top, &node| {
            tops[node] = top;
            top + heights[node] + GAP
        });
    }
    (0..names.len()).map(|node| (names[node].to_owned(), [columns[node] as i32 * COLUMN, tops[node]])).collect()
}

#[cfg(test)]
mod tests {
    use terrane::recipe::{NodeType, Preset};

    use super::*;

    fn assert_apart(recipe: &Recipe) {
        let places = places(recipe);
        for ((name, [x, y]), (other, [left, top])) in
            places.iter().flat_map(|card| places.iter().map(move |other| (card, other)))
        {
            assert!(
                name == other || (x - left).abs() >= CARD_WIDTH || !(*y..y + card_height(recipe, name)).contains(top),
                "{name} on {other}"
            );
        }
    }

    #[test]
    fn wires_run_to_the_right_and_no_cards_overlap() {
        for preset in Preset::all() {
            let mut recipe = Recipe::preset(preset.name()).unwrap();
            let places = places(&recipe);
            assert!(recipe.nodes().all(|(name, node)| node.inputs().all(|input| places[input][0] < places[name][0])));
            assert_apart(&recipe);
            let (first, _) = places.first_key_value().unwrap();
            move_node(&mut recipe, first, [-300, 7]);
            NodeType::all().iter().for_each(|node_type| drop(wiring::add(&mut recipe, node_type, None)));
            assert_apart(&recipe);
        }
        assert_apart(
            &Recipe::from_toml("[nodes]\na = { type = 'abs', input = 'b' }\nb = { type = 'abs', input = 'a' }")
                .unwrap(),
        );
    }
}
