//! One streamer, which serves both the map and the flight, and the jobs that it leaves to workers.

use std::f64::consts::FRAC_PI_2;

use terrane::stream::Job;
use terrane::{BackendKind, StreamOptions, Streamer};
use wasm_bindgen::prelude::*;

use crate::canvas::Canvas;
use crate::flight::FlightRenderer;
use crate::land::Land;
use crate::lens::Lens;
use crate::look::Look;
use crate::map::{MapRenderer, MapView};
use crate::terrain_following::TerrainFollowing;
use crate::vector::Vector;

const CELLS: u32 = 64;
const QUADS: u32 = 32;
const LEVELS: u32 = 5;
/// This holds some 600 tiles, which is enough for a flight and an edit of it.
const MEMORY: u64 = 160 << 20;
/// This is four tiles.
const SAMPLES_PER_FRAME: u64 = 70_000;
/// The flight's detail grows by one for this many pixels of the screen's shorter side, within `DETAILS`.
const PIXELS_PER_DETAIL: f64 = 160.0;
const DETAILS: [f64; 2] = [3.0, 6.0];
/// A planet has less land in sight than a flat world, so it can afford this many times the detail.
const PLANET_DETAIL: f64 = 2.0;

/// Where a flying camera is, and where it looks.
#[wasm_bindgen]
#[derive(Clone, Copy)]
pub struct Pose {
    position: [f64; 2],
    height: f64,
    heading: f64,
    pitch: f64,
}

#[wasm_bindgen]
impl Pose {
    /// The height is above the sea. The heading is in degrees clockwise from north, and the pitch above the horizon.
    #[wasm_bindgen(constructor)]
    pub fn new(x: f64, y: f64, height: f64, heading: f64, pitch: f64) -> Pose {
        Self { position: [x, y], height, heading: heading.to_radians(), pitch: pitch.to_radians() }
    }
}

#[wasm_bindgen]
pub struct World {
    canvas: Canvas,
    streamer: Streamer,
    map: MapRenderer,
    flight: FlightRenderer,
    following: TerrainFollowing,
    /// The look of the terrain that is drawn.
    look: Look,
    /// The look of an edit that is still being made out of sight.
    next_look: Option<Look>,
}

#[wasm_bindgen]
impl World {
    pub async fn open(canvas: web_sys::OffscreenCanvas, land: &Land) -> Result<World, JsError> {
        let canvas = Canvas::open(canvas).await?;
        let options = StreamOptions::default()
            .with_cells(CELLS)
            .with_quads(QUADS)
            .with_levels(LEVELS)
            .with_layers(0)
            .with_memory(MEMORY)
            .with_budget(SAMPLES_PER_FRAME)
            .with_backend(BackendKind::Gpu)
            .with_cpu_fallback()
            .with_external_workers();
        let streamer = Streamer::new(&canvas.device, &canvas.queue, land.terrain(), options)?;
        Ok(Self {
            map: MapRenderer::new(&canvas, &streamer),
            flight: FlightRenderer::new(&canvas, &streamer),
            following: TerrainFollowing::default(),
            look: Look::of(land.terrain()),
            next_look: None,
            canvas,
            streamer,
        })
    }

    pub fn set_land(&mut self, land: &Land) -> Result<(), JsError> {
        self.streamer.set_terrain(land.terrain())?;
        self.streamer.hurry();
        self.next_look = Some(Look::of(land.terrain()));
        Ok(())
    }

    /// Draws `width` × `height` pixels round a position, each `scale` world units. Says whether the picture is final.
    pub fn draw_map(&mut self, x: f64, y: f64, scale: f64, width: u32, height: u32) -> Result<bool, JsError> {
        let mut frame = self.canvas.begin_frame([width, height])?;
        let view = MapView { center: [x, y], scale, size: frame.size };
        self.streamer.update_map(&mut frame.encoder, &view.region())?;
        self.renew_look();
        self.map.draw(&self.canvas, &mut frame, &self.streamer, &view, &self.look);
        self.canvas.present(frame);
        Ok(self.streamer.is_settled())
    }

    /// Draws from a pose, or from the [floor](Self::floor) if that is higher. Says whether the picture is final.
    ///
    /// `seconds` is the time since the last frame.
    pub fn draw_flight(&mut self, pose: Pose, seconds: f64, width: u32, height: u32) -> Result<bool, JsError> {
        let mut frame = self.canvas.begin_frame([width, height])?;
        let detail = (f64::from(width.min(height)) / PIXELS_PER_DETAIL).clamp(DETAILS[0], DETAILS[1]);
        self.streamer.set_detail(if self.look.radius.is_some() { PLANET_DETAIL * detail } else { detail })?;
        let sea_height = self.look.sea_height();
        self.streamer.set_floor(Some(sea_height));
        let [x, y] = pose.position;
        let streamed_altitude = pose.height.max(self.following.floor);
        self.streamer.update(&mut frame.encoder, [x, y, sea_height + streamed_altitude])?;

        // The update may have brought higher land, so the lens is lifted clear of it in this very frame.
        self.following.advance(&self.streamer, &self.look, streamed_altitude, seconds);
        let altitude = pose.height.max(self.following.floor);
        let axes = self.streamer.axes().map(Vector);
        let eye = axes[2] * (altitude - streamed_altitude);

        let has_changed_look = self.renew_look();
        // A planet's horizon sinks as the camera climbs, and the view sinks with it.
        let dip = self.look.radius.map_or(0.0, |radius| (radius / (radius + altitude)).acos());
        let lens = Lens::new(axes, eye, pose.heading, (pose.pitch - dip).max(-FRAC_PI_2), frame.size);
        self.flight.draw(&self.canvas, &mut frame, &self.streamer, &lens, altitude, &self.look);
        self.canvas.present(frame);
        Ok(self.streamer.is_settled()
            && self.following.is_at_rest
            && altitude == streamed_altitude
            && !has_changed_look)
    }

    /// The least height above the sea that the land left to the last frame of a flight.
    pub fn floor(&self) -> f64 {
        self.following.floor
    }

    /// The frames that the GPU has yet to finish. It fails once the device has.
    pub fn frames_in_flight(&self) -> Result<u32, JsError> {
        self.canvas.frames_in_flight()
    }

    /// Why the CPU has taken over the making of tiles, if it has.
    pub fn gpu_failure(&self) -> Option<String> {
        self.streamer.gpu_failure().map(String::from)
    }

    /// The most urgent job for a worker. Those that need the device, to compile and check a recipe's shaders, run here.
    pub fn take_job(&self) -> Option<TileJob> {
        loop {
            let job = self.streamer.take_job()?;
            match job.request() {
                Some(request) => return Some(TileJob { job, request }),
                None => job.run(),
            }
        }
    }
}

impl World {
    /// Takes up an edit's look once the streamer draws that edit, and says whether it did.
    fn renew_look(&mut self) -> bool {
        let Some(look) = self.next_look.take_if(|_| self.streamer.is_covered()) else { return false };
        self.look = look;
        true
    }
}

/// The work for one tile, which a worker does with [`Land::answer`].
#[wasm_bindgen]
pub struct TileJob {
    job: Job,
    request: Vec<u8>,
}

#[wasm_bindgen]
impl TileJob {
    pub fn recipe(&self) -> String {
        self.job.recipe().to_toml()
    }

    pub fn request(&self) -> Vec<u8> {
        self.request.clone()
    }

    pub fn finish(self, answer: &[u8]) -> Result<(), JsError> {
        Ok(self.job.finish(answer)?)
    }
}
