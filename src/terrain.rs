//! A checked recipe, ready for any backend.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use crate::lower::{Plane, Shared};
use crate::plan::stage::{StageUse, Usage};
use crate::plan::{Plan, full_point};
use crate::recipe::Pixels;
use crate::reference::Evaluator;
use crate::reference::normal::RowSlopes;
use crate::{Recipe, Region, Result};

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
    shared: Shared,
    rivers: OnceLock<Option<Terrain>>,
    /// The latest that were asked for, so that a GPU keeps what it has prepared for them.
    with_planes: Mutex<Vec<(Vec<Plane>, Terrain)>>,
}

/// Recognises a terrain without keeping it alive.
pub(crate) struct WeakTerrain(Weak<Planned>);

impl Terrain {
    /// Checks a recipe as a whole, and reads its images. After this no sample of it can be NaN or infinite.
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let mut shared = Shared::default();
        Ok(Self::planned(recipe.clone(), Plan::checked(recipe, &mut shared)?, shared))
    }

    /// As [`new`](Self::new), for an edited recipe. It keeps this terrain's caches for the nodes that are unchanged.
    pub fn edited(&self, recipe: &Recipe) -> Result<Self> {
        let mut shared = self.0.shared.still_valid(self.recipe(), recipe);
        Ok(Self::planned(recipe.clone(), Plan::checked(recipe, &mut shared)?, shared))
    }

    /// If it is eroded, a likeness for an editor's first picture, which is far quicker to begin and has no rivers.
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
        let (rivers, with_planes) = Default::default();
        Self(Arc::new(Planned { height_scale: recipe.height_scale(), recipe, plan, shared, rivers, with_planes }))
    }

    /// For a recipe that differs at most in its output, or by more nodes.
    fn sharing(&self, recipe: Recipe, planes: &[Plane]) -> Result<Self> {
        let mut shared = self.0.shared.clone();
        let plan = Plan::of_planes(&recipe, planes, &mut shared)?;
        Ok(Self::planned(recipe, plan, shared))
    }

    /// Another of its recipe's nodes as a terrain, which shares this one's caches.
    pub fn with_output(&self, name: &str) -> Result<Self> {
        self.sharing(self.recipe().clone().with_output(name), &[Plane::Output])
    }

    /// One that gives these planes from one evaluation. It must not leave the crate.
    pub(crate) fn with_planes(&self, planes: &[Plane]) -> Result<Self> {
        const MAX_KEPT: usize = 16;
        if planes == [Plane::Output] {
            return Ok(self.clone());
        }
        let mut kept = self.0.with_planes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = kept.iter().find(|(known, _)| known == planes) {
            return Ok(known.clone());
        }
        let made = self.sharing(self.recipe().clone(), planes)?;
        kept.insert(0, (planes.into(), made.clone()));
        kept.truncate(MAX_KEPT);
        Ok(made)
    }

    /// The pixels of an `image` node that the output or a layer uses.
    pub fn pixels_of_node(&self, node: &str) -> Option<&Pixels> {
        self.0.shared.images.get(node)
    }

    /// What a user should know of how its images were read, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        self.0
            .shared
            .images
            .iter()
            .flat_map(|(name, pixels)| crate::lower::notes(self.recipe(), name, pixels))
            .collect()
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

    /// The mask of the rivers and lakes that colour maps draw on this terrain, if it has any: 1 in water, and 0 on dry
    /// land and where the input of the erosion is under the sea. A later node may sink a river, which is then still 1; colour
    /// maps draw only what is above sea level. It shares this terrain's caches, and costs little beside it.
    ///
    /// ```
    /// let land = terrane::Terrain::preset("highlands")?;
    /// assert_eq!(land.rivers().expect("it is eroded").bounds(), [0.0, 1.0]);
    /// # Ok::<(), terrane::Error>(())
    /// ```
    pub fn rivers(&self) -> Option<&Self> {
        self.0
            .rivers
            .get_or_init(|| self.sharing(self.recipe().with_rivers_as_output()?, &[Plane::Output]).ok())
            .as_ref()
    }

    /// The value at a place, on the CPU, for collision and gameplay. Times [`Recipe::height_scale`] it is in world units.
    ///
    /// The GPU agrees within 1e-5 for sources, and for diamond-square on its lattice. Steep curves, terraces and warps
    /// widen that; `docs/promises.md` has the bounds. On eroded land it matches regions whose step is at most `detail`,
    /// and the first query in a new place takes tens of milliseconds.
    pub fn height(&self, x: f64, y: f64) -> Result<f32> {
        self.sample([x, y])
    }

    /// The value at a point of one to four coordinates. The third and fourth are added to each node's `z` and `w`.
    ///
    /// For many points, [`Backend::fill_points`](crate::Backend::fill_points) is far faster.
    pub fn sample<const N: usize>(&self, point: [f64; N]) -> Result<f32> {
        Ok(Evaluator::new(self.plan()).points(&[full_point(&point)?])[0] as f32)
    }

    /// The normal at a place, on the CPU: the one that [`record_with_normals`](crate::Generator::record_with_normals)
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
        let values = Evaluator::new(self.plan()).grid(&sample.with_halo());
        // Differences keep their precision at the finest steps.
        let rises: [f32; 9] = std::array::from_fn(|index| (values[index] - values[4]) as f32);
        let slopes = RowSlopes::new(&self.plan().space, self.height_scale(), &sample.with_halo(), 0);
        Ok(slopes.normal([&rises[..3], &rises[3..6], &rises[6..]], 0))
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.0.plan
    }

    pub(crate) fn height_scale(&self) -> f64 {
        self.0.height_scale
    }

    /// Refuses a use that one of its stages cannot serve.
    pub(crate) fn check_usage(&self, asked: Usage<'_>) -> Result<()> {
        let concerned = |staged: &&StageUse| !matches!(asked, Usage::AtManySlices) || staged.stage.depends_on_slice();
        self.plan().stages.iter().filter(concerned).try_for_each(|staged| match staged.stage_type.refusal(asked) {
            Some(problem) => Err(self.recipe().error_at(&format!("nodes.{}", staged.node), problem)),
            None => Ok(()),
        })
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
