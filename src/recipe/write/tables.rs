//! Editing a TOML table while keeping its comments, its order, and the way that it spells its keys.

use toml_edit::{Item, Key, Table, TableLike};

use crate::recipe::{ParameterKind, Value};
use crate::spelling;

/// How a table spells this key, if it has it.
pub fn spelling_of<'a>(table: &'a dyn TableLike, name: &str) -> Option<&'a str> {
    table.iter().map(|(key, _)| key).find(|key| spelling::same(key, name))
}

/// The key as the table spells it, or else `name` itself.
pub fn key_as_spelt(table: &dyn TableLike, name: &str) -> String {
    spelling_of(table, name).unwrap_or(name).to_owned()
}

/// Renames a key, which keeps its position and the comment above it.
pub fn rename(table: &mut dyn TableLike, old: &str, new: &str) {
    // A table can only append, so every entry is taken out and put back in turn.
    let keys: Vec<Key> = table.iter().filter_map(|(name, _)| table.key(name).cloned()).collect();
    for key in keys {
        let item = table.remove(key.get()).unwrap_or_default();
        let key = if key.get() == old { Key::new(new).with_leaf_decor(key.leaf_decor().clone()) } else { key };
        table.entry_format(&key).or_insert(item);
    }
}

pub fn keep_only(table: &mut dyn TableLike, keep: impl Fn(&str) -> bool) {
    let dropped: Vec<String> = table.iter().map(|(key, _)| key).filter(|key| !keep(key)).map(str::to_owned).collect();
    for key in dropped {
        table.remove(&key);
    }
}

/// The table under `key`. If there is none, `empty` is put there first.
pub fn child_table<'a>(parent: &'a mut dyn TableLike, key: &str, empty: Table) -> &'a mut dyn TableLike {
    if !parent.get(key).is_some_and(Item::is_table_like) {
        parent.insert(key, Item::Table(empty));
    }
    parent.get_mut(key).and_then(Item::as_table_like_mut).expect("the table was just made")
}

/// Writes a key in any spelling, or removes it if there is no value.
///
/// The text that is there stays if `kind` reads it as the same value, so `512.0` is not rewritten as `512`.
pub fn put(table: &mut dyn TableLike, name: &str, kind: ParameterKind, value: Option<&Value>) {
    let key = key_as_spelt(table, name);
    let Some(value) = value else {
        table.remove(&key);
        return;
    };
    let written = table.get(&key).and_then(Item::as_value).and_then(Value::from_toml);
    let is_unchanged = written.is_some_and(|written| kind.check(&written).as_ref() == Ok(value));
    if !is_unchanged {
        put_value(table, &key, value.to_toml());
    }
}

/// Writes the key of exactly this spelling. The comment beside its old value stays.
pub fn put_value(table: &mut dyn TableLike, key: &str, mut value: toml_edit::Value) {
    if let Some(old) = table.get_mut(key).and_then(Item::as_value_mut) {
        *value.decor_mut() = old.decor().clone();
        *old = value;
    } else {
        table.insert(key, Item::Value(value));
    }
}
