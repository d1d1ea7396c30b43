//! Folders that several machines share, and that lack locks, flushes or links.

use std::process::{Child, Stdio};

use crate::common::stand_ins::on_shared_disk;
use crate::common::*;
use crate::shell::*;

const KINDS: [&str; 4] = ["local_locks", "nfs", "no_sync", "bare"];
const TILED: &str = "generate world --backend reference --size 512 --split 128 --format r16";

fn start(shell: &Shell, kind: &str, args: &str) -> Child {
    on_shared_disk(&mut shell.command(args), kind).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(process: Child) -> String {
    expect(process.wait_with_output().unwrap(), 0)
}

fn send(process: &Child, signal: &str) {
    output_of(std::process::Command::new("kill").args([signal, &process.id().to_string()]));
}

/// A run that has been stopped with a part of a tile, or of a map, in `folder`.
fn paused(shell: &Shell, kind: &str, args: &str, folder: &str) -> Child {
    let has_part = || shell.names(folder).iter().any(|name| name.ends_with(".part") && !name.contains("manifest"));
    let process = start(shell, kind, args);
    wait_until("it is stopped while writing", || {
        has_part() && {
            send(&process, "-STOP");
            has_part() || (send(&process, "-CONT"), false).1
        }
    });
    process
}

#[test]
fn shards_leave_each_other_s_parts_alone() {
    let shell = Shell::new();
    shell.run(&format!("{TILED} -o alone"));
    for kind in KINDS {
        let shard = |number: u32| format!("{TILED} --shard {number}/3 -o {kind}");
        let first = paused(&shell, kind, &shard(1), kind);
        let parts = shell.names(kind).into_iter().filter(|name| name.ends_with(".part")).collect::<Vec<_>>();
        for other in [2, 3].map(|number| start(&shell, kind, &shard(number))) {
            finish(other);
        }
        assert!(parts.iter().all(|part| shell.names(kind).contains(part)), "{kind}");
        send(&first, "-CONT");
        finish(first);
        assert!(shell.files(kind) == shell.files("alone"), "{kind}");
    }
}

#[test]
fn a_shard_that_is_run_again_while_it_still_lives_harms_neither_run() {
    let shell = Shell::new();
    shell.run(&format!("{TILED} -o alone"));
    for kind in KINDS {
        let args = format!("{TILED} --resume -o {kind}");
        let first = paused(&shell, kind, &args, kind);
        finish(start(&shell, kind, &args));
        send(&first, "-CONT");
        finish(first);
        assert!(shell.files(kind) == shell.files("alone"), "{kind}");
    }
}

#[test]
fn abandoned_parts_are_removed() {
    for kind in KINDS {
        let shell = Shell::new();
        for (args, folder) in [
            (format!("{TILED} --resume -o tiles"), "tiles"),
            ("generate world --backend reference --size 512 -o map.png".into(), "."),
        ] {
            let mut killed = paused(&shell, kind, &args, folder);
            killed.kill().and_then(|()| killed.wait()).unwrap();
            finish(start(&shell, kind, &args));
            assert!(!shell.names(folder).iter().any(|name| name.starts_with('.')), "{kind}: {:?}", shell.names(folder));
        }
    }
}

#[test]
fn a_disk_that_cannot_flush_is_written_and_one_whose_flush_fails_is_an_error() {
    let shell = Shell::new();
    shell.write("in.obj", sphere_obj(3));
    // The map is large enough to be flushed while it is written.
    for args in ["generate --size 2200 -o out.f32", "displace in.obj -o out.obj"] {
        let name = args.rsplit(' ').next().unwrap();
        shell.run(args);
        let expected = shell.read(name);
        for (kind, code) in [("no_sync", 0), ("bare", 0), ("bad_sync", 1)] {
            shell.write(name, "old");
            expect(start(&shell, kind, args).wait_with_output().unwrap(), code);
            assert!(shell.read(name) == if code == 0 { &expected[..] } else { b"old" }, "{args} on {kind}");
        }
    }
}

#[test]
fn resuming_remakes_a_tile_that_lost_its_end_in_any_format() {
    for format in terrane::export::Format::ALL {
        let shell = Shell::new();
        let args = format!("generate --size 599x40 --split 300 --format {format} --resume -o tiles");
        shell.run(&args);
        let before = shell.files("tiles");
        let name = format!("tile_x1_y0.{format}");
        assert!(shell.run(&args).contains("0 written, 2 kept"), "{format}");
        let length = before[&name].len();
        for kept in [0, 10, length / 2, length - 1] {
            shell.write(&format!("tiles/{name}"), &before[&name][..kept]);
            assert!(shell.run(&args).contains("1 written, 1 kept"), "{format} cut to {kept}");
        }
        assert!(shell.files("tiles") == before);
    }
}
