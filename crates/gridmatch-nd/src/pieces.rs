//! The filters that look for pieces of the pattern exactly.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::Range;

use bitvec::vec::BitVec;
use gridmatch_1d::FastMap;
use gridmatch_2d::check_pattern;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Model, Result, Sink, View, work};

use crate::prefixes::Prefixes;
use crate::prepared::Prepared;
use crate::scan::{Held, Region, Scan};
use crate::{BaezaYatesRegnierSet, Comparison, GridSearch, Options};

/// The matches that wait to be sorted, and the boxes that they come from, get what the table
/// leaves. It leaves at least one part in this many, if it can.
const HELD_SHARE: usize = 4;

/// Search under any model, by finding a piece of the pattern exactly.
///
/// Cut the pattern into j pieces along each axis. An error disturbs one line, and so at most j
/// pieces; if j^d > kj, some piece lies unchanged at its exact offset from the end. All pieces are
/// sought at once by [`BaezaYatesRegnierSet`], and each hit names one end. Under `hamming` an end
/// is verified by counting; under the other models, ends that lie close together share one run of
/// the table.
///
/// Time O(kN/m^(d−1)) on average while k < (m/(d log_σ m))^(d−1), and a step for each 64 cells.
/// Space: a bit for each text cell, the table for a tile of side m + k, and as many matches as the
/// memory limit leaves room to sort.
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
    /// A search for the distinct pieces.
    pieces: BaezaYatesRegnierSet<T>,
    /// For each of those, the pieces that equal it.
    copies: Vec<Vec<usize>>,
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
        let (mut distinct, mut copies) = (Vec::new(), Vec::<Vec<_>>::new());
        let mut known = FastMap::default();
        for (index, offset) in offsets.iter().enumerate() {
            let piece = piece(offset)?;
            let number = *known.entry(piece.to_vec()).or_insert(distinct.len());
            if number == distinct.len() {
                distinct.push(piece);
                copies.push(Vec::new());
            }
            copies[number].push(index);
        }
        let pieces = BaezaYatesRegnierSet::new(&distinct)?;
        let spoilable = strict.then(|| prepared.max_errors * longest(&counts));
        Ok(Self { prepared, pieces, copies, piece_shape, offsets, spoilable })
    }

    /// Marks the last cell of each occurrence that a piece suggests and the model allows.
    fn candidates(&self, text: &View<'_, T>, allowed: &[Range<usize>]) -> Result<BitVec> {
        let strides = coords::strides(text.shape());
        work::count(text.len() / usize::BITS as usize);
        let mut marks = BitVec::repeat(false, text.len());
        self.pieces.for_each_match(text.clone(), &mut |piece, end| {
            work::count(self.copies[piece].len());
            for &copy in &self.copies[piece] {
                let last =
                    end.iter().zip(&self.offsets[copy]).map(|(end, offset)| end + offset - 1);
                let index =
                    last.zip(allowed).zip(&strides).try_fold(0, |sum, ((at, range), stride)| {
                        range.contains(&at).then(|| sum + at * stride)
                    });
                if let Some(index) = index {
                    marks.set(index, true);
                }
            }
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
        let marks_bytes = text.len().div_ceil(8);
        arrays.check_memory(marks_bytes)?;
        let spare = arrays.options.max_memory - marks_bytes;
        // Counting mismatches needs no context, so there nothing is gained by sharing a tile.
        let is_rigid = arrays.options.model.family().is_rigid();
        let per_context = usize::from(!is_rigid);
        let (tile, table_bytes) = (scan.tile_within(per_context, spare - spare / HELD_SHARE))
            .or_else(|_| scan.tile_within(0, arrays.options.max_memory))?;
        // An eighth is kept back for the small vectors that nothing counts.
        let held_bytes = spare.saturating_sub(table_bytes) / 8 * 7;
        let marks = self.candidates(&text, &allowed)?;
        let mut candidates = (marks.iter_ones())
            .map(|index| (index, coords::unravel(index, text.shape())))
            .filter(|(_, last)| self.has_enough_pieces(&arrays, last))
            .peekable();
        // A map's nodes can be half empty.
        let box_bytes = 2 * size_of::<(Coords, Region)>() + 3 * text.ndim() * size_of::<usize>();
        while let Some((first, band)) = candidates.peek().map(|(at, last)| (*at, last[0] / tile[0]))
        {
            // For each tile of the band, the least box that holds its candidates. Every match is a
            // candidate, so taking few enough of those bounds the matches.
            let (mut boxes, mut taken, mut wanted) =
                (BTreeMap::<Coords, Region>::new(), 0, first..first);
            while let Some((index, last)) =
                candidates.next_if(|(_, last)| last[0] / tile[0] == band)
            {
                let entry = boxes.entry(coords::zip_with(&last, &tile, |at, side| at / side));
                let region = entry.or_insert_with(|| last.iter().map(|&at| at..at).collect());
                for (range, &at) in region.iter_mut().zip(&last) {
                    *range = range.start.min(at)..range.end.max(at + 1);
                }
                (taken, wanted.end) = (taken + 1, index + 1);
                if taken * size_of::<Held>() + boxes.len() * box_bytes >= held_bytes {
                    break;
                }
            }
            if scan.band(boxes.into_values(), (wanted, taken), sink)?.is_break() {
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
