use std::sync::Arc;

#[cfg(doc)]
use gridmatch_core::Error;
use gridmatch_core::{Array, Match, Result};
use gridmatch_nd::Alignment;

use crate::input::Input;
use crate::inspect;
use crate::pattern::{self, Prepared};
use crate::plan::{self, Plan};
use crate::run::{self, Matches, Stream};
use crate::search::Search;
use crate::select::RankedHits;

/// Patterns and options, prepared once to search any number of texts from any number of threads.
///
/// A text can be of another number type than the pattern, and have more axes. Matches come by end
/// in row-major order, then in the order of patterns, turns and sizes.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::{Model, Searcher, View};
///
/// let pattern = View::new(b"abcdefghi", &[3, 3])?;
/// let lost_row = View::new(b"...abcghi", &[3, 3])?;
/// let searcher = Searcher::builder().model(Model::Rc).max_errors(3).build(pattern)?;
/// let found = searcher.find_first(lost_row)?.expect("one row of three cells is missing");
/// assert_eq!((found.end(), found.distance()), (&[3, 3][..], 3));
/// # Ok::<(), gridmatch_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Searcher(pub(crate) Arc<Prepared>);

impl Searcher {
    /// The matches, found as they are taken. A selection by rank finds them all first.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyAxes`] or [`Error::Channels`] if a pattern cannot be laid on this text,
    /// [`Error::InvalidOption`] if the region or the model does not suit it, and
    /// [`Error::Unsupported`] if a forced algorithm cannot serve. [`Error::Memory`] and
    /// [`Error::Cancelled`] can also come later, as the iterator's last item.
    pub fn find_iter<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Matches<'a>> {
        run::find(Search::new(&self.0, input.into())?)
    }

    /// Every match.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn find_all<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Vec<Match>> {
        self.find_iter(input)?.collect()
    }

    /// The first match. The search stops soon after it.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn find_first<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Option<Match>> {
        self.find_iter(input)?.next().transpose()
    }

    /// The number of matches.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn count<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<usize> {
        self.find_iter(input)?.try_count()
    }

    /// How a text would be searched with all the errors allowed, or why it would be refused.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn plan<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Plan> {
        let search = Search::new(&self.0, input.into())?;
        Ok(plan::schedule(&search, &search.limits(), Default::default())?.plan)
    }

    /// Begins a search of a text that arrives in bands along its first axis.
    pub fn stream(&self) -> Stream<'_> {
        Stream::new(&self.0)
    }

    /// The distance at every end, whatever the errors allowed, in an array of the text's shape.
    ///
    /// End `e` is at index `e − 1`. Where there is no end, or outside the region, the value is −1.
    /// With several patterns, it is the least of their distances.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter). The map counts against the memory limit.
    pub fn distance_map<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Array<i32>> {
        run::distance_map(&self.0, input.into())
    }

    /// The score at every end, whatever the limits, in an array of the text's shape.
    ///
    /// End `e` is at index `e − 1`. Where there is no score, or outside the region, the value is NaN.
    /// With several patterns or poses, it is the greatest of their scores.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter). The map counts against the memory limit.
    pub fn score_map<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Array<f32>> {
        run::score_map(&self.0, input.into())
    }

    /// The score of each place where the pattern fits, laid out as OpenCV's `matchTemplate` does.
    ///
    /// A window's index is its start, counted from the region's first cell. Each side is the
    /// region's less the pattern's, plus 1, or 0 if the pattern does not fit. A window that has no
    /// score holds NaN. With several patterns or poses, it is the greatest of their scores.
    ///
    /// ```
    /// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
    /// use gridmatch::{Model, Searcher};
    ///
    /// let searcher = Searcher::builder().model(Model::Ncc).build(&[2u8, 3][..])?;
    /// assert_eq!(searcher.scores_by_start(&[1u8, 5, 5, 0][..])?.as_slice(), [1.0, 0.0, -1.0]);
    /// # Ok::<(), gridmatch::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the patterns or poses differ in shape, or the model
    /// [stretches](gridmatch_core::Model::stretches) them. Otherwise as [`score_map`](Self::score_map).
    pub fn scores_by_start<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Array<f32>> {
        run::scores_by_start(&self.0, input.into())
    }

    /// Whether a plain area of the commonest value of pattern number `pattern` is within the errors
    /// that were asked for. If so, a match need not look like the pattern at all.
    ///
    /// It is `false` under `ncc` and `ccc`, where the errors are unlimited, and for a pattern whose
    /// values cannot be counted within the memory limit.
    pub fn matches_blank(&self, pattern: usize) -> bool {
        pattern::matches_blank(&self.0, pattern).unwrap_or(false)
    }

    /// Whether pattern number `pattern` is sought by its outline.
    ///
    /// Under `ncc` and `ccc`, a pattern of one colour on transparency is. Its alpha is then the
    /// pattern, the text is taken in grey, and either polarity matches: dark on light is
    /// [inverted](gridmatch_core::Transform::is_inverted).
    pub fn is_outline(&self, pattern: usize) -> bool {
        let variants = &self.0.variants;
        let first = variants.get(variants.partition_point(|variant| variant.pattern < pattern));
        first.is_some_and(|variant| variant.is_outline())
    }

    /// Whether pattern number `pattern` has a score under `ncc` and `ccc`, whatever this searcher's
    /// model. It is `false` for one whose values cannot be looked at within the memory limit.
    pub fn is_scorable(&self, pattern: usize) -> bool {
        pattern::is_scorable(&self.0, pattern).unwrap_or(false)
    }

    /// The box that `found` really covers in the text where it was found, and its edits.
    ///
    /// Pattern positions are those of the pattern as it was turned and scaled for this match.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if this searcher does not find that match in this text. Otherwise
    /// as [`find_iter`](Self::find_iter).
    pub fn align<'a>(&'a self, input: impl Into<Input<'a>>, found: &Match) -> Result<Alignment> {
        inspect::align(&mut Search::new(&self.0, input.into())?, found)
    }

    /// `found` with its [flaw](Match::flaw), however large, in the text where it was found.
    ///
    /// The searcher need not [verify](crate::SearcherBuilder::verify). So this says why a place that
    /// scores well would be rejected.
    ///
    /// ```
    /// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
    /// use gridmatch::Searcher;
    ///
    /// let pattern = [0u8, 0, 200, 200, 0, 0, 0, 200, 0, 0, 200, 200, 200, 0, 0, 0, 0, 0, 0, 0];
    /// let mut twin = pattern;
    /// twin[17] = 200;
    ///
    /// let searcher = Searcher::builder().min_score(0.8).build(&pattern[..])?;
    /// let judged = searcher.judge(&twin[..], &searcher.find_all(&twin[..])?[0])?;
    /// assert!(judged.flaw() > Some(1.0));
    /// assert_eq!(judged.flaw_at(), Some(&[17][..]));
    /// # Ok::<(), gridmatch::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the match is of another searcher, or its box is not wholly in this
    /// text. Otherwise as [`find_iter`](Self::find_iter).
    pub fn judge<'a>(&'a self, input: impl Into<Input<'a>>, found: &Match) -> Result<Match> {
        inspect::judge(&mut Search::new(&self.0, input.into())?, found)
    }

    /// Along each axis of a text like `input`, how many cells before an end's own can affect it.
    ///
    /// A text can be cut into blocks that reach back this far into their neighbours. Searching
    /// each, and keeping the matches that end in the block itself, gives the whole text's matches.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyAxes`] or [`Error::InvalidOption`] if a pattern or the model does not suit
    /// the text's axes.
    pub fn overlap<'a>(&self, input: impl Into<Input<'a>>) -> Result<Vec<usize>> {
        let input = input.into();
        self.0.overlap(input.text.shape(), input.trailing_axes)
    }

    /// Orders and selects matches that were gathered from the [blocks](Self::overlap) of a text,
    /// as a search of the whole would: by `no_overlap`, `best` and `max_count`.
    ///
    /// They are in the whole text's coordinates, each given once. No cell of `input` is read, so
    /// one cell at strides of 0 can stand for the text.
    ///
    /// # Errors
    ///
    /// As [`overlap`](Self::overlap), and [`Error::InvalidOption`] if a match is outside the region
    /// or of another searcher.
    pub fn select<'a>(
        &'a self,
        input: impl Into<Input<'a>>,
        matches: impl IntoIterator<Item = Match>,
    ) -> Result<Vec<Match>> {
        let (options, locator) = (&self.0.options, Search::new(&self.0, input.into())?.locator);
        let ranked = RankedHits::of_matches(matches.into_iter(), &locator)?;
        Ok(ranked.select(options, &locator, None)?.matches(options.max_count, &locator))
    }
}

// Callers rely on these, and a private field can take one away.
const _: () = {
    use std::panic::{RefUnwindSafe, UnwindSafe};
    const fn has_auto_traits<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    has_auto_traits::<Searcher>();
    has_auto_traits::<Stream<'_>>();
};
