//! Every command and flag. The window's are in tests/window.

use std::process::Command;

/// The arguments, and a file that the command writes or words that it says.
const CALLS: &[(&str, &str)] = &[
    ("generate --size 8x4 --step 2 --origin -5,-9 --range 0,1 --format r16 --output map", "map"),
    ("generate hills --size 8 --seed 7 --set hills.fractal=ridged --map hillshade --sun 90,30 -o lit.png", "lit.png"),
    ("generate island --size 8 --map normal --green directx --backend reference --tile 64 -o normal.npy", "reference"),
    ("generate world --size 8 --range auto --heights 0,300 --backend cpu -o world.tif", "cpu"),
    ("generate hills --size 33 --target unity -o unity.raw", "33"),
    ("generate hills --size 7 --split 4 --overlap 1 --shard 1/2 -o tiles", "2 written"),
    ("generate hills --size 7 --split 4 --overlap 1 --resume -o tiles", "2 written, 2 kept"),
    ("sample hills 301 402 0 0 --seed 0 --set hills.seed=0", "-0.0692"),
    ("displace flat.obj -o moved.obj --recipe hills --amount 2 --along vector --up y --seed 1", "moved.obj"),
    ("wgsl hills --prefix own", "fn own_sample_at("),
    ("presets", "archipelago"),
    ("presets hills", "[nodes.hills]"),
    ("info", "auto"),
    ("bench --help", "--adapter"),
    ("bench --help", "--size"),
    ("generate --help", "--adapter"),
    ("completions bash", "_terrane"),
];

#[test]
fn every_call_is_still_taken() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("flat.obj"), "v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n").unwrap();
    for (args, expected) in CALLS {
        let mut terrane = Command::new(env!("CARGO_BIN_EXE_terrane"));
        let output = terrane.args(args.split(' ')).current_dir(&folder).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let is_there = said.contains(expected) || folder.path().join(expected).is_file();
        assert!(output.status.success() && is_there, "{args}\n{said}");
    }
}
