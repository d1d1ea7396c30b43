//! TOML to a recipe.

use std::collections::BTreeMap;
use std::path::Path;

use toml_edit::{Document, Item, Key, TableLike};

use super::validate::check_node_count;
use super::{FORMAT_VERSION, Layer, Recipe, Value, layer, parameter, parameters};
use crate::text::{self, Text};
use crate::{Error, Result, spelling};

pub(super) const KEYS: [&str; 7] = ["version", "seed", "output", "world", "nodes", "layers", "layout"];
pub(super) const MAX_BYTES: u64 = 1 << 20;

impl Recipe {
    /// Reads a recipe file in UTF-8, in UTF-16, or with a legacy code page in its comments.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = Text::read(path, MAX_BYTES).map_err(|problem| fault(None, "", problem));
        let mut recipe = text.and_then(|text| Self::from_toml(&text.content)).map_err(|error| error.in_file(path))?;
        recipe.source.file = Some(path.to_owned());
        Ok(recipe)
    }

    /// Parses a recipe, and checks each key's name, kind and range.
    pub fn from_toml(toml: &str) -> Result<Self> {
        text::check_length(toml.len() as u64, MAX_BYTES).map_err(|problem| fault(None, "", problem))?;
        let toml = text::tidy(toml);
        let line_ends: Vec<usize> = toml.match_indices('\n').map(|(at, _)| at).collect();
        let mut reader = Reader { recipe: Self::new(), line_ends };
        match Document::parse(toml.as_str()) {
            Ok(document) => reader.read_root(document.as_table())?,
            Err(error) => return Err(reader.syntax_error(&toml, &error)),
        }
        Ok(reader.recipe)
    }
}

struct Reader {
    recipe: Recipe,
    line_ends: Vec<usize>,
}

/// A key of a table, with its line.
struct Entry<'a> {
    key: &'a str,
    item: &'a Item,
    line: Option<usize>,
}

impl Reader {
    fn read_root(&mut self, root: &dyn TableLike) -> Result<()> {
        let mut entries = self.entries(root);
        // The version comes first, so that a newer file is called newer, not misspelt.
        entries.sort_by_key(|entry| !spelling::same(entry.key, "version"));
        for entry in entries {
            match KEYS.into_iter().find(|name| spelling::same(entry.key, name)) {
                Some("version") => check_version(&entry)?,
                Some("world") => self.read_keys("world", &entry, parameters::WORLD)?,
                Some("nodes") => {
                    let nodes = table("nodes", &entry)?;
                    check_node_count(nodes.len()).map_err(|problem| fault(entry.line, "nodes", problem))?;
                    self.entries(nodes).iter().try_for_each(|node| self.read_node(node))?;
                }
                Some("layers") => self.read_layers(&entry)?,
                Some("layout") => self.read_layout(&entry)?,
                Some(name) => self.read_value(name, &entry)?,
                None => return Err(fault(entry.line, "", spelling::unknown("key", entry.key, KEYS))),
            }
        }
        Ok(())
    }

    fn read_node(&mut self, node: &Entry<'_>) -> Result<()> {
        let path = format!("nodes.{}", node.key);
        let entries = self.entries(table(&path, node)?);
        let mut types = entries.iter().filter(|entry| spelling::same(entry.key, "type")).peekable();
        if types.peek().is_none() {
            return Err(fault(node.line, &path, "it has no `type` key, such as type = \"perlin\"".into()));
        }
        types.try_for_each(|entry| self.read_value(&format!("{path}.type"), entry))?;
        let parameters = self.recipe.node(node.key).map_or(&[][..], |node| node.node_type().parameters());
        self.read_keys(&path, node, parameters)
    }

    fn read_layers(&mut self, layers: &Entry<'_>) -> Result<()> {
        let tables = layer_tables(layers.item).filter(|_| self.recipe.layers.is_empty());
        let tables =
            tables.ok_or_else(|| fault(layers.line, "layers", "expected a [[layers]] table for each layer".into()))?;
        layer::check_layer_count(tables.len()).map_err(|problem| fault(layers.line, "layers", problem))?;
        for table in tables {
            let (mut layer, mut lines, entries) = (Layer::new("", [0; 3], 1.0), BTreeMap::new(), self.entries(table));
            for entry in &entries {
                let key = layer::key_named(entry.key).map_err(|problem| fault(entry.line, "layers", problem))?;
                let path = format!("layers.{key}");
                layer.set(key, &value_of(&path, entry)?).map_err(|problem| fault(entry.line, &path, problem))?;
                lines.insert(key, entry.line);
            }
            let needed = &layer::KEYS[..if self.recipe.layers.is_empty() { 2 } else { 3 }];
            if let Some(missing) = needed.iter().find(|key| !lines.contains_key(*key)) {
                let line = entries.first().map_or(layers.line, |entry| entry.line);
                return Err(fault(line, "layers", format!("this layer has no `{missing}` key")));
            }
            let lines =
                lines.into_iter().filter_map(|(key, line)| Some((format!("layers.{}.{key}", layer.name), line?)));
            self.recipe.source.lines.extend(lines);
            self.recipe.layers.push(layer);
        }
        Ok(())
    }

    fn read_layout(&mut self, layout: &Entry<'_>) -> Result<()> {
        for entry in self.entries(table("layout", layout)?) {
            let path = format!("layout.{}", entry.key);
            let numbers: Option<Vec<f64>> = value_of(&path, &entry)?.items().iter().map(Value::as_number).collect();
            let Some(&[x, y]) = numbers.as_deref() else {
                return Err(fault(entry.line, &path, "expected a place, [x, y]".into()));
            };
            self.recipe.layout.insert(entry.key.to_owned(), [x as i32, y as i32]);
        }
        Ok(())
    }

    fn read_keys(&mut self, path: &str, parent: &Entry<'_>, parameters: &[super::Parameter]) -> Result<()> {
        self.recipe.source.lines.extend(parent.line.map(|line| (path.to_owned(), line)));
        for entry in self.entries(table(path, parent)?) {
            if path == "world" || !spelling::same(entry.key, "type") {
                let parameter =
                    parameter::find(parameters, entry.key).map_err(|problem| fault(entry.line, path, problem))?;
                self.read_value(&format!("{path}.{}", parameter.name), &entry)?;
            }
        }
        Ok(())
    }

    fn read_value(&mut self, path: &str, entry: &Entry<'_>) -> Result<()> {
        if let Some(first) = self.recipe.source.lines.get(path) {
            return Err(fault(entry.line, path, format!("it is given twice, first on line {first}")));
        }
        self.recipe.set(path, value_of(path, entry)?).map_err(|error| match error {
            Error::Recipe { problem, .. } => fault(entry.line, path, problem),
            other => other,
        })?;
        self.recipe.source.lines.extend(entry.line.map(|line| (path.to_owned(), line)));
        Ok(())
    }

    fn entries<'a>(&self, table: &'a dyn TableLike) -> Vec<Entry<'a>> {
        let line = |key: &str| table.key(key).and_then(Key::span).map(|span| self.line_at(span.start));
        table.iter().map(|(key, item)| Entry { key, item, line: line(key) }).collect()
    }

    fn line_at(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    fn syntax_error(&self, toml: &str, error: &toml_edit::TomlError) -> Error {
        let line = error.span().map(|span| self.line_at(span.start));
        let text = line.and_then(|line| toml.lines().nth(line - 1)).unwrap_or("").trim_matches([' ', '\t']);
        let code = text.split('#').next().unwrap_or("");
        let hint = match () {
            () if code.contains(['“', '”', '‘', '’', '„']) => {
                "; write plain quotes (\") in place of curly ones"
            }
            () if code.contains('\u{a0}') => "; it has a no-break space where a plain one belongs",
            () if code.contains('−') => "; write a hyphen (-) in place of the minus sign",
            () if code.contains('\\') => "; in a path, write / for each \\",
            () if code.trim_end().ends_with('=') && text.contains('#') => "; a colour needs quotes, as in \"#80786e\"",
            () if code.contains('[') => "",
            () => spelling::decimal_comma_hint(code),
        };
        fault(line, "", format!("`{}` is not valid TOML: {}{hint}", spelling::printable(text), error.message().trim()))
    }
}

fn value_of(path: &str, entry: &Entry<'_>) -> Result<Value> {
    entry.item.as_value().and_then(Value::from_toml).ok_or_else(|| {
        let problem = format!("expected a number, a name or a list of them, found a TOML {}", entry.item.type_name());
        fault(entry.line, path, problem)
    })
}

/// From `[[layers]]` tables, or from a list of inline ones.
fn layer_tables(layers: &Item) -> Option<Vec<&dyn TableLike>> {
    match layers.as_array_of_tables() {
        Some(tables) => Some(tables.iter().map(|table| table as &dyn TableLike).collect()),
        None => layers.as_array()?.iter().map(|table| Some(table.as_inline_table()? as &dyn TableLike)).collect(),
    }
}

fn table<'a>(path: &str, entry: &Entry<'a>) -> Result<&'a dyn TableLike> {
    let wanted = if path == "nodes" { "nodes.NAME" } else { path };
    let problem =
        || format!("expected a table, [{}], found a TOML {}", spelling::printable(wanted), entry.item.type_name());
    entry.item.as_table_like().ok_or_else(|| fault(entry.line, path, problem()))
}

fn check_version(entry: &Entry<'_>) -> Result<()> {
    let version = entry.item.as_value().and_then(Value::from_toml).and_then(|value| value.as_number());
    let problem = match version {
        Some(version) if version == FORMAT_VERSION as f64 => return Ok(()),
        Some(version) if version > FORMAT_VERSION as f64 => {
            format!(
                "version {} needs a newer terrane; this one reads version {FORMAT_VERSION}",
                spelling::number(version)
            )
        }
        _ => format!("expected {FORMAT_VERSION}"),
    };
    Err(fault(entry.line, "version", problem))
}

fn fault(line: Option<usize>, key: &str, problem: String) -> Error {
    Error::Recipe { file: None, line, key: key.to_owned(), problem }
}
