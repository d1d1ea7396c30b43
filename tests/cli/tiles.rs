//! Tiles, shards, the manifest and resuming.

use std::path::Path;

use proptest::prelude::*;
use terrane::{Recipe, Region, Terrain};

use crate::common::*;
use crate::shell::*;

const MAP: &str = "generate mountains --size 250x130 --step 3.3 --range auto --format r16 --backend cpu";
const SPLIT: &str = "--split 64 --overlap 3";

#[test]
fn tiles_are_windows_of_the_whole_map_with_one_range() {
    let shell = Shell::new();
    shell.run(&format!("{MAP} -o whole"));
    assert!(shell.run(&format!("{MAP} {SPLIT} -o tiles")).contains("tiles: 15 written, 0 kept"));
    for (column, row) in (0..5).flat_map(|column| (0..3).map(move |row| (column, row))) {
        let expected = crop(
            &words(&shell.read("whole")),
            250,
            [61 * column, 61 * row],
            [64.min(250 - 61 * column), 64.min(130 - 61 * row)],
        );
        assert!(words(&shell.read(&format!("tiles/tile_x{column}_y{row}.r16"))) == expected);
    }
    let manifest: serde_json::Value = serde_json::from_slice(&shell.read("tiles/manifest.json")).unwrap();
    assert_eq!(
        (&manifest["version"], &manifest["backend"], &manifest["region"]["step"]),
        (&1.into(), &"cpu".into(), &3.3.into())
    );
    assert_eq!(Recipe::from_toml(manifest["recipe"].as_str().unwrap()).unwrap(), Recipe::preset("mountains").unwrap());
}

#[test]
fn shards_that_run_at_once_make_the_same_folder() {
    let shell = Shell::new();
    shell.run(&format!("{MAP} {SPLIT} -o one"));
    let start = |shard: u32| {
        shell
            .command(&format!("{MAP} {SPLIT} --shard {shard}/4 -o many"))
            .stderr(std::process::Stdio::piped())
            .spawn()
            .unwrap()
    };
    let said = [1, 2, 3, 4].map(start).map(|shard| expect(shard.wait_with_output().unwrap(), 0));
    assert!(said[0].contains("4 written") && said[3].contains("3 written"));
    assert!(shell.files("many") == shell.files("one"));
}

#[test]
fn resuming_keeps_whole_tiles_and_refuses_other_settings_by_name() {
    let shell = Shell::new();
    shell.run(&format!("{MAP} {SPLIT} -o tiles"));
    let before = shell.files("tiles");
    std::fs::remove_file(shell.path("tiles/tile_x1_y1.r16")).unwrap();
    shell.write("tiles/tile_x2_y1.r16", "cut short");
    assert!(shell.run(&format!("{MAP} {SPLIT} --set ridges.seed=0 --resume -o tiles")).contains("2 written, 13 kept"));
    for (from, to, expected) in [
        ("mountains", "mountains --seed 5", "the recipe's seed was 0 and is now 5"),
        ("mountains", "mountains --set ridges.gain=0.1", "nodes.ridges.gain was 0.42 and is now 0.1"),
        ("3.3", "3.4", "step was 3.3 and is now 3.4"),
        ("auto", "0,1", "auto_range was true and is now false"),
        ("r16", "png", "format was \"r16\" and is now \"png\""),
        ("cpu", "reference", "backend was \"cpu\" and is now \"reference\""),
        ("overlap 3", "overlap 2", "overlap was 3 and is now 2"),
    ] {
        ["--resume", "", "--shard 1/2"]
            .iter()
            .for_each(|mode| shell.refuses(&format!("{MAP} {SPLIT} {mode} -o tiles").replace(from, to), expected));
    }
    assert!(shell.files("tiles") == before);
    std::fs::remove_file(shell.path("tiles/manifest.json")).unwrap();
    shell.refuses(&format!("{MAP} {SPLIT} --resume -o tiles"), "has tiles but no manifest.json");
}

const FROZEN: &str = "generate recipe_v1.toml --size 6x3 --step 50 --origin 300,-7 --range auto --heights 0,1 --format f32 --backend cpu --split 3 --resume -o .";

fn frozen_folder() -> Shell {
    let shell = Shell::new();
    for (from, to) in [("recipe_v1.toml", "recipe_v1.toml"), ("manifest_v1.json", "manifest.json")] {
        shell.write(to, std::fs::read(project().join("tests/frozen").join(from)).unwrap());
    }
    shell
}

#[test]
fn a_manifest_of_version_one_resumes_to_the_same_terrain() {
    let shell = frozen_folder();
    shell.run(FROZEN);
    let expected: Vec<f32> = include_str!("../frozen/manifest_v1_tiles.txt")
        .split_whitespace()
        .map(|value| value.parse().unwrap())
        .collect();
    assert_close(
        "tiles",
        &floats(&[shell.read("tile_x0_y0.f32"), shell.read("tile_x1_y0.f32")].concat()),
        &expected,
        3,
        TOLERANCE,
    );
    shell.write(
        "manifest.json",
        String::from_utf8(shell.read("manifest.json")).unwrap().replace("\"version\": 1", "\"version\": 2"),
    );
    shell.refuses(FROZEN, "version 2 needs a newer terrane");
}

/// Red, green and blue of any tile, through an `image` node.
fn tile_values(path: &Path) -> Vec<f32> {
    let channel = |name: &str| {
        let mut recipe =
            Recipe::from_toml(&format!("nodes.n = {{ type = 'image', file = '{}' }}", path.display())).unwrap();
        recipe.set("n.channel", name).unwrap();
        let whole = Region::whole_world(&recipe, 66);
        REFERENCE.generate(&Terrain::new(&recipe).unwrap(), &whole).unwrap()
    };
    ["red", "green", "blue"].into_iter().flat_map(channel).collect()
}

#[test]
fn folders_of_the_first_release_keep_their_tiles_and_gain_the_same_ones() {
    let lines = include_str!("../frozen/tiles_v1/commands.txt").lines().filter(|line| !line.starts_with('#'));
    for line in lines {
        let [name, tolerance, flags] = Vec::from_iter(line.splitn(3, ' '))[..] else { panic!("{line}") };
        let shell = Shell::new();
        let saved = project().join("tests/frozen/tiles_v1").join(name);
        let mut files = Vec::from_iter(saved.read_dir().unwrap().map(|entry| entry.unwrap().file_name()));
        files.sort();
        let lost = files.pop().unwrap();
        files.iter().for_each(|file| shell.write(file.to_str().unwrap(), std::fs::read(saved.join(file)).unwrap()));
        let before = shell.files(".");

        // The recipe comes from the manifest, so a preset's present text plays no part.
        let manifest: serde_json::Value = serde_json::from_slice(&before["manifest.json"]).unwrap();
        shell.write("saved.toml", manifest["recipe"].as_str().unwrap());
        assert!(
            shell.run(&format!("generate saved.toml {flags} --resume -o .")).contains("1 written, 1 kept"),
            "{name}"
        );
        assert!(shell.run(&format!("generate {name} {flags} --resume -o .")).contains("0 written, 2 kept"), "{name}");
        assert!(before.iter().all(|(file, bytes)| shell.read(file) == *bytes), "{name}");
        let [found, expected] = [shell.path(""), saved].map(|folder| tile_values(&folder.join(&lost)));
        assert!(deviation(&expected) > 0.01, "{name} is flat");
        assert_close(name, &found, &expected, 66, tolerance.parse().unwrap());
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_mangled_manifest_is_refused_or_harmless(edits in edits()) {
        let shell = frozen_folder();
        shell.write("manifest.json", mangle(include_str!("../frozen/manifest_v1.json"), &edits));
        let output = shell.command(FROZEN).output().unwrap();
        if output.status.success() {
            prop_assert!(floats(&shell.read("tile_x1_y0.f32")).iter().all(|value| value.is_finite()));
        } else {
            prop_assert!(expect(output, 2).contains("manifest.json"));
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Dask")]
fn a_dask_cluster_finishes_the_map_though_a_worker_is_killed() {
    let shell = Shell::new();
    let map = "world --size 1024 --split 128 --backend reference --format r16 -o";
    shell.run(&format!("generate {map} alone"));
    let mut cluster = shell.program(python());
    cluster.arg(project().join("tests/cli/dask_cluster.py")).args(map.split(' ')).arg("cluster");
    let said = output_of(cluster.env("PYTHONPATH", project().join("examples")).env("PYTHONDONTWRITEBYTECODE", "1"));
    assert_eq!(said.lines().count(), 6, "{said}");
    assert!(shell.files("cluster") == shell.files("alone"));
}
