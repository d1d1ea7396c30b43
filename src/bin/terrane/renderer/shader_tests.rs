//! The renderer's shaders against naga: their uniforms' layout, and their translation to each native language.

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::scene::Scene;
use super::shading::Shading;
use super::{blit, scene, shading};

macro_rules! layout {
    ($type:ident: $($field:ident)+) => {
        (size_of::<$type>(), vec![$((stringify!($field), offset_of!($type, $field))),+])
    };
}

#[test]
fn every_shader_matches_its_uniform_and_translates() {
    let modules = [
        (&*terrane::linked_shader(shading::SHADER), Some(layout!(Shading: sun sea_level slope_scale latitude range))),
        (
            &*terrane::linked_shader(scene::SHADER),
            Some(layout!(Scene: to_clip ahead floor right rise above lift sun radius eye dip haze)),
        ),
        (&*terrane::linked_shader(blit::SHADER), None),
    ];
    for (wgsl, expected) in modules {
        let wgsl = &format!("const ON_SPHERE = true; const HAS_LAYERS = true;\n{wgsl}");
        let module =
            naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();
        let uniform = module.global_variables.iter().find(|(_, global)| global.space == naga::AddressSpace::Uniform);
        let layout = uniform.map(|(_, uniform)| {
            let naga::TypeInner::Struct { members, span } = &module.types[uniform.ty].inner else {
                panic!("no struct")
            };
            (
                *span as usize,
                members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect(),
            )
        });
        assert_eq!(layout, expected);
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
