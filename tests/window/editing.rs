//! Fields, the node canvas, curves, layers and handles.

use crate::*;

const CHAIN: &str = r#"output = "shaped"

# the start
[nodes.ground]
type = "perlin" # gently

[nodes.folded]
type = "abs"
input = "ground"

[nodes.shaped]
type = "curve"
input = "folded"
points = [[0, -0.2], [0.3, 0.1], [0.6, 0.9]]
"#;

#[test]
fn typing_is_one_step_escape_takes_it_back_and_a_comma_is_a_decimal_one() {
    let (folder, preview) = open_mine(RECIPE);
    assert!(preview.enter("ground.scale", "250").has("undo=1"));
    preview.click("ground.scale");
    preview.type_in("77");
    assert!(preview.key("Escape").has("undo=1"));
    assert!(preview.click("ground.fade").has("popup=true"));
    assert!(preview.key("Escape").has("popup=false"));
    preview.enter("ground.gain", "0,3");
    for (typed, expected) in [("1,000", "two_numbers"), ("many", "not_a_number"), ("99", "from_0_to_4")] {
        preview.enter("ground.gain", typed);
        preview.wait_for(expected, |frame| frame.word("message").contains(expected) && frame.has("undo=2"));
    }
    assert_eq!(saved(&preview, folder.path()), RECIPE.replace("300", "250") + "gain = 0.3\n");
}

#[test]
fn a_slider_and_the_sun_are_undone_and_saved_and_a_preset_keeps_the_history() {
    let (folder, preview) = open_mine(RECIPE);
    let before = screenshot(&preview, folder.path(), "before the slider");
    let [x, y] = preview.position_of("ground.scale~");
    assert!(preview.drag([x, y], [x - 30, y], LEFT).has("undo=1"));
    assert!(largest_difference(&before, &screenshot(&preview, folder.path(), "after the slider")) > 0.2);
    preview.click("World");
    preview.enter("sun.1", "20");
    assert_eq!(value(&saved(&preview, folder.path()), "world.sun"), "[315, 20]");
    preview.click("Presets");
    preview.click("preset:volcano");
    preview.wait_for("the preset opens", |frame| frame.has("undo=3 unsaved=false") && !frame.has("nodes=1"));
    for _ in 0..3 {
        preview.key("ctrl+z");
    }
    assert_eq!(value(&saved(&preview, folder.path()), "world.sun"), "[315, 45]");
    assert_same_bits("undone", &screenshot(&preview, folder.path(), "undone"), &before);
}

#[test]
fn nodes_are_wired_added_renamed_copied_moved_and_deleted_on_the_canvas() {
    let (folder, preview) = open_mine(CHAIN);
    let wire = |from: &str, to: &str| preview.drag(preview.position_of(from), preview.position_of(to), LEFT);
    wire("out:shaped", "in:folded:0");
    preview.wait_for("a cycle is refused", |frame| {
        frame.word("message").contains("cycle") && frame.has("undo=0 error=false")
    });
    assert!(wire("out:ground", "in:shaped:0").has("undo=1"));

    preview.click("node:ground");
    preview.key("a");
    preview.type_in("terr");
    preview.key("Return");
    preview.wait("selected=terrace nodes=4");
    preview.click("node:ground");
    preview.key("F2");
    preview.type_in("hills");
    preview.key("Return");
    preview.key("ctrl+d");
    preview.wait("selected=hills_2");
    let [x, y] = preview.position_of("node:hills");
    preview.drag([x, y], [x + 25, y + 10], LEFT);
    preview.click("node:folded");
    preview.key("Delete");
    screenshot(&preview, folder.path(), "canvas");

    let text = saved(&preview, folder.path());
    assert_eq!(
        ["terrace.input", "shaped.input", "hills_2.type", "folded.type"].map(|path| value(&text, path)),
        ["\"hills\"", "\"terrace\"", "\"perlin\"", "absent"]
    );
    assert!(
        text.contains("# the start\n[nodes.hills]\ntype = \"perlin\" # gently") && text.contains("[layout]"),
        "{text}"
    );

    // A wire that is pulled off leaves a number.
    preview.drag(preview.position_of("in:shaped:0"), [800, 680], LEFT);
    assert_eq!(value(&saved(&preview, folder.path()), "shaped.input"), "0");
}

#[test]
fn a_curve_s_points_are_dragged_added_and_removed_and_one_typed_out_of_order_moves_with_a_word() {
    let (folder, preview) = open_mine(CHAIN);
    let points = || Recipe::from_toml(&saved(&preview, folder.path())).unwrap().get("shaped.points").unwrap();
    let point = |index: usize| [0, 1].map(|axis| points().items()[index].items()[axis].as_number().unwrap());
    // The plot's axes depend on the thumbnails, which come last.
    preview.settle();
    preview.click("node:shaped");
    let [x, y] = preview.position_of("point.1");
    preview.drag([x, y], [x, y - 30], LEFT);
    assert!((point(1)[0] - 0.3).abs() < 0.01 && point(1)[1] > 0.3);
    screenshot(&preview, folder.path(), "curve");
    preview.move_to([x + 40, y + 20]);
    preview.act("click 1");
    preview.move_to(preview.position_of("point.3"));
    preview.act("click 3");
    preview.wait("undo=3");
    assert!(points().items().len() == 3 && (0.35..0.5).contains(&point(2)[0]));
    preview.enter("shaped.points.0.0", "0.9");
    preview.wait_for("it says so", |frame| frame.word("message").contains("has_moved"));
    assert_eq!(point(2), [0.9, -0.2]);
}

#[test]
fn layers_are_added_coloured_masked_and_ordered() {
    let (folder, preview) = open_mine(CHAIN);
    preview.click_each(&[
        "Layers",
        "Add_a_layer",
        "Add_a_layer",
        "Add_a_layer",
        "mask.layer_2",
        "mask.layer_2:folded",
        "up.layer_2",
        "color.layer_1",
    ]);
    let [x, y] = preview.position_of("color.layer_1");
    preview.drag([x + 60, y + 120], [x + 150, y + 150], LEFT);
    preview.key("Escape");
    preview.enter("layer.2", "rock");
    screenshot(&preview, folder.path(), "layers");
    let recipe = Recipe::from_toml(&saved(&preview, folder.path())).unwrap();
    let [first, _, last] = recipe.layers() else { panic!("{recipe:?}") };
    assert_ne!(first.color, [125, 138, 84]);
    assert_eq!(last.name, "rock");
    assert_eq!(last.mask.as_text(), Some("folded"));
}

#[test]
fn islands_ramps_and_images_are_placed_by_their_handles() {
    let nodes = "output = 'isle'\n[nodes]\nisle.type = 'island'\ntilt = { type = 'ramp', start = [99, 99], end = [99, 800] }\n\
                 photo = { type = 'image', file = 'a.png', area = [100, 100, 400, 200] }";
    let (folder, preview) = open_mine(nodes);
    preview.click("Show_all");
    for (node, handle, key) in [("isle", "center", "center"), ("tilt", "end", "end"), ("photo", "corner.0", "area")] {
        preview.click(&format!("node:{node}"));
        let [x, y] = preview.position_of(&format!("handle.{handle}"));
        let frame = preview.drag([x, y], [x + 40, y + 20], LEFT);
        let set = Recipe::from_toml(&saved(&preview, folder.path())).unwrap().get(&format!("{node}.{key}")).unwrap();
        for (found, expected) in set.items().iter().zip(position_under(&frame, [x + 40, y + 20])) {
            let error = found.as_number().unwrap() - expected;
            assert!(error.abs() < 3.0 * frame.number("step"), "{node}: {set}");
        }
    }
}

#[test]
fn what_is_being_typed_is_taken_before_a_change_of_tab_or_a_save() {
    let (folder, preview) = open_mine(RECIPE);
    preview.click("ground.scale");
    preview.type_in("77");
    assert!(preview.click("World").has("undo=1"));
    preview.click("Node");
    preview.click("ground.octaves");
    preview.type_in("6");
    preview.key("ctrl+s");
    let expected = RECIPE.replace("300", "77").replace('4', "6");
    wait_until("both are saved", || std::fs::read_to_string(folder.path().join("my world.toml")).unwrap() == expected);
}
