//! The real preview window, on a virtual screen. Its screenshots are kept in target/tmp.

#[path = "../common/mod.rs"]
mod common;

use std::path::Path;
use std::process::Command;

use common::screen::*;
use common::*;
use terrane::Recipe;

const PROGRAM: &str = env!("CARGO_BIN_EXE_terrane");
const RECIPE: &str = "# my world\nversion = 1\n\n[nodes.ground]\ntype = \"perlin\"\nscale = 300 # roomy\noctaves = 4\n";

fn open(recipe: &str) -> (tempfile::TempDir, Preview) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("my world.toml"), RECIPE).unwrap();
    let preview = Preview::open(PROGRAM, folder.path(), recipe);
    (folder, preview)
}

/// A part of the canvas that no overlay covers, from the screenshot key.
const PATCH: [u32; 2] = [400, 300];
const PATCH_CORNER: [u32; 2] = [250, 150];

fn screenshot(preview: &Preview, folder: &Path, name: &str) -> Vec<f32> {
    let (canvas, path) = (preview.settle().numbers("canvas"), folder.join("terrane-1.png"));
    preview.act("key p");
    wait_until("the screenshot is saved", || path.exists());
    std::fs::copy(&path, evidence(&format!("window {name}.png"))).unwrap();
    let picture = decode_png(&std::fs::read(&path).unwrap());
    std::fs::remove_file(path).unwrap();
    let first = [3 * (canvas[0] as u32 + PATCH_CORNER[0]), canvas[1] as u32 + PATCH_CORNER[1]];
    crop(&picture.samples, 3 * picture.size[0], first, [3 * PATCH[0], PATCH[1]])
        .into_iter()
        .map(|level| f32::from(level) / 255.0)
        .collect()
}

#[test]
fn every_map_shows_what_generate_writes() {
    for recipe in ["world", "planet", "continents"] {
        let (folder, preview) = open(recipe);
        for (key, map) in ["color", "height", "hillshade", "normal", "slope"].into_iter().enumerate() {
            preview.act(&format!("key {}", key + 1));
            let frame = preview.wait(&format!("view=Map map={map} sharp=true"));
            let (shown, step) = (screenshot(&preview, folder.path(), &format!("{recipe} {map}")), frame.number("step"));
            let [x, y] = [0, 1].map(|axis| frame.numbers("origin")[axis] + step * f64::from(PATCH_CORNER[axis]));
            let args =
                format!("generate {recipe} --map {map} --size 400x300 --step {step} --origin {x},{y} -o map.png");
            output_of(Command::new(PROGRAM).args(args.split(' ')).current_dir(&folder));
            let written = decode_png(&std::fs::read(folder.path().join("map.png")).unwrap());
            let most = f32::from(u16::MAX >> (16 - written.bits));
            let expected: Vec<f32> =
                written.samples.iter().flat_map(|&level| vec![f32::from(level) / most; 3 / written.channels]).collect();
            assert_close(&format!("{recipe} {map}"), &shown, &expected, 3 * PATCH[0], 1.01 / 255.0);
        }
    }
}

#[test]
fn dragging_pans_and_the_wheel_zooms_about_the_cursor() {
    let (_folder, preview) = open("hills");
    let under = |frame: &Frame, pixel: [f64; 2]| {
        [0, 1].map(|axis| {
            frame.numbers("origin")[axis] + (pixel[axis] - frame.numbers("canvas")[axis]) * frame.number("step")
        })
    };
    let is_near = |a: [f64; 2], b: [f64; 2], step: f64| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) < 1.5 * step;
    let first = preview.settle();
    for step in ["mousedown 1", "mousemove 700 350", "mousemove 600 300", "mouseup 1"] {
        preview.act(step);
        preview.settle();
    }
    let panned = preview.settle();
    assert!(is_near(under(&first, [800.0, 400.0]), under(&panned, [600.0, 300.0]), first.number("step")));
    preview.act("click --repeat 5 4");
    let zoomed = preview.settle();
    assert!(zoomed.number("step") < 0.5 * panned.number("step"));
    assert!(is_near(under(&panned, [600.0, 300.0]), under(&zoomed, [600.0, 300.0]), first.number("step")));

    // At rest nothing is drawn, and a moving pointer generates nothing.
    let count = preview.frames().len();
    preview.settle();
    assert_eq!(preview.frames().len(), count);
    preview.act("mousemove 900 500");
    preview.wait_for("the readout follows", |frame| frame.at > zoomed.at);
    assert!(preview.frames()[count..].iter().all(|frame| frame.has("generated=0 shaders=1")));
}

#[test]
fn the_block_the_globe_and_the_seams_show_terrain_and_answer_the_mouse() {
    for (recipe, key, view, action) in [
        ("volcano", "t", "Solid", "mousedown 1 sleep 0.3 mousemove 950 420 sleep 0.3 mouseup 1"),
        ("planet", "t", "Solid", "click --repeat 3 4"),
        ("world", "n", "Seams", "key j"),
    ] {
        let (folder, preview) = open(recipe);
        let map = screenshot(&preview, folder.path(), recipe);
        preview.act(&format!("key {key}"));
        preview.wait(&format!("view={view} sharp=true"));
        let before = screenshot(&preview, folder.path(), &format!("{recipe} {view}"));
        preview.act(action);
        let after = screenshot(&preview, folder.path(), &format!("{recipe} {view} after"));
        assert!(
            deviation(&before) > 0.08
                && largest_difference(&before, &map) > 0.3
                && largest_difference(&before, &after) > 0.3,
            "{recipe}"
        );
    }
}

#[test]
fn outside_edits_reload_and_a_broken_one_keeps_the_last_picture() {
    let (folder, preview) = open("my world.toml");
    let (path, spare) = (folder.path().join("my world.toml"), folder.path().join("spare"));
    std::fs::write(&path, format!("seed = 1\n{RECIPE}")).unwrap();
    preview.wait("seed=1 unsaved=false");
    for seed in [2, 3] {
        std::fs::write(&spare, format!("seed = {seed}\n{RECIPE}")).unwrap();
        std::fs::rename(&spare, &path).unwrap();
        preview.wait(&format!("seed={seed} sharp=true"));
    }
    let good = screenshot(&preview, folder.path(), "good");
    std::fs::write(&path, RECIPE.replace("octaves", "octavs")).unwrap();
    preview.wait("error=true seed=3");
    assert_same_bits("picture", &screenshot(&preview, folder.path(), "broken"), &good);
    std::fs::write(&path, RECIPE).unwrap();
    preview.wait("error=false seed=0");

    preview.click(DICE);
    let rolled = preview.wait("unsaved=true").number("seed");
    std::fs::write(&path, format!("seed = 4\n{RECIPE}")).unwrap();
    preview.wait("dialog=true");
    preview.act("key Return");
    preview.wait(&format!("dialog=false unsaved=true seed={rolled}"));
}

#[test]
fn a_slider_compiles_nothing_and_saving_keeps_comments() {
    let (folder, mut preview) = open("my world.toml");
    let saved = || std::fs::read_to_string(folder.path().join("my world.toml")).unwrap();
    let before = screenshot(&preview, folder.path(), "before the slider");
    // A slider only follows a button that is still down when a frame is drawn.
    preview.act(&format!("mousemove {} {}", FIRST_SLIDER[0], FIRST_SLIDER[1]));
    preview.settle();
    preview.act("mousedown 1");
    preview.wait("unsaved=true shaders=1");
    preview.act("mouseup 1");
    assert!(largest_difference(&before, &screenshot(&preview, folder.path(), "after the slider")) > 0.2);
    preview.act("key ctrl+z");
    preview.wait("unsaved=false");
    preview.act("key ctrl+y");
    preview.wait("unsaved=true");

    preview.act("key ctrl+q");
    preview.wait("dialog=true");
    preview.act("key Escape");
    preview.wait("dialog=false");
    assert_eq!(saved(), RECIPE);
    preview.act("key ctrl+s");
    preview.wait("unsaved=false");
    let scale = Recipe::from_toml(&saved()).unwrap().get("ground.scale").unwrap();
    assert!(scale != 300.0.into() && saved() == RECIPE.replace("300", &scale.to_string()));
    preview.act("key ctrl+q");
    assert!(preview.has_quit());
}

#[test]
fn quitting_with_a_changed_preset_asks_for_a_file() {
    let (folder, mut preview) = open("hills");
    preview.click(FIRST_SOLO);
    screenshot(&preview, folder.path(), "solo");
    preview.click(ADD_NODE);
    preview.click(TERRACE_IN_THE_MENU);
    preview.wait("nodes=2 error=false");
    screenshot(&preview, folder.path(), "a new node");
    for key in ["ctrl+q", "Return", "Return"] {
        preview.settle();
        preview.act(&format!("key {key}"));
    }
    assert!(preview.has_quit());
    let saved = std::fs::read_to_string(folder.path().join("hills.toml")).unwrap();
    assert!(saved.starts_with("# Rolling hills") && Recipe::from_toml(&saved).unwrap().nodes().count() == 2);
}

#[test]
fn z_plays_as_time() {
    let (_folder, preview) = open("clouds");
    preview.act("key space");
    preview.wait_for("time passes", |frame| frame.number("time") > 5.0 && frame.has("shaders=1"));
    preview.act("key space");
    assert!(preview.settle().number("time") > 5.0);
}

#[test]
fn an_export_runs_in_the_background_and_can_be_cancelled() {
    const EXPORT: [i32; 2] = [378, 308];
    const CANCEL: [i32; 2] = [325, 708];
    let (folder, preview) = open("hills");
    preview.act("key ctrl+e");
    screenshot(&preview, folder.path(), "export");
    preview.click(EXPORT);
    wait_until("the export is written", || folder.path().join("terrain.png").exists());
    output_of(
        Command::new(PROGRAM).args("generate hills --size 4096x4096 -o same.png".split(' ')).current_dir(&folder),
    );
    let written = || std::fs::read(folder.path().join("terrain.png")).unwrap();
    let whole = std::fs::read(folder.path().join("same.png")).unwrap();
    assert!(written() == whole);

    preview.click([464, 179]);
    preview.act("type 60000");
    preview.act(&format!("key Return sleep 0.5 mousemove {} {} sleep 0.5 click 1", EXPORT[0], EXPORT[1]));
    preview.wait("exporting=true");
    preview.act(&format!("mousemove {} {} sleep 1 click 1", CANCEL[0], CANCEL[1]));
    preview.wait("exporting=false");
    assert!(written() == whole && folder.path().read_dir().unwrap().count() == 3);
}

#[test]
fn resizing_hiding_and_a_change_of_dpi_do_not_crash_it() {
    let (_folder, mut preview) = open("hills");
    let window = preview.window.clone();
    for key in ["m", "t"] {
        preview.act(&format!("key {key}"));
        for (width, height) in [(700, 500), (1, 1), (330, 70), (1000, 640)] {
            preview.act(&format!("windowsize {window} {width} {height}"));
            preview.wait(&format!("window={width}x{height}"));
        }
        preview.act(&format!("windowunmap --sync {window} windowmap --sync {window} windowfocus --sync {window}"));
        preview.settle();
    }
    // The setting lives on the root window, and winit reads it again when its own window is told of a change.
    for owner in ["-root".to_owned(), format!("-id {window}")] {
        let mut xprop = Command::new("xprop");
        xprop.args(owner.split(' ')).args([
            "-f",
            "RESOURCE_MANAGER",
            "8s",
            "-set",
            "RESOURCE_MANAGER",
            "Xft.dpi:\t144\n",
        ]);
        output_of(preview.screen.show_on(&mut xprop));
    }
    preview.wait_for("the panel grows", |frame| frame.number("canvas") == 1.5 * 324.0);
    preview.act("key ctrl+q");
    assert!(preview.has_quit());
    assert_eq!(*preview.complaints.lock().unwrap(), [""; 0]);
}

#[test]
fn with_no_display_or_no_adapter_it_says_what_to_install() {
    let screen = Screen::new();
    let (mut headless, mut driverless) = (Command::new(PROGRAM), Command::new(PROGRAM));
    headless.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    screen.show_on(&mut driverless).env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
    for (mut command, advice) in [(headless, "DISPLAY"), (driverless, "mesa-vulkan-drivers")] {
        let output = command.arg("preview").output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && said.contains(advice)
                && said.contains("terrane generate")
                && !said.contains("panicked"),
            "{said}"
        );
    }
}

#[test]
fn unsaved_work_is_offered_again_after_a_kill_or_a_lost_device() {
    let (folder, preview) = open("my world.toml");
    preview.click(DICE);
    let rolled = preview.wait("unsaved=true").number("seed");
    drop(preview);

    let mut flaky = Command::new(PROGRAM);
    stand_ins::on_flaky_driver(&mut flaky, "LOSE_AT=400");
    let mut preview = Preview::start(flaky, folder.path(), "my world.toml");
    preview.wait("dialog=true");
    preview.act("key Return");
    preview.wait(&format!("dialog=false unsaved=true seed={rolled}"));
    wait_until("the device is lost", || {
        preview.act("click 4 click 5");
        preview.process.try_wait().unwrap().is_some()
    });
    assert_eq!(preview.process.wait().unwrap().code(), Some(1));
    wait_until("it has said why", || {
        preview.complaints.lock().unwrap().iter().any(|line| line.contains("error: the GPU device was lost"))
    });
    assert!(!preview.complaints.lock().unwrap().concat().contains("panicked"));

    let mut preview = Preview::open(PROGRAM, folder.path(), "my world.toml");
    preview.act("key Return");
    preview.wait(&format!("unsaved=true seed={rolled}"));
    preview.act("key ctrl+s");
    preview.wait("unsaved=false");
    preview.act("key ctrl+q");
    assert!(preview.has_quit());
    assert_eq!(folder.path().join("state/recovery").read_dir().unwrap().count(), 0);
}
