//! From start to delivery, with the mouse and the keys alone.

use terrane::Terrain;

use crate::*;

fn add(preview: &Preview, node_type: &str) {
    preview.click("+_Add");
    preview.type_in(node_type);
    preview.key("Return");
    preview.wait(&format!("selected={node_type}"));
}

#[test]
fn an_eroded_desert_island_with_a_mountain_at_a_chosen_place_goes_to_unreal() {
    let folder = folder_with(terrane::recipe::Preset::named("island").unwrap().toml());
    let preview = Preview::open(PROGRAM, folder.path(), "clouds");
    preview.click_each(&["File", "Open", "file:my_world.toml", "answer:Open"]);
    preview.wait("dialog=false view=Solid");
    preview.key("m");
    preview.click("node:island");
    add(&preview, "erode");
    let before = terrain(&saved(&preview, folder.path()));
    add(&preview, "stroke");
    let frame = preview.drag(preview.position_of("handle.0"), [420, 330], LEFT);
    preview.click("Raise");
    let after = terrain(&saved(&preview, folder.path()));
    let [x, y] = position_under(&frame, [420, 330]);
    assert!(after.height(x, y).unwrap() > before.height(x, y).unwrap() + 0.25);
    assert!(after.rivers().is_some());

    preview.click_each(&["Layers", "look", "look:desert"]);
    let sand = screenshot(&preview, folder.path(), "desert island");
    assert!(sand.chunks(3).filter(|pixel| pixel[0] > pixel[1] && pixel[1] > pixel[2]).count() > 30_000);

    preview.click_each(&["Export", "Unreal", "a_box", "size", "size:253"]);
    let frame = preview.drag(preview.position_of("handle.middle"), [420, 330], LEFT);
    preview.click("Write");
    preview.position_of("IMPORT_SETTINGS");
    screenshot(&preview, folder.path(), "export");
    let read = |name: &str| decode_png(&std::fs::read(folder.path().join("my world_unreal").join(name)).unwrap());
    assert!(
        ["normal.png", "albedo.png", "weight_sand.png", "weight_rock.png"]
            .iter()
            .all(|name| read(name).size == [253; 2])
    );
    let chosen = terrane::Region::new([253; 2])
        .with_step(512.0 / 252.0)
        .with_origin(position_under(&frame, [420, 330]).map(|middle| middle - 256.0));
    let expected = CPU.generate(&after, &chosen).unwrap();
    assert!(
        correlation(&Vec::from_iter(read("height.png").samples.iter().map(|&level| f32::from(level))), &expected)
            > 0.999
    );
}

#[test]
fn a_survey_in_metres_is_brought_in_as_a_world() {
    let (folder, preview) = open("hills");
    std::fs::create_dir(folder.path().join("surveys")).unwrap();
    terrane(folder.path(), "generate mountains --size 300x200 --heights 0,4000 -o surveys/pass.tif");
    preview.click_each(&["File", "New_from_a_heightmap", "file:surveys", "file:pass.tif", "answer:Open"]);
    preview.wait("selected=heightmap view=Solid error=false");
    assert!(deviation(&screenshot(&preview, folder.path(), "heightmap")) > 0.05);
    preview.key("ctrl+s");
    preview.click("answer:Save");
    preview.wait("dialog=false");
    let recipe = Recipe::load(folder.path().join("pass.toml")).unwrap();
    assert_eq!(recipe.get("heightmap.file"), Some("surveys/pass.tif".into()));
    assert_eq!(recipe.size(), [900.0, 600.0]);
    let framed = Terrain::new(&recipe).unwrap();
    let whole = terrane::Region::new([301, 201]).with_step(3.0);
    let heights = CPU.generate(&framed, &whole).unwrap();
    assert_eq!(heights, CPU.generate(&framed.with_output("heightmap").unwrap(), &whole).unwrap());
    let [low, high] = [f32::min, f32::max].map(|pick| heights.iter().copied().reduce(pick).unwrap());
    assert!((low - 0.02).abs() < 1e-4 && (high - 1.0).abs() < 1e-4);
    assert!(framed.height(-500.0, 0.0).unwrap() < 0.0);
}
