//! Where each node's card lies: as the recipe says, or else in columns, with every wire running to the right.
//!
//! All lengths are in points, at a zoom of 1.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use terrane::Recipe;

use super::topology;

/// The top left corner of each node's card, by the node's name.
pub type Positions = BTreeMap<String, [i32; 2]>;

pub const CARD_WIDTH: i32 = 124;
/// The distance from one socket of a card to the next.
pub const SOCKET_PITCH: i32 = 14;
const MIN_CARD_HEIGHT: i32 = 48;
/// The distance from one column of cards to the next.
const COLUMN_PITCH: i32 = CARD_WIDTH + 34;
/// The space between two cards of a column.
const GAP: i32 = 16;
/// A position from a file is brought within this distance of the origin.
const MAX_COORDINATE: i32 = 100_000;

pub fn card_height(recipe: &Recipe, name: &str) -> i32 {
    (SOCKET_PITCH * topology::sockets(recipe, name).len() as i32 + 4).max(MIN_CARD_HEIGHT)
}

/// The position of every node. Those that the recipe's layout leaves out are fitted in among the others.
pub fn positions(recipe: &Recipe) -> Positions {
    let mut automatic = arrange(recipe);
    let mut positions = Positions::new();
    for (name, stored) in recipe.layout() {
        if automatic.remove(name).is_some() {
            positions.insert(name.clone(), stored.map(|along| along.clamp(-MAX_COORDINATE, MAX_COORDINATE)));
        }
    }
    if positions.is_empty() {
        return automatic;
    }
    for (name, wanted) in automatic {
        let position = first_free_below(recipe, &positions, &name, wanted);
        positions.insert(name, position);
    }
    positions
}

/// Moves one card. It stores the positions of all the others too, so that they stay where they are.
pub fn move_node(recipe: &mut Recipe, name: &str, to: [i32; 2]) {
    *recipe.layout_mut() = positions(recipe);
    recipe.layout_mut().insert(name.to_owned(), to);
}

/// Finds room for a new node to the right of the node `beside`, if that one has a stored position.
pub fn position_new_node(recipe: &mut Recipe, name: &str, beside: Option<&str>) {
    if let Some(&[x, y]) = beside.and_then(|beside| recipe.layout().get(beside)) {
        let position = first_free_below(recipe, recipe.layout(), name, [x.saturating_add(COLUMN_PITCH), y]);
        recipe.layout_mut().insert(name.to_owned(), position);
    }
}

/// The first position, at or below the given one, where this node's card overlaps none of `taken`.
fn first_free_below(recipe: &Recipe, taken: &Positions, name: &str, [x, mut y]: [i32; 2]) -> [i32; 2] {
    let mut obstacles = Vec::new();
    for (other, &[left, top]) in taken {
        if left.abs_diff(x) < CARD_WIDTH as u32 {
            obstacles.push((top, card_height(recipe, other)));
        }
    }
    obstacles.sort_unstable();
    for (top, height) in obstacles {
        if y.saturating_add(card_height(recipe, name) + GAP) > top {
            y = y.max(top.saturating_add(height + GAP));
        }
    }
    [x, y]
}

/// A wire between two nodes, each given by its index in the recipe.
#[derive(Clone, Copy)]
struct Wire {
    from: usize,
    to: usize,
}

/// Lays all the cards out, whatever the recipe's own layout says.
fn arrange(recipe: &Recipe) -> Positions {
    let names = Vec::from_iter(recipe.nodes().map(|(name, _)| name));
    let index_of = |name: &str| names.iter().position(|&other| other == name);
    let mut wires = Vec::new();
    for (to, (_, node)) in recipe.nodes().enumerate() {
        wires.extend(node.inputs().filter_map(index_of).map(|from| Wire { from, to }));
    }
    let output = recipe.output().ok().and_then(index_of);
    let columns = assign_columns(names.len(), &wires, output);
    let tops = stack_columns(recipe, &names, &wires, &columns);
    (0..names.len()).map(|node| (names[node].to_owned(), [columns[node] as i32 * COLUMN_PITCH, tops[node]])).collect()
}

/// The column of each node.
fn assign_columns(node_count: usize, wires: &[Wire], output: Option<usize>) -> Vec<usize> {
    // Each node goes to the right of its inputs. The iterations and the columns are bounded, so a cycle does no harm.
    let mut columns = vec![0; node_count];
    for _ in 0..node_count {
        for &Wire { from, to } in wires {
            columns[to] = columns[to].max(columns[from] + 1).min(node_count);
        }
    }
    // Each node but the output then moves right, up to the nearest node that it feeds.
    let mut right_to_left = Vec::from_iter((0..node_count).filter(|&node| Some(node) != output));
    right_to_left.sort_by_key(|&node| Reverse(columns[node]));
    for node in right_to_left {
        let nearest_fed = wires.iter().filter(|wire| wire.from == node).map(|wire| columns[wire.to]).min();
        if let Some(nearest_fed) = nearest_fed {
            columns[node] = columns[node].max(nearest_fed.saturating_sub(1));
        }
    }
    columns
}

/// The top of each node's card. In a column the land's nodes come first, and cards are ordered as their neighbours are.
fn stack_columns(recipe: &Recipe, names: &[&str], wires: &[Wire], columns: &[usize]) -> Vec<i32> {
    let land = topology::land(recipe);
    let heights = Vec::from_iter(names.iter().map(|name| card_height(recipe, name)));
    let column_count = columns.iter().max().map_or(0, |last| last + 1);
    let mut tops = vec![0; names.len()];
    // Sweeping right, left and right again lets each column follow the columns on both sides of it.
    for column in (0..column_count).chain((0..column_count).rev()).chain(0..column_count) {
        let mut cards = Vec::from_iter((0..names.len()).filter(|&node| columns[node] == column));
        cards.sort_by_key(|&node| (!land.contains(names[node]), mean_top_of_neighbours(node, wires, &tops)));
        let mut top = 0;
        for node in cards {
            tops[node] = top;
            top += heights[node] + GAP;
        }
    }
    tops
}

/// A node with no wires gets the largest value, so that it sorts last.
fn mean_top_of_neighbours(node: usize, wires: &[Wire], tops: &[i32]) -> i32 {
    let mut sum = 0;
    let mut count = 0;
    for wire in wires.iter().filter(|wire| wire.from == node || wire.to == node) {
        let neighbour = if wire.from == node { wire.to } else { wire.from };
        sum += tops[neighbour];
        count += 1;
    }
    if count == 0 { i32::MAX } else { sum / count }
}

#[cfg(test)]
pub(super) mod tests {
    use terrane::recipe::Preset;

    use super::*;

    pub fn assert_no_cards_overlap(recipe: &Recipe) {
        let positions = positions(recipe);
        for (name, &[x, y]) in &positions {
            let rows = y..y + card_height(recipe, name);
            for (other, &[left, top]) in &positions {
                assert!(name == other || (x - left).abs() >= CARD_WIDTH || !rows.contains(&top), "{name} on {other}");
            }
        }
    }

    #[test]
    fn wires_run_to_the_right_and_no_cards_overlap() {
        for preset in Preset::all() {
            let recipe = Recipe::preset(preset.name()).unwrap();
            let positions = positions(&recipe);
            for (name, node) in recipe.nodes() {
                assert!(node.inputs().all(|input| positions[input][0] < positions[name][0]));
            }
            assert_no_cards_overlap(&recipe);
        }
        let cycle = "[nodes]\na = { type = 'abs', input = 'b' }\nb = { type = 'abs', input = 'a' }";
        assert_no_cards_overlap(&Recipe::from_toml(cycle).unwrap());
    }
}
