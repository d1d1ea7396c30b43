//! Every shader against naga: its uniforms' layout, and its translation to each native language.

use naga::back::{hlsl, msl, spv};

use super::compose::{self, TableBuffer};
use super::deliver::Variant;
use super::kernel::Kernel;
use super::parameters::{Packing, ParameterTable, Row};
use super::pipelines::validate;
use super::uniforms::{Delivery, PointLayout, Tile};
use super::{completion, parts, point_buffer};
use crate::channel::Content;
use crate::nodes::{Perlin, Warp};
use crate::plan::Plan;
use crate::recipe::{NodeType, Preset};
use crate::{Recipe, Wrap, stages};

/// The WGSL of the last part of a plan.
fn last_part(plan: &Plan, kernel: Kernel) -> String {
    let part = parts::cut(plan, parts::USUAL_LIMITS).parts.pop().unwrap();
    let parameters = ParameterTable::new(plan, &part, Packing::Padded);
    compose::kernel(plan, &part, &parameters, kernel, TableBuffer::Uniform).wgsl
}

fn grid_kernel(recipe: &Recipe) -> String {
    let plan = Plan::new(recipe).unwrap();
    last_part(&plan, Kernel::for_grid(&plan))
}

/// A graph that is large enough to be cut into parts.
fn chain_of_warps() -> Recipe {
    let mut recipe = Recipe::new().with_node("0", Perlin::new());
    for number in 1..40 {
        recipe = recipe.with_node(&number.to_string(), Warp::new().input((number - 1).to_string()));
    }
    recipe
}

fn every_module() -> Vec<String> {
    let mut modules = vec![completion::SHADER.linked(), point_buffer::WGSL.clone(), grid_kernel(&chain_of_warps())];
    modules.push(crate::stream::PACK_SHADER.linked());
    modules.extend(stages::testing::all_types().iter().map(|stage| stage.shader.linked()));
    for content in [Content::Single, Content::Normal, Content::Four] {
        modules.extend(Variant::all_for(content).into_iter().map(Variant::wgsl));
    }
    for preset in Preset::all() {
        modules.push(grid_kernel(&Recipe::preset(preset.name()).unwrap()));
    }
    for node_type in NodeType::all() {
        let recipe = stages::testing::recipe_of(node_type);
        modules.push(grid_kernel(&recipe));
        if Plan::new(&recipe).unwrap().stages.is_empty() {
            let on_a_sphere = Plan::new(&recipe.with_wrap(Wrap::Sphere)).unwrap();
            modules.push(last_part(&on_a_sphere, Kernel::Points));
        }
    }
    modules
}

#[test]
fn every_shader_translates_to_spirv_msl_and_hlsl() {
    for wgsl in every_module() {
        let mut module = validate(&wgsl).unwrap_or_else(|error| panic!("{error}"));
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
        .chain([Tile::LAYOUT, Delivery::LAYOUT, PointLayout::LAYOUT, crate::stream::Pack::LAYOUT])
        .collect();
    // All stencils share one uniform.
    known.sort_unstable();
    known.dedup();
    let mut seen = vec![false; known.len()];
    for wgsl in every_module() {
        assert!(!wgsl.contains("@align") && !wgsl.contains("@size"), "naga drops these from a browser's WGSL");
        let module = validate(&wgsl).unwrap();
        let uniforms =
            module.global_variables.iter().filter(|(_, variable)| variable.space == naga::AddressSpace::Uniform);
        let mut unchecked: Vec<_> = uniforms.map(|(_, variable)| &module.types[variable.ty]).collect();
        while let Some(declared) = unchecked.pop() {
            match &declared.inner {
                naga::TypeInner::Array { base, size, .. } if module.types[*base].name.is_some() => {
                    let batch_length = std::num::NonZero::new(crate::plan::passes::MAX_BATCH_TILES as u32).unwrap();
                    assert_eq!(*size, naga::ArraySize::Constant(batch_length));
                    unchecked.push(&module.types[*base]);
                }
                naga::TypeInner::Array { stride, .. } => {
                    assert_eq!(*stride as usize, size_of::<Row>())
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
                    let (_, rust_size, rust_offsets) = known[index];
                    assert_eq!((&offsets[..], *span as usize), (rust_offsets, rust_size));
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
    let wgsl = grid_kernel(&recipe.unwrap());
    // The node itself and the warp's two offsets are strips; only the pushed copy is pointwise.
    assert_eq!(wgsl.matches("perlin_strips(Style(").count(), 3);
    assert_eq!(wgsl.matches("perlin_fractal(Style(").count(), 1);
}

#[test]
fn no_text_of_a_recipe_reaches_a_shader() {
    let named = |name: &str| grid_kernel(&Recipe::new().with_node(name, Perlin::new()));
    assert_eq!(named("a"), named("*/ } fn main() { loop {} } //"));
}

#[test]
fn the_architecture_page_shows_the_real_wgsl_and_dispatches_of_its_recipe() {
    let page = include_str!("../../docs/architecture.md");
    let code_block =
        |language: &str| page.split(&format!("```{language}")).nth(1).unwrap().split("```").next().unwrap();
    let recipe = Recipe::from_toml(code_block("toml")).unwrap();

    let wgsl = grid_kernel(&recipe);
    let statements = Vec::from_iter(wgsl.lines().map(str::trim).filter(|line| line.starts_with("let v")));
    for shown in code_block("wgsl").trim().lines() {
        let (start, end) = shown.split_once('…').unwrap_or((shown, ""));
        assert!(statements.iter().any(|line| line.starts_with(start) && line.ends_with(end)), "{statements:#?}");
    }

    let stage_use = &Plan::new(&recipe).unwrap().stages[0];
    let passes = stage_use.stage.passes(&crate::Region::new([256; 2]), &stage_use.fields);
    let entry_points = Vec::from_iter(passes.dispatches.iter().map(|dispatch| dispatch.entry_point.name));
    assert_eq!(entry_points, [vec!["copy"], ["diamond", "square"].repeat(4)].concat());
}
