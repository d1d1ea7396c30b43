//! Turns a planned window into dispatches of the shaders.
//!
//! The order is `load`; then for each level `refine`, `pin` and `settle`, with `apron` after the first; then `surface`.

use super::plan::{Land, Law, Level, Node, Pin, SETTLE_ITERATIONS, SurfaceParameters, Window};
use crate::plan::passes::{EntryPoint, Offsets, Passes, as_uniform};
use crate::plan::patch::{Cell, Rect};
use crate::stages::erosion::lattice::RowHash;
use crate::stages::erosion::outputs::field;
use crate::uniform::uniform;

const FOOTPRINT: [u32; 2] = [16, 4];
const LOAD: EntryPoint = EntryPoint { name: "load", footprint: FOOTPRINT };
const REFINE: EntryPoint = EntryPoint { name: "refine", footprint: FOOTPRINT };
const PIN: EntryPoint = EntryPoint { name: "pin", footprint: FOOTPRINT };
const SETTLE: EntryPoint = EntryPoint { name: "settle", footprint: FOOTPRINT };
const APRON: EntryPoint = EntryPoint { name: "apron", footprint: FOOTPRINT };
const SURFACE: EntryPoint = EntryPoint { name: "surface", footprint: FOOTPRINT };
pub const ENTRY_POINTS: &[EntryPoint] = &[LOAD, REFINE, PIN, SETTLE, APRON, SURFACE];

/// The index of a table, a rectangle or a pin that is not there.
pub const ABSENT: u32 = u32::MAX;
/// The output slot of a field that was not requested.
pub const NO_SLOT: u32 = 15;
const SLOT_BITS: usize = 4;
const PINS_PER_ROW: usize = FOOTPRINT[0] as usize;
const NODE_WORDS: u64 = size_of::<Node>() as u64 / 4;
const ROW_HASH_WORDS: u32 = size_of::<RowHash>() as u32 / 4;

uniform! {
    /// The uniform of one dispatch. `work.wgsl` describes it.
    Work {
        size: [u32; 2],
        output_first: u32,
        source_first: u32,
        source_width: u32,
        columns: u32,
        rows: u32,
        table: u32,
        parity: [u32; 2],
        apron_first: u32,
        apron_width: u32,
        table_width: u32,
        segment_indices: u32,
        segments: u32,
        slots: u32,
        law: Law,
        surface: SurfaceParameters,
    } padding: 0
}

pub const UNIFORM_WORDS: usize = size_of::<Work>() / 4;

/// Moves the indices in a [`Work`] to where a batch has put its window's data.
pub fn relocate(entry_point: EntryPoint, uniform: &mut [u32], offsets: Offsets) {
    let work: &mut Work = as_uniform(uniform);
    let first_node = offsets.scratch / NODE_WORDS as u32;
    work.output_first += if entry_point.name == SURFACE.name { offsets.output } else { first_node };
    work.apron_first += first_node;
    if work.source_first != ABSENT {
        work.source_first += first_node;
    }
    for table in [&mut work.columns, &mut work.rows, &mut work.table, &mut work.segment_indices, &mut work.segments] {
        if *table != ABSENT {
            *table += offsets.tables;
        }
    }
}

/// A rectangle of nodes in the scratch buffer.
#[derive(Clone, Copy)]
struct Block {
    /// The index of its first node.
    first: u32,
    rect: Rect,
}

impl Block {
    /// The work of a dispatch that fills this block.
    fn fill(self) -> Work {
        Work { size: self.rect.size.map(|side| side as u32), output_first: self.first, ..Work::default() }
    }

    /// The same for a dispatch that reads `source`, whose cell `source_cell` goes with this block's first cell.
    fn fill_from(self, source: Self, source_cell: Cell) -> Work {
        Work {
            source_first: source.first + source.rect.index(source_cell) as u32,
            source_width: source.rect.size[0] as u32,
            ..self.fill()
        }
    }

    /// A block in the other half of the scratch buffer, given the number of nodes in a half.
    fn opposite(self, half: u32, rect: Rect) -> Self {
        Self { first: half - self.first, rect }
    }
}

/// The dispatches that leave `fields` in the output buffer, one after another.
pub fn passes(window: &Window, fields: &[usize]) -> Passes {
    let mut passes = Passes::default();
    let sources = match &window.land {
        Some(land) => add_land(&mut passes, land),
        None => Work { source_first: ABSENT, ..Work::default() },
    };
    let work = Work {
        size: [window.columns.len() as u32, window.rows.len() as u32],
        columns: passes.table(&window.columns),
        rows: passes.table(&window.rows),
        table: passes.table(&window.water.bins.values),
        table_width: window.water.bins.rect.size[0] as u32,
        segment_indices: passes.table(&window.water.segment_indices),
        segments: passes.table(&window.water.segments),
        slots: packed_slots(fields),
        surface: window.surface,
        ..sources
    };
    passes.dispatch(SURFACE, work.size, work);
    passes
}

/// Packs, for each field, its position among those that were requested.
fn packed_slots(fields: &[usize]) -> u32 {
    let slot = |field| fields.iter().position(|&wanted| wanted == field).map_or(NO_SLOT, |slot| slot as u32);
    (0..field::COUNT).map(|field| slot(field) << (SLOT_BITS * field)).sum()
}

/// Adds the dispatches that make the levels and the apron. It returns the part of the surface's work that says where
/// the finest level and the apron are.
fn add_land(passes: &mut Passes, land: &Land) -> Work {
    // Each pass reads one half of the scratch buffer and writes the other. The apron lies after both.
    let half = land.levels.iter().map(|level| level.rect.area()).fold(land.trunk.rect.area(), usize::max) as u32;
    let apron = Block { first: 2 * half, rect: land.apron };
    passes.scratch_words = NODE_WORDS * (u64::from(apron.first) + land.apron.area() as u64);

    let mut nodes = Block { first: 0, rect: land.trunk.rect };
    let work = Work { table: passes.table(&land.trunk.values), ..nodes.fill() };
    passes.dispatch(LOAD, work.size, work);

    let mut levels = land.levels.iter();
    if let Some(first_level) = levels.next() {
        nodes = add_level(passes, nodes, first_level, half);
    }
    let work = Work {
        table: passes.table(&land.sediment.values),
        table_width: land.sediment.rect.size[0] as u32,
        ..apron.fill_from(nodes, land.sediment.rect.first)
    };
    passes.dispatch(APRON, work.size, work);
    for level in levels {
        nodes = add_level(passes, nodes, level, half);
    }
    Work {
        source_first: nodes.first,
        source_width: nodes.rect.size[0] as u32,
        apron_first: apron.first,
        apron_width: land.apron.size[0] as u32,
        ..Work::default()
    }
}

/// Adds the dispatches that make a level from its parents, and returns where its settled nodes are.
fn add_level(passes: &mut Passes, parents: Block, level: &Level, half: u32) -> Block {
    let mut nodes = parents.opposite(half, level.rect);
    let rows = passes.table(&level.hashes.rows);
    let work = Work {
        columns: passes.table(&level.hashes.columns.concat()),
        rows,
        table: level.ceilings.as_ref().map_or(ABSENT, |ceilings| passes.table(&ceilings.values)),
        parity: level.rect.first.map(|at| at as u32 & 1),
        law: level.law,
        ..nodes.fill_from(parents, level.rect.coarser(1).first)
    };
    passes.dispatch(REFINE, work.size, work);

    add_pins(passes, nodes, &level.pins);

    for rows_lost in 1..=SETTLE_ITERATIONS as u32 {
        let settled = nodes.opposite(half, nodes.rect.grown(-1));
        let rows = rows + ROW_HASH_WORDS * rows_lost;
        let work = Work { rows, law: level.law, ..settled.fill_from(nodes, settled.rect.first) };
        passes.dispatch(SETTLE, work.size, work);
        nodes = settled;
    }
    nodes
}

/// A level with no pins gets an empty dispatch, which keeps its window in step with the others of a batch.
fn add_pins(passes: &mut Passes, nodes: Block, pins: &[Pin]) {
    let table = passes.table(pins);
    // A dispatch covers whole rows, so the last row is padded.
    let rows = pins.len().div_ceil(PINS_PER_ROW);
    passes.table(&vec![Pin { index: ABSENT, ..bytemuck::Zeroable::zeroed() }; rows * PINS_PER_ROW - pins.len()]);
    let size = [PINS_PER_ROW as u32, rows as u32];
    passes.dispatch(PIN, size, Work { size, table, ..nodes.fill() });
}
