//! The thread that makes terrain and pictures of it, so that the controls never wait.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use terrane::export::Map;
use terrane::nodes::Constant;
use terrane::{Backend, BackendKind, Recipe, Region, Terrain};

use super::Waker;
use crate::device_failure::guarded;
use crate::failure::{Failure, Outcome};
use crate::renderer::{Lens, OnGpuFault, Picture, Quality, Renderer, Shot};

/// For making tiles: of a changed terrain, in a moving view, and in one at rest.
const FIRST_BUDGET: Duration = Duration::from_millis(45);
const MOVING_BUDGET: Duration = Duration::from_millis(15);
const RESTING_BUDGET: Duration = Duration::from_millis(250);
/// How long the view must have stood still before it is sharpened.
const REST: Duration = Duration::from_millis(140);
pub const THUMBNAIL_SIDE: u32 = 40;

#[derive(Clone, PartialEq)]
pub struct Wish {
    pub recipe: Recipe,
    /// Counts the changes to its images.
    pub reloads: u64,
    pub shot: Shot,
}

pub enum News {
    /// What makes the terrain.
    Backend(String),
    /// What an adapter does wrongly, and what is done about it.
    GpuFault(String),
    /// The recipe's notes; or its error, and the last good terrain stays.
    Checked(Result<Vec<String>, String>),
    Picture {
        picture: Picture,
        shot: Shot,
        wish: u64,
        samples_made: u64,
    },
    /// Each node's values over the whole world.
    Thumbnails(HashMap<String, Vec<f32>>),
    /// Nothing is left to do for this wish.
    Done(u64),
    Failed(Failure),
}

#[derive(Default)]
struct Desk {
    /// With its number.
    latest: Option<(Wish, u64)>,
    is_closed: bool,
}

pub struct Painter {
    desk: Arc<(Mutex<Desk>, Condvar)>,
    pub news: Receiver<News>,
    thread: Option<JoinHandle<()>>,
}

fn lock(desk: &Mutex<Desk>) -> MutexGuard<'_, Desk> {
    desk.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Painter {
    pub fn start(adapter: Option<String>, wake: Waker) -> Self {
        let (desk, (sender, news)) = (Arc::default(), channel());
        let studio = Studio { desk: Arc::clone(&desk), sender, wake };
        let thread = std::thread::spawn(move || {
            crate::renderer::give_way();
            guarded(|| studio.work(adapter.as_deref())).unwrap_or_else(|failure| studio.tell(News::Failed(failure)));
        });
        Self { desk, news, thread: Some(thread) }
    }

    /// Gives the wish's number, which is the same while it is.
    pub fn ask(&self, wish: Wish) -> u64 {
        let mut desk = lock(&self.desk.0);
        let number = desk.latest.as_ref().map_or(1, |(latest, number)| number + u64::from(*latest != wish));
        if desk.latest.replace((wish, number)).is_none_or(|(_, before)| before != number) {
            self.desk.1.notify_one();
        }
        number
    }
}

/// A driver may crash if the process ends under a thread that is using it.
impl Drop for Painter {
    fn drop(&mut self) {
        lock(&self.desk.0).is_closed = true;
        self.desk.1.notify_one();
        self.thread.take().map(JoinHandle::join);
    }
}

struct Studio {
    desk: Arc<(Mutex<Desk>, Condvar)>,
    sender: Sender<News>,
    wake: Waker,
}

impl Studio {
    fn tell(&self, news: News) {
        self.sender.send(news).ok();
        (self.wake)();
    }

    /// Waits up to `patience` for a wish after this one, or for the window to close.
    fn is_outdated(&self, number: u64, patience: Duration) -> bool {
        let is_current =
            |desk: &mut Desk| !desk.is_closed && desk.latest.as_ref().is_none_or(|(_, latest)| *latest == number);
        let (mut desk, _) = self
            .desk
            .1
            .wait_timeout_while(lock(&self.desk.0), patience, is_current)
            .unwrap_or_else(PoisonError::into_inner);
        !is_current(&mut desk)
    }

    fn work(&self, adapter: Option<&str>) -> Outcome {
        let mut terrain = Terrain::new(&Recipe::new().with_node("sea", Constant::new().value(-0.5)))?;
        let mut renderer = Renderer::open(adapter, &terrain, OnGpuFault::UseTheCpu)?;
        self.tell(News::Backend(renderer.backend().to_string()));
        let (mut checked, mut number, mut moving_quality, mut has_thumbnails) = (None, 0, 0, false);
        let (mut has_fallen_back, mut has_checked_shading) = (false, false);
        loop {
            while !self.is_outdated(number, Duration::from_secs(3600)) {}
            let latest = Some(lock(&self.desk.0)).filter(|desk| !desk.is_closed).and_then(|desk| desk.latest.clone());
            let Some((Wish { recipe, reloads, shot }, latest)) = latest else { return Ok(()) };
            let mut budget = if shot.time == 0.0 { MOVING_BUDGET } else { FIRST_BUDGET };
            if checked.replace((recipe.clone(), reloads)) != checked {
                let built = terrain.edited(&recipe);
                self.tell(News::Checked(built.as_ref().map(Terrain::notes).map_err(described)));
                if let Ok(built) = built {
                    renderer.set_terrain(&built);
                    (terrain, budget, has_thumbnails) = (built, FIRST_BUDGET, false);
                }
            }
            number = latest;
            let is_finished = self.paint(&mut renderer, &shot, number, budget, &mut moving_quality)?;
            if let Some(cause) = renderer.backend().gpu_failure().filter(|_| !has_fallen_back) {
                has_fallen_back = true;
                self.tell(News::Backend(renderer.backend().to_string()));
                self.tell(News::GpuFault(format!("The CPU makes the terrain, as {cause}")));
            }
            if is_finished {
                // Nothing else can draw, so this is only a warning, and it need not hold up the first picture.
                if !std::mem::replace(&mut has_checked_shading, true)
                    && let Err(failure) = renderer.check_shading(Map::Color)
                {
                    self.tell(News::GpuFault(format!("The picture may be off, as {}", failure.message)));
                }
                has_thumbnails = has_thumbnails || self.make_thumbnails(&terrain, number)?;
                self.tell(News::Done(number));
            }
        }
    }

    /// A first picture at once, and better ones until the wish changes. Says whether it got to the best.
    fn paint(
        &self,
        renderer: &mut Renderer,
        shot: &Shot,
        number: u64,
        mut budget: Duration,
        moving_quality: &mut usize,
    ) -> Outcome<bool> {
        let (start, stop) = (Instant::now(), || self.is_outdated(number, Duration::ZERO));
        let draw = |renderer: &mut Renderer, quality: Quality, stop: &dyn Fn() -> bool| -> Outcome<bool> {
            let drawn = renderer.draw(shot, quality, stop)?;
            Ok(drawn
                .map(|picture| {
                    self.tell(News::Picture { picture, shot: *shot, wish: number, samples_made: renderer.samples_made })
                })
                .is_some())
        };
        let (mut is_whole, drawing) = (renderer.gather(shot, budget, &|| false)?, Instant::now());
        draw(renderer, Quality::ALL[*moving_quality], &|| false)?;
        let is_best = matches!(shot.lens, Lens::Above(_)) || Quality::ALL[*moving_quality] == Quality::FINEST;
        if let Lens::Through(..) = shot.lens {
            match drawing.elapsed().as_millis() {
                0..=10 => *moving_quality = (*moving_quality + 1).min(Quality::ALL.len() - 1),
                50.. => *moving_quality = moving_quality.saturating_sub(1),
                _ => {}
            }
        }
        if is_whole && is_best {
            return Ok(true);
        }
        while !is_whole {
            let made = renderer.samples_made;
            budget = (4 * budget).min(RESTING_BUDGET.max(start.elapsed() / 2));
            is_whole = renderer.gather(shot, budget, &stop)?;
            if stop()
                || (!is_whole
                    && renderer.samples_made > made
                    && !draw(renderer, Quality::ALL[(*moving_quality).max(1)], &stop)?)
            {
                return Ok(false);
            }
        }
        let patience =
            if matches!(shot.lens, Lens::Above(_)) { Duration::ZERO } else { REST.saturating_sub(start.elapsed()) };
        Ok(!self.is_outdated(number, patience) && draw(renderer, Quality::FINEST, &stop)?)
    }

    /// On the CPU, where no node costs a shader. Says whether it got to the end.
    fn make_thumbnails(&self, terrain: &Terrain, number: u64) -> Outcome<bool> {
        let (backend, [width, height]) = (Backend::open(BackendKind::Cpu)?, terrain.recipe().size());
        let side = width.min(height);
        let region = Region::new([THUMBNAIL_SIDE; 2])
            .with_step(side / f64::from(THUMBNAIL_SIDE))
            .with_origin([width - side, height - side].map(|spare| spare / 2.0));
        let (mut thumbnails, terrain) = (HashMap::new(), terrain.draft().unwrap_or_else(|| terrain.clone()));
        for (name, _) in terrain.recipe().nodes() {
            if self.is_outdated(number, Duration::ZERO) {
                return Ok(false);
            }
            thumbnails.extend(
                terrain
                    .with_output(name)
                    .and_then(|node| backend.generate(&node, &region))
                    .map(|values| (name.to_owned(), values)),
            );
        }
        self.tell(News::Thumbnails(thumbnails));
        Ok(true)
    }
}

/// The file's line numbers need not fit an edited recipe.
fn described(error: &terrane::Error) -> String {
    match error {
        terrane::Error::Recipe { key, problem, .. } if !key.is_empty() => format!("{key}: {problem}"),
        other => other.to_string(),
    }
}
