//! Promise 7: a failed or interrupted run leaves no partial file under a final name, and the old file whole.

use std::io::{Read, Write};
use std::process::{Child, Stdio};

use terrane::export::{Export, Format, Progress, Tiles};
use terrane::{Backend, Error, Region, Terrain};

use crate::common::device::Device;
use crate::common::*;
use crate::shell::*;

const SLOW: &str = "generate planet --backend reference --size 8192";
const TILED: &str = "generate world --backend reference --size 1024 --split 64 --range -0.9,0.9";

fn start(shell: &Shell, args: &str) -> Child {
    shell.command(args).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn signal(process: Child, name: &str) -> std::process::Output {
    output_of(std::process::Command::new("kill").args([name, &process.id().to_string()]));
    process.wait_with_output().unwrap()
}

fn only_the_old_file(shell: &Shell, name: &str) {
    assert_eq!((shell.names("."), shell.read(name)), (vec![name.to_owned()], b"old".to_vec()));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs signals")]
fn ctrl_c_and_termination_clean_up() {
    for (name, code, file) in [("-INT", 130, "map.png"), ("-TERM", 143, "map.tif"), ("-INT", 130, "map.exr")] {
        let shell = Shell::new();
        shell.write(file, "old");
        let process = start(&shell, &format!("{SLOW} -o {file}"));
        wait_until("it is writing", || shell.names(".").len() == 2);
        assert!(expect(signal(process, name), code).contains("interrupted"));
        only_the_old_file(&shell, file);
    }
}

/// Neither would end before the test gives up.
#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs signals")]
fn ctrl_c_stops_erosion_within_a_tile_and_a_compiler_that_hangs() {
    let chain = ["hills", "a", "b", "c"]
        .windows(2)
        .map(|pair| format!(" --set {1}.type=erode --set {1}.input={0}", pair[0], pair[1]));
    let chain = format!(
        "--set hills.octaves=24 --set hills.type=cellular{} --set output=c --backend reference",
        chain.collect::<String>()
    );
    for (flags, faults) in [(&*chain, ""), ("--backend gpu", "SLOW_COMPILE=1")] {
        let shell = Shell::new();
        shell.write("map.png", "old");
        let mut command = shell.command(&format!("generate hills --size 16 --step 1 {flags} -o map.png"));
        let mut process = stand_ins::on_flaky_driver(&mut command, faults).stderr(Stdio::piped()).spawn().unwrap();
        let status = format!("/proc/{}/status", process.id());
        wait_until("it catches signals", || {
            let caught =
                std::fs::read_to_string(&status).unwrap().split("SigCgt:").nth(1).unwrap().trim()[..16].to_owned();
            u64::from_str_radix(&caught, 16).unwrap() & 1 << 14 != 0
        });
        output_of(std::process::Command::new("kill").args(["-INT", &process.id().to_string()]));
        wait_until("it has stopped", || process.try_wait().unwrap().is_some());
        assert!(expect(process.wait_with_output().unwrap(), 130).contains("interrupted"));
        only_the_old_file(&shell, "map.png");
    }
}

#[test]
fn a_failed_export_replaces_no_file_of_its_folder() {
    for blocked in ["normal.png", "import_settings.txt"] {
        let shell = Shell::new();
        let args = "generate --size 33 --target unity --map height,normal -o maps/";
        shell.run(args);
        let old = shell.read("maps/height.raw");
        std::fs::remove_file(shell.path("maps").join(blocked)).unwrap();
        std::fs::create_dir(shell.path("maps").join(blocked)).unwrap();
        assert!(expect(shell.command(&format!("{args} --seed 3")).output().unwrap(), 1).contains(blocked));
        assert!(shell.read("maps/height.raw") == old && shell.names("maps").len() == 3);
    }
}

#[test]
fn kill_nine_leaves_the_old_file_and_the_next_run_tidies_up() {
    let shell = Shell::new();
    shell.write("map.f32", "old");
    let mut process = start(&shell, &format!("{SLOW} -o map.f32"));
    wait_until("it is writing", || shell.names(".").len() == 2);
    process.kill().and_then(|()| process.wait()).unwrap();
    assert_eq!(shell.read("map.f32"), b"old");
    shell.run("generate --size 4 -o map.f32");
    assert_eq!(shell.names("."), ["map.f32"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs signals")]
fn a_resumed_build_equals_an_unbroken_one_byte_for_byte() {
    let shell = Shell::new();
    shell.run(&format!("{TILED} -o unbroken"));
    let unbroken = shell.files("unbroken");
    for (name, tiles) in [("-KILL", 5), ("-INT", 20)] {
        let process = start(&shell, &format!("{TILED} --resume -o broken"));
        wait_until("there are some tiles", || shell.names("broken").len() > tiles);
        assert!(!signal(process, name).status.success());
        assert!(shell.files("broken").iter().all(|(name, bytes)| name.starts_with('.') || *bytes == unbroken[name]));
    }
    assert!(
        expect(shell.script(&format!("ulimit -f 1; terrane {TILED} --resume -o broken")).output().unwrap(), 1)
            .contains("tile_x")
    );
    shell.run(&format!("{TILED} --resume -o broken"));
    assert!(shell.files("broken") == unbroken);
}

/// A limit on file size fails a write midway as a full disk does, and /dev/full gives the very error.
#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs special files")]
fn a_full_disk_fails_cleanly_in_every_format() {
    for format in Format::ALL {
        let shell = Shell::new();
        let name = format!("map.{format}");
        shell.write(&name, "old");
        let said = expect(
            shell.script(&format!("ulimit -f 200; terrane generate --size 1024 -o {name}")).output().unwrap(),
            1,
        );
        assert!(said.contains(&format!("{name}: File too large")), "{said}");
        only_the_old_file(&shell, &name);
    }
    assert!(
        expect(Shell::new().script("terrane generate --format png -o - > /dev/full").output().unwrap(), 1)
            .contains("No space left on device")
    );
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs special files")]
fn an_unwritable_folder_is_named() {
    let shell = Shell::new();
    // Nobody can write to /proc, not even root.
    for (flags, path) in [("", "/proc/map.png"), ("--split 8", "/proc/tiles"), ("", "missing/map.png")] {
        assert!(
            expect(shell.command(&format!("generate --size 16 {flags} -o {path}")).output().unwrap(), 1)
                .contains(&format!("error: {path}: "))
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_run() {
    let mut process = start(&Shell::new(), "generate --size 1000000 --format f32 -o -");
    process.stdout.take().unwrap().read_exact(&mut [0; 16]).unwrap();
    assert!(expect(process.wait_with_output().unwrap(), 1).to_lowercase().contains("pipe"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs special files")]
fn links_and_named_pipes_are_written_through() {
    let shell = Shell::new();
    output_of(&mut shell.script("echo old > real.f32; ln -s real.f32 link.f32; mkfifo pipe.f32; cat pipe.f32 > got & terrane generate --size 4 -o pipe.f32; wait"));
    shell.run("generate --size 4 -o link.f32");
    assert!(
        shell.path("link.f32").is_symlink()
            && shell.read("real.f32").len() == 64
            && shell.read("got") == shell.read("real.f32")
    );
}

fn large_export() -> Export {
    Export::new(&Terrain::preset("hills").unwrap(), Region::new([16_384; 2])).with_format(Format::F32)
}

#[test]
fn a_lost_device_is_an_error_and_the_tiles_resume_on_a_new_one() {
    let shell = Shell::new();
    shell.write("map.f32", "old");
    let losing_the_device =
        |work: &(dyn Fn(&Backend, &Progress) -> terrane::Result<terrane::export::Report> + Sync)| {
            let gpu = Device::new();
            let progress = Progress::new();
            let outcome = std::thread::scope(|scope| {
                let export = scope.spawn(|| work(&Backend::on_device(&gpu.device, &gpu.queue), &progress));
                wait_until("the export is under way", || progress.done() > 0);
                gpu.device.destroy();
                export.join().unwrap()
            });
            assert!(matches!(outcome, Err(Error::Gpu { .. })), "{outcome:?}");
        };
    losing_the_device(&|backend, progress| large_export().write_file(backend, shell.path("map.f32"), progress));
    only_the_old_file(&shell, "map.f32");

    let export = Export::new(&Terrain::preset("hills").unwrap(), Region::new([2048; 2])).with_format(Format::R16);
    let tiles = |backend: &Backend, folder: &str, progress: &Progress| {
        export.write_tiles(backend, shell.path(folder), &Tiles::new(128).with_resume(true), progress)
    };
    losing_the_device(&|backend, progress| tiles(backend, "broken", progress));
    ["broken", "unbroken"].iter().for_each(|folder| drop(tiles(&GPU, folder, &Progress::new()).unwrap()));
    assert!(shell.files("broken") == shell.files("unbroken"));
}

#[test]
fn the_library_reports_progress_and_can_be_cancelled() {
    struct Cancelling<'a>(&'a Progress);
    impl Write for Cancelling<'_> {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.cancel();
            Ok(bytes.len())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let progress = Progress::new();
    assert!(matches!(large_export().write_stream(&CPU, Cancelling(&progress), &progress), Err(Error::Cancelled)));
    assert!(progress.total() == 1 << 28 && (1..1 << 28).contains(&progress.done()));

    let progress = Progress::new();
    let small = Export::new(&Terrain::preset("hills").unwrap(), Region::new([10, 10])).with_format(Format::R16);
    small.with_auto_range().write_stream(&CPU, std::io::sink(), &progress).unwrap();
    assert_eq!((progress.done(), progress.total()), (200, 200));
}
