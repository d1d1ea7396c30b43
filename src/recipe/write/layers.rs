//! Writing the layers, so that each keeps its comments when it is moved or renamed.

use toml_edit::{ArrayOfTables, Item, Table};

use super::tables::{keep_only, key_as_spelt, put, put_value, spelling_of};
use crate::recipe::ParameterKind;
use crate::recipe::layer::{Layer, LayerKey};

pub fn put_layers(root: &mut Table, layers: &[Layer]) {
    let key = key_as_spelt(root, "layers");
    if layers.is_empty() {
        root.remove(&key);
        return;
    }
    let old_tables = root.get(&key).cloned().and_then(|old| old.into_array_of_tables().ok()).unwrap_or_default();
    // These say where the tables stand among the document's others. They stay in order when the layers move.
    let positions: Vec<_> = old_tables.iter().map(Table::position).collect();
    let mut unclaimed: Vec<Option<Table>> = old_tables.into_iter().map(Some).collect();

    let mut tables = ArrayOfTables::new();
    for (index, layer) in layers.iter().enumerate() {
        let mut table = claim_table(&mut unclaimed, layers, index).unwrap_or_default();
        table.set_position(positions.get(index).copied().flatten());
        put_layer(&mut table, layer, index == 0);
        tables.push(table);
    }
    match root.get_mut(&key) {
        Some(Item::ArrayOfTables(old)) => *old = tables,
        // Layers that were written as an inline list stay so.
        Some(Item::Value(_)) => put_value(root, &key, tables.into_array().into()),
        _ => {
            root.insert(&key, Item::ArrayOfTables(tables));
        }
    }
}

/// Takes the old table of the layer at `index`.
///
/// That is the table with the layer's name. If there is none, and no layer has the name of the table at the same index,
/// the layer is taken to have been renamed.
fn claim_table(unclaimed: &mut [Option<Table>], layers: &[Layer], index: usize) -> Option<Table> {
    for slot in unclaimed.iter_mut() {
        if let Some(table) = slot.take_if(|table| has_name_of(table, &layers[index])) {
            return Some(table);
        }
    }
    unclaimed.get_mut(index)?.take_if(|table| !layers.iter().any(|layer| has_name_of(table, layer)))
}

fn has_name_of(table: &Table, layer: &Layer) -> bool {
    let key = key_as_spelt(table, LayerKey::Name.name());
    table.get(&key).and_then(Item::as_str) == Some(&layer.name)
}

fn put_layer(table: &mut Table, layer: &Layer, is_first: bool) {
    keep_only(table, |key| LayerKey::named(key).is_ok());
    // The first layer's mask may be left out, and is then 1.
    let is_mask_implied = is_first && layer.mask == 1.0.into() && spelling_of(table, LayerKey::Mask.name()).is_none();
    for key in LayerKey::ALL {
        if key == LayerKey::Mask && is_mask_implied {
            continue;
        }
        // An input's kind suits any text, and a mask's number.
        put(table, key.name(), ParameterKind::Input, Some(&layer.get(key)));
    }
}
