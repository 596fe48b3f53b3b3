use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gridmatch_core::coords::{Coords, display};
use gridmatch_core::{Error, Grid, GridBuf, Match, Result};

use super::matches::{Matches, gather};
use crate::input::Input;
use crate::locator::Locator;
use crate::pattern::Prepared;
use crate::search::Search;
use crate::select::RankedHits;

/// A search of a text that arrives in bands along its first axis. Get one from
/// [`Searcher::stream`](crate::Searcher::stream).
///
/// It finds what a search of the whole text would, and keeps only one band and the rows before it
/// that a match can reach. Bands several times as tall as the pattern are the fastest.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::{Searcher, View};
///
/// let searcher = Searcher::new(View::new(b"bd", &[2, 1])?)?;
/// let mut stream = searcher.stream();
/// let mut found = Vec::new();
/// for row in [b"ab", b"cd"] {
///     found.extend(stream.push(View::new(row, &[1, 2])?)?.collect::<Result<Vec<_>, _>>()?);
/// }
/// found.extend(stream.finish()?);
/// assert_eq!(found[0].start(), [0, 1]);
/// # Ok::<(), gridmatch_core::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is searched until a band is pushed"]
pub struct Stream<'s> {
    prepared: &'s Prepared,
    /// The rows that have arrived, inside the region or not.
    rows: usize,
    /// The shape of a band but for its first side.
    row_shape: Option<Coords>,
    /// The region's last rows so far.
    window: Option<GridBuf>,
    ranked: RankedHits,
    locator: Option<Locator>,
    /// What is wrong with the region if the text ends here.
    region_error: Option<Error>,
    quota: Arc<AtomicUsize>,
}

impl<'s> Stream<'s> {
    pub(crate) fn new(prepared: &'s Prepared) -> Self {
        let quota = Arc::new(prepared.options.max_count.into());
        Self {
            prepared,
            rows: 0,
            row_shape: None,
            window: None,
            ranked: RankedHits::default(),
            locator: None,
            region_error: None,
            quota,
        }
    }

    /// Takes the next band, and gives the matches that end in it, in the whole text's coordinates.
    ///
    /// Every band has the same cells, shape past the first axis, and options. A region is one of
    /// the whole text. A selection by rank gives all its matches at [`finish`](Self::finish). So does
    /// a search that verifies, or that mixes [outlines](crate::Searcher::is_outline) with other patterns.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if the band is unlike those before it. Otherwise as
    /// [`Searcher::find_iter`](crate::Searcher::find_iter).
    pub fn push<'b>(&mut self, band: impl Into<Input<'b>>) -> Result<Matches<'_>> {
        let band = band.into();
        let mut shape = Coords::from_slice(band.text.shape());
        let known = self.row_shape.get_or_insert_with(|| shape[1..].into());
        if **known != shape[1..] {
            let reason = format!(
                "a band of {} follows bands with rows of {}",
                display(&shape),
                display(known)
            );
            return Err(Error::Layout(reason));
        }
        let rows = self.rows..self.rows.saturating_add(shape[0]);
        shape[0] = usize::MAX;
        let mut ranges = band.ranges_in(&shape)?;
        let origin: Coords = ranges.iter().map(|range| range.start).collect();
        let rows_before = rows.start.clamp(origin[0], ranges[0].end) - origin[0];
        let inside_band = |row: usize| row.clamp(rows.start, rows.end) - rows.start;
        ranges[0] = inside_band(ranges[0].start)..inside_band(ranges[0].end);

        let kept =
            rows_before.min(self.prepared.overlap(band.text.shape(), band.trailing_axes)?[0]);
        let fresh = band.text.crop(&ranges)?;
        let window = match &self.window {
            Some(window) => GridBuf::stack(&last_rows(&window.grid(), kept)?, &fresh)?,
            None => fresh.to_buf(),
        };
        fresh.check_intact()?;
        (self.rows, shape[0]) = (rows.end, rows.end);
        self.region_error = band.ranges_in(&shape).err();

        let text = self.window.insert(window).grid();
        let mut search = Search::new(self.prepared, Input { text, region: Vec::new(), ..band })?;
        search.searched_rows = kept;
        search.dropped_rows = rows_before - kept;
        search.locator.origin = origin;
        search.locator.text[0] = usize::MAX;
        if !self.prepared.holds_back() {
            return Matches::lazy(search, self.quota.clone());
        }
        let (ranked, plan) = gather(&mut search, std::mem::take(&mut self.ranked))?;
        self.ranked = ranked;
        self.locator = Some(search.locator.clone());
        Ok(Matches::ready(RankedHits::default(), plan, search.locator, self.quota.clone()))
    }

    /// Whether the most matches asked for have been given, so that no more bands are needed.
    pub fn is_done(&self) -> bool {
        self.quota.load(Relaxed) == 0
    }

    /// Ends the text, and gives the matches that a selection by rank held back.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the region holds no cell of the text that arrived, and
    /// [`Error::Memory`] if the selection does not fit the limit.
    pub fn finish(self) -> Result<Vec<Match>> {
        if let Some(error) = self.region_error.filter(|_| self.quota.load(Relaxed) > 0) {
            return Err(error);
        }
        let Some(locator) = &self.locator else { return Ok(Vec::new()) };
        let selected = self.ranked.select(&self.prepared.options, locator, None)?;
        Ok(selected.matches(self.quota.load(Relaxed), locator))
    }
}

fn last_rows<'a>(grid: &Grid<'a>, count: usize) -> Result<Grid<'a>> {
    let mut ranges: Vec<_> = grid.shape().iter().map(|&side| 0..side).collect();
    ranges[0].start = ranges[0].end - count;
    grid.crop(&ranges)
}
