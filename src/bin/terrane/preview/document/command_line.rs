//! Saying what the window shows as the words of a `terrane generate` command.

use terrane::Recipe;
use terrane::recipe::Value;

/// The key tables of the noises that vary along z.
pub fn nodes_with_depth(recipe: &Recipe) -> impl Iterator<Item = String> {
    let has_depth =
        |table: &String| recipe.get(&format!("{table}.dimensions")).and_then(|count| count.as_number()) >= Some(3.0);
    recipe.nodes().map(|(name, _)| format!("nodes.{name}")).filter(has_depth)
}

/// The recipe with `time` added to each z, since a command has no other way to say it.
pub fn at_time(recipe: &Recipe, time: f64) -> Recipe {
    let mut moved = recipe.clone();
    for key in nodes_with_depth(recipe).filter(|_| time != 0.0).map(|table| table + ".z") {
        moved.set(&key, recipe.get(&key).and_then(|z| z.as_number()).unwrap_or(0.0) + time).ok();
    }
    moved
}

/// The `--set` values that make `stored` give the terrain of `wanted`, or `None` if there are none that do.
pub fn assignments(stored: &Recipe, wanted: &Recipe) -> Option<Vec<String>> {
    let mut paths: Vec<String> = vec!["seed".into()];
    paths.extend(Recipe::world_parameters().iter().map(|key| format!("world.{}", key.name())));
    for (name, node) in wanted.nodes() {
        let table = if name.eq_ignore_ascii_case("world") || name.starts_with("nodes.") {
            format!("nodes.{name}")
        } else {
            name.to_owned()
        };
        let keys = node.node_type().parameters().iter().map(|key| key.name());
        paths.extend(["type"].into_iter().chain(keys).map(|key| format!("{table}.{key}")));
    }
    paths.extend(
        wanted.layers().iter().flat_map(|layer| ["color", "mask"].map(|key| format!("layers.{}.{key}", layer.name))),
    );
    paths.push("output".into());

    let (mut made, mut assignments) = (stored.clone(), Vec::new());
    for path in &paths {
        if made.get(path) != wanted.get(path) {
            let assignment = format!("{path}={}", typed(&wanted.get(path)?));
            made.assign(&assignment).ok()?;
            assignments.push(assignment);
        }
    }
    let has_no_more = made.layers() == wanted.layers() && made.nodes().count() == wanted.nodes().count();
    (has_no_more && paths.iter().all(|path| made.get(path) == wanted.get(path))).then_some(assignments)
}

fn typed(value: &Value) -> String {
    let is_plain = |text: &&str| text.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_');
    value.as_text().filter(is_plain).map_or_else(|| value.to_string(), str::to_owned)
}

/// The words as one line for a POSIX shell, quoted where need be.
pub fn quoted(words: &[String]) -> Option<String> {
    let is_plain = |word: &str| {
        !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_=,./".contains(letter))
    };
    let quoted = words.iter().map(|word| if is_plain(word) { Some(word.into()) } else { shlex::try_quote(word).ok() });
    Some(quoted.collect::<Option<Vec<_>>>()?.join(" "))
}

#[cfg(test)]
mod tests {
    use terrane::nodes::{Abs, Add};

    use super::*;

    #[test]
    #[cfg_attr(not(unix), ignore = "needs sh")]
    fn assignments_turn_the_stored_recipe_into_the_edited_one_and_survive_a_shell() {
        let (stored, hostile) = (Recipe::preset("clouds").unwrap(), "x'; $(touch owned) `y` \"z");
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
        let mut made = stored;
        String::from_utf8(echoed.stdout).unwrap().lines().for_each(|assignment| made.assign(assignment).unwrap());
        assert_eq!(made, wanted);
    }
}
