//! Opening, saving, outside edits, and what comes back.

use std::os::unix::fs::PermissionsExt;

use crate::*;

#[test]
fn outside_edits_reload_and_a_broken_one_keeps_the_last_picture() {
    let (folder, preview) = open_mine(RECIPE);
    let path = folder.path().join("my world.toml");
    let spare = folder.path().join("spare");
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

    let rolled = preview.click("dice").number("seed");
    std::fs::write(&path, format!("seed = 4\n{RECIPE}")).unwrap();
    preview.wait("dialog=true");
    preview.key("Return");
    preview.wait(&format!("dialog=false unsaved=true seed={rolled}"));
}

#[test]
fn a_changed_image_is_reloaded() {
    let (folder, preview) = open_mine("nodes.sketch = { type = 'image', file = 'sketch.png' }");
    preview.wait("error=true");
    let paint = |seed: u32| {
        let request = preview.settle().request();
        terrane(folder.path(), &format!("generate --size 32 --seed {seed} -o sketch.png"));
        preview.wait_for("it is read", |frame| frame.request() > request && frame.has("error=false sharp=true"));
        screenshot(&preview, folder.path(), "sketch")
    };
    assert!(largest_difference(&paint(1), &paint(2)) > 0.2);
}

#[test]
fn a_save_to_a_missing_folder_keeps_its_dialog_and_a_name_gets_its_extension() {
    let (folder, mut preview) = open("hills");
    preview.click("dice");
    preview.key("ctrl+q");
    preview.click("answer:Cancel");
    preview.key("ctrl+q");
    preview.key("Return");
    preview.position_of("answer:Save");
    preview.wait("dialog=true");
    preview.type_in("nowhere/mine");
    assert!(preview.key("Return").has("dialog=true unsaved=true"));
    preview.key("ctrl+a");
    preview.type_in("mine");
    preview.send("key Return");
    assert!(preview.has_quit());
    assert!(std::fs::read_to_string(folder.path().join("mine.toml")).unwrap().starts_with("# Rolling hills"));
}

#[test]
fn the_system_s_dialog_is_used_where_there_is_one() {
    let (folder, preview) = open("volcano");
    let zenity = folder.path().join("zenity");
    let answer = folder.path().join("my world.toml");
    std::fs::write(&zenity, format!("#!/bin/sh\necho '{}'\n", answer.display())).unwrap();
    std::fs::set_permissions(&zenity, std::fs::Permissions::from_mode(0o755)).unwrap();
    preview.key("ctrl+o");
    preview.wait("nodes=1 selected=ground dialog=false");
}

#[test]
fn the_view_the_sun_the_size_and_recent_files_come_back() {
    let (folder, mut preview) = open_mine(RECIPE);
    preview.send(&format!("windowsize {} 1100 700", preview.window));
    preview.wait("window=1100x700");
    preview.click("World");
    preview.enter("sun.0", "100");
    preview.drag([400, 300], [350, 200], LEFT);
    preview.act("click --repeat 3 4");
    preview.key("3");
    saved(&preview, folder.path());
    let before = screenshot(&preview, folder.path(), "before quitting");
    preview.send("key ctrl+q");
    assert!(preview.has_quit());

    let preview = Preview::open(PROGRAM, folder.path(), "clouds");
    preview.click_each(&["File", "Recent", "my_world.toml"]);
    preview.wait("window=1100x700 map=hillshade selected=ground");
    assert_same_bits("view", &screenshot(&preview, folder.path(), "reopened"), &before);
}

#[test]
fn an_export_is_named_for_its_map_clips_nothing_and_can_be_cancelled() {
    let (folder, preview) = open("volcano --set nodes.high.type=add --set high.inputs=volcano,0.7 --set output=high");
    let write = |name: &str| {
        preview.click("Write");
        preview.wait_for(name, |frame| frame.word("message").ends_with(name));
        std::fs::read(folder.path().join(name)).unwrap()
    };
    preview.key("ctrl+e");
    preview.enter("size", "256");
    let heights = write("volcano_height.png");
    assert!((1..4).contains(&decode_png(&heights).samples.iter().filter(|&&level| level == 65535).count()));
    preview.click_each(&["map.height", "map.normal"]);
    assert_eq!(decode_png(&write("volcano_normal.png")).channels, 3);
    preview.click("Mesh");
    assert!(write("volcano.glb").starts_with(b"glTF"));

    preview.click("Maps");
    preview.enter("size", "30000");
    let before = folder.path().read_dir().unwrap().count();
    preview.click("Write");
    preview.click("Cancel_export");
    preview.wait("exporting=false");
    assert_eq!(folder.path().read_dir().unwrap().count(), before);
    assert!(std::fs::read(folder.path().join("volcano_height.png")).unwrap() == heights);
}

#[test]
fn undoing_an_open_finds_what_was_written_meanwhile() {
    let (folder, preview) = open_mine(RECIPE);
    preview.click("Presets");
    preview.click("preset:hills");
    std::fs::write(folder.path().join("my world.toml"), format!("seed = 5\n{RECIPE}")).unwrap();
    preview.key("ctrl+z");
    preview.wait("seed=5 unsaved=false");
}

#[test]
fn an_export_comes_back_with_its_recipe_and_is_made_on_the_chosen_adapter() {
    let folder = folder_with(RECIPE);
    let preview = Preview::open(PROGRAM, folder.path(), "'my world.toml' --adapter llvmpipe");
    preview.key("m");
    preview.key("ctrl+e");
    preview.click("a_box");
    preview.enter("size", "256");
    preview.click("Presets");
    preview.click("preset:hills");
    preview.enter("size", "32");
    preview.click_each(&["File", "Recent", "my_world.toml"]);
    preview.wait("selected=ground");
    preview.click("Write");
    preview.wait_for("it is written", |frame| frame.word("message").ends_with("height.png"));

    let the_box = "generate 'my world.toml' --origin 256,256 --size 256 --step 2 --range auto";
    terrane(folder.path(), &format!("{the_box} --backend gpu -o gpu.png"));
    assert!(same_bytes(folder.path(), "my world_height.png", "gpu.png"));
}
