//! A recipe to TOML, afresh or over a document whose comments are kept.

use toml_edit::{DocumentMut, Item, Table, TableLike};

use super::{FORMAT_VERSION, Keys, Parameter, ParameterKind, Recipe, Value, parameters};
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
        keep_only(root, |key| {
            ["version", "seed", "output", "world", "nodes"].iter().any(|name| spelling::same(key, name))
        });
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
        keep_only(nodes, |name| self.node(name).is_some());
        for (name, node) in self.nodes() {
            let earlier = template.as_ref().and_then(|template| template.get("nodes")?.get(name));
            if let Some(earlier) = earlier.filter(|_| !nodes.contains_key(name)) {
                nodes.insert(name, earlier.clone());
            }
            let table = child(nodes, name, false);
            let type_name = node.node_type().name;
            let written = spelt(table, "type").and_then(|key| table.get(&key)?.as_str());
            if !written.is_some_and(|written| spelling::same(written, type_name)) {
                put(table, "type", ParameterKind::Input, Some(&type_name.into()));
            }
            put_keys(table, node.node_type().parameters, &node.keys, true);
        }
        document.to_string()
    }

    /// Writes the recipe to a file, keeping the comments of the file that is there. The old file stays whole if it fails.
    ///
    /// Where there is no file yet, or it lacks a node, the comments come from `template`: a preset's text, or nothing.
    #[cfg(feature = "export")]
    pub fn save(&self, path: impl AsRef<std::path::Path>, template: &str) -> crate::Result<()> {
        let path = path.as_ref();
        let mut text = text::Text { content: template.to_owned(), ..Default::default() };
        if path.exists() {
            let old = text::Text::read(path, super::read::MOST_BYTES);
            text = old.map_err(|problem| Self::new().fault("", problem).in_file(path))?;
        }
        text.content = self.rewrite(&text.content, template);
        crate::pending_file::write(path, &text.into_bytes())
    }
}

/// The key as this table spells it.
fn spelt(table: &dyn TableLike, name: &str) -> Option<String> {
    table.iter().map(|(key, _)| key).find(|key| spelling::same(key, name)).map(str::to_owned)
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
