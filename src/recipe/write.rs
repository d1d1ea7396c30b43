//! A recipe to TOML, afresh or over a document whose comments are kept.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Key, Table, TableLike};

use super::{FORMAT_VERSION, Keys, Parameter, ParameterKind, Recipe, Value, layer, parameters};
use crate::{spelling, text};

impl Recipe {
    /// The recipe as TOML, with only the keys that were given.
    pub fn to_toml(&self) -> String {
        self.to_toml_over("")
    }

    /// The recipe as TOML, keeping the comments, order and layout of `original` wherever they still apply.
    ///
    /// An `original` that is not TOML is kept whole, as comments at the end.
    pub fn to_toml_over(&self, original: &str) -> String {
        self.rewrite(original, "")
    }

    /// Nodes that `original` lacks take their comments from `template`.
    fn rewrite(&self, original: &str, template: &str) -> String {
        let (original, template) = (text::tidy(original), text::tidy(template).parse::<DocumentMut>().ok());
        let Ok(mut document) = original.parse::<DocumentMut>() else {
            let kept: String =
                original.lines().map(|line| format!("# {}\n", line.replace(char::is_control, " "))).collect();
            return format!("{}\n# The text that this recipe replaced:\n{kept}", self.to_toml());
        };
        let root = document.as_table_mut();
        keep_only(root, |key| super::read::KEYS.iter().any(|name| spelling::same(key, name)));
        put(root, "version", ParameterKind::Seed, Some(&FORMAT_VERSION.into()));
        let seed = (self.seed != 0 || spelt(root, "seed").is_some()).then_some(self.seed.into());
        put(root, "seed", ParameterKind::Seed, seed.as_ref());
        put(root, "output", ParameterKind::Input, self.output.as_deref().map(Value::from).as_ref());
        if !self.world.is_empty() || spelt(root, "world").is_some() {
            let key = spelt(root, "world").unwrap_or("world".into());
            put_keys(child(root, &key, false), parameters::WORLD, &self.world, false);
        }
        let key = spelt(root, "nodes").unwrap_or("nodes".into());
        let nodes = child(root, &key, true);
        for (name, former) in self.source.former_names.iter().filter(|(name, _)| self.node(name).is_some()) {
            let old = former.iter().rfind(|old| self.node(old).is_none() && nodes.contains_key(old));
            if let Some(old) = old.filter(|_| !nodes.contains_key(name)) {
                rename(nodes, old, name);
            }
        }
        keep_only(nodes, |name| self.node(name).is_some());
        for (name, node) in self.nodes() {
            let earlier = template.as_ref().and_then(|template| template.get("nodes")?.get(name));
            if let Some(earlier) = earlier.filter(|_| !nodes.contains_key(name)) {
                nodes.insert(name, earlier.clone());
            }
            let table = child(nodes, name, false);
            let type_name = node.node_type().name();
            let written = spelt(table, "type").and_then(|key| table.get(&key)?.as_str());
            if !written.is_some_and(|written| spelling::same(written, type_name)) {
                put(table, "type", ParameterKind::Input, Some(&type_name.into()));
            }
            put_keys(table, node.node_type().parameters(), &node.keys, true);
        }
        self.put_layers(root);
        self.put_layout(root);
        document.to_string()
    }

    fn put_layout(&self, root: &mut Table) {
        let key = spelt(root, "layout").unwrap_or("layout".into());
        if self.layout.is_empty() {
            root.remove(&key);
            return;
        }
        let table = child(root, &key, false);
        keep_only(table, |name| self.layout.contains_key(name));
        for (name, place) in &self.layout {
            let mut new = Value::from(place.map(f64::from)).to_toml();
            match table.get_mut(name).and_then(Item::as_value_mut) {
                Some(old) => {
                    *new.decor_mut() = old.decor().clone();
                    *old = new;
                }
                None => drop(table.insert(name, Item::Value(new))),
            }
        }
    }

    fn put_layers(&self, root: &mut Table) {
        let key = spelt(root, "layers").unwrap_or("layers".into());
        let tables = root.get(&key).cloned().and_then(|old| old.into_array_of_tables().ok());
        let mut old: Vec<Option<Table>> = tables.into_iter().flatten().map(Some).collect();
        let mut positions = Vec::from_iter(old.iter().flatten().map(Table::position)).into_iter();
        let name_of = |table: &Table| Some(table.get(&spelt(table, "name")?)?.as_str()?.to_owned());
        let is_gone = |table: &mut Table| !self.layers.iter().any(|layer| name_of(table).as_ref() == Some(&layer.name));
        let mut tables = ArrayOfTables::new();
        for (index, layer) in self.layers.iter().enumerate() {
            // A layer keeps its comments when it moves, and when it is renamed.
            let named =
                old.iter_mut().find_map(|table| table.take_if(|table| name_of(table).as_ref() == Some(&layer.name)));
            let mut table = named.or_else(|| old.get_mut(index)?.take_if(is_gone)).unwrap_or_default();
            table.set_position(positions.next().flatten());
            keep_only(&mut table, |key| layer::key_named(key).is_ok());
            let is_implied = index == 0 && layer.mask == 1.0.into() && spelt(&table, "mask").is_none();
            for key in layer::KEYS.into_iter().filter(|&key| key != "mask" || !is_implied) {
                put(&mut table, key, ParameterKind::Input, layer.get(key).as_ref());
            }
            tables.push(table);
        }
        match root.get_mut(&key) {
            _ if tables.is_empty() => drop(root.remove(&key)),
            Some(Item::ArrayOfTables(old)) => *old = tables,
            Some(Item::Value(inline)) => {
                let decor = inline.decor().clone();
                *inline = tables.into_array().into();
                *inline.decor_mut() = decor;
            }
            _ => drop(root.insert(&key, Item::ArrayOfTables(tables))),
        }
    }

    /// Writes the recipe to a file, keeping the comments of the file that is there. The old file stays whole if it fails.
    ///
    /// Where there is no file yet, or it lacks a node, the comments come from `template`: a preset's text, or nothing.
    /// The paths of images are kept right.
    #[cfg(feature = "export")]
    pub fn save(&self, path: impl AsRef<std::path::Path>, template: &str) -> crate::Result<()> {
        self.save_over(path.as_ref(), text::Text { content: template.to_owned(), ..Default::default() })
    }

    /// As [`save`](Self::save), with the bytes of a file as the template. They may be in any encoding that a recipe may.
    #[cfg(feature = "export")]
    #[doc(hidden)]
    pub fn save_like(&self, path: &std::path::Path, template: &[u8]) -> crate::Result<()> {
        self.save_over(path, text::Text::decode(template).unwrap_or_default())
    }

    #[cfg(feature = "export")]
    fn save_over(&self, path: &std::path::Path, template: text::Text) -> crate::Result<()> {
        let mut text = template.clone();
        if path.exists() {
            let old = text::Text::read(path, super::read::MAX_BYTES);
            text = old.map_err(|problem| Self::new().error_at("", problem).in_file(path))?;
        }
        text.content = self.moved_to(path).rewrite(&text.content, &template.content);
        crate::pending_file::write(path, &text.into_bytes())
    }
}

/// The key as this table spells it.
fn spelt(table: &dyn TableLike, name: &str) -> Option<String> {
    table.iter().map(|(key, _)| key).find(|key| spelling::same(key, name)).map(str::to_owned)
}

/// It keeps its place, and the comment above it.
fn rename(table: &mut dyn TableLike, old: &str, new: &str) {
    let keys = Vec::from_iter(table.iter().filter_map(|(name, _)| table.key(name).cloned()));
    for key in keys {
        let item = table.remove(key.get()).unwrap_or_default();
        let key = if key.get() == old { Key::new(new).with_leaf_decor(key.leaf_decor().clone()) } else { key };
        table.entry_format(&key).or_insert(item);
    }
}

fn keep_only(table: &mut dyn TableLike, keep: impl Fn(&str) -> bool) {
    let dropped: Vec<String> = table.iter().map(|(key, _)| key).filter(|key| !keep(key)).map(str::to_owned).collect();
    for key in dropped {
        table.remove(&key);
    }
}

/// The table under `key`, made if need be. An implicit one has no header of its own.
fn child<'a>(parent: &'a mut dyn TableLike, key: &str, implicit: bool) -> &'a mut dyn TableLike {
    if !parent.get(key).is_some_and(Item::is_table_like) {
        let mut table = Table::new();
        table.set_implicit(implicit);
        parent.insert(key, Item::Table(table));
    }
    parent.get_mut(key).and_then(Item::as_table_like_mut).expect("the table was just made")
}

fn put_keys(table: &mut dyn TableLike, parameters: &[Parameter], keys: &Keys, has_type: bool) {
    let known = |key: &str| parameters.iter().any(|parameter| spelling::same(key, parameter.name));
    keep_only(table, |key| known(key) || (has_type && spelling::same(key, "type")));
    for parameter in parameters {
        put(table, parameter.name, parameter.kind, keys.get(parameter.name));
    }
}

/// Writes or removes one key. An equal value keeps its spelling, and a new one keeps the comment beside it.
fn put(table: &mut dyn TableLike, name: &str, kind: ParameterKind, value: Option<&Value>) {
    let key = spelt(table, name).unwrap_or(name.to_owned());
    match (value, table.get_mut(&key).and_then(Item::as_value_mut)) {
        (None, _) => drop(table.remove(&key)),
        (Some(value), None) => drop(table.insert(&key, Item::Value(value.to_toml()))),
        (Some(value), Some(old)) => {
            if Value::from_toml(old).and_then(|old| kind.check(&old).ok()).as_ref() != Some(value) {
                let decor = old.decor().clone();
                *old = value.to_toml();
                *old.decor_mut() = decor;
            }
        }
    }
}
