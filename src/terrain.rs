//! A checked recipe, ready for any backend.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use crate::lower::{Plane, Shared};
use crate::plan::stage::Usage;
use crate::plan::{Plan, full_point};
use crate::recipe::Pixels;
use crate::reference::Evaluator;
use crate::reference::normal::RowSlopes;
use crate::{Recipe, Region, Result};

/// A terrain keeps this many of those that [`Terrain::with_planes`] has made from it.
const MAX_CACHED_VARIANTS: usize = 16;

/// A recipe that has been checked and planned. It is cheap to clone, and any thread or backend can use it.
///
/// ```
/// let terrain = terrane::Terrain::preset("island")?;
/// assert!(terrain.height(512.0, 512.0)? > 0.0, "the middle is dry land");
/// # Ok::<(), terrane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Terrain(Arc<Planned>);

#[derive(Debug)]
struct Planned {
    recipe: Recipe,
    plan: Plan,
    height_scale: f64,
    /// Its images and stages, which the terrains that are made from it use too.
    shared: Shared,
    rivers: OnceLock<Option<Terrain>>,
    /// The results of `with_planes`, the newest first. A GPU keeps what it has prepared for a terrain while that lives.
    variants: Mutex<Vec<Variant>>,
}

/// The same recipe, planned to give other planes.
#[derive(Debug)]
struct Variant {
    planes: Vec<Plane>,
    terrain: Terrain,
}

/// Recognises a terrain without keeping it alive.
pub(crate) struct WeakTerrain(Weak<Planned>);

impl Terrain {
    /// Checks a recipe as a whole, and reads its images. After this no sample of it can be NaN or infinite.
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let mut shared = Shared::default();
        let plan = Plan::checked(recipe, &mut shared)?;
        Ok(Self::planned(recipe.clone(), plan, shared))
    }

    /// As [`new`](Self::new), for an edited recipe. It keeps this terrain's caches for the nodes that are unchanged.
    pub fn edited(&self, recipe: &Recipe) -> Result<Self> {
        let mut shared = self.0.shared.still_valid(self.recipe(), recipe);
        let plan = Plan::checked(recipe, &mut shared)?;
        Ok(Self::planned(recipe.clone(), plan, shared))
    }

    /// A rough likeness of eroded land, for an editor's first picture. It is far quicker to begin, and has no rivers.
    /// A terrain with no erosion has no draft.
    ///
    /// Its values may change from one release to the next, and [`edited`](Self::edited) gives another draft.
    #[doc(hidden)]
    pub fn draft(&self) -> Option<Self> {
        if self.plan().depth().on_host == 0 {
            return None;
        }
        let mut shared = Shared { images: self.0.shared.images.clone(), is_draft: true, ..Shared::default() };
        let plan = Plan::of_planes(self.recipe(), &[Plane::Output], &mut shared).ok()?;
        Some(Self::planned(self.recipe().clone(), plan, shared))
    }

    fn planned(recipe: Recipe, plan: Plan, shared: Shared) -> Self {
        Self(Arc::new(Planned {
            height_scale: recipe.height_scale(),
            recipe,
            plan,
            shared,
            rivers: OnceLock::new(),
            variants: Mutex::default(),
        }))
    }

    /// A terrain that shares this one's caches. Its recipe may differ only in its output, or by having more nodes.
    fn sharing(&self, recipe: Recipe, planes: &[Plane]) -> Result<Self> {
        let mut shared = self.0.shared.clone();
        let plan = Plan::of_planes(&recipe, planes, &mut shared)?;
        Ok(Self::planned(recipe, plan, shared))
    }

    /// Another of its recipe's nodes as a terrain, which shares this one's caches.
    pub fn with_output(&self, name: &str) -> Result<Self> {
        self.sharing(self.recipe().clone().with_output(name), &[Plane::Output])
    }

    /// A terrain that gives these planes from one evaluation. It must not leave the crate, since the public API expects
    /// one plane.
    pub(crate) fn with_planes(&self, planes: &[Plane]) -> Result<Self> {
        if planes == [Plane::Output] {
            return Ok(self.clone());
        }
        let mut variants = self.0.variants.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(variant) = variants.iter().find(|variant| variant.planes == planes) {
            return Ok(variant.terrain.clone());
        }
        let terrain = self.sharing(self.recipe().clone(), planes)?;
        variants.insert(0, Variant { planes: planes.into(), terrain: terrain.clone() });
        variants.truncate(MAX_CACHED_VARIANTS);
        Ok(terrain)
    }

    /// The pixels of an `image` node that the output or a layer uses.
    pub fn pixels_of_node(&self, node: &str) -> Option<&Pixels> {
        self.0.shared.images.get(node)
    }

    /// What a user should know of how its images were read, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        let images = self.0.shared.images.iter();
        images.flat_map(|(name, pixels)| crate::lower::notes(self.recipe(), name, pixels)).collect()
    }

    /// The built-in recipe of that name, as it stands.
    pub fn preset(name: &str) -> Result<Self> {
        Self::new(&Recipe::preset(name)?)
    }

    /// The recipe that it was made from.
    pub fn recipe(&self) -> &Recipe {
        &self.0.recipe
    }

    /// A least and a greatest value that no sample passes by more than rounding, as for a chunk's bounding box.
    pub fn bounds(&self) -> [f64; 2] {
        self.plan().bounds
    }

    /// The mask of the rivers and lakes that colour maps draw on this terrain, if it has any. It shares this terrain's
    /// caches, and costs little beside it.
    ///
    /// It is 1 in water. It is 0 on dry land, and where the erosion's input is under the sea. If a later node sinks a river
    /// below sea level, the mask is still 1 there, though colour maps draw only the rivers above it.
    ///
    /// ```
    /// let land = terrane::Terrain::preset("highlands")?;
    /// assert_eq!(land.rivers().expect("it is eroded").bounds(), [0.0, 1.0]);
    /// # Ok::<(), terrane::Error>(())
    /// ```
    pub fn rivers(&self) -> Option<&Self> {
        let plan_rivers = || {
            let recipe = self.recipe().with_rivers_as_output()?;
            self.sharing(recipe, &[Plane::Output]).ok()
        };
        self.0.rivers.get_or_init(plan_rivers).as_ref()
    }

    /// The value at a position, on the CPU, for collision and gameplay. Multiply it by [`Recipe::height_scale`] for world
    /// units.
    ///
    /// The GPU agrees within 1e-5 for sources, and for diamond-square on its lattice. Steep curves, terraces and warps
    /// widen that; `docs/promises.md` has the bounds. On eroded land it matches regions whose step is at most `detail`,
    /// and the first query in a new area takes tens of milliseconds.
    pub fn height(&self, x: f64, y: f64) -> Result<f32> {
        self.sample([x, y])
    }

    /// The value at a point of one to four coordinates. The third and fourth are added to each node's `z` and `w`.
    ///
    /// For many points, [`Backend::fill_points`](crate::Backend::fill_points) is far faster.
    pub fn sample<const N: usize>(&self, point: [f64; N]) -> Result<f32> {
        let point = full_point(&point)?;
        let values = Evaluator::new(self.plan()).points(&[point]);
        Ok(values[0] as f32)
    }

    /// The normal at a position, on the CPU: the one that [`record_with_normals`](crate::Generator::record_with_normals)
    /// gives a sample there in a region of this step. It is a unit vector along the map's x, its y and up.
    ///
    /// ```
    /// let [x, y, up] = terrane::Terrain::preset("mountains")?.normal(300.5, -20.0, 1.0)?;
    /// let (y_up, too_steep) = ([x, up, y], up < 40f32.to_radians().cos());
    /// # Ok::<(), terrane::Error>(())
    /// ```
    pub fn normal(&self, x: f64, y: f64, step: f64) -> Result<[f32; 3]> {
        let sample = Region::new([1, 1]).with_step(step).with_origin([x, y]);
        sample.check()?;
        let three_by_three = sample.with_halo();
        let values = Evaluator::new(self.plan()).grid(&three_by_three);
        // The middle value is subtracted in f64, so that the rises keep their precision at the finest steps.
        let middle = values[4];
        let rises: [f32; 9] = std::array::from_fn(|index| (values[index] - middle) as f32);
        let slopes = RowSlopes::new(&self.plan().space, self.height_scale(), &three_by_three, 0);
        Ok(slopes.normal([&rises[..3], &rises[3..6], &rises[6..]], 0))
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.0.plan
    }

    pub(crate) fn height_scale(&self) -> f64 {
        self.0.height_scale
    }

    /// Refuses a use that one of its stages cannot serve.
    pub(crate) fn check_usage(&self, usage: Usage<'_>) -> Result<()> {
        for stage_use in &self.plan().stages {
            if matches!(usage, Usage::AtManySlices) && !stage_use.stage.depends_on_slice() {
                continue;
            }
            if let Some(problem) = stage_use.stage_type.refusal(usage) {
                return Err(self.recipe().error_at(&format!("nodes.{}", stage_use.node), problem));
            }
        }
        Ok(())
    }

    pub(crate) fn downgrade(&self) -> WeakTerrain {
        WeakTerrain(Arc::downgrade(&self.0))
    }
}

impl WeakTerrain {
    pub fn is(&self, terrain: &Terrain) -> bool {
        self.0.as_ptr() == Arc::as_ptr(&terrain.0)
    }

    pub fn is_alive(&self) -> bool {
        self.0.strong_count() > 0
    }
}
