//! The unfiltered search of a box of ends, for each model, and its division into tiles.
//!
//! A box is given by the last cells of its occurrences: the ends, less one.

use std::ops::{ControlFlow, Range};

use gridmatch_1d::EditCursor;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Result, Sink, work};

use crate::alignment::sides;
use crate::options::Edits;
use crate::prefixes::{Goal, Prefixes};
use crate::table::{self, Keep, Table};
use crate::{Comparison, Options};

pub(crate) type Region = Vec<Range<usize>>;

/// A match that waits for its turn: the row-major index of its last cell, and its distance.
pub(crate) type Held = (usize, usize);

/// A tile this many times as long as its context repeats little work.
const TILE_PER_CONTEXT: usize = 8;

/// A pattern, a text and a number of errors.
pub(crate) struct Scan<'a, F> {
    arrays: &'a Comparison<F>,
    max_errors: usize,
    context: Coords,
}

impl<'a, F: Fn(usize, usize) -> bool> Scan<'a, F> {
    pub fn new(arrays: &'a Comparison<F>, max_errors: usize) -> Self {
        let max_errors = max_errors.min(coords::volume(&arrays.pattern));
        Self { arrays, max_errors, context: arrays.context(max_errors) }
    }

    /// The cells at which the model lets an occurrence end.
    pub fn last_cells(&self) -> Region {
        let Comparison { options: Options { model, .. }, pattern, text, .. } = self.arrays;
        let first = |axis| if model.stretches(axis, text.len()) { 0 } else { pattern[axis] - 1 };
        (0..text.len()).map(|axis| first(axis)..text[axis]).collect()
    }

    /// Searches the whole text.
    pub fn run(&self, sink: &mut Sink<'_>) -> Result<()> {
        let all = self.last_cells();
        if all.iter().any(Range::is_empty) {
            return Ok(());
        }
        let tile = self.tile(TILE_PER_CONTEXT)?;
        let grid = coords::zip_with(&self.arrays.text, &tile, usize::div_ceil);
        // The first axis rolls, so cutting it alone would save nothing.
        if !self.arrays.has_table() || coords::volume(&grid[1..]) == 1 {
            return self.region(&all, sink).map(drop);
        }
        for band in 0..grid[0] {
            let tiles = coords::positions(&grid[1..]).map(|mut index| {
                index.insert(0, band);
                let range = |a: usize| index[a] * tile[a]..all[a].end.min((index[a] + 1) * tile[a]);
                (0..all.len()).map(range).collect()
            });
            if self.band(tiles, (0..usize::MAX, 0), sink)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// The shape of a tile: `per_context` times its context, or less if memory is short.
    pub fn tile(&self, per_context: usize) -> Result<Coords> {
        Ok(self.tile_within(per_context, self.arrays.options.max_memory)?.0)
    }

    /// As [`tile`](Self::tile), for a table of at most `limit` bytes, with the bytes that it takes.
    pub fn tile_within(&self, per_context: usize, limit: usize) -> Result<(Coords, usize)> {
        let (Comparison { text, options: Options { tile_side, .. }, .. }, context) =
            (self.arrays, &self.context);
        let mut tile = coords::zip_with(context, text, |context, side| {
            tile_side.unwrap_or(context.saturating_mul(per_context)).min(side).max(1)
        });
        while self.arrays.has_table() {
            let reach = coords::zip_with(&tile, context, |tile, context| tile + context - 1);
            let needed =
                table::bytes(self.arrays, &coords::zip_with(&reach, text, usize::min), Keep::Slice);
            let fits = Error::check_memory(needed, limit);
            match tile[1..].iter_mut().max() {
                Some(side) if fits.is_err() && *side > 1 && tile_side.is_none() => {
                    *side -= side.div_ceil(8)
                }
                _ => return fits.map(|()| (tile, needed)),
            }
        }
        Ok((tile, 0))
    }

    /// Searches disjoint regions, and reports together, in row-major order, the matches whose last
    /// cells have `wanted` indices. It holds a [`Held`] for each, and starts
    /// with room for `expected`.
    pub fn band(
        &self,
        regions: impl Iterator<Item = Region>,
        (wanted, expected): (Range<usize>, usize),
        sink: &mut Sink<'_>,
    ) -> Result<ControlFlow<()>> {
        let Comparison { text, text_strides, .. } = self.arrays;
        let (mut found, to_end) =
            (Vec::<Held>::with_capacity(expected), text_strides.iter().sum::<usize>());
        for region in regions {
            let _ = self.region(&region, &mut |end, distance| {
                let last = coords::offset(end, text_strides) - to_end;
                found.extend(wanted.contains(&last).then_some((last, distance)));
                ControlFlow::Continue(())
            })?;
        }
        found.sort_unstable();
        Ok(found.into_iter().try_for_each(|(last, distance)| {
            sink(&coords::map(&coords::unravel(last, text), |at| at + 1), distance)
        }))
    }

    /// Reports the matches whose last cells lie in `region`, in row-major order.
    pub fn region(&self, region: &[Range<usize>], sink: &mut Sink<'_>) -> Result<ControlFlow<()>> {
        match self.arrays.edits {
            Edits::None => Ok(self.count_mismatches(region, sink)),
            Edits::InRows => Ok(self.sum_rows(region, sink)),
            Edits::Of(_) => self.fill_table(region, sink),
        }
    }

    fn count_mismatches(&self, region: &[Range<usize>], sink: &mut Sink<'_>) -> ControlFlow<()> {
        let whole = self.arrays.whole();
        for text in ends(region) {
            let at = Prefixes { text, ..whole.clone() };
            if let Some(count) = self.arrays.mismatches(&at, &at.pattern, self.max_errors) {
                sink(&at.text, count)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Krithivasan and Sitalakshmi's table: one column of Sellers' table for each pattern row.
    fn sum_rows(&self, region: &[Range<usize>], sink: &mut Sink<'_>) -> ControlFlow<()> {
        let Comparison { pattern, text_strides, same, .. } = self.arrays;
        let last = pattern.len() - 1;
        let width = pattern[last];
        let mut rows: Vec<_> = coords::positions(&pattern[..last])
            .map(|row| {
                (coords::offset(&row, text_strides), EditCursor::new(width, self.max_errors))
            })
            .collect();
        for mut end in ends(&region[..last]) {
            let start = coords::zip_with(&end, pattern, |end, side| end - side);
            let corner = coords::offset(&start, text_strides);
            rows.iter_mut().for_each(|(_, cursor)| cursor.rewind());
            end.push(0);
            for column in region[last].clone() {
                end[last] = column + 1;
                let total =
                    rows.iter_mut().enumerate().try_fold(0, |sum, (row, (offset, cursor))| {
                        work::count(1);
                        let same = |p, t| same(row * width + p, corner + *offset + t);
                        Some(sum + cursor.distance_at(column + 1, same)?)
                            .filter(|&sum| sum <= self.max_errors)
                    });
                if let Some(total) = total {
                    sink(&end, total)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Runs the table on the region and the context that its first end depends on.
    fn fill_table(&self, region: &[Range<usize>], sink: &mut Sink<'_>) -> Result<ControlFlow<()>> {
        let with_context = |(range, &context): (&Range<usize>, &usize)| {
            (range.start + 1).saturating_sub(context)..range.end
        };
        let window: Region = region.iter().zip(&self.context).map(with_context).collect();
        Ok(Table::new(self.arrays, Goal::Search, &window, Keep::Slice)?.run(&mut |end, cost| {
            let owned = end.iter().zip(region).all(|(&end, range)| end > range.start);
            if owned && cost <= self.max_errors {
                sink(end, cost)
            } else {
                ControlFlow::Continue(())
            }
        }))
    }
}

/// The ends whose last cells lie in `region`.
fn ends(region: &[Range<usize>]) -> impl Iterator<Item = Coords> {
    coords::positions(&sides(region))
        .map(move |cell| cell.iter().zip(region).map(|(at, range)| range.start + at + 1).collect())
}
