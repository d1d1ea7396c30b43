//! Reading, changing and writing recipes, and what is said about wrong ones.

use terrane::nodes::*;
use terrane::recipe::{NodeType, ParameterKind, Preset};
use terrane::{Recipe, Terrain, Wrap};

fn complaint(toml: &str) -> String {
    let error = Recipe::from_toml(toml).and_then(|recipe| Terrain::new(&recipe)).unwrap_err();
    assert!(error.is_bad_input());
    error.to_string()
}

#[test]
fn an_error_gives_its_place_its_cause_and_the_nearest_spelling() {
    let node = |keys: &str| format!("version = 1\n[nodes.a]\n{}", keys.replace("; ", "\n"));
    let table = [
        (node("type = 'perlin'; scal = 5"), "line 4: nodes.a: unknown key `scal`; did you mean `scale`?"),
        (node("type = 'perlim'"), "line 3: nodes.a.type: unknown type `perlim`; did you mean `perlin`?"),
        (node("type = 'perlin'; fade = 'cubik'"), "line 4: nodes.a.fade: unknown value `cubik`; did you mean `cubic`?"),
        (node("type = 'perlin'; octaves = 25"), "nodes.a.octaves: expected a whole number from 1 to 24, found 25"),
        (node("type = 'perlin'; octaves = 2.5"), "expected a whole number"),
        (node("type = 'perlin'; scale = nan"), "nodes.a.scale: expected a number from 0.0001 to 1e10, found nan"),
        (node("type = 'perlin'; gain = 0,5"), "line 4: `gain = 0,5` is not valid TOML"),
        (node("type = 'perlin'; gain = 0,5"), "decimal comma"),
        (node("type = 'perlin'; scale = 1; Scale = 2"), "line 5: nodes.a.scale: it is given twice, first on line 4"),
        (node("type = “perlin”"), "curly"),
        (node("scale = 5"), "line 2: nodes.a: it has no `type` key"),
        (node("type = 'abs'"), "nodes.a.input: it is missing"),
        (node("type = 'abs'; input = 'aa'"), "line 4: nodes.a.input: unknown node `aa`"),
        (
            node("type = 'abs'; input = 'b'; [nodes.b]; type = 'abs'; input = 'a'"),
            "nodes.a: it feeds itself, in the cycle a -> b -> a",
        ),
        (node("type = 'perlin'; [nodes.b]; type = 'value'"), "several nodes feed nothing (a, b)"),
        (
            node("type = 'island'; min_radius = 9; max_radius = 8"),
            "line 4: nodes.a.min_radius: 9 is above max_radius, which is 8",
        ),
        (
            node("type = 'island'; max_radius = 1025; [world]; wrap = 'x'"),
            "nodes.a.max_radius: 1025 reaches round the world",
        ),
        (node("type = 'diamond_square'; size = 1000"), "nodes.a.size: 1000 is not a power of two; the nearest is 1024"),
        (node("type = 'diamond_square'; size = 2048; [world]; wrap = 'x'"), "the largest size that does is 1024"),
        (
            node("type = 'diamond_square'; corners = [0, 0, 0, 0]"),
            "nodes.a.corners: endless squares hash their corners",
        ),
        (node("type = 'diamond_square'; edges = 'wrap'; corners = [0, 1, 0, 0]"), "they must be equal"),
        (
            node("type = 'diamond_square'; [nodes.w]; type = 'warp'; input = 'a'"),
            "nodes.a.type: diamond_square is made on a grid, so the warp `w`",
        ),
        (node("type = 'remap'; input = 0; from = [1, 1]"), "nodes.a.from: its two values must differ"),
        (node("type = 'curve'; input = 0; points = [[1, 0], [0, 1]]"), "rising inputs"),
        (node("type = 'power'; input = 1e12; exponent = 3"), "nodes.a: its values could pass the limit of 1e30"),
        (
            node("type = 'perlin'; scale = 1; [world]; wrap = 'x'; size = [1e12, 1]"),
            "nodes.a.scale: 1 is too fine for this world",
        ),
        ("version = 2\nfuture = 1".into(), "line 1: version: version 2 needs a newer terrane"),
        ("sead = 1".into(), "unknown key `sead`; did you mean `seed`?"),
        ("seed = -1".into(), "seed: expected a whole number from 0 to 2^64 - 1, found -1"),
        (String::new(), "the recipe has no node to output"),
    ];
    for (toml, expected) in table {
        assert!(complaint(&toml).contains(expected), "{toml}\ngave: {}", complaint(&toml));
    }
}

#[test]
fn each_limit_is_refused_by_value() {
    assert!(complaint(&"#".repeat((1 << 20) + 1)).contains("1048577 bytes or more, and the limit is 1048576"));
    let constants =
        |count: usize| (0..count).map(|index| format!("nodes.n{index}.type = 'constant'\n")).collect::<String>();
    assert!(complaint(&constants(257)).contains("there are 257 nodes, and the limit is 256"));
    assert!(Terrain::new(&Recipe::from_toml(&constants(256)).unwrap().with_output("n0")).is_ok());
    // Each level reads the one below at two places, so the work doubles.
    let level = |n: usize| {
        format!(
            "w{n} = {{ type = 'warp', input = 'n{n}' }}\nn{} = {{ type = 'add', inputs = ['n{n}', 'w{n}'] }}\n",
            n + 1
        )
    };
    let doubling = format!("[nodes]\nn0.type = 'perlin'\n{}", (0..120).map(level).collect::<String>());
    assert!(complaint(&doubling).contains("the limit of 1024 node evaluations"));
}

#[test]
fn typed_rust_and_toml_say_the_same() {
    let typed = Recipe::new()
        .with_seed(7)
        .with_size([2048.0, 1024.0])
        .with_wrap(Wrap::Poles)
        .with_node("hills", Perlin::new().scale(512.0).octaves(8).fade(Fade::Cubic))
        .with_node("sum", Add::new().inputs([Input::from("hills"), 0.5.into()]))
        .with_output("sum");
    let toml = "version = 1\nseed = 7\noutput = \"sum\"\n\n[world]\nsize = [2048, 1024]\nwrap = \"poles\"\n\n\
                [nodes.hills]\ntype = \"perlin\"\nscale = 512\noctaves = 8\nfade = \"cubic\"\n\n[nodes.sum]\ntype = \"add\"\ninputs = [\"hills\", 0.5]\n";
    assert_eq!((typed.to_toml().as_str(), &typed), (toml, &Recipe::from_toml(toml).unwrap()));
    let wrong = Terrain::new(&typed.with_node("hills", Perlin::new().octaves(0))).unwrap_err();
    assert_eq!(wrong.to_string(), "nodes.hills.octaves: expected a whole number from 1 to 24, found 0");
}

#[test]
fn spellings_that_people_use_read_the_same() {
    let clean =
        Recipe::from_toml("world.wrap = 'torus'\n[nodes.a]\ntype = 'diamond_square'\nsize = 512\nedges = 'wrap'")
            .unwrap();
    let loose = "\u{feff}Version = 1.0\r\n\r\n[World]\r\n\tWRAP = 'Torus'\r\n[Nodes.a]\rType = 'Diamond-Square'\r\nsize\t= 512.0\r\nedges = 'WRAP'\r\n";
    assert_eq!(Recipe::from_toml(loose).unwrap(), clean);
}

#[test]
fn assignments_take_what_a_shell_leaves() {
    let mut recipe = Recipe::preset("hills").unwrap();
    let assignments = [
        "hills.gain=.25",
        "world.size=300x200",
        "hills.fade = Cosine",
        "seed=18446744073709551615",
        "s.type=add",
        "s.inputs=hills,-1",
        "output=s",
    ];
    assignments.iter().for_each(|assignment| recipe.assign(assignment).unwrap());
    let expected = Recipe::preset("hills").unwrap().with_seed(u64::MAX).with_size([300.0, 200.0]).with_output("s");
    let expected = expected.with_node("hills", Perlin::new().scale(512.0).octaves(8).gain(0.25).fade(Fade::Cosine));
    assert_eq!(recipe, expected.with_node("s", Add::new().inputs([Input::from("hills"), (-1.0).into()])));
    assert_eq!(Recipe::from_toml(&recipe.to_toml()).unwrap(), recipe);
    assert!(recipe.assign("hils.gain=1").unwrap_err().to_string().contains("did you mean `hills`?"));
    assert!(recipe.assign("hills.gain=0,5").unwrap_err().to_string().contains("decimal comma"));
}

#[test]
fn writing_over_a_file_keeps_its_comments_and_spellings() {
    for preset in Preset::all() {
        assert_eq!(Recipe::preset(preset.name()).unwrap().to_toml_over(preset.toml()), preset.toml());
    }
    let original =
        "# mine\nversion = 1\n\n# the ground\n[nodes.a]\ntype = 'Perlin'\nScale = 512.0 # big\ngain = 0.40   # rough\n";
    let mut recipe = Recipe::from_toml(original).unwrap();
    recipe.set("a.scale", 100.0).unwrap();
    recipe.set("a.octaves", 3).unwrap();
    assert_eq!(recipe.to_toml_over(original), original.replace("512.0", "100") + "octaves = 3\n");
    let over_broken = recipe.to_toml_over("half = [an edit");
    assert!(over_broken.contains("# half = [an edit") && Recipe::from_toml(&over_broken).unwrap() == recipe);
}

#[test]
fn every_default_is_valid_and_every_slider_stays_in_range() {
    for node_type in NodeType::all() {
        let recipe = Recipe::new().with_node("n", terrane::recipe::Node::new(node_type));
        for key in node_type.parameters() {
            let path = format!("n.{}", key.name());
            match recipe.get(&path) {
                Some(default) => recipe.clone().set(&path, default).unwrap(),
                None => assert!(
                    matches!(key.kind(), ParameterKind::Input | ParameterKind::Inputs | ParameterKind::File)
                        || key.name() == "corners",
                    "{path}"
                ),
            }
            if let ParameterKind::Number(limits) | ParameterKind::Whole(limits) | ParameterKind::PowerOfTwo(limits) =
                key.kind()
            {
                limits.usual.into_iter().for_each(|end| recipe.clone().set(&path, end).unwrap());
            }
        }
    }
}

#[test]
fn resetting_a_key_brings_its_default_back_and_a_wrong_path_is_an_error() {
    let mut recipe = terrane::Recipe::preset("hills").unwrap();
    recipe.reset("hills.Octaves").unwrap();
    assert_eq!(recipe.get("hills.octaves").unwrap().as_number(), Some(1.0));
    assert!(recipe.reset("hills.octave").unwrap_err().to_string().contains("did you mean `octaves`?"));
}

#[test]
fn places_are_never_paired_across_their_brackets_or_spaces() {
    let mut recipe = Recipe::new().with_node("line", terrane::nodes::Stroke::new());
    for text in [
        "[[0,1],[5,6]]",
        "[ [0, 1], [5, 6], ]",
        "[0,1],[5,6]",
        "0,1 5,6",
        "0, 1, 5, 6",
        "[0,1,5,6]",
        "0 1 5 6",
        "0 1, 5 6",
        "0 1,5 6",
    ] {
        recipe.reset("line.points").unwrap();
        recipe.assign(&format!("line.points={text}")).unwrap();
        assert_eq!(recipe.get("line.points").unwrap().to_string(), "[[0, 1], [5, 6]]", "{text}");
    }
    for text in ["[[0,0,1],[5,5,2]]", "0,0,1 5,5,2", "0 0 1, 5 5 2", "[[0],[5]]", "[[0,0,1,2]]", "0,0,1"] {
        assert!(recipe.assign(&format!("line.points={text}")).is_err(), "{text}");
    }
}

#[test]
fn a_file_that_shares_only_the_root_with_the_recipe_keeps_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("a.tif");
    std::fs::write(&image, "some").unwrap();
    let recipe = Recipe::new().moved_to("/elsewhere/recipe.toml");
    assert_eq!(std::fs::read(recipe.image_path(&recipe.file_for(&image))).unwrap(), b"some");
}
