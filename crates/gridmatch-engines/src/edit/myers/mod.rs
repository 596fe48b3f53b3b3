//! The `ks` model, and `r` and `c` with few lost lines: each pattern row is searched in its text
//! rows, and the distances add up.
//!
//! Myers' bit vectors run along the text, for a [strip] of 16 rows of ends together, the busiest
//! pattern rows first. A word of 64 × 16 ends is dropped once every sum in it has passed the errors
//! allowed, which in most of a text takes a few rows.
//!
//! ```text
//! word of the strip      0 1 2 3 4 5 6 7
//! after one row          . x x . . . x .      x: some sum is still within k
//! after two              . . x . . . x .
//! after all              . . x . . . . .      its sums within k are the matches
//! ```
//!
//! Most of the time would go into comparing cells, so a first pass takes them from [coarse] planes.
//! Under `c`, the pattern and each window of the text are [transposed] first.
//!
//! With few errors, the [line cover](super::cover) first picks the places to search. A text of one
//! long row is [folded](crate::filter::fold) into a strip. If the pattern's rows are long, the last
//! `3k + 8` cells of the busiest screen the text first. An alignment of a row holds one of its end,
//! which costs no more.

mod coarse;
mod row;
mod search;
mod strip;
mod transposed;

use gridmatch_core::{Result, Sink};
use gridmatch_simd::VectorKey;

use self::search::RowSearch;
pub(super) use self::transposed::LineSearch;
use super::cover::Cover;
use crate::choice::Forced;
use crate::counting::engine::{Engine, Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::cluster::search_boxes;
use crate::filter::fold::folded;

/// The engine for `ks`, in any dimension: O(text cells × pattern cells / 512) at worst.
#[derive(Debug)]
pub(crate) struct MyersLanes<K> {
    cover: Option<Cover<K>>,
    rows: RowSearch<K>,
    forced: Forced,
}

impl<K: VectorKey> MyersLanes<K> {
    pub fn new(setup: &Setup<K>) -> Self {
        Self { cover: Cover::new(setup), rows: RowSearch::new(setup.clone()), forced: setup.forced }
    }
}

impl<K: VectorKey> Engine<K> for MyersLanes<K> {
    fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let (rows, context) = (&self.rows, &self.rows.context);
        let _ = if self.cover.as_ref().is_some_and(|cover| cover.filter(job, scratch)) {
            let mut search = |part: &Job<'_, K>, scratch: &mut _, sink: &mut Sink<'_>| {
                rows.search(part, scratch, sink)
            };
            search_boxes(
                job,
                context,
                self.forced,
                scratch,
                &|shape| rows.cost(shape),
                sink,
                &mut search,
            )
        } else {
            folded(job, context[context.len() - 1], self.forced, sink, |job, sink| {
                rows.search(job, scratch, sink)
            })
        };
        Ok(())
    }
}
