//! Terrain as glTF and OBJ.

use std::collections::{BTreeSet, HashMap};

use crate::common::*;
use crate::shell::*;

struct Mesh {
    positions: Vec<[f32; 3]>,
    triangles: Vec<[usize; 3]>,
}

/// With Khronos's validator, which tests/setup.sh installs.
fn validate(shell: &Shell, name: &str) {
    let mut validator = shell.program("node");
    validator.arg(project().join("tests/cli/validate_gltf.js")).arg(name);
    assert_eq!(output_of(validator.env("NODE_PATH", evidence("").join("../node/node_modules"))).trim(), "[]", "{name}");
}

fn read(shell: &Shell, name: &str) -> Mesh {
    let bytes = shell.read(name);
    if name.ends_with(".obj") {
        let text = String::from_utf8(bytes).unwrap();
        let lines = |start: &'static str| {
            text.lines().filter_map(move |line| {
                <[&str; 3]>::try_from(Vec::from_iter(line.strip_prefix(start)?.split(' '))).ok()
            })
        };
        return Mesh {
            positions: lines("v ").map(|words| words.map(|word| word.parse().unwrap())).collect(),
            triangles: lines("f ")
                .map(|words| words.map(|word| word.split('/').next().unwrap().parse::<usize>().unwrap() - 1))
                .collect(),
        };
    }
    if cfg!(target_os = "linux") {
        validate(shell, name);
    }
    let json_end = 20 + u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let json: serde_json::Value = serde_json::from_slice(&bytes[20..json_end]).unwrap();
    let view = |number: usize| {
        let [offset, length] =
            ["byteOffset", "byteLength"].map(|key| json["bufferViews"][number][key].as_u64().unwrap_or(0) as usize);
        &bytes[json_end + 8 + offset..][..length]
    };
    shell.write("embedded.png", view(2));
    Mesh {
        positions: floats(view(0)).chunks(8).map(|vertex| [vertex[0], vertex[1], vertex[2]]).collect(),
        triangles: floats(view(1))
            .as_chunks()
            .0
            .iter()
            .map(|corners| corners.map(|corner| corner.to_bits() as usize))
            .collect(),
    }
}

/// The mesh's height over each sample of a map. Its triangles must face up.
fn heights_over(mesh: &Mesh, [width, height]: [usize; 2], step: f32) -> Vec<f32> {
    let mut heights = vec![f32::NAN; width * height];
    for corners in mesh.triangles.iter().map(|corners| corners.map(|corner| mesh.positions[corner])) {
        let [a, b, c] = corners.map(|[x, _, z]| glam::dvec2(x.into(), z.into()) / f64::from(step));
        let area = (c - a).perp_dot(b - a);
        let least = a.min(b).min(c).as_uvec2();
        let most = a.max(b).max(c).as_uvec2();
        assert!(area > 0.0);
        for at in (least.y..=most.y).flat_map(|y| (least.x..=most.x).map(move |x| glam::uvec2(x, y))) {
            let shares = [(b, c), (c, a), (a, b)].map(|(from, to)| (at.as_dvec2() - from).perp_dot(to - from) / area);
            if shares.iter().all(|&share| share >= 0.0) {
                heights[at.y as usize * width + at.x as usize] =
                    shares.iter().zip(corners).map(|(share, corner)| share * f64::from(corner[1])).sum::<f64>() as f32;
            }
        }
    }
    heights
}

#[test]
fn a_mesh_is_one_sheet_within_its_error_of_every_sample() {
    let shell = Shell::new();
    let map = "highlands --size 300x270 --step 2 --origin 40,200";
    let heights = Vec::from_iter(shell.floats(map).iter().map(|value| value * 110.0));
    let mut counts = Vec::new();
    for (name, error) in [("a.glb", 0.0), ("a.obj", 0.5), ("a.glb", 3.0)] {
        shell.run(&format!("generate {map} --max-error {error} -o {name}"));
        let mesh = read(&shell, name);
        assert_close(name, &heights_over(&mesh, [300, 270], 2.0), &heights, 300, error + 2e-5);
        let mut uses = HashMap::new();
        mesh.triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
            .for_each(|[a, b]| *uses.entry([a.min(b), a.max(b)]).or_insert(0) += 1);
        let on_the_rim = |corner: &usize| matches!(mesh.positions[*corner], [0.0 | 598.0, _, _] | [_, _, 0.0 | 538.0]);
        assert!(
            uses.iter().all(|(ends, &count)| count == 2 || (count == 1 && ends.iter().all(on_the_rim))),
            "{name} has a crack"
        );
        counts.push(mesh.triangles.len());
    }
    assert!(counts[0] > 2 * counts[1] && counts[1] > 5 * counts[2], "{counts:?}");
    shell.run(&format!("generate {map} --map albedo -o albedo.png"));
    assert!(shell.picture("embedded.png").samples == shell.picture("albedo.png").samples);
}

#[test]
fn the_smallest_the_flattest_and_the_sheerest_meshes_are_valid() {
    let shell = Shell::new();
    for (args, triangles) in [
        ("--size 2", 2),
        ("--size 200 --set hills.type=constant", 2),
        ("--size 3x2 --step 1e-3 --origin 1e12,9 --heights -1e30,1e30 --max-error 1e30", 2),
    ] {
        shell.run(&format!("generate hills {args} -o a.glb"));
        assert_eq!(read(&shell, "a.glb").triangles.len(), triangles, "{args}");
    }
    for (args, expected) in [
        ("--size 9x1 -o a.obj", "at least 2"),
        ("--max-error -1 -o a.glb", "0 or more"),
        ("--max-error 1 -o a.png", "for a mesh"),
        ("--split 9 --overlap 0 --format glb -o a", "must be 1"),
    ] {
        shell.refuses(&format!("generate hills {args}"), expected);
    }
}

#[test]
fn tiles_share_their_edge_vertices_exactly() {
    let shell = Shell::new();
    for format in ["glb", "obj"] {
        shell.run(&format!(
            "generate mountains --size 590x560 --step 0.7 --max-error 0.4 --split 301 --format {format} -o {format}"
        ));
        let tiles =
            [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[x, y]| read(&shell, &format!("{format}/tile_x{x}_y{y}.{format}")));
        for (first, second, axis) in [(0, 1, 0), (2, 3, 0), (0, 2, 2), (1, 3, 2)] {
            let edge = |tile: usize| {
                BTreeSet::from_iter(
                    tiles[tile]
                        .positions
                        .iter()
                        .filter(|position| position[axis] == 210.0)
                        .map(|position| position.map(f32::to_bits)),
                )
            };
            assert!(edge(first) == edge(second) && edge(first).len() > 10);
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Blender")]
fn blender_imports_a_mesh_at_its_size_and_the_right_way_up() {
    let shell = Shell::new();
    let map = "volcano --size 129x65 --step 8";
    let heights = shell.floats(&format!("{map} --heights -100,100"));
    // Debian's NumPy has lost a name that its Blender's importer uses.
    for (name, import) in
        [("a.glb", "import numpy; numpy.bool = bool; bpy.ops.import_scene.gltf"), ("a.obj", "bpy.ops.wm.obj_import")]
    {
        shell.run(&format!("generate {map} --heights -100,100 -o {name}"));
        let script = format!("import bpy; {import}(filepath={:?}); bpy.ops.object.transform_apply()", shell.path(name));
        let mut blender = shell.program("blender");
        blender.args(["-b", "--factory-startup", "--python-exit-code", "1", "--python-expr", &script, "-P"]);
        output_of(blender.arg(project().join("tests/cli/blender_heights.py")));
        let vertices = floats(&shell.read("vertices.f32"));
        assert!(
            vertices.len() > 3000
                && vertices.chunks(3).any(|vertex| vertex[0] == 1024.0 && (vertex[1] + 512.0).abs() < 1e-3)
        );
        for &[east, north, up] in vertices.as_chunks().0 {
            assert!(
                (up - heights[(-north / 8.0).round() as usize * 129 + (east / 8.0).round() as usize]).abs() < 1e-3,
                "{name}"
            );
        }
    }
}
