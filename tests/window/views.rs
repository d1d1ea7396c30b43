//! What the window shows, and how the mouse moves it.

use crate::*;

#[test]
fn every_map_shows_what_generate_writes() {
    for recipe in ["world --adapter llvmpipe --share-device", "planet", "continents"] {
        let (folder, preview) = open(recipe);
        let recipe = recipe.split(' ').next().unwrap();
        for (key, map) in ["color", "height", "hillshade", "normal", "slope", "albedo"].into_iter().enumerate() {
            let frame = preview.key(&(key + 1).to_string());
            let shown = screenshot(&preview, folder.path(), &format!("{recipe} {map}"));
            let step = frame.number("step");
            let [x, y] = [0, 1].map(|axis| frame.numbers("origin")[axis] + step * f64::from(PATCH_CORNER[axis]));
            terrane(
                folder.path(),
                &format!("generate {recipe} --map {map} --size 400x300 --step {step} --origin {x},{y} -o map.png"),
            );
            let written = decode_png(&std::fs::read(folder.path().join("map.png")).unwrap());
            let max_level = f32::from(u16::MAX >> (16 - written.bits));
            let expected: Vec<f32> = written
                .samples
                .iter()
                .flat_map(|&level| vec![f32::from(level) / max_level; 3 / written.channels])
                .collect();
            assert_close(&format!("{recipe} {map}"), &shown, &expected, 3 * PATCH[0], 1.01 / 255.0);
        }
    }
}

#[test]
fn dragging_pans_and_the_wheel_zooms_about_the_cursor() {
    let (_folder, preview) = open("hills");
    let is_near = |a: [f64; 2], b: [f64; 2], step: f64| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) < 1.5 * step;
    let first = preview.settle();
    let panned = preview.drag([800, 400], [600, 300], LEFT);
    assert!(is_near(position_under(&first, [800, 400]), position_under(&panned, [600, 300]), first.number("step")));
    preview.send("click --repeat 5 4");
    let zoomed = preview.settle();
    assert!(zoomed.number("step") < 0.5 * panned.number("step"));
    assert!(is_near(position_under(&panned, [600, 300]), position_under(&zoomed, [600, 300]), first.number("step")));

    // At rest nothing is drawn: no repaint is scheduled, and the very next frame is the one that the pointer causes.
    let idle = preview.wait_until_idle();
    preview.move_to([500, 100]);
    assert!(preview.frames_since(idle.at)[0].has("pointer=500,100"));
    // A moving pointer asks for no picture.
    assert_eq!(preview.settle().request(), zoomed.request());
}

#[test]
fn it_opens_on_eroded_land_in_3d_and_render_gives_that_picture() {
    let folder = tempfile::tempdir().unwrap();
    let preview = Preview::open(PROGRAM, folder.path(), "");
    let shown = screenshot(&preview, folder.path(), "first");
    let canvas = preview.wait("view=Solid selected=eroded").numbers("canvas");
    terrane(folder.path(), &format!("render highlands --size {}x{} -o same.png", canvas[2], canvas[3]));
    assert_close("render", &shown, &patch_of(&folder.path().join("same.png"), [0, 0]), 3 * PATCH[0], 1.01 / 255.0);
}

#[test]
fn the_camera_flies_down_to_the_ground_and_never_under_it() {
    for (recipe, orbiting, sliding) in [("volcano", LEFT, RIGHT), ("planet", RIGHT, LEFT)] {
        let (folder, preview) = open(recipe);
        preview.key("t");
        let far = screenshot(&preview, folder.path(), &format!("{recipe} far"));
        let high = preview.settle();
        preview.act("click --repeat 60 --delay 10 4");
        preview.drag([400, 450], [430, 50], orbiting);
        preview.drag([400, 100], [400, 450], sliding);
        let near = screenshot(&preview, folder.path(), &format!("{recipe} near"));
        let low = preview.settle();
        assert!(deviation(&far) > 0.08 && largest_difference(&far, &near) > 0.3, "{recipe}");
        assert!(low.number("clearance") < high.number("clearance") / 100.0);
        assert!(low.number("generated") > 1.5 * high.number("generated"));
        assert!(preview.frames_since(high.at).iter().all(|frame| frame.number("clearance") > 0.0));
    }
}

#[test]
fn the_seam_view_marks_its_joins() {
    let (folder, preview) = open("world");
    preview.key("n");
    let plain = screenshot(&preview, folder.path(), "seams");
    preview.key("j");
    assert!(
        deviation(&plain) > 0.08 && largest_difference(&plain, &screenshot(&preview, folder.path(), "joins")) > 0.3
    );
}

#[test]
fn clouds_open_flat_and_z_plays_as_time() {
    let folder = tempfile::tempdir().unwrap();
    let preview = Preview::open(PROGRAM, folder.path(), "clouds");
    let before = screenshot(&preview, folder.path(), "clouds");
    preview.wait("view=Map map=height");
    preview.send("key space");
    preview.wait_for("time passes", |frame| frame.number("time") > 30.0);
    preview.key("space");
    assert!(largest_difference(&before, &screenshot(&preview, folder.path(), "clouds later")) > 0.1);
}

#[test]
fn a_small_window_keeps_every_button_and_the_panel_can_be_widened() {
    let (folder, preview) = open("clouds");
    preview.send(&format!("windowsize {} 800 600", preview.window));
    let before = preview.wait("window=800x600 again=false").numbers("canvas");
    for name in [
        "File", "Presets", "Undo", "Redo", "dice", "Map", "3D", "Seams", "map", "Fit", "Play_z", "time", "Graph",
        "Keys", "+_Add", "Export",
    ] {
        let [x, y] = preview.position_of(name);
        assert!((10..790).contains(&x) && (8..592).contains(&y), "{name}");
    }
    screenshot(&preview, folder.path(), "small");
    let edge = before[2] as i32;
    assert!(
        (preview.drag([edge, 200], [edge - 100, 200], LEFT).numbers("canvas")[2] - (before[2] - 100.0)).abs() < 3.0
    );
}

#[test]
fn the_screen_shows_just_what_a_whole_redraw_would() {
    let (folder, preview) = open("volcano");
    preview.click_each(&["node:ribs", "World", "Presets", "Presets", "Layers"]);
    preview.drag([400, 300], [450, 200], LEFT);
    preview.drag([800, 680], [700, 670], LEFT);
    preview.wait_until_idle();
    let dump =
        preview.screen.show_on(Command::new("xwd").args(["-silent", "-id", &preview.window])).output().unwrap().stdout;
    screenshot(&preview, folder.path(), "redrawn");
    let redrawn = decode_png(&std::fs::read(evidence("window redrawn.png")).unwrap()).samples;
    // The dump ends with the window's pixels, as blue, green, red and a spare byte.
    let shown = dump[dump.len() - 4 * 1280 * 720..]
        .chunks(4)
        .flat_map(|pixel| [2, 1, 0].map(|channel| u16::from(pixel[channel])));
    assert!(shown.eq(redrawn));
}
