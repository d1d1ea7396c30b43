//! Tiles, shards, the manifest and resuming.

use proptest::prelude::*;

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
    assert_eq!(
        terrane::Recipe::from_toml(manifest["recipe"].as_str().unwrap()).unwrap(),
        terrane::Recipe::preset("mountains").unwrap()
    );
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
    let (shell, map) = (Shell::new(), "world --size 1024 --split 128 --backend reference --format r16 -o");
    shell.run(&format!("generate {map} alone"));
    let mut cluster = shell.program(python());
    cluster.arg(project().join("tests/cli/dask_cluster.py")).args(map.split(' ')).arg("cluster");
    let said = output_of(cluster.env("PYTHONPATH", project().join("examples")).env("PYTHONDONTWRITEBYTECODE", "1"));
    assert_eq!(said.lines().count(), 6, "{said}");
    assert!(shell.files("cluster") == shell.files("alone"));
}
