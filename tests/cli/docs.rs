//! The docs say what the product does: their commands run, their recipes open, and their tables are the code's.

use terrane::Recipe;
use terrane::recipe::{NodeType, Parameter};

use crate::common::*;
use crate::shell::*;

pub fn page(name: &str) -> String {
    std::fs::read_to_string(project().join(name)).unwrap()
}

fn pages() -> Vec<String> {
    let docs = project()
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    // The guide has a test of its own.
    let is_a_page = |name: &String| name.ends_with(".md") && name != "docs/guide.md";
    docs.filter(is_a_page).chain(["README.md".into()]).map(|name| page(&name)).collect()
}

pub fn fenced(page: &str, language: &str) -> Vec<String> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned())).collect()
}

pub fn blocks(language: &str) -> Vec<String> {
    pages().iter().flat_map(|page| fenced(page, language)).collect()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs bash")]
fn every_command_in_the_docs_and_the_help_runs() {
    let shell = Shell::new();
    shell.write("sphere.obj", sphere_obj(6));
    shell.write("my.toml", page("presets/hills.toml"));
    let helps = ["", "generate", "render", "sample", "displace", "wgsl", "presets", "completions"]
        .map(|command| shell.stdout(&format!("{command} --help")));
    let examples = helps.iter().filter_map(|help| Some(help.split_once("Examples:")?.1.to_owned()));
    let mut ran = 0;
    for line in blocks("sh")
        .into_iter()
        .chain(examples)
        .flat_map(|block| block.lines().map(|line| line.trim().to_owned()).collect::<Vec<_>>())
    {
        let line = line.replace("cargo run --release --", "terrane");
        // The window and the benchmark have tests of their own.
        if line.contains("terrane ")
            && !["terrane preview", "terrane bench", "sbatch", "cargo "].iter().any(|word| line.contains(word))
        {
            let smaller = line.replace("--size 100000", "--size 1000").replace("--split 4096", "--split 256");
            output_of(shell.script(&smaller).env("HOME", shell.path(".")));
            std::fs::remove_dir_all(shell.path("tiles")).ok();
            ran += 1;
        }
    }
    assert!(ran > 25, "only {ran} commands ran");
}

#[test]
fn every_recipe_in_the_docs_opens() {
    let recipes = blocks("toml");
    assert!(recipes.len() >= 2);
    recipes.iter().for_each(|toml| assert!(terrain(toml).height(1.0, 2.0).unwrap().is_finite()));
}

#[test]
fn the_readme_s_snippet_is_the_example_that_is_run() {
    let example = page("examples/embed.rs");
    assert!(blocks("rust").contains(&example.split_once("\n\n").unwrap().1.to_owned()));
}

#[test]
fn every_flag_is_in_the_command_line_page() {
    let shell = Shell::new();
    let page = page("docs/command-line.md");
    for command in ["generate", "preview", "render", "sample", "displace", "wgsl", "bench"] {
        let help = shell.stdout(&format!("{command} --help"));
        let flags = help
            .split_whitespace()
            .filter(|word| word.starts_with("--") && *word != "--help")
            .map(|word| word.trim_end_matches([',', ';', ']']));
        flags.for_each(|flag| assert!(page.contains(flag), "{flag} of {command} is not documented"));
    }
}

/// Run with TERRANE_UPDATE_DOCS=1 to rewrite the page.
#[test]
fn the_node_reference_is_the_parameter_table() {
    let table = |title: &str, help: &str, keys: &[Parameter]| {
        let default = |key: &Parameter| key.default_text().map_or("required".into(), |text| text.replace('"', "`"));
        let rows: String = keys
            .iter()
            .map(|key| format!("| `{}` | {} | {} | {} |\n", key.name(), default(key), key.kind(), key.help()))
            .collect();
        format!("\n## {title}\n\n{help}\n\n| key | default | takes | effect |\n| --- | --- | --- | --- |\n{rows}")
    };
    let mut expected = String::from(
        "# Nodes\n\nEvery key of every node. This page is made from the parameter table; [recipes.md](recipes.md) explains the format.\n",
    );
    expected += &table("[world]", "The world as a whole.", Recipe::world_parameters());
    expected.extend(
        NodeType::all().iter().map(|node_type| table(node_type.name(), node_type.help(), node_type.parameters())),
    );
    if std::env::var_os("TERRANE_UPDATE_DOCS").is_some() {
        std::fs::write(project().join("docs/nodes.md"), &expected).unwrap();
    }
    assert!(
        page("docs/nodes.md") == expected,
        "docs/nodes.md is out of date; run this test with TERRANE_UPDATE_DOCS=1"
    );
}
