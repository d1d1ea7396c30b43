//! A window as the dispatches of `shaders/stages/erosion/`.

use crate::plan::passes::{EntryPoint, Passes};
use crate::plan::patch::{Cell, Rect};
use crate::stages::erosion::plan::{Land, Law, Level, Look, Pin, SETTLES, Window, field};
use crate::uniform::uniform;

const FOOTPRINT: [u32; 2] = [16, 4];
const LOAD: EntryPoint = EntryPoint { name: "load", footprint: FOOTPRINT };
const REFINE: EntryPoint = EntryPoint { name: "refine", footprint: FOOTPRINT };
const PIN: EntryPoint = EntryPoint { name: "pin", footprint: FOOTPRINT };
const SETTLE: EntryPoint = EntryPoint { name: "settle", footprint: FOOTPRINT };
const APRON: EntryPoint = EntryPoint { name: "apron", footprint: FOOTPRINT };
const SURFACE: EntryPoint = EntryPoint { name: "surface", footprint: FOOTPRINT };
pub const ENTRY_POINTS: &[EntryPoint] = &[LOAD, REFINE, PIN, SETTLE, APRON, SURFACE];

const ABSENT: u32 = u32::MAX;
const PINS_A_ROW: usize = 16;

uniform! {
    /// See `work.wgsl`.
    Work {
        size: [u32; 2],
        first: u32,
        from_first: u32,
        from_width: u32,
        columns: u32,
        rows: u32,
        given: u32,
        odd: [u32; 2],
        apron_first: u32,
        apron_width: u32,
        given_width: u32,
        listed: u32,
        segments: u32,
        slots: u32,
        law: Law,
        look: Look,
    } padding: 0
}

/// A rectangle of nodes in the scratch buffer.
#[derive(Clone, Copy)]
struct Held {
    first: u32,
    rect: Rect,
}

impl Held {
    /// The work of filling it.
    fn work(self) -> Work {
        Work { size: self.rect.size.map(|side| side as u32), first: self.first, ..Work::default() }
    }

    /// The work of filling another rectangle from it, whose first cell goes with `cell`.
    fn read_for(self, other: Self, cell: Cell) -> Work {
        Work {
            from_first: self.first + self.rect.index(cell) as u32,
            from_width: self.rect.size[0] as u32,
            ..other.work()
        }
    }
}

pub fn passes(window: &Window, fields: &[usize], first: u32) -> Passes {
    let mut passes = Passes::default();
    let reading =
        window.land.as_ref().map_or(Work { from_first: ABSENT, ..Work::default() }, |land| add_land(&mut passes, land));
    let slot = |field: usize| (fields.iter().position(|&wanted| wanted == field).unwrap_or(15) as u32) << (4 * field);
    let work = Work {
        size: window.taps.each_ref().map(|taps| taps.len() as u32),
        first,
        columns: passes.table(&window.taps[0]),
        rows: passes.table(&window.taps[1]),
        given: passes.table(&window.bins.values),
        given_width: window.bins.rect.size[0] as u32,
        listed: passes.table(&window.listed),
        segments: passes.table(&window.segments),
        slots: (0..field::COUNT).map(slot).sum(),
        look: window.look,
        ..reading
    };
    passes.dispatch(SURFACE, work.size, work);
    passes
}

/// Gives the part of the surface's work that says where the finest level and the apron are.
fn add_land(passes: &mut Passes, land: &Land) -> Work {
    // Each pass reads one half of the scratch buffer and writes the other. The apron follows them.
    let half = land.levels.iter().map(|level| level.rect.area()).fold(land.trunk.rect.area(), usize::max) as u32;
    let apron = Held { first: 2 * half, rect: land.apron };
    passes.scratch_words = 4 * (u64::from(apron.first) + land.apron.area() as u64);

    let trunk = Held { first: 0, rect: land.trunk.rect };
    let work = Work { given: passes.table(&land.trunk.values), ..trunk.work() };
    passes.dispatch(LOAD, work.size, work);
    let first = land.levels.iter().take(1).fold(trunk, |above, level| add_level(passes, above, level, half));
    let work = Work {
        given: passes.table(&land.floors.values),
        given_width: land.floors.rect.size[0] as u32,
        ..first.read_for(apron, land.floors.rect.first)
    };
    passes.dispatch(APRON, work.size, work);
    let finest = land.levels.iter().skip(1).fold(first, |above, level| add_level(passes, above, level, half));
    Work {
        apron_first: apron.first,
        apron_width: land.apron.size[0] as u32,
        ..finest.read_for(finest, finest.rect.first)
    }
}

fn add_level(passes: &mut Passes, above: Held, level: &Level, half: u32) -> Held {
    let (mut held, law, rows) =
        (Held { first: half - above.first, rect: level.rect }, level.law, passes.table(&level.hashes.rows));
    let work = Work {
        columns: passes.table(&level.hashes.columns.concat()),
        rows,
        given: level.ceilings.as_ref().map_or(ABSENT, |ceilings| passes.table(&ceilings.values)),
        odd: level.rect.first.map(|at| at as u32 & 1),
        law,
        ..above.read_for(held, level.rect.coarser(1).first)
    };
    passes.dispatch(REFINE, work.size, work);
    if let Some(&last) = level.pins.last() {
        let given = passes.table(&level.pins);
        let pin_rows = level.pins.len().div_ceil(PINS_A_ROW);
        passes.table(&vec![Pin { index: ABSENT, ..last }; pin_rows * PINS_A_ROW - level.pins.len()]);
        let size = [PINS_A_ROW as u32, pin_rows as u32];
        passes.dispatch(PIN, size, Work { size, given, ..held.work() });
    }
    for halo in 1..=SETTLES as u32 {
        let next = Held { first: half - held.first, rect: held.rect.grown(-1) };
        let work = Work { rows: rows + 2 * halo, law, ..held.read_for(next, next.rect.first) };
        passes.dispatch(SETTLE, work.size, work);
        held = next;
    }
    held
}
