//! The window's shaders against naga: their uniforms' layout, and their translation to each native language.

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::shading::Shading;
use super::solid::Scene;
use super::{picture, shading, solid};

macro_rules! layout {
    ($type:ident: $($field:ident)+) => {
        (size_of::<$type>(), vec![$((stringify!($field), offset_of!($type, $field))),+])
    };
}

#[test]
fn every_shader_matches_its_uniform_and_translates() {
    let modules = [
        (shading::WGSL, layout!(Shading: sun sea_level slope_scale latitude row_stride rivers)),
        (solid::WGSL, layout!(Scene: to_clip from_clip eye sea_level sun wet extent pivot rise samples quads base)),
        (picture::WGSL, (size_of::<[f32; 4]>(), vec![])),
    ];
    for (wgsl, expected) in modules {
        let module =
            naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();
        let (_, uniform) =
            module.global_variables.iter().find(|(_, global)| global.space == naga::AddressSpace::Uniform).unwrap();
        let declared = &module.types[uniform.ty].inner;
        let members = if let naga::TypeInner::Struct { members, .. } = declared { &members[..] } else { &[] };
        let offsets = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
        assert_eq!((declared.size(module.to_ctx()) as usize, offsets), expected);
        spv::write_vec(&module, &info, &Default::default(), None).unwrap();
        msl::write_string(
            &module,
            &info,
            &msl::Options { lang_version: (2, 0), ..Default::default() },
            &Default::default(),
        )
        .unwrap();
        hlsl::Writer::new(&mut String::new(), &Default::default(), &Default::default())
            .write(&module, &info, None)
            .unwrap();
    }
}
