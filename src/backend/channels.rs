//! Several channels, or colours, from one evaluation.

use super::{Backend, allocate};
use crate::channel::{ChannelSet, Content, Planes};
use crate::cpu::paint::{self, Palette};
use crate::cpu::views::sun_vector;
use crate::plan::full_point;
use crate::reference::normal::RowSlopes;
use crate::{Channel, Region, Result, Terrain, Wrap};

/// A region of fewer samples than this is made on the calling thread.
const MIN_PARALLEL_SAMPLES: u64 = 256 * 256;

impl Backend {
    /// Several channels of a region from one evaluation, row 0 first. Each has one or four values per sample.
    ///
    /// A region of under 256² samples is made on the calling thread, so that many can be made side by side.
    ///
    /// ```
    /// use terrane::{Backend, BackendKind, Channel, Region, Terrain};
    ///
    /// let backend = Backend::open(BackendKind::Cpu)?;
    /// let land = Terrain::preset("highlands")?;
    /// let channels = [Channel::Node("slope"), Channel::Weights { first_layer: 0 }];
    /// let values = backend.generate_channels(&land, &Region::new([8, 8]), &channels)?;
    /// assert_eq!([values[0].len(), values[1].len()], [64, 4 * 64]);
    /// # Ok::<(), terrane::Error>(())
    /// ```
    pub fn generate_channels(
        &self,
        terrain: &Terrain,
        region: &Region,
        channels: &[Channel<'_>],
    ) -> Result<Vec<Vec<f32>>> {
        region.check()?;
        let Some(set) = ChannelSet::new(terrain, channels.iter().copied())? else { return Ok(Vec::new()) };
        let has_halo = set.has_halo();
        let evaluated = if has_halo { region.with_halo() } else { *region };
        let samples = self.generate_planes(&set.terrain, region, &evaluated)?;

        let source = Planes { terrain, region: evaluated, has_halo, samples: &samples };
        let mut values = Vec::new();
        for (content, planes) in set.channels {
            values.push(source.gather(content, planes, allocate(region, content.packed_floats())?));
        }
        Ok(values)
    }

    /// The colour map of a region as opaque sRGB pixels, row 0 first, as for a minimap.
    ///
    /// It is the picture of `terrane generate --map color`. For land in real units, the palette spans its
    /// [bounds](Terrain::bounds).
    pub fn generate_color(&self, terrain: &Terrain, region: &Region) -> Result<Vec<[u8; 4]>> {
        region.check()?;
        let evaluated = region.with_halo();
        let samples =
            self.generate_planes(&terrain.with_planes(&paint::planes(terrain.recipe()))?, region, &evaluated)?;
        let source = Planes { terrain, region: evaluated, has_halo: true, samples: &samples };

        let sun = sun_vector(terrain.recipe().sun());
        let has_layers = !terrain.recipe().layers().is_empty();
        let mut pixels = allocate(region, 1)?;
        let mut normals = Default::default();
        for (y, pixels) in pixels.chunks_mut(region.size()[0] as usize).enumerate() {
            let slopes = RowSlopes::new(&terrain.plan().space, terrain.height_scale(), &evaluated, y);
            paint::fill_normals(slopes, [y, y + 1, y + 2].map(|y| source.row(0, y)), &mut normals);
            let layer_colors = has_layers.then(|| [2, 3, 4].map(|plane| source.inner_row(plane, y)));
            let row = paint::Row {
                heights: source.inner_row(0, y),
                rivers: source.inner_row(1, y),
                layer_colors,
                normals: &normals,
            };
            paint::paint_row(Palette::of(terrain), Some(sun), &row, pixels);
        }
        Ok(pixels)
    }

    /// A plane for each of the terrain's outputs over `evaluated`, which is `region` with or without a halo.
    fn generate_planes(&self, terrain: &Terrain, region: &Region, evaluated: &Region) -> Result<Vec<f32>> {
        let mut samples = allocate(evaluated, terrain.plan().outputs.len())?;
        let is_parallel = region.sample_count() >= MIN_PARALLEL_SAMPLES;
        self.pinned_for(terrain, region)?.fill_checked(terrain, evaluated, &mut samples, is_parallel)?;
        Ok(samples)
    }

    /// Several channels at points of one to four coordinates. Each has one or four values per point.
    ///
    /// Normals come from the heights `step` world units to each side, as in a region of that step. Nothing else depends
    /// on `step`. As for [`fill_points`](Self::fill_points), a GPU cannot serve erosion or diamond-square.
    ///
    /// ```
    /// use terrane::{Backend, BackendKind, Channel, Terrain};
    ///
    /// let channels = [Channel::Normals, Channel::Rivers, Channel::Weights { first_layer: 0 }];
    /// let feet = [[512.0, 480.5], [300.25, 610.0]];
    /// let values = Backend::open(BackendKind::Cpu)?.sample_channels(&Terrain::preset("highlands")?, &feet, &channels, 1.0)?;
    /// assert_eq!([values[0].len(), values[1].len(), values[2].len()], [4 * 2, 2, 4 * 2]);
    /// # Ok::<(), terrane::Error>(())
    /// ```
    pub fn sample_channels<const N: usize>(
        &self,
        terrain: &Terrain,
        points: &[[f64; N]],
        channels: &[Channel<'_>],
        step: f64,
    ) -> Result<Vec<Vec<f32>>> {
        Region::new([1; 2]).with_step(step).check()?;
        let Some(set) = ChannelSet::new(terrain, channels.iter().copied())? else { return Ok(Vec::new()) };
        let mut samples = vec![0.0; points.len() * set.terrain.plan().outputs.len()];
        self.fill_planes_at_points(&set.terrain, points, &mut samples)?;

        let mut values = Vec::new();
        for (content, planes) in set.channels {
            let mut of_channel = vec![0.0; points.len() * content.packed_floats()];
            if content == Content::Normal {
                self.fill_normals_at_points(terrain, points, step, of_channel.as_chunks_mut().0)?;
            } else {
                for (component, plane) in planes.enumerate() {
                    let plane = &samples[plane * points.len()..][..points.len()];
                    for (of_point, &value) in of_channel.chunks_mut(content.packed_floats()).zip(plane) {
                        of_point[component] = value;
                    }
                }
            }
            values.push(of_channel);
        }
        Ok(values)
    }

    fn fill_normals_at_points<const N: usize>(
        &self,
        terrain: &Terrain,
        points: &[[f64; N]],
        step: f64,
        normals: &mut [[f32; 4]],
    ) -> Result<()> {
        // These are columns and rows of the 3 × 3 samples round a point. Only a sphere's poles need the corners.
        const AROUND: [[usize; 2]; 8] = [[1, 0], [0, 1], [2, 1], [1, 2], [0, 0], [2, 0], [0, 2], [2, 2]];
        let space = &terrain.plan().space;
        let around = if space.wrap == Wrap::Sphere { &AROUND[..] } else { &AROUND[..4] };

        let points = points.iter().map(full_point).collect::<Result<Vec<_>>>()?;
        let mut neighbours = Vec::with_capacity(points.len() * around.len());
        for &[x, y, z, w] in &points {
            let moved =
                |&[column, row]: &[usize; 2]| [x + (column as f64 - 1.0) * step, y + (row as f64 - 1.0) * step, z, w];
            neighbours.extend(around.iter().map(moved));
        }
        let mut heights = vec![0.0; neighbours.len()];
        self.fill_points(terrain, &neighbours, &mut heights)?;

        for ((normal, &[x, y, ..]), heights) in normals.iter_mut().zip(&points).zip(heights.chunks(around.len())) {
            let mut rows = [[0.0; 3]; 3];
            for (&[column, row], &height) in around.iter().zip(heights) {
                rows[row][column] = height;
            }
            let three_by_three = Region::new([1; 2]).with_step(step).with_origin([x, y]).with_halo();
            let slopes = RowSlopes::new(space, terrain.height_scale(), &three_by_three, 0);
            let [right, down, up] = slopes.normal([&rows[0], &rows[1], &rows[2]], 0);
            *normal = [right, down, up, 1.0];
        }
        Ok(())
    }
}
