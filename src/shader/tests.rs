//! The rules that every file of `shaders/` keeps.

use std::collections::BTreeSet;

use super::{ALL, Module, NOISE_PLACEHOLDER, Shader};

fn is_name_part(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// The functions, types and constants that a file declares at its top level.
fn declared(shader: Shader) -> BTreeSet<&'static str> {
    let after_keyword =
        |line: &'static str| ["fn ", "const ", "struct ", "alias "].iter().find_map(|word| line.strip_prefix(word));
    let lines = shader.source.lines().filter_map(after_keyword);
    lines.filter_map(|rest| rest.split(|letter| !is_name_part(letter)).next()).collect()
}

/// The names that a file calls, and those that start with a capital. The others may be its own variables.
fn used(shader: Shader) -> BTreeSet<&'static str> {
    let code = shader.source.lines().filter_map(|line| line.split("//").next());
    let tokens = code.flat_map(|line| line.split_inclusive(|letter| !is_name_part(letter)));
    let global = tokens.filter(|token| token.ends_with('(') || token.starts_with(char::is_uppercase));
    global.map(|token| token.trim_end_matches(|letter| !is_name_part(letter))).collect()
}

/// The file, and all that it imports at any remove.
fn with_imports(shader: Shader) -> Vec<Shader> {
    let mut module = Module::default();
    module.add(shader);
    module.linked.iter().map(|&(name, _)| Shader::named(name)).collect()
}

fn imports(importer: Shader, imported: Shader) -> bool {
    with_imports(importer).iter().any(|other| other.name == imported.name)
}

#[test]
fn every_file_imports_what_it_uses() {
    for &shader in ALL {
        let in_reach: BTreeSet<_> = with_imports(shader).into_iter().flat_map(declared).collect();
        for &name in used(shader).difference(&in_reach) {
            // A name that no file declares comes from WGSL or from the host. One that an importer declares is a hook.
            let homes = Vec::from_iter(ALL.iter().filter(|&&home| declared(home).contains(name)));
            // So is one that each noise declares for itself.
            let is_a_hook = name.starts_with(NOISE_PLACEHOLDER) || homes.iter().any(|&&home| imports(home, shader));
            assert!(homes.is_empty() || is_a_hook, "{shader:?} uses `{name}`, and does not import {homes:?}");
        }
    }
}

#[test]
fn imports_run_one_way() {
    for &shader in ALL {
        for import in shader.imports() {
            assert!(!imports(import, shader), "{shader:?} and {import:?} import each other");
        }
    }
}

#[test]
fn a_file_is_linked_once_and_a_template_once_for_each_noise() {
    let mut module = Module::default();
    for noise in ["perlin", "value", "perlin"] {
        module.add_for_noise(shader!("noise/fractal"), noise);
    }
    let wgsl = module.into_wgsl();
    for function in ["fn perlin_fractal(", "fn value_fractal(", "fn add_ticks("] {
        assert_eq!(wgsl.matches(function).count(), 1, "{function}");
    }
}

#[test]
fn every_function_opens_with_its_contract() {
    for shader in ALL {
        let lines = Vec::from_iter(shader.source.lines());
        for (index, line) in lines.iter().enumerate().filter(|(_, line)| line.starts_with("fn ")) {
            let above = lines[..index].iter().rfind(|line| !line.starts_with('@'));
            assert!(above.is_some_and(|above| above.starts_with("//")), "{shader:?} has no contract for {line}");
        }
    }
}
