//! From a recipe to TOML, afresh or over a document whose comments are kept.

mod layers;
#[cfg(feature = "export")]
mod save;
mod tables;

use toml_edit::{DocumentMut, Item, Table, TableLike};

use self::tables::{child_table, keep_only, key_as_spelt, put, put_value, rename, spelling_of};
use super::format::{FORMAT_VERSION, RootKey};
use super::{Keys, Node, Parameter, ParameterKind, Recipe, Value, parameters};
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

    /// As [`Self::to_toml_over`]. Nodes that `original` lacks take their comments from `template`.
    fn rewrite(&self, original: &str, template: &str) -> String {
        let original = text::tidy(original);
        let Ok(mut document) = original.parse::<DocumentMut>() else {
            return format!("{}\n# The text that this recipe replaced:\n{}", self.to_toml(), as_comments(&original));
        };
        let template: DocumentMut = text::tidy(template).parse().unwrap_or_default();
        let root = document.as_table_mut();
        keep_only(root, |key| RootKey::find(key).is_some());
        self.put_top_level_values(root);
        self.put_world(root);
        self.put_nodes(root, &template);
        layers::put_layers(root, &self.layers);
        self.put_layout(root);
        document.to_string()
    }

    fn put_top_level_values(&self, root: &mut Table) {
        // A seed's kind suits any whole number, and an input's kind suits any name.
        put(root, "version", ParameterKind::Seed, Some(&FORMAT_VERSION.into()));
        if self.seed != 0 || spelling_of(root, "seed").is_some() {
            put(root, "seed", ParameterKind::Seed, Some(&self.seed.into()));
        }
        let output = self.output.as_deref().map(Value::from);
        put(root, "output", ParameterKind::Input, output.as_ref());
    }

    fn put_world(&self, root: &mut Table) {
        if self.world.is_empty() && spelling_of(root, "world").is_none() {
            return;
        }
        let key = key_as_spelt(root, "world");
        let table = child_table(root, &key, Table::new());
        keep_only(table, |key| is_one_of(parameters::WORLD, key));
        put_keys(table, parameters::WORLD, &self.world);
    }

    fn put_nodes(&self, root: &mut Table, template: &DocumentMut) {
        // An implicit table has no `[nodes]` header of its own.
        let mut implicit = Table::new();
        implicit.set_implicit(true);
        let key = key_as_spelt(root, "nodes");
        let nodes = child_table(root, &key, implicit);
        self.follow_renames(nodes);
        keep_only(nodes, |name| self.node(name).is_some());
        for (name, node) in self.nodes() {
            if !nodes.contains_key(name)
                && let Some(commented) = template_node(template, name)
            {
                nodes.insert(name, commented.clone());
            }
            put_node(child_table(nodes, name, Table::new()), node);
        }
    }

    /// Renames the table of each node that the document knows by a former name, so that the node keeps its comments.
    fn follow_renames(&self, nodes: &mut dyn TableLike) {
        for (name, former_names) in &self.source.former_names {
            if self.node(name).is_none() || nodes.contains_key(name) {
                continue;
            }
            // Another node may have taken a former name since.
            let is_left_behind = |old: &&String| self.node(old).is_none() && nodes.contains_key(old);
            if let Some(old) = former_names.iter().rfind(is_left_behind) {
                rename(nodes, old, name);
            }
        }
    }

    fn put_layout(&self, root: &mut Table) {
        let key = key_as_spelt(root, "layout");
        if self.layout.is_empty() {
            root.remove(&key);
            return;
        }
        let table = child_table(root, &key, Table::new());
        keep_only(table, |name| self.layout.contains_key(name));
        for (name, position) in &self.layout {
            put_value(table, name, Value::from(position.map(f64::from)).to_toml());
        }
    }
}

fn as_comments(text: &str) -> String {
    text.lines().map(|line| format!("# {}\n", line.replace(char::is_control, " "))).collect()
}

fn template_node<'a>(template: &'a DocumentMut, name: &str) -> Option<&'a Item> {
    template.get("nodes")?.get(name)
}

fn put_node(table: &mut dyn TableLike, node: &Node) {
    let type_name = node.node_type().name();
    let written_type = table.get(&key_as_spelt(table, "type")).and_then(Item::as_str);
    if !written_type.is_some_and(|written| spelling::same(written, type_name)) {
        put(table, "type", ParameterKind::Input, Some(&type_name.into()));
    }
    let parameters = node.node_type().parameters();
    keep_only(table, |key| is_one_of(parameters, key) || spelling::same(key, "type"));
    put_keys(table, parameters, &node.keys);
}

fn is_one_of(parameters: &[Parameter], key: &str) -> bool {
    parameters.iter().any(|parameter| spelling::same(key, parameter.name))
}

/// Writes each parameter that was given, and removes each that was not.
fn put_keys(table: &mut dyn TableLike, parameters: &[Parameter], keys: &Keys) {
    for parameter in parameters {
        put(table, parameter.name, parameter.kind, keys.get(parameter.name));
    }
}
