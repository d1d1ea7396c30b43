//! Printing an export request, and the window's unsaved edits, as a `terrane generate` command.

use std::fmt::Display;

use terrane::recipe::Value;
use terrane::{BackendKind, Recipe};

use crate::export_request::ExportRequest;

/// The paths, such as `nodes.clouds`, of the noises that vary along z.
pub fn nodes_with_depth(recipe: &Recipe) -> impl Iterator<Item = String> {
    let has_depth = |node: &String| number_at(recipe, &format!("{node}.dimensions")).is_some_and(|count| count >= 3.0);
    recipe.nodes().map(|(name, _)| format!("nodes.{name}")).filter(has_depth)
}

fn number_at(recipe: &Recipe, path: &str) -> Option<f64> {
    recipe.get(path)?.as_number()
}

/// The recipe with `time` added to each noise's z, since a command has no other way to express a time.
pub fn at_time(recipe: &Recipe, time: f64) -> Recipe {
    let mut moved = recipe.clone();
    if time != 0.0 {
        for node in nodes_with_depth(recipe) {
            let path = format!("{node}.z");
            moved.set(&path, number_at(recipe, &path).unwrap_or(0.0) + time).ok();
        }
    }
    moved
}

/// The `--set` values that make `stored` give the terrain of `wanted`, or `None` if there are none that do.
pub fn assignments(stored: &Recipe, wanted: &Recipe) -> Option<Vec<String>> {
    let paths = key_paths(wanted);
    let mut edited = stored.clone();
    let mut assignments = Vec::new();
    for path in &paths {
        if edited.get(path) != wanted.get(path) {
            let assignment = format!("{path}={}", as_typed(&wanted.get(path)?));
            edited.assign(&assignment).ok()?;
            assignments.push(assignment);
        }
    }
    // An assignment cannot remove a node or a layer, or reorder layers.
    let has_same_parts = edited.layers() == wanted.layers() && edited.nodes().count() == wanted.nodes().count();
    let has_same_keys = paths.iter().all(|path| edited.get(path) == wanted.get(path));
    (has_same_parts && has_same_keys).then_some(assignments)
}

/// The shortest path of every key of a recipe, in an order in which they can be assigned.
fn key_paths(recipe: &Recipe) -> Vec<String> {
    let mut paths: Vec<String> = vec!["seed".into()];
    paths.extend(Recipe::world_parameters().iter().map(|key| format!("world.{}", key.name())));
    for (name, node) in recipe.nodes() {
        let is_ambiguous = name.eq_ignore_ascii_case("world") || name.starts_with("nodes.");
        let table = if is_ambiguous { format!("nodes.{name}") } else { name.to_owned() };
        paths.push(format!("{table}.type"));
        paths.extend(node.node_type().parameters().iter().map(|key| format!("{table}.{}", key.name())));
    }
    for layer in recipe.layers() {
        paths.extend(["color", "mask"].map(|key| format!("layers.{}.{key}", layer.name)));
    }
    paths.push("output".into());
    paths
}

/// A value as a user would type it: as in TOML, but with no quotes around a plain word.
fn as_typed(value: &Value) -> String {
    match value.as_text() {
        Some(text) if text.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_') => text.to_owned(),
        _ => value.to_string(),
    }
}

/// The line for a POSIX shell that makes this request, or `None` if a word of it cannot be quoted.
pub fn command_line(request: &ExportRequest) -> Option<String> {
    let mut line = Words(vec!["terrane".into(), "generate".into()]);
    line.path(request.recipe.display().to_string());
    line.optional("--seed", request.changes.seed);
    for assignment in &request.changes.set {
        line.flag("--set", assignment);
    }
    line.optional("--size", request.size);
    line.optional("--step", request.step);
    if request.origin != [0.0; 2] {
        line.flag("--origin", with_commas(request.origin));
    }
    line.optional("--map", request.maps.as_ref().map(with_commas));
    line.optional("--format", request.format);
    line.optional("--bits", request.bits);
    line.optional("--max-error", request.max_error);
    line.optional("--target", request.engine);
    line.optional("--range", request.range);
    line.optional("--heights", request.heights.map(with_commas));
    line.optional("--green", request.green);
    line.optional("--sun", request.sun.map(with_commas));
    line.optional("--split", request.tile_side);
    line.optional("--overlap", request.overlap);
    line.optional("--shard", request.shard);
    if request.resume {
        line.0.push("--resume".into());
    }
    if request.backend != BackendKind::Auto {
        line.flag("--backend", request.backend);
    }
    line.optional("--adapter", request.adapter.as_ref());
    line.optional("--tile", request.max_work_side);
    line.flag("--output", request.output.display());
    quoted(&line.0)
}

/// The words of a command. No value is left to start with a hyphen, as it would be taken for a flag.
struct Words(Vec<String>);

impl Words {
    fn path(&mut self, path: String) {
        self.0.push(if path.starts_with('-') { format!("./{path}") } else { path });
    }

    fn flag(&mut self, flag: &str, value: impl Display) {
        let value = value.to_string();
        if value.starts_with('-') {
            self.0.push(format!("{flag}={value}"));
        } else {
            self.0.extend([flag.to_owned(), value]);
        }
    }

    fn optional(&mut self, flag: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.flag(flag, value);
        }
    }
}

fn with_commas(items: impl IntoIterator<Item: Display>) -> String {
    let texts: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(",")
}

/// The words as one line for a POSIX shell, quoted where need be.
fn quoted(words: &[String]) -> Option<String> {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_=,./".contains(letter);
    let mut quoted = Vec::new();
    for word in words {
        let needs_quotes = word.is_empty() || !word.chars().all(is_plain);
        quoted.push(if needs_quotes { shlex::try_quote(word).ok()? } else { word.into() });
    }
    Some(quoted.join(" "))
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};
    use terrane::export::{Engine, Format, Green, Map};
    use terrane::nodes::{Abs, Add};

    use super::*;
    use crate::args::{Changes, Cli, Command};
    use crate::values::{Range, Shard, Size};

    fn parsed(line: &str) -> ExportRequest {
        match Cli::try_parse_from(shlex::split(line).unwrap()).unwrap().command {
            Command::Generate(flags) => (*flags).into(),
            _ => panic!("`{line}` is not an export"),
        }
    }

    /// A request with no default left in it, and with values that need quotes, all their digits, or a minus sign.
    fn full_request() -> ExportRequest {
        ExportRequest {
            recipe: "my world's.toml".into(),
            changes: Changes { seed: Some(u64::MAX), set: vec!["hills.gain=0.4".into(), "-a b.type=abs".into()] },
            output: "-tiles $HOME/".into(),
            size: Some(Size { width: 1009, height: Some(505) }),
            origin: [-5e11, 0.1 + 0.2],
            step: Some(1.0 / 3.0),
            format: Some(Format::R16),
            maps: Some(vec![Map::Splat, Map::Height]),
            bits: Some(16),
            max_error: Some(1e-7),
            range: Some(Range::Fixed([-0.25, 3.0])),
            heights: Some([-200.0, 400.5]),
            green: Some(Green::DirectX),
            sun: Some([-45.0, 30.0]),
            engine: Some(Engine::Unreal),
            tile_side: Some(505),
            overlap: Some(0),
            shard: Some(Shard { number: 2, count: 3 }),
            resume: true,
            backend: BackendKind::Gpu,
            adapter: Some("Radeon (TM)".into()),
            max_work_side: Some(64),
        }
    }

    #[test]
    fn a_printed_request_parses_back_to_itself() {
        let plain = ExportRequest::new("hills".into(), "hills.png".into());
        let piped = ExportRequest {
            size: Some(Size { width: 64, height: None }),
            range: Some(Range::Auto),
            ..ExportRequest::new("hills".into(), "-".into())
        };
        for request in [plain, piped, full_request()] {
            let line = command_line(&request).unwrap();
            assert_eq!(parsed(&line), request, "{line}");
        }
    }

    #[test]
    fn a_request_can_print_every_flag_of_generate() {
        let words = shlex::split(&command_line(&full_request()).unwrap()).unwrap();
        let cli = Cli::command();
        for flag in cli.find_subcommand("generate").unwrap().get_arguments().filter_map(|flag| flag.get_long()) {
            let flag = format!("--{flag}");
            assert!(words.iter().any(|word| word.split('=').next() == Some(&flag)), "{flag} is never printed");
        }
    }

    #[test]
    fn a_recipe_whose_name_starts_with_a_hyphen_is_not_taken_for_a_flag() {
        let request = ExportRequest::new("-x.toml".into(), "x.png".into());
        assert_eq!(command_line(&request).unwrap(), "terrane generate ./-x.toml --output x.png");
    }

    #[test]
    #[cfg_attr(not(unix), ignore = "needs sh")]
    fn assignments_turn_the_stored_recipe_into_the_edited_one_and_survive_a_shell() {
        let stored = Recipe::preset("clouds").unwrap();
        let hostile = "x'; $(touch owned) `y` \"z";
        let wanted = at_time(&stored, 2.5)
            .with_seed(u64::MAX)
            .with_node(hostile, Abs::new().input("clouds"))
            .with_node("world", Add::new().inputs([hostile]));
        let assignments = assignments(&stored, &wanted).unwrap();
        let echoed = std::process::Command::new("sh")
            .arg("-c")
            .arg(format!("printf '%s\\n' {}", quoted(&assignments).unwrap()))
            .output()
            .unwrap();
        let mut edited = stored;
        for assignment in String::from_utf8(echoed.stdout).unwrap().lines() {
            edited.assign(assignment).unwrap();
        }
        assert_eq!(edited, wanted);
    }
}
