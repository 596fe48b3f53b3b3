//! The filters that look for pieces of the pattern exactly.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::{ControlFlow, Range};

use bitvec::vec::BitVec;
use gridmatch_2d::check_pattern;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Model, Result, Sink, View};

use crate::prefixes::Prefixes;
use crate::prepared::Prepared;
use crate::scan::{Region, Scan};
use crate::{BaezaYatesRegnierSet, Comparison, GridSearch, Options};

/// Search under any model, by finding a piece of the pattern exactly.
///
/// Cut the pattern into j pieces along each axis. An error disturbs one line, and so at most j
/// pieces; if j^d > kj, some piece lies unchanged at its exact offset from the end. All pieces are
/// sought at once by [`BaezaYatesRegnierSet`], and each hit names one end. Under `hamming` an end
/// is verified by counting; under the other models, ends that lie close together share one run of
/// the table.
///
/// Time O(kN/m^(d−1)) on average while k < (m/(d log_σ m))^(d−1). Space: a bit for each text cell,
/// and the table for a tile of side m + k.
/// Source: Navarro and Baeza-Yates, *Fast multi-dimensional approximate pattern matching*, 1999,
/// §7 and §7.2.
///
/// ```
/// use gridmatch_nd::{GridSearch, PieceFilter, View};
///
/// let search = PieceFilter::new(View::new(b"abcdefghi", &[3, 3])?, 1)?;
/// let found = search.find_all(View::new(b".abc..df.ghi", &[3, 4])?)?;
/// assert_eq!((found[0].end(), found[0].distance()), (&[3, 4][..], 1));
/// # Ok::<(), gridmatch_nd::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PieceFilter<T> {
    prepared: Prepared<T>,
    pieces: BaezaYatesRegnierSet<T>,
    piece_shape: Coords,
    /// For each piece, how far its end lies before the pattern's.
    offsets: Vec<Coords>,
    /// For the strict filter, how many pieces the errors can spoil.
    spoilable: Option<usize>,
}

/// A [`PieceFilter`] that asks for more than one piece before it verifies an end.
///
/// At least j^d − kj pieces lie unchanged at their offsets. After a hit the others are compared in
/// place, until more than kj have failed, which takes O(kj) steps on average. So far fewer ends
/// reach the table, and more pieces than the least can pay.
///
/// Time O(kN/m^(d−1)) on average while k < (m/(d(log_σ m − log_σ d)))^(d−1).
/// Source: Navarro and Baeza-Yates, *Fast multi-dimensional approximate pattern matching*, 1999,
/// §7.1.
///
/// ```
/// use gridmatch_nd::{GridSearch, Model, Options, StrictPieceFilter, View};
///
/// let options = Options::new(Model::Hamming).pieces(&[3, 3]);
/// let search = StrictPieceFilter::with_options(View::new(b"abcdefghi", &[3, 3])?, 1, options)?;
/// assert_eq!(search.find_all(View::new(b".abc.dxf.ghi", &[3, 4])?)?[0].start(), [0, 1]);
/// # Ok::<(), gridmatch_nd::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct StrictPieceFilter<T>(PieceFilter<T>);

/// The most pieces that one line crosses.
fn longest(counts: &[usize]) -> usize {
    counts.iter().copied().max().unwrap_or(1)
}

/// The number of pieces along each axis: those asked for, or the fewest that leave one whole.
fn piece_counts<T>(prepared: &Prepared<T>) -> Result<Coords> {
    let (shape, k) = (prepared.pattern.shape(), prepared.max_errors);
    let errors_needed = |counts: &[usize]| coords::volume(counts) / longest(counts);
    let Some(counts) = &prepared.options.pieces else {
        let up_to = |most: usize| shape.iter().map(|&side| side.min(most)).collect::<Coords>();
        return (1..=longest(shape)).map(up_to).find(|counts| errors_needed(counts) > k).ok_or_else(|| {
            let limit = errors_needed(shape);
            let reason = format!("it needs fewer errors than the pattern's cells divided by its longest side, {limit}, not {k}");
            Error::unsupported(prepared.name, reason)
        });
    };
    let fit = counts.iter().zip(shape).all(|(count, &side)| (1..=side).contains(count));
    if counts.len() != shape.len() || !fit || errors_needed(counts) <= k {
        let (counts, shape) = (coords::display(counts), coords::display(shape));
        let reason = format!(
            "{counts} must fit the pattern's shape, {shape}, and their product must exceed {k} times the largest"
        );
        return Err(Error::invalid("pieces", reason));
    }
    Ok(counts.clone())
}

impl<T: Eq + Hash + Clone> PieceFilter<T> {
    /// Prepares a pattern of two or more axes, under `rc`.
    ///
    /// `max_errors` must be less than the pattern's cell count divided by its longest side.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for one axis or too many errors, [`Error::EmptyPattern`] if the
    /// pattern is empty, and [`Error::Memory`] if it passes 1 GiB.
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        Self::with_options(pattern, max_errors, Options::new(Model::Rc))
    }

    /// As [`new`](Self::new), with a choice of model and of pieces.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new); [`Error::Unsupported`] for `r` or `c` without two axes; and
    /// [`Error::InvalidOption`] if the [pieces](Options::pieces) do not fit or are too few.
    pub fn with_options(pattern: View<'_, T>, max_errors: usize, options: Options) -> Result<Self> {
        Self::build(Prepared::new("piece-filter", pattern, max_errors, options)?, false)
    }

    fn build(prepared: Prepared<T>, strict: bool) -> Result<Self> {
        let pattern = prepared.pattern.view();
        check_pattern(prepared.name, &pattern, 2..=usize::MAX)?;
        let counts = piece_counts(&prepared)?;
        // Equal pieces let the exact search skip the most. Cells left over belong to none.
        let piece_shape = coords::zip_with(pattern.shape(), &counts, |side, count| side / count);
        let offsets: Vec<_> = coords::positions(&counts)
            .map(|index| coords::zip_with(&index, &piece_shape, |index, side| index * side))
            .collect();
        let piece = |offset: &Coords| {
            let end = |axis: usize| pattern.shape()[axis] - offset[axis];
            let ranges = (0..counts.len()).map(|axis| end(axis) - piece_shape[axis]..end(axis));
            pattern.crop(&ranges.collect::<Region>())
        };
        let pieces =
            BaezaYatesRegnierSet::new(&offsets.iter().map(piece).collect::<Result<Vec<_>>>()?)?;
        let spoilable = strict.then(|| prepared.max_errors * longest(&counts));
        Ok(Self { prepared, pieces, piece_shape, offsets, spoilable })
    }

    /// Marks the last cell of each occurrence that a piece suggests and the model allows.
    fn candidates(&self, text: &View<'_, T>, allowed: &[Range<usize>]) -> Result<BitVec> {
        let strides = coords::strides(text.shape());
        let mut marks = BitVec::repeat(false, text.len());
        self.pieces.search(text.clone(), &mut |piece, end, _| {
            let last = coords::zip_with(end, &self.offsets[piece], |end, offset| end + offset - 1);
            if last.iter().zip(allowed).all(|(at, range)| range.contains(at)) {
                marks.set(coords::offset(&last, &strides), true);
            }
            ControlFlow::Continue(())
        })?;
        Ok(marks)
    }

    /// The strict filter's test of the occurrence whose last cell is `last`.
    fn has_enough_pieces(
        &self,
        arrays: &Comparison<impl Fn(usize, usize) -> bool>,
        last: &[usize],
    ) -> bool {
        let Some(spoilable) = self.spoilable else { return true };
        let free = arrays.free_axes();
        let is_spoilt = |offset: &&Coords| {
            let pattern = coords::zip_with(&arrays.pattern, offset, |side, offset| side - offset);
            let text =
                coords::zip_with(last, offset, |last, offset| (last + 1).saturating_sub(offset));
            arrays.mismatches(&Prefixes { free, pattern, text }, &self.piece_shape, 0).is_none()
        };
        self.offsets.iter().filter(is_spoilt).nth(spoilable).is_none()
    }
}

impl<T: Eq + Hash + Clone> GridSearch<T> for PieceFilter<T> {
    fn pattern_shape(&self) -> &[usize] {
        self.prepared.pattern.shape()
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        let arrays = self.prepared.against(&text)?;
        let scan = Scan::new(&arrays, self.prepared.max_errors);
        let allowed = scan.last_cells();
        if allowed.iter().any(Range::is_empty) {
            return Ok(());
        }
        // Counting mismatches needs no context, so there nothing is gained by sharing a tile.
        let tile = scan.tile(usize::from(!arrays.options.model.family().is_rigid()))?;
        arrays.check_memory(text.len().div_ceil(8))?;
        let marks = self.candidates(&text, &allowed)?;
        let mut candidates = (marks.iter_ones())
            .map(|index| coords::unravel(index, text.shape()))
            .filter(|last| self.has_enough_pieces(&arrays, last))
            .peekable();
        while let Some(band) = candidates.peek().map(|last| last[0] / tile[0]) {
            // For each tile of the band, the least box that holds its candidates.
            let mut boxes = BTreeMap::<Coords, Region>::new();
            while let Some(last) = candidates.next_if(|last| last[0] / tile[0] == band) {
                let entry = boxes.entry(coords::zip_with(&last, &tile, |at, side| at / side));
                let region = entry.or_insert_with(|| last.iter().map(|&at| at..at).collect());
                for (range, &at) in region.iter_mut().zip(&last) {
                    *range = range.start.min(at)..range.end.max(at + 1);
                }
            }
            if scan.band(boxes.into_values(), sink)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

impl<T: Eq + Hash + Clone> StrictPieceFilter<T> {
    /// Prepares a pattern under `rc`, with the limits of [`PieceFilter::new`].
    ///
    /// # Errors
    ///
    /// As [`PieceFilter::new`].
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        Self::with_options(pattern, max_errors, Options::new(Model::Rc))
    }

    /// As [`new`](Self::new), with a choice of model and of pieces.
    ///
    /// # Errors
    ///
    /// As [`PieceFilter::with_options`].
    pub fn with_options(pattern: View<'_, T>, max_errors: usize, options: Options) -> Result<Self> {
        let prepared = Prepared::new("strict-piece-filter", pattern, max_errors, options)?;
        PieceFilter::build(prepared, true).map(Self)
    }
}

impl<T: Eq + Hash + Clone> GridSearch<T> for StrictPieceFilter<T> {
    fn pattern_shape(&self) -> &[usize] {
        self.0.pattern_shape()
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        self.0.search(text, sink)
    }
}
