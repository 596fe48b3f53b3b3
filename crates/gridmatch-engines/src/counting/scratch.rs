//! The buffers that engines keep from tile to tile.

use gridmatch_simd::{Octets, Spread, StripState, StripWord, WordBounds, WordSums};

use crate::filter::planar::Planar;
use crate::filter::survivors::Survivors;

/// One thread's working memory, which any engine can reuse from tile to tile.
#[derive(Debug, Default)]
pub(crate) struct Scratch<K> {
    pub words: Vec<u64>,
    pub counts: Vec<u32>,
    pub spread: Spread,
    pub planar: Planar<K>,
    pub transposed: Vec<K>,
    pub survivors: Survivors,
    pub index: IndexScratch,
    pub strip: StripScratch,
    pub table: TableScratch,
}

#[derive(Debug, Default)]
pub(crate) struct IndexScratch {
    pub ranks: Vec<u8>,
    pub planes: Vec<Octets>,
    pub counters: Vec<Octets>,
}

#[derive(Debug, Default)]
pub(crate) struct StripScratch {
    pub state: StripState,
    pub matches: Vec<StripWord>,
    pub sums: Vec<WordSums>,
    pub bounds: Vec<WordBounds>,
    pub live: Vec<LiveWord>,
}

/// A word of a strip in which some end may still match.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LiveWord {
    pub word: usize,
    /// Where its sums or its bounds are.
    pub slot: usize,
    /// How many of its bounds are still kept.
    pub bounds: usize,
}

/// The wavefronts of the table, in each width of counter.
#[derive(Debug, Default)]
pub(crate) struct TableScratch {
    pub narrow: Vec<u8>,
    pub medium: Vec<u16>,
    pub wide: Vec<u32>,
}

impl TableScratch {
    /// Frees the tables of other counters, since any one may take all the memory.
    pub fn keep_only(&mut self, counter_size: usize) {
        fn keep<C>(table: &mut Vec<C>, counter_size: usize) {
            if size_of::<C>() != counter_size {
                *table = Vec::new();
            }
        }
        keep(&mut self.narrow, counter_size);
        keep(&mut self.medium, counter_size);
        keep(&mut self.wide, counter_size);
    }
}
