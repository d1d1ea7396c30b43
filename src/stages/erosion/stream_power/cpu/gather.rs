//! Gathering the cells round each sample into that sample's lane.
//!
//! Samples and cells are spaced differently, so this cannot be a plain load. But several rows of samples read the same
//! rows of cells, so each row of cells is gathered only once.

use super::planes::{CHUNK, Lanes, Planes};

/// What one chunk of samples reads from one row of cells, indexed by cell, word and lane.
pub type GatheredChunk<const CELLS: usize, const WORDS: usize> = [[Lanes; WORDS]; CELLS];

struct GatheredRow<const CELLS: usize, const WORDS: usize> {
    /// The row of cells that it holds, if any.
    row: Option<u32>,
    chunks: Vec<GatheredChunk<CELLS, WORDS>>,
}

/// A ring buffer of gathered rows, for samples that read the first `WORDS` words of `CELLS` × `CELLS` cells.
pub struct RowCache<const CELLS: usize, const WORDS: usize> {
    rows: [GatheredRow<CELLS, WORDS>; CELLS],
}

impl<const CELLS: usize, const WORDS: usize> RowCache<CELLS, WORDS> {
    pub fn new() -> Self {
        Self { rows: std::array::from_fn(|_| GatheredRow { row: None, chunks: Vec::new() }) }
    }

    /// The rows of `planes` from `first_row` on. `columns` has each sample's first cell.
    ///
    /// Every call on one cache must give the same planes and columns.
    #[inline(always)]
    pub fn rows<const N: usize>(
        &mut self,
        planes: &Planes<N>,
        first_row: u32,
        columns: &[Lanes],
    ) -> [&[GatheredChunk<CELLS, WORDS>]; CELLS] {
        for row in first_row..first_row + CELLS as u32 {
            let slot = &mut self.rows[row as usize % CELLS];
            if slot.row == Some(row) {
                continue;
            }
            slot.row = Some(row);
            slot.chunks.resize(columns.len(), [[[0; CHUNK]; WORDS]; CELLS]);
            for (word, plane) in planes.words.iter().enumerate().take(WORDS) {
                let plane = &plane[row as usize * planes.rect.size[0]..];
                for (chunk, columns) in slot.chunks.iter_mut().zip(columns) {
                    for (lane, &column) in columns.iter().enumerate() {
                        let values: [u32; CELLS] = *plane[column as usize..].first_chunk().expect("planes are padded");
                        for (cell, value) in chunk.iter_mut().zip(values) {
                            cell[word][lane] = value;
                        }
                    }
                }
            }
        }
        std::array::from_fn(|down| &self.rows[(first_row as usize + down) % CELLS].chunks[..])
    }
}
