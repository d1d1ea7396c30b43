//! Wrong calls exit 2 with their cause, at once, and write nothing.

use proptest::prelude::*;
use proptest::sample::select;

use crate::common::*;
use crate::shell::*;

#[test]
fn a_wrong_call_names_its_cause_and_the_nearest_spelling() {
    let shell = Shell::new();
    for (args, expected) in [
        ("generat", "generate"),
        ("generate --sise 5 -o a.png", "--size"),
        ("generate wrold -o a.png", "did you mean `world`?"),
        ("generate missing.toml -o a.png", "missing.toml: cannot read it"),
        ("generate --map colour -o a.png", "did you mean `color`?"),
        ("generate --set hills.octave=3 -o a.png", "--set hills.octave: unknown key `octave`; did you mean `octaves`?"),
        ("generate --set hills -o a.png", "expected NODE.KEY=VALUE"),
        ("generate -o a.pgn", "unknown format `pgn`"),
        ("generate -o a", "no extension"),
        ("generate -o .", "is a folder"),
        ("generate -o -", "no extension"),
        ("generate --format tif -o -", "needs a file that it can seek in"),
        ("generate --size 0 -o a.png", "from 1 to"),
        ("generate --set world.size=[1e12,1e12] -o a.png", "is 1000000000000x1000000000000 samples"),
        ("generate --step 0 -o a.png", "step: 0 is out of range"),
        ("generate --step -1 -o a.png", "step: -1 is out of range"),
        ("generate --step 0,5 -o a.png", "decimal comma"),
        ("generate --origin 1,5,2,5 -o a.png", "decimal comma"),
        ("generate --origin 2e12,0 -o a.png", "the limit is ±1e12"),
        ("generate --range 1,-1 -o a.png", "lower number first"),
        ("generate --map color -o a.r16", "r16 holds one channel"),
        ("generate --resume -o a.png", "needs --split"),
        ("generate --split 8 --overlap 8 -o a", "more than its overlap"),
        ("generate --split 8 --shard 0/2 -o a", "K from 1 to N"),
        ("generate --adapter nothing -o a.png", "unknown adapter `nothing`"),
        ("sample hills nan 0", "not a finite number"),
        ("wgsl plasma", "diamond_square needs a pass"),
        ("presets vulcano", "did you mean `volcano`?"),
        ("displace missing.obj -o a.obj", "missing.obj: cannot read it"),
    ] {
        shell.refuses(args, expected);
    }
    assert!(shell.names(".").is_empty());
}

#[test]
fn a_recipe_is_never_replaced_by_its_own_output_and_surprises_get_a_note() {
    let shell = Shell::new();
    shell.write("my.toml", "nodes.n.type = 'perlin'");
    shell.write("ball.obj", sphere_obj(4));
    shell.refuses("generate my.toml --format png -o ./my.toml", "is the recipe itself");
    shell.refuses("displace ball.obj --recipe my.toml -o my.toml", "is the recipe itself");
    for (args, expected) in [
        ("generate my.toml --size 8 --format tif -o a.png", "a.png holds tif"),
        ("generate planet --size 8x8 -o a.tif", "the map covers 2048x2048 world units, and the world is 2048x1024"),
        ("displace ball.obj --recipe island -o a.stl", "add --up y"),
    ] {
        let said = shell.run(args);
        assert!(said.contains(expected), "{said}");
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs ulimit")]
fn each_limit_refuses_under_a_cap_on_memory_and_time() {
    let shell = Shell::new();
    shell.write("long.toml", "#".repeat(2 << 20));
    shell.write("deep.toml", format!("seed = {}", "[".repeat(500_000)));
    shell
        .write("many.toml", (0..20_000).map(|index| format!("nodes.n{index}.type = 'constant'\n")).collect::<String>());
    let level = |n: usize| {
        format!(
            "w{n} = {{ type = 'warp', input = 'n{n}' }}\nn{} = {{ type = 'add', inputs = ['n{n}', 'w{n}'] }}\n",
            n + 1
        )
    };
    shell.write("warps.toml", format!("[nodes]\nn0.type = 'perlin'\n{}", (0..127).map(level).collect::<String>()));
    for (args, expected) in [
        ("long.toml -o a.png", "the limit is 1048576"),
        ("/dev/zero -o a.png", "the limit is 1048576"),
        ("deep.toml -o a.png", "not valid TOML"),
        ("many.toml -o a.png", "there are 20000 nodes, and the limit is 256"),
        ("warps.toml -o a.png", "limit of 1024 node evaluations"),
        ("--set hills.octaves=1000000000 -o a.png", "from 1 to 24, found 1000000000"),
        ("--size 16777217 -o a.png", "the limit of 16777216"),
        ("--set world.size=1e9,1e9 -o a.png", "a side takes 1 to 16777216"),
        ("--size 2000000x1 -o a.png", "too large for png"),
        ("--size 16777216 -o a.f32", "it needs 1.0 PiB as f32, and the disk has"),
        ("--size 16777216 --step 1 -o a.tif", "it needs about"),
        ("--size 16777216 --split 65536 --format r16 -o a", "it needs 512.0 TiB"),
        ("--size 16777216 --split 2 -o a", "the limit is 16777216"),
    ] {
        let capped =
            format!("ulimit -d 400000; ulimit -t 10; RAYON_NUM_THREADS=2 terrane generate --backend cpu {args}");
        let said = expect(shell.script(&capped).output().unwrap(), 2);
        assert!(said.contains(expected), "{args}: {said}");
    }
    assert_eq!(shell.names(".").len(), 4);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn odd_flags_never_panic_or_write_nan(
        preset in select(&["hills", "plasma", "planet", "island"]),
        flags in prop::collection::vec((
            select(&["origin", "step", "seed", "range", "heights", "sun", "tile", "overlap", "shard", "target", "map", "set", "set=world.height_scale", "set=world.size", "set=world.sea_level"]),
            select(&["0", "1", "-1", "3", "0.5", "1e-6", "1e11", "1e308", "nan", "inf", "", "é", "0,0", "0,1e-30", "-1e30,1e30", "1e12,-1e12", "0.001,1e12", "1e-308,1", "auto", "1/1", "slope", "color", "normal"]),
        ), 1..4),
    ) {
        let shell = Shell::new();
        let mut command = shell.command(&format!("generate {preset} --size 5x3 --backend cpu -o map.f32"));
        let output = command.args(flags.iter().map(|(flag, value)| format!("--{flag}={value}"))).output().unwrap();
        if output.status.success() {
            prop_assert!(floats(&shell.read("map.f32")).iter().all(|value| value.is_finite()));
        } else {
            prop_assert!(expect(output, 2).contains("error: ") && shell.names(".").is_empty());
        }
    }
}

#[test]
fn a_node_s_name_never_becomes_part_of_a_path() {
    let shell = Shell::new();
    shell.write("evil.toml", "[nodes.'../escaped']\ntype = 'perlin'");
    shell.run("generate evil.toml --size 4 --split 4 -o inner/tiles");
    assert_eq!(
        [shell.names("."), shell.names("inner"), shell.names("inner/tiles")].concat(),
        ["evil.toml", "inner", "tiles", "manifest.json", "tile_x0_y0.png"]
    );
}
