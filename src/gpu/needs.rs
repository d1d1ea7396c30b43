//! Working out which shaders a caller can come to need, so that they can be compiled or checked ahead of time.

use crate::channel::{ChannelSet, Content};
use crate::plan::stage::Usage;
use crate::{Channel, Result, Terrain};

/// What a terrain needs for some lists of channels. Heights with normals always count as one of the lists.
pub(super) struct Needs<'a> {
    /// For each list, the terrain whose outputs are the planes of that list.
    pub for_regions: Vec<Terrain>,
    /// The terrain itself, if a GPU can make its values at points.
    pub for_points: Option<&'a Terrain>,
    /// Each kind of content that is delivered.
    pub contents: Vec<Content>,
}

impl<'a> Needs<'a> {
    pub fn of(terrain: &'a Terrain, channel_lists: &[&[Channel<'_>]]) -> Result<Self> {
        let heights_and_normals: &[Channel<'_>] = &[Channel::Heights, Channel::Normals];
        let mut for_regions = Vec::new();
        let mut contents = Vec::new();
        for channels in channel_lists.iter().copied().chain([heights_and_normals]) {
            let Some(set) = ChannelSet::new(terrain, channels.iter().copied())? else { continue };
            for (content, _) in set.channels {
                if !contents.contains(&content) {
                    contents.push(content);
                }
            }
            for_regions.push(set.terrain);
        }
        let for_points = terrain.check_usage(Usage::AtGpuPoints).is_ok().then_some(terrain);
        Ok(Self { for_regions, for_points, contents })
    }
}
