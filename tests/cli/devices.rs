//! GPUs that fail as real ones do.

use crate::common::stand_ins::on_flaky_driver;
use crate::shell::*;

fn run(shell: &Shell, faults: &str, args: &str, code: i32) -> String {
    expect(on_flaky_driver(&mut shell.command(args), faults).output().unwrap(), code)
}

#[test]
fn every_failure_of_a_device_is_named_and_leaves_the_old_file() {
    for (fault, counts, cause) in [
        ("LOSE_AT", &[1, 2, 9][..], "the GPU device was lost"),
        ("FAIL_PIPELINE", &[1, 2], "a shader did not compile on llvmpipe"),
        ("KILL_AT", &[1, 2, 15, 16], "dropped its work unfinished"),
        ("FULL_AT", &[3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 30], "memory"),
    ] {
        for (count, hardware) in counts.iter().zip(["", "HARDWARE=1"].iter().cycle()) {
            let shell = Shell::new();
            shell.write("map.f32", "old");
            let args = "generate hills --size 512 --tile 128 --backend gpu -o map.f32";
            let said = run(&shell, &format!("{fault}={count} {hardware}"), args, 1);
            assert!(said.contains(cause), "{fault}={count}: {said}");
            assert_eq!((shell.names("."), shell.read("map.f32")), (vec!["map.f32".to_owned()], b"old".to_vec()));
        }
    }
}

#[test]
fn no_tile_holds_what_a_killed_or_lost_submission_left() {
    let shell = Shell::new();
    let map = "generate plasma --size 512 --split 128 --format f32 --backend gpu --resume -o";
    shell.run(&format!("{map} unbroken"));
    for faults in ["KILL_AT=50", "KILL_AT=35 HARDWARE=1", "LOSE_AT=3"] {
        run(&shell, faults, &format!("{map} broken"), 1);
    }
    assert!(!shell.run(&format!("{map} broken")).contains(" 0 kept"));
    assert!(shell.files("broken") == shell.files("unbroken"));
}

#[test]
fn auto_goes_on_with_the_cpu_when_a_shader_does_not_compile() {
    let shell = Shell::new();
    assert!(run(&shell, "HARDWARE=1", "generate --size 64 -o gpu.f32", 0).contains("backend: gpu"));
    let unopened = run(&shell, "HARDWARE=1 FULL_AT=1", "generate --size 64 -o cpu.f32", 0);
    assert!(unopened.contains("backend: cpu") && unopened.contains("llvmpipe"), "{unopened}");
    for (count, map) in [(1, "hills"), (2, "plasma"), (3, "highlands --map color")] {
        let args = format!("generate {map} --size 64 --split 32 --format f32 -o");
        let said = run(&shell, &format!("HARDWARE=1 FAIL_PIPELINE={count}"), &format!("{args} auto{count}"), 0);
        assert!(said.contains("backend: cpu") && said.contains("a shader did not compile"), "{said}");
        shell.run(&format!("{args} cpu{count} --backend cpu"));
        assert!(shell.files(&format!("auto{count}")) == shell.files(&format!("cpu{count}")));
    }
}

#[test]
fn a_picture_is_the_same_when_the_cpu_takes_over_from_a_shader_that_does_not_compile() {
    let shell = Shell::new();
    // The first pipeline is for the check of the shading, and the second is the terrain's.
    let said = run(&shell, "HARDWARE=1 FAIL_PIPELINE_ONLY=2", "render hills --size 64 -o auto.png", 0);
    assert!(said.contains("backend: cpu") && said.contains("a shader did not compile"), "{said}");
    shell.run("render hills --size 64 -o cpu.png");
    assert!(shell.read("auto.png") == shell.read("cpu.png"));
}

#[test]
fn the_benchmark_reports_a_lost_device() {
    for count in [1, 55] {
        assert!(
            run(&Shell::new(), &format!("LOSE_AT={count}"), "bench --size 8", 1).contains("the GPU device was lost")
        );
    }
}

#[test]
fn a_gpu_that_computes_wrongly_writes_nothing_and_auto_goes_on_with_the_cpu() {
    let shell = Shell::new();
    shell.write("map.f32", "old");
    let said = run(&shell, "MISCOMPILE=1", "generate hills --size 64 --backend gpu -o map.f32", 1);
    assert!(said.contains("error: llvmpipe") && said.contains("computes wrongly"), "{said}");
    run(&shell, "MISCOMPILE=1", "generate hills --size 64 --split 32 --backend gpu -o tiles", 1);
    run(&shell, "MISCOMPILE=1", "render hills --size 64 --adapter llvmpipe -o picture.png", 1);
    assert_eq!((shell.names("."), shell.read("map.f32")), (vec!["map.f32".to_owned()], b"old".to_vec()));

    let said = run(&shell, "MISCOMPILE=1 HARDWARE=1", "generate hills --size 64 -o map.f32", 0);
    assert!(said.contains("backend: cpu") && said.contains("computes wrongly"), "{said}");
    assert_eq!(crate::common::floats(&shell.read("map.f32")), shell.floats("hills --size 64 --backend cpu"));
}

/// Spoils each shader of an export in turn. Some have no float that matters, and then the file is the sound one.
#[test]
fn no_file_rests_on_any_one_shader_that_is_wrong() {
    let shell = Shell::new();
    shell.write(
        "land.toml",
        "output = 'eroded'
         layers = [{ name = 'grass', color = '#483' }, { name = 'rock', color = '#888', mask = 'bend' }]
         [nodes]
         noise = { type = 'perlin', scale = 200 }
         eroded = { type = 'erode', input = 'noise' }
         bend = { type = 'curvature', input = 'eroded' }",
    );
    let args = "generate land.toml --size 33 --step 8 --backend gpu -o land.glb";
    run(&shell, "", args, 0);
    let sound = shell.read("land.glb");
    let mut subjects = std::collections::BTreeSet::new();
    for number in 1..=13 {
        let output = on_flaky_driver(&mut shell.command(args), &format!("MISCOMPILE_ONLY={number}")).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        subjects.extend(said.split_once("from the CPU in ").map(|(_, subject)| subject.trim().to_owned()));
        assert!(shell.read("land.glb") == sound, "shader {number}: {said}");
    }
    assert_eq!(subjects.len(), 3, "the kernels, erosion and the curvature should each be caught: {subjects:?}");
}

#[test]
fn check_passes_a_sound_adapter_and_names_what_a_faulty_one_gets_wrong() {
    let shell = Shell::new();
    let table = shell.stdout("check --adapter llvmpipe");
    let names = terrane::recipe::NodeType::all().iter().map(|node_type| format!("| node {} ", node_type.name()));
    assert!(names.into_iter().all(|row| table.contains(&row)) && !table.contains("FAILED"), "{table}");

    let output = on_flaky_driver(&mut shell.command("check"), "MISCOMPILE=1").output().unwrap();
    let table = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(expect(output, 1).contains("the check failed for llvmpipe"));
    for case in ["node perlin", "node erode", "points", "buffers", "exported WGSL of hills", "the window's normal"] {
        assert!(
            table.lines().any(|row| row.starts_with(&format!("| {case}")) && row.contains("FAILED")),
            "{case}: {table}"
        );
    }
    shell.refuses("check --adapter nothing", "llvmpipe");
}
