use std::hash::Hash;
use std::iter::StepBy;
use std::ops::{ControlFlow, Range};

use gridmatch_1d::{AhoCorasick, FastMap, MultiSink};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Error, Match, Result, Sink, Transform, View, work};

use crate::GridSearch;
use crate::search::{check_pattern, check_text, fits};

const NAME: &str = "baeza-yates-regnier";

/// Takes a pattern's number and the end of a match.
type Visit<'a> = dyn FnMut(usize, &[usize]) + 'a;

/// Exact search that reads only every m₁-th row, in two or more dimensions.
///
/// Every occurrence crosses exactly one of those rows. An automaton searches them for all of the
/// pattern's rows at once, and each hit names one place to compare in full. With more axes, the
/// sampled slices are searched for the pattern's slices by this same algorithm.
///
/// Time O(N/m₁) on average, or O(N/m^(d−1)) in d dimensions, and O(MN) at worst; space O(dM) and
/// the matches of one slab.
/// Sources: Baeza-Yates and Régnier, *Fast two dimensional pattern matching*, 1993, as Navarro and
/// Baeza-Yates extend it in *Fast multi-dimensional approximate pattern matching*, 1999, §6.
///
/// ```
/// use gridmatch_2d::{BaezaYatesRegnier, GridSearch, View};
///
/// let search = BaezaYatesRegnier::new(View::new(b"abcd", &[2, 2])?)?;
/// assert_eq!(search.find_all(View::new(b"....ab.cd", &[3, 3])?)?[0].start(), [1, 1]);
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BaezaYatesRegnier<T>(BaezaYatesRegnierSet<T>);

impl<T: Eq + Hash + Clone> BaezaYatesRegnier<T> {
    /// Builds the automaton. The pattern needs two or more axes.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for another number of axes, [`Error::EmptyPattern`] if the pattern is
    /// empty, and [`Error::Memory`] if it or its tables would pass 1 GiB. Automata are not counted.
    pub fn new(pattern: View<'_, T>) -> Result<Self> {
        BaezaYatesRegnierSet::new(&[pattern]).map(Self)
    }
}

impl<T: Eq + Hash + Clone> GridSearch<T> for BaezaYatesRegnier<T> {
    fn pattern_shape(&self) -> &[usize] {
        self.0.patterns[0].shape()
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        self.0.search(text, &mut |_, end, distance| sink(end, distance))
    }
}

/// [`BaezaYatesRegnier`] for many patterns at once, at little more than the cost of one.
///
/// The patterns may differ in shape. The shortest along each axis sets how the text is sampled.
///
/// ```
/// use gridmatch_2d::{BaezaYatesRegnierSet, View};
///
/// let patterns = [View::new(b"abcd", &[2, 2])?, View::new(b"xyz", &[3, 1])?];
/// let found = BaezaYatesRegnierSet::new(&patterns)?.find_all(View::new(b"x..yabzcd", &[3, 3])?)?;
/// assert_eq!((found[0].pattern(), found[0].start()), (1, &[0, 0][..]));
/// assert_eq!((found[1].pattern(), found[1].start()), (0, &[1, 1][..]));
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BaezaYatesRegnierSet<T> {
    patterns: Vec<Array<T>>,
    /// The distance between sampled slices.
    period: usize,
    /// A search for the distinct ones among each pattern's last `period` slices.
    slices: Slices<T>,
    /// For each of those, the patterns that have it and the number of slices that follow it there.
    places: Vec<Vec<(usize, usize)>>,
}

#[derive(Clone, Debug)]
enum Slices<T> {
    Rows(Box<AhoCorasick<T>>),
    Arrays(Box<BaezaYatesRegnierSet<T>>),
}

impl<T: Eq + Hash + Clone> BaezaYatesRegnierSet<T> {
    /// Builds the automaton for one or more patterns that have equally many axes, two or more.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if there is none; otherwise as [`BaezaYatesRegnier::new`].
    pub fn new(patterns: &[View<'_, T>]) -> Result<Self> {
        let Some(ndim) = patterns.first().map(View::ndim) else {
            return Err(Error::invalid("patterns", "there must be at least one"));
        };
        for (index, pattern) in patterns.iter().enumerate() {
            if pattern.is_empty() {
                return Err(Error::EmptyPattern { pattern: index });
            }
            check_pattern(NAME, pattern, 2..=usize::MAX)?;
            check_pattern(NAME, pattern, ndim..=ndim)?;
        }
        let patterns: Vec<_> = patterns.iter().map(|pattern| pattern.map(T::clone)).collect();
        let period = patterns.iter().map(|pattern| pattern.shape()[0]).min().unwrap_or(1);
        let (mut distinct, mut places) = (Vec::new(), Vec::<Vec<_>>::new());
        let mut known = FastMap::default();
        for (index, pattern) in patterns.iter().enumerate() {
            let shape = &pattern.shape()[1..];
            let last_first = pattern.as_slice().rchunks(coords::volume(shape));
            for (after, cells) in last_first.take(period).enumerate() {
                let slice = *known.entry((cells, shape)).or_insert_with(|| {
                    distinct.push((cells, shape));
                    places.push(Vec::new());
                    places.len() - 1
                });
                places[slice].push((index, after));
            }
        }
        let slices = if ndim == 2 {
            let rows: Vec<_> = distinct.iter().map(|&(cells, _)| cells).collect();
            Slices::Rows(Box::new(AhoCorasick::without_leaps(&rows)?))
        } else {
            let views = distinct.iter().map(|&(cells, shape)| View::new(cells, shape));
            Slices::Arrays(Box::new(Self::new(&views.collect::<Result<Vec<_>>>()?)?))
        };
        Ok(Self { patterns, period, slices, places })
    }

    /// Gives `sink` each match, in row-major order of the ends and then by pattern, until it breaks.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the text has as many axes as the patterns.
    pub fn search(&self, text: View<'_, T>, sink: &mut MultiSink<'_>) -> Result<()> {
        let mut found = Vec::new();
        for sampled in self.sampled_slices(&text)? {
            self.search_slab(&text, sampled, &mut |pattern, end| {
                found.push((Coords::from_slice(end), pattern));
            })?;
            found.sort_unstable();
            if found.drain(..).try_for_each(|(end, pattern)| sink(pattern, &end, 0)).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Gives `visit` the pattern and the end of each match, in any order, and so holds none.
    #[doc(hidden)]
    pub fn for_each_match(&self, text: View<'_, T>, visit: &mut Visit<'_>) -> Result<()> {
        self.sampled_slices(&text)?.try_for_each(|sampled| self.search_slab(&text, sampled, visit))
    }

    fn sampled_slices(&self, text: &View<'_, T>) -> Result<StepBy<Range<usize>>> {
        check_text(NAME, text, self.patterns[0].shape().len())?;
        let height = if text.is_empty() { 0 } else { text.shape()[0] };
        Ok((self.period - 1..height).step_by(self.period))
    }

    /// Finds the matches that end from the `sampled` slice on, and before the next.
    fn search_slab(&self, text: &View<'_, T>, sampled: usize, visit: &mut Visit<'_>) -> Result<()> {
        let mut end = coords::zeros(text.ndim());
        self.slices.search(text.index_axis(0, sampled)?, &mut |slice, slice_end| {
            end[1..].copy_from_slice(slice_end);
            for &(pattern, after) in &self.places[slice] {
                work::count(1);
                end[0] = sampled + 1 + after;
                if occurs(&self.patterns[pattern], text, &end) {
                    visit(pattern, &end);
                }
            }
        })
    }

    /// Every match, in row-major order of the ends and then by pattern.
    ///
    /// # Errors
    ///
    /// As [`search`](Self::search).
    pub fn find_all(&self, text: View<'_, T>) -> Result<Vec<Match>> {
        let mut found = Vec::new();
        self.search(text, &mut |pattern, end, distance| {
            let shape = self.patterns[pattern].shape();
            let one = Match::new(end, shape, distance);
            let score = one.score();
            found.push(one.of_pattern(pattern, Transform::default(), score));
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }
}

impl<T: Eq + Hash + Clone> Slices<T> {
    /// Gives `visit` every hit in a slice of the text.
    fn search(&self, slice: View<'_, T>, visit: &mut Visit<'_>) -> Result<()> {
        let automaton = match self {
            Self::Arrays(arrays) => return arrays.for_each_match(slice, visit),
            Self::Rows(automaton) => automaton,
        };
        let mut state = automaton.start();
        for (end, cell) in (1..).zip(slice.iter()) {
            state = automaton.next(state, cell);
            automaton.ending(state).for_each(|row| visit(row, &[end]));
        }
        Ok(())
    }
}

/// Whether `pattern` ends at `end` in `text`. It stops at the first cell that differs.
fn occurs<T: Eq>(pattern: &Array<T>, text: &View<'_, T>, end: &[usize]) -> bool {
    let (shape, layout) = (pattern.shape(), text.layout());
    if !fits(shape, end) || !fits(end, text.shape()) {
        return false;
    }
    let (last, (_, stride)) = (shape.len() - 1, layout.row());
    let start = coords::zip_with(end, shape, |end, side| end - side);
    let rows = coords::positions(&shape[..last]).zip(pattern.as_slice().chunks(shape[last]));
    rows.into_iter().all(|(mut row, cells)| {
        row.push(0);
        let first = layout.offset(&coords::zip_with(&start, &row, |start, at| start + at));
        (0..).zip(cells).all(|(column, cell)| {
            work::count(1);
            *cell == text.data()[first.wrapping_add_signed(column * stride)]
        })
    })
}
