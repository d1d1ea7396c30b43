//! From TOML to a recipe.

use std::collections::BTreeMap;
use std::path::Path;

use toml_edit::{Document, Item, Key, TableLike};

use super::format::{FORMAT_VERSION, MAX_FILE_BYTES, RootKey};
use super::layer::{Layer, LayerKey, check_layer_count};
use super::validate::check_node_count;
use super::{Parameter, Recipe, Value, parameter, parameters};
use crate::text::{self, Text};
use crate::{Error, Result, spelling};

impl Recipe {
    /// Reads a recipe file in UTF-8, in UTF-16, or with a legacy code page in its comments.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = read_text(path)?;
        let mut recipe = Self::from_toml(&text.content).map_err(|error| error.in_file(path))?;
        recipe.source.file = Some(path.to_owned());
        Ok(recipe)
    }

    /// Parses a recipe, and checks each key's name, kind and range.
    pub fn from_toml(toml: &str) -> Result<Self> {
        text::check_length(toml.len() as u64, MAX_FILE_BYTES).map_err(|problem| Error::recipe(None, "", problem))?;
        let toml = text::tidy(toml);
        let line_ends = toml.match_indices('\n').map(|(offset, _)| offset).collect();
        let mut reader = Reader { recipe: Self::new(), line_ends };
        let document = Document::parse(toml.as_str()).map_err(|error| reader.syntax_error(&toml, &error))?;
        reader.read_root(document.as_table())?;
        Ok(reader.recipe)
    }
}

/// The text of a recipe file.
pub(super) fn read_text(path: &Path) -> Result<Text> {
    Text::read(path, MAX_FILE_BYTES).map_err(|problem| Error::recipe(None, "", problem).in_file(path))
}

/// A recipe that is being filled from a TOML document.
struct Reader {
    recipe: Recipe,
    /// The byte offset of each `\n` in the document.
    line_ends: Vec<usize>,
}

/// A key of a TOML table, with its item and its line.
struct Entry<'a> {
    key: &'a str,
    item: &'a Item,
    line: Option<usize>,
}

impl Reader {
    fn read_root(&mut self, root: &dyn TableLike) -> Result<()> {
        let mut entries = self.entries(root);
        // The version comes first, so that a newer file is called newer, not misspelt.
        entries.sort_by_key(|entry| RootKey::find(entry.key) != Some(RootKey::Version));
        for entry in &entries {
            let key = RootKey::find(entry.key).ok_or_else(|| entry.error("", RootKey::unknown(entry.key)))?;
            match key {
                RootKey::Version => check_version(entry)?,
                RootKey::Seed | RootKey::Output => self.read_value(key.name(), entry)?,
                RootKey::World => self.read_world(entry)?,
                RootKey::Nodes => self.read_nodes(entry)?,
                RootKey::Layers => self.read_layers(entry)?,
                RootKey::Layout => self.read_layout(entry)?,
            }
        }
        Ok(())
    }

    fn read_world(&mut self, world: &Entry<'_>) -> Result<()> {
        self.record_line("world", world.line);
        for entry in self.entries(world.table("world")?) {
            self.read_parameter("world", &entry, parameters::WORLD)?;
        }
        Ok(())
    }

    fn read_nodes(&mut self, nodes: &Entry<'_>) -> Result<()> {
        let table = nodes.table("nodes")?;
        check_node_count(table.len()).map_err(|problem| nodes.error("nodes", problem))?;
        for node in self.entries(table) {
            self.read_node(&node)?;
        }
        Ok(())
    }

    fn read_node(&mut self, node: &Entry<'_>) -> Result<()> {
        let path = format!("nodes.{}", node.key);
        let entries = self.entries(node.table(&path)?);
        // The type comes first, since it decides which other keys there are. A second spelling of it is an error.
        let (types, others): (Vec<_>, Vec<_>) = entries.iter().partition(|entry| spelling::same(entry.key, "type"));
        if types.is_empty() {
            return Err(node.error(&path, "it has no `type` key, such as type = \"perlin\""));
        }
        for entry in types {
            self.read_value(&format!("{path}.type"), entry)?;
        }
        self.record_line(&path, node.line);
        let parameters = self.recipe.node(node.key).map(|node| node.node_type().parameters()).unwrap_or_default();
        for entry in others {
            self.read_parameter(&path, entry, parameters)?;
        }
        Ok(())
    }

    fn read_layers(&mut self, layers: &Entry<'_>) -> Result<()> {
        // There are layers already if the key was given twice, in two spellings.
        let tables = match layer_tables(layers.item) {
            Some(tables) if self.recipe.layers.is_empty() => tables,
            _ => return Err(layers.error("layers", "expected a [[layers]] table for each layer")),
        };
        check_layer_count(tables.len()).map_err(|problem| layers.error("layers", problem))?;
        for table in tables {
            self.read_layer(table, layers)?;
        }
        Ok(())
    }

    fn read_layer(&mut self, table: &dyn TableLike, layers: &Entry<'_>) -> Result<()> {
        let entries = self.entries(table);
        let mut layer = Layer::new("", [0; 3], 1.0);
        let mut given_lines = BTreeMap::new();
        for entry in &entries {
            let key = LayerKey::named(entry.key).map_err(|problem| entry.error("layers", problem))?;
            let path = format!("layers.{key}");
            layer.set(key, &entry.value(&path)?).map_err(|problem| entry.error(&path, problem))?;
            given_lines.insert(key, entry.line);
        }
        for key in LayerKey::ALL {
            // The first layer covers everything, so it needs no mask.
            let is_optional = key == LayerKey::Mask && self.recipe.layers.is_empty();
            if !is_optional && !given_lines.contains_key(&key) {
                let start = entries.first().unwrap_or(layers);
                return Err(start.error("layers", format!("this layer has no `{key}` key")));
            }
        }
        for (key, line) in given_lines {
            self.record_line(&format!("layers.{}.{key}", layer.name), line);
        }
        self.recipe.layers.push(layer);
        Ok(())
    }

    fn read_layout(&mut self, layout: &Entry<'_>) -> Result<()> {
        for entry in self.entries(layout.table("layout")?) {
            let path = format!("layout.{}", entry.key);
            let numbers: Option<Vec<f64>> = entry.value(&path)?.items().iter().map(Value::as_number).collect();
            let Some(&[x, y]) = numbers.as_deref() else {
                return Err(entry.error(&path, "expected a place, [x, y]"));
            };
            self.recipe.layout.insert(entry.key.to_owned(), [x as i32, y as i32]);
        }
        Ok(())
    }

    /// Reads a key of the world or of a node, which must be one of `parameters`.
    fn read_parameter(&mut self, table_path: &str, entry: &Entry<'_>, parameters: &[Parameter]) -> Result<()> {
        let parameter = parameter::find(parameters, entry.key).map_err(|problem| entry.error(table_path, problem))?;
        self.read_value(&format!("{table_path}.{}", parameter.name), entry)
    }

    fn read_value(&mut self, path: &str, entry: &Entry<'_>) -> Result<()> {
        // TOML refuses a key that is repeated exactly, but not one that is repeated in another spelling.
        if let Some(first) = self.recipe.source.lines.get(path) {
            return Err(entry.error(path, format!("it is given twice, first on line {first}")));
        }
        self.recipe.store(path, &entry.value(path)?).map_err(|problem| entry.error(path, problem))?;
        self.record_line(path, entry.line);
        Ok(())
    }

    /// Remembers where a key or a table was given, for later errors.
    fn record_line(&mut self, path: &str, line: Option<usize>) {
        if let Some(line) = line {
            self.recipe.source.lines.insert(path.to_owned(), line);
        }
    }

    fn entries<'a>(&self, table: &'a dyn TableLike) -> Vec<Entry<'a>> {
        let line = |key: &str| table.key(key).and_then(Key::span).map(|span| self.line_at(span.start));
        table.iter().map(|(key, item)| Entry { key, item, line: line(key) }).collect()
    }

    /// The line that holds a byte, counting from 1.
    fn line_at(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    fn syntax_error(&self, toml: &str, error: &toml_edit::TomlError) -> Error {
        let line = error.span().map(|span| self.line_at(span.start));
        let text = line.and_then(|line| toml.lines().nth(line - 1)).unwrap_or("").trim_matches([' ', '\t']);
        let quoted = spelling::printable(text);
        let problem = format!("`{quoted}` is not valid TOML: {}{}", error.message().trim(), syntax_hint(text));
        Error::recipe(line, "", problem)
    }
}

/// In these methods, `path` is what an error calls the entry.
impl<'a> Entry<'a> {
    fn value(&self, path: &str) -> Result<Value> {
        self.item.as_value().and_then(Value::from_toml).ok_or_else(|| {
            let found = self.item.type_name();
            self.error(path, format!("expected a number, a name or a list of them, found a TOML {found}"))
        })
    }

    fn table(&self, path: &str) -> Result<&'a dyn TableLike> {
        self.item.as_table_like().ok_or_else(|| {
            let header = spelling::printable(if path == "nodes" { "nodes.NAME" } else { path });
            self.error(path, format!("expected a table, [{header}], found a TOML {}", self.item.type_name()))
        })
    }

    fn error(&self, path: &str, problem: impl Into<String>) -> Error {
        Error::recipe(self.line, path, problem)
    }
}

/// Advice to append for the usual mistakes in a line that is not TOML, or nothing.
fn syntax_hint(line: &str) -> &'static str {
    let before_comment = line.split('#').next().unwrap_or("");
    if before_comment.contains(['“', '”', '‘', '’', '„']) {
        "; write plain quotes (\") in place of curly ones"
    } else if before_comment.contains('\u{a0}') {
        "; it has a no-break space where a plain one belongs"
    } else if before_comment.contains('−') {
        "; write a hyphen (-) in place of the minus sign"
    } else if before_comment.contains('\\') {
        "; in a path, write / for each \\"
    } else if before_comment.trim_end().ends_with('=') && line.contains('#') {
        "; a colour needs quotes, as in \"#80786e\""
    } else if before_comment.contains('[') {
        // In a list, a comma between digits is no mistake.
        ""
    } else {
        spelling::decimal_comma_hint(before_comment)
    }
}

/// The table of each layer, whether they are `[[layers]]` tables or a list of inline ones.
fn layer_tables(layers: &Item) -> Option<Vec<&dyn TableLike>> {
    match layers.as_array_of_tables() {
        Some(tables) => Some(tables.iter().map(|table| table as &dyn TableLike).collect()),
        None => layers.as_array()?.iter().map(|table| Some(table.as_inline_table()? as &dyn TableLike)).collect(),
    }
}

fn check_version(entry: &Entry<'_>) -> Result<()> {
    let version = entry.item.as_value().and_then(Value::from_toml).and_then(|value| value.as_number());
    let problem = match version {
        Some(version) if version == FORMAT_VERSION as f64 => return Ok(()),
        Some(version) if version > FORMAT_VERSION as f64 => {
            let version = spelling::number(version);
            format!("version {version} needs a newer terrane; this one reads version {FORMAT_VERSION}")
        }
        _ => format!("expected {FORMAT_VERSION}"),
    };
    Err(entry.error("version", problem))
}
