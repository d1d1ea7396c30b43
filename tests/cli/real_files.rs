//! Files and names as people save and type them.

use crate::common::*;
use crate::shell::*;

/// The text in each form, with a comment that has an accent.
fn as_people_save_it(text: &str) -> Vec<Vec<u8>> {
    let text = format!("# café\n{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        marked.into(),
        text.chars().map(|letter| letter as u8).collect(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n\t").replace(' ', "\t").into(),
    ]
}

#[test]
fn a_recipe_reads_the_same_however_it_is_saved() {
    let shell = Shell::new();
    for bytes in as_people_save_it(&shell.stdout("presets mountains")) {
        shell.write("mon île.TOML", bytes);
        assert_eq!(shell.stdout("sample 'mon île.TOML' 3 4"), shell.stdout("sample Mountains 3 4"));
    }
}

#[test]
fn a_mesh_reads_the_same_however_it_is_saved() {
    let shell = Shell::new();
    let displaced = |bytes: Vec<u8>| {
        shell.write("ma boule.OBJ", bytes);
        shell.run("displace 'ma boule.OBJ' -o 'ma roche.obj'");
        terrane::mesh::Mesh::load(shell.path("ma roche.obj")).unwrap().positions().to_vec()
    };
    let clean = displaced(sphere_obj(4).into());
    assert_ne!(clean, terrane::mesh::Mesh::from_obj(&sphere_obj(4)).unwrap().positions());
    as_people_save_it(&sphere_obj(4)).into_iter().for_each(|bytes| assert_eq!(displaced(bytes), clean));
}

#[test]
fn a_legacy_code_page_survives_being_written_back() {
    let shell = Shell::new();
    shell.write("in.obj", b"usemtl \xea\xe0\xec\xe5\xed\xfc\nv 0 0 0\n");
    shell.run("displace in.obj --amount 0 -o out.obj");
    assert_eq!(shell.read("out.obj"), shell.read("in.obj"));

    shell.write("r.toml", b"version = 1\n# \xe3\xee\xf0\xfb\n[nodes.a]\ntype = 'perlin'\n");
    terrane::Recipe::load(shell.path("r.toml")).unwrap().with_seed(4).save(shell.path("r.toml"), "").unwrap();
    assert_eq!(shell.read("r.toml"), b"version = 1\nseed = 4\n# \xe3\xee\xf0\xfb\n[nodes.a]\ntype = 'perlin'\n");
}

#[test]
fn flags_read_the_same_however_they_are_typed() {
    let shell = Shell::new();
    shell.run("generate hills --size 64x32 --seed 5 --map hillshade --set hills.type=diamond_square -o clean.png");
    shell.run("generate HILLS --size 64X32.0 --seed 5.0 --map HillShade --backend AUTO --set hills.Type=Diamond-Square -o 'CARTE ÉTÉ.PNG'");
    assert!(shell.read("CARTE ÉTÉ.PNG") == shell.read("clean.png"));
}

#[test]
fn folded_faces_are_counted_with_an_amount_that_folds_none() {
    let shell = Shell::new();
    shell.write("ball.obj", sphere_obj(48));
    let said = shell.run("displace ball.obj --along vector -o rock.obj");
    assert!(said.contains("of 4608 faces folded over"), "{said}");
    let amount: f64 = said.split("--amount ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let run = |amount: f64| shell.run(&format!("displace ball.obj --along vector --amount {amount} -o rock.obj"));
    assert!(run(amount).is_empty() && run(1.2 * amount).contains("folded over"));
}
