//! Every shader against naga: its uniforms' layout, and its translation to each native language.

use naga::back::{hlsl, msl, spv};

use super::compose::{self, Kernel};
use super::deliver;
use super::parameters::{Packing, ParameterTable};
use super::parts::{self, Part};
use super::pipelines::validate;
use super::uniforms::{Delivery, Reading, Tile};
use crate::channel::Content;
use crate::plan::Plan;
use crate::recipe::{NodeType, Preset};
use crate::{Recipe, Wrap, stages};

fn kernel(recipe: &Recipe, kernel: Option<Kernel>) -> String {
    let plan = Plan::new(recipe).unwrap();
    let compose = |part: &Part| {
        let parameters = ParameterTable::new(&plan, part, Packing::Roomy);
        compose::kernel(&plan, part, &parameters, kernel.unwrap_or(Kernel::for_grid(&plan)), true)
    };
    compose(parts::cut(&plan, parts::USUAL_LIMITS).0.last().unwrap())
}

fn every_module() -> Vec<String> {
    let mut modules = Vec::from_iter(stages::testing::all_types().iter().map(|stage| stage.shader.linked()));
    let chain = (1..40).fold(Recipe::new().with_node("0", crate::nodes::Perlin::new()), |recipe, number| {
        recipe.with_node(&number.to_string(), crate::nodes::Warp::new().input((number - 1).to_string()))
    });
    modules.extend([super::readback::RECEIPT_SHADER.linked(), kernel(&chain, None)]);
    modules.extend(
        [Content::Single, Content::Normal, Content::Four].into_iter().flat_map(deliver::variants).map(deliver::wgsl),
    );
    modules.push(super::point_buffer::WGSL.clone());
    modules.extend(Preset::all().iter().map(|preset| kernel(&Recipe::preset(preset.name()).unwrap(), None)));
    for node_type in NodeType::all() {
        let recipe = stages::testing::recipe_of(node_type);
        modules.push(kernel(&recipe, None));
        if Plan::new(&recipe).unwrap().stages.is_empty() {
            modules.push(kernel(&recipe.with_wrap(Wrap::Sphere), Some(Kernel::Points)));
        }
    }
    modules
}

#[test]
fn every_shader_translates_to_spirv_msl_and_hlsl() {
    for wgsl in every_module() {
        let (mut module, _) = validate(&wgsl).unwrap_or_else(|error| panic!("{error}"));
        super::prune::drop_dead_code(&mut module);
        let info = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty())
            .validate(&module)
            .unwrap();
        assert!(!spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap().is_empty());

        let options = msl::Options { lang_version: (2, 0), ..Default::default() };
        let (metal, translation) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(metal.contains("kernel void") && translation.entry_point_names.iter().all(Result::is_ok));

        let mut direct3d = String::new();
        let reflection = hlsl::Writer::new(&mut direct3d, &Default::default(), &Default::default())
            .write(&module, &info, None)
            .unwrap();
        assert!(direct3d.contains("numthreads") && reflection.entry_point_names.iter().all(Result::is_ok));
    }
}

#[test]
fn every_uniform_has_the_layout_that_naga_gives_it() {
    let mut known: Vec<_> = stages::testing::all_types()
        .iter()
        .flat_map(|stage| stage.uniforms)
        .copied()
        .chain([Tile::LAYOUT, Delivery::LAYOUT, Reading::LAYOUT])
        .collect();
    // All stencils share one uniform.
    known.sort_unstable();
    known.dedup();
    let mut seen = vec![false; known.len()];
    for wgsl in every_module() {
        assert!(!wgsl.contains("@align") && !wgsl.contains("@size"), "naga drops these from a browser's WGSL");
        let (module, _) = validate(&wgsl).unwrap();
        let uniforms =
            module.global_variables.iter().filter(|(_, variable)| variable.space == naga::AddressSpace::Uniform);
        let mut unchecked: Vec<_> = uniforms.map(|(_, variable)| &module.types[variable.ty]).collect();
        while let Some(declared) = unchecked.pop() {
            match &declared.inner {
                naga::TypeInner::Array { stride, .. } => {
                    assert_eq!(*stride as usize, size_of::<super::parameters::Row>())
                }
                naga::TypeInner::Struct { members, span } => {
                    let index = known
                        .iter()
                        .position(|(name, ..)| declared.name.as_deref() == Some(name))
                        .expect("a Rust twin");
                    let offsets: Vec<_> = members
                        .iter()
                        .map(|member| (member.name.as_deref().unwrap(), member.offset as usize))
                        .collect();
                    assert_eq!((&offsets[..], *span as usize), (known[index].2, known[index].1));
                    seen[index] = true;
                    let types = members.iter().map(|member| &module.types[member.ty]);
                    unchecked.extend(types.filter(|member| matches!(member.inner, naga::TypeInner::Struct { .. })));
                }
                other => panic!("a uniform of an unchecked kind: {other:?}"),
            }
        }
    }
    assert!(seen.iter().all(|&seen| seen));
}

#[test]
fn a_graph_keeps_strips_for_unwarped_noise_and_evaluates_a_shared_node_once() {
    let recipe = Recipe::from_toml(
        "[nodes]
         shared = { type = 'perlin' }
         folded = { type = 'abs', input = 'shared' }
         pushed = { type = 'warp', input = 'shared' }
         sum = { type = 'add', inputs = ['shared', 'folded', 'pushed', 'shared'] }",
    );
    let wgsl = kernel(&recipe.unwrap(), None);
    // The node itself and the warp's two offsets are strips; only the pushed copy is pointwise.
    assert_eq!(wgsl.matches("perlin_strips(Style(").count(), 3);
    assert_eq!(wgsl.matches("perlin_fractal(Style(").count(), 1);
}

#[test]
fn no_text_of_a_recipe_reaches_a_shader() {
    let named = |name: &str| kernel(&Recipe::new().with_node(name, crate::nodes::Perlin::new()), None);
    assert_eq!(named("a"), named("*/ } fn main() { loop {} } //"));
}
