//! The renderer's shaders against naga: their uniforms' layout, and their translation to each native language.

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::bake::{LookUniform, TileRecord};
use super::scene::SceneUniform;
use super::{bake, blit, scene};

/// A struct's size, and the name and offset of each field, in bytes.
#[derive(Debug, PartialEq)]
struct Layout<'a> {
    size: usize,
    fields: Vec<(&'a str, usize)>,
}

macro_rules! host_layout {
    ($type:ident: $($field:ident)+) => {
        Layout { size: size_of::<$type>(), fields: vec![$((stringify!($field), offset_of!($type, $field))),+] }
    };
}

/// The layout of one of the module's structs.
fn layout_of<'a>(module: &'a naga::Module, name: &str) -> Layout<'a> {
    let (_, declared) = module.types.iter().find(|(_, declared)| declared.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &declared.inner else { panic!("no struct") };
    let fields = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
    Layout { size: *span as usize, fields }
}

fn assert_translates(module: &naga::Module) {
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(module).unwrap();
    spv::write_vec(module, &info, &Default::default(), None).unwrap();
    let metal_options = msl::Options { lang_version: (2, 0), ..Default::default() };
    msl::write_string(module, &info, &metal_options, &Default::default()).unwrap();
    hlsl::Writer::new(&mut String::new(), &Default::default(), &Default::default()).write(module, &info, None).unwrap();
}

#[test]
fn every_shader_matches_its_uniform_and_translates() {
    let look = host_layout!(LookUniform: sun sea_level range height_scale exaggeration);
    let tile =
        host_layout!(TileRecord: corner cell across spacing down has_parent origin in_parent to_sun fall_per_line);
    let scene = host_layout!(SceneUniform: to_clip ahead quads right haze_start up haze_end sun radius eye horizon_dip);
    for (wgsl, structs) in [
        (terrane::linked_shader(bake::SHADER), vec![("Look", look), ("Tile", tile)]),
        (format!("const ON_SPHERE = true;\n{}", scene::shader()), vec![("Scene", scene)]),
        (terrane::linked_shader(blit::SHADER), vec![]),
    ] {
        let module =
            naga::front::wgsl::parse_str(&wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&wgsl)));
        for (name, expected) in structs {
            assert_eq!(layout_of(&module, name), expected);
        }
        assert_translates(&module);
    }
}
