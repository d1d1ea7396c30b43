//! The renderer's shaders against naga: their uniforms' layout, and their translation to each native language.

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::scene::SceneUniform;
use super::shading::ShadingUniform;
use super::{blit, scene, shading};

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

/// The layout of the module's uniform, if it has one.
fn uniform_layout(module: &naga::Module) -> Option<Layout<'_>> {
    let (_, uniform) =
        module.global_variables.iter().find(|(_, global)| global.space == naga::AddressSpace::Uniform)?;
    let naga::TypeInner::Struct { members, span } = &module.types[uniform.ty].inner else { panic!("no struct") };
    let fields = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
    Some(Layout { size: *span as usize, fields })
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
    let shading_layout =
        host_layout!(ShadingUniform: sun sea_level slope_scale first_colatitude colatitude_per_row range);
    let scene_layout = host_layout!(
        SceneUniform: to_clip ahead min_value right height_scale up height_offset sun radius eye horizon_dip
        haze_start haze_end
    );
    let shaders = [(shading::SHADER, Some(shading_layout)), (scene::SHADER, Some(scene_layout)), (blit::SHADER, None)];
    for (shader, expected) in shaders {
        let wgsl = &format!("const ON_SPHERE = true; const HAS_LAYERS = true;\n{}", terrane::linked_shader(shader));
        let module =
            naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
        assert_eq!(uniform_layout(&module), expected);
        assert_translates(&module);
    }
}
