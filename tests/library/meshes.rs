//! Noise on points, curves and meshes.

use glam::DVec3;
use terrane::Terrain;
use terrane::mesh::{Along, Displacement, Mesh, Up};

use crate::common::*;

fn bumps() -> Terrain {
    terrain("nodes.n = { type = 'perlin', dimensions = 3, scale = 1.5 }")
}

fn moved(obj: &str, terrain: &Terrain, along: Along) -> Mesh {
    let mut mesh = Mesh::from_obj(obj).unwrap();
    Displacement::new(terrain, 0.25).move_mesh(&mut mesh, along).unwrap();
    mesh
}

fn normals(obj: &str) -> Vec<DVec3> {
    let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    obj.lines().filter_map(|line| line.strip_prefix("vn ")).map(|line| DVec3::from_slice(&numbers(line))).collect()
}

#[test]
fn a_sphere_becomes_a_rock_and_keeps_all_else() {
    let obj = sphere_obj(32);
    let terrain = bumps();
    let before = Mesh::from_obj(&obj).unwrap();
    let after = moved(&obj, &terrain, Along::Normal);
    for (&from, &to) in before.positions().iter().zip(after.positions()) {
        let expected = DVec3::from(from) * (1.0 + 0.25 * f64::from(terrain.sample(from).unwrap()));
        assert!(expected.distance(to.into()) < 2e-3, "{from:?} went to {to:?}");
    }
    let others = |obj: &str| {
        obj.lines().filter(|line| !line.starts_with("v ") && !line.starts_with("vn ")).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(others(&after.to_obj()), others(&obj));
    assert_eq!(Mesh::from_obj(&after.to_obj()).unwrap().positions(), after.positions());

    let renewed = normals(&after.to_obj());
    let at = |index: usize| DVec3::from(after.positions()[index]);
    for index in (5..28).map(|ring| ring * 65 + ring) {
        let true_normal = (at(index + 65) - at(index - 65)).cross(at(index + 1) - at(index - 1)).normalize();
        assert!(renewed[index].dot(true_normal) > 0.9995);
    }
    assert!(renewed.iter().zip(normals(&obj)).any(|(new, old)| new.dot(old) < 0.97));
}

#[test]
fn vertices_that_coincide_stay_together_with_their_normals() {
    for &along in Along::ALL {
        let rock = moved(&sphere_obj(8), &bumps(), along);
        let normals = normals(&rock.to_obj());
        for (a, b) in (0..=8).map(|ring| (ring * 17, ring * 17 + 16)).chain((1..17).map(|step| (8 * 17, 8 * 17 + step)))
        {
            assert_eq!((rock.positions()[a], normals[a]), (rock.positions()[b], normals[b]));
        }
    }
}

#[test]
fn hard_edges_stay_hard_and_a_value_of_one_moves_by_the_amount() {
    let roof = "v 0 0 0\nv 0 1 0\nv 1 0 1 0.1 0.2 0.3\nv 1 1 1\nv 2 0 0\nv 2 1 0\nvn -1 0 1\nvn 1 0 1\nf 1//1 3//1 4//1 2//1\nf 3//-1 5//-1 6//-1 4//-1 # east\n";
    let raised = moved(roof, &terrain("nodes.n = { type = 'constant', value = 1 }"), Along::Normal).to_obj();
    assert!(
        raised.contains("v 1 0 1.25 0.1 0.2 0.3\n")
            && raised.contains("f 1//1 3//2 4//3 2//4\nf 3//5 5//6 6//7 4//8 # east\n"),
        "{raised}"
    );
    assert!(
        normals(&raised)[..4].iter().all(|normal| normal.x < -0.5)
            && normals(&raised)[4..].iter().all(|normal| normal.x > 0.5)
    );
}

#[test]
fn curves_move_across_themselves_and_lone_points_by_a_vector() {
    let one = terrain("nodes.n = { type = 'constant', value = 1 }");
    let square = moved("v 1 0 0\nv 0 0 1\nv -1 0 0\nv 0 0 -1\nl 1 2\nl 2 3\nl 3 4\nl 4 1\n", &one, Along::Normal);
    assert_eq!(square.positions(), [[1.25, 0.0, 0.0], [0.0, 0.0, 1.25], [-1.25, 0.0, 0.0], [0.0, 0.0, -1.25]]);
    assert_eq!(moved("v 1 2 3\nvn 0 2 0\np 1\n", &one, Along::Normal).positions(), [[1.0, 2.25, 3.0]]);

    let line: Vec<[f64; 3]> = (0..500).map(|index| [f64::from(index), 0.0, 0.0]).collect();
    let mut across = line.clone();
    let mut free = line.clone();
    let displacement = Displacement::new(&bumps(), 1.0);
    displacement.move_curve(&mut across).unwrap();
    displacement.move_points(&mut free).unwrap();
    assert!(across.iter().zip(&line).all(|(to, from)| to[0] == from[0] && to[1] != 0.0 && to[2] == 0.0));
    let [x, y, z] = [0, 1, 2]
        .map(|axis| free.iter().zip(&line).map(|(to, from)| (to[axis] - from[axis]) as f32).collect::<Vec<_>>());
    assert!(
        [correlation(&x, &y), correlation(&y, &z), correlation(&x, &z)].iter().all(|likeness| likeness.abs() < 0.2)
    );
}

#[test]
fn a_broken_obj_gets_its_line_number() {
    let table = [
        ("v 0 0 0\nv 1 0\n", "line 2: it has 2 numbers, and needs 3"),
        ("# a\n\nv 0,5 0 0\n", "line 3: `0,5` is not a number within ±1e12; a decimal comma"),
        ("v 0 0 nan\n", "line 1: `nan` is not a number"),
        ("v 0 0 0\nv 0 inf 0\nf 1 2 1\n", "line 2: `inf` is not a number"),
        ("v 0 0 \\\n 0\nf 1 1 9\n", "line 3: it uses vertex 9, and the file has 1"),
        ("v 0 0 0\nf 1 1 0\n", "line 2: `0` is no vertex number"),
        ("v 0 0 0\nl 1 -2\n", "line 2: it uses vertex -2, and only 1 come before it"),
        ("solid stl\n", "it has no vertices"),
    ];
    for (obj, expected) in table {
        let error = Mesh::from_obj(obj).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn with_y_up_a_ground_plane_takes_the_terrains_heights() {
    let island = Terrain::preset("island").unwrap();
    let mut ground = [[512.0, 0.0, 512.0], [512.0, 0.0, 300.0], [20.0, 0.0, 900.0]];
    Displacement::new(&island, 100.0).with_up(Up::Y).move_along_normals(&mut ground, &[[0.0, 1.0, 0.0]; 3]).unwrap();
    for [x, y, z] in ground {
        assert!((y / 100.0 - f64::from(island.height(x, z).unwrap())).abs() < 1e-5, "{y} at {x}, {z}");
    }
}

#[test]
fn an_obj_is_read_whenever_its_geometry_is_clear_and_written_back_sound() {
    const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    let clean = moved(&format!("{CORNERS}f 1 2 3\n"), &bumps(), Along::Normal);
    for (rest, face) in [
        ("vt 0 0\nf 1/1/0 2/1/0 3/1/0", "f 1/1 2/1 3/1"),
        ("vn 0 0 1\nf 1/0/1 2/0/1 3/0/1", "f 1//1 2//2 3//3"),
        ("f 1/1/1 2/2/2 3/3/3 # none of these", "f 1 2 3 # none of these"),
        ("f 1// 2// 3//", "f 1 2 3"),
        ("f 1/-1/-1 2/-1/-1 3/-1/-1", "f 1 2 3"),
        ("f 1.0 2.0 3.000e+00", "f 1 2 3"),
        ("vt 0 0\nvn 0 0 1\nf 1/1/1 2/1 3", "f 1 2 3"),
        (
            "vn nan nan nan\nvn -1.#IND00 -1.#IND00 -1.#IND00\nvn -nan(ind) 0 0\nvt\nf 1//1 2//2 3//3",
            "f 1//1 2//2 3//3",
        ),
        ("f 1 2\nl 1\nf\nf 1 \\ \n2 3", "f 1  2 3"),
    ] {
        let mesh = moved(&format!("{CORNERS}{rest}\n"), &bumps(), Along::Normal);
        assert_eq!(mesh.positions(), clean.positions(), "{rest}");
        assert!(mesh.to_obj().ends_with(&format!("{face}\n")) && !mesh.to_obj().contains("NaN"), "{}", mesh.to_obj());
    }
    for odd in ["mtllib C:\\models\\\n{}f 1 2 3", "o a\\\n{}v nan nan nan\nf 1 2 3"] {
        let mesh = moved(&odd.replace("{}", CORNERS), &bumps(), Along::Normal);
        assert!(mesh.positions()[..3] == *clean.positions() && !mesh.to_obj().to_lowercase().contains("nan"), "{odd}");
    }
    assert!(Mesh::from_obj(&format!("{CORNERS}l 1/0 2/0\n")).unwrap().to_obj().ends_with("l 1 2\n"));
    let coloured = Mesh::from_obj("v 0, 0, 0\nv 1 0 0 nan nan nan\nv 0 1 0 1\n").unwrap();
    assert_eq!(coloured.positions(), Mesh::from_obj(CORNERS).unwrap().positions());
}
