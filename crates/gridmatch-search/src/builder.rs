#[cfg(doc)]
use gridmatch_core::Error;
use gridmatch_core::cells::Alpha;
use gridmatch_core::{Grid, Model, Result};
use gridmatch_engines::{Algorithm, Forced};
use gridmatch_simd::SimdLevel;

use crate::explain::{self, Miss};
use crate::input::Input;
use crate::inspect;
use crate::options::{Angles, MaxErrors, Options, Orient, Overlap, Polarity, Scales, Settings};
use crate::pattern::{Pattern, Prepared};
use crate::searcher::Searcher;

/// The options of a [`Searcher`]. Get one from [`Searcher::builder`].
///
/// Values are checked by [`build`](Self::build).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SearcherBuilder(Options);

impl Searcher {
    /// A searcher for exact copies of `pattern`.
    ///
    /// # Errors
    ///
    /// As [`SearcherBuilder::build`].
    pub fn new<'a>(pattern: impl Into<Pattern<'a>>) -> Result<Self> {
        Self::builder().build(pattern)
    }

    /// The default options, to change and then build.
    pub fn builder() -> SearcherBuilder {
        SearcherBuilder::default()
    }
}

impl SearcherBuilder {
    /// What counts as an error, or which score. The default is [`Model::Hamming`], or
    /// [`Model::Ncc`] with a [least score](Self::min_score) or a [verdict](Self::verify).
    pub fn model(self, model: Model) -> Self {
        Self(Options { model, is_model_given: true, ..self.0 })
    }

    /// The errors that a match may have. The default is none, or any with [`best`](Self::best) or
    /// under a model that scores.
    pub fn max_errors(self, max_errors: impl Into<MaxErrors>) -> Self {
        Self(Options { max_errors: Some(max_errors.into()), ..self.0 })
    }

    /// The score that a match needs under [`Model::Ncc`] or [`Model::Ccc`], from −1 to 1. The
    /// default is 0.9, or none with [`best`](Self::best). Other models refuse it.
    ///
    /// ```
    /// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
    /// use gridmatch::Searcher;
    ///
    /// let searcher = Searcher::builder().min_score(0.95).build(&[1u8, 5, 2][..])?;
    /// let brighter = searcher.find_all(&[9u8, 9, 110, 150, 120, 9][..])?;
    /// assert_eq!((brighter.len(), brighter[0].start(), brighter[0].score()), (1, &[2][..], 1.0));
    /// # Ok::<(), gridmatch::Error>(())
    /// ```
    pub fn min_score(self, min_score: f64) -> Self {
        Self(Options { min_score: Some(min_score), ..self.0 }.with_implied_model())
    }

    /// Keeps a match only if capture explains every difference: blur, a shift of less than a cell,
    /// noise, compression, a slight change of brightness, and at another size, redrawn lettering.
    /// Another character, icon, shade or colour rejects it. Each match has its
    /// [flaw](gridmatch_core::Match::flaw).
    ///
    /// Unless other options say otherwise, it means [`Model::Ncc`], a [least score](Self::min_score)
    /// of 0.7, or 0.55 at another size, and a [greatest overlap](Self::max_overlap) of 50%. The
    /// verdict comes before any selection, so a rejected twin never hides a copy.
    ///
    /// ```
    /// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
    /// use gridmatch::Searcher;
    ///
    /// let pattern = [0u8, 0, 200, 200, 0, 0, 0, 200, 0, 0, 200, 200, 200, 0, 0, 0, 0, 0, 0, 0];
    /// let (mut twin, copy) = (pattern, pattern.map(|value| value + 5));
    /// twin[17] = 200;
    /// let text = [twin, copy].concat();
    ///
    /// assert_eq!(Searcher::builder().min_score(0.8).build(&pattern[..])?.count(&text[..])?, 2);
    /// let found = Searcher::builder().verify(true).build(&pattern[..])?.find_all(&text[..])?;
    /// assert_eq!((found.len(), found[0].start()), (1, &[20][..]));
    /// # Ok::<(), gridmatch::Error>(())
    /// ```
    pub fn verify(self, verify: bool) -> Self {
        let max_flaw = verify.then(|| self.0.max_flaw.unwrap_or(1.0));
        Self(Options { max_flaw, ..self.0 }.with_implied_model())
    }

    /// [`verify`](Self::verify), with this limit on a match's flaw. The default is 1.
    pub fn max_flaw(self, max_flaw: f64) -> Self {
        Self(Options { max_flaw: Some(max_flaw), ..self.0 }.with_implied_model())
    }

    /// Whether the pattern's negative is sought too, which needs [`Model::Ncc`]. Such a match is
    /// [inverted](gridmatch_core::Transform::is_inverted), and is verified by its shape alone.
    pub fn polarity(self, polarity: Polarity) -> Self {
        Self(Options { polarity, ..self.0 })
    }

    /// Two cells match if every channel differs by at most this. The default is 0. It has no part
    /// in a correlation.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self(Options { tolerance, ..self.0 })
    }

    /// What an alpha channel means. The default is [`Alpha::Mask`].
    pub fn alpha(self, alpha: Alpha) -> Self {
        Self(Options { alpha, ..self.0 })
    }

    /// Compares cells of three colours as `(299 R + 587 G + 114 B + 500) / 1000`.
    pub fn gray(self, gray: bool) -> Self {
        Self(Options { gray, ..self.0 })
    }

    /// Also searches for the pattern turned. Turns that give the same pattern are searched once.
    pub fn orient(self, orient: Orient) -> Self {
        Self(Options { orient, ..self.0 })
    }

    /// Searches for the pattern at each of these sizes. The default is 1 alone.
    ///
    /// Cells are area averages, and one that covers a wildcard is a wildcard. Pictures are scaled
    /// in their last two axes, and other arrays in all. Under `ncc` and `ccc` an enlarged pattern is
    /// interpolated by cubics. A whole factor in a list is tried with repeated cells too, and the
    /// better of the two is the match.
    pub fn scale(self, scales: &[f64]) -> Self {
        self.scales(Scales::list(scales))
    }

    /// As [`scale`](Self::scale), with a list or a range. In a range, a pose that leaves the pattern
    /// flat or empty is passed over.
    pub fn scales(self, scales: Scales) -> Self {
        Self(Options { scales, ..self.0 })
    }

    /// Searches for the pattern at each of these turns, and at each size. It does not go with
    /// [`orient`](Self::orient).
    ///
    /// A turn other than a quarter interpolates. Cells outside the turned rectangle, or that draw on
    /// a wildcard, are wildcards. One object matches in many neighbouring poses, so this is mostly
    /// used with [`best`](Self::best) or [`no_overlap`](Self::no_overlap).
    pub fn angles(self, angles: Angles) -> Self {
        Self(Options { angles: Some(angles), ..self.0 })
    }

    /// Takes matches by rank, and keeps one only if its box meets no kept box.
    ///
    /// Rank is by falling score, then under `ncc` and `ccc` by fewer errors, then end, then the order
    /// of patterns, turns and sizes. Under the edit models two boxes meet only if they share more
    /// than half of the smaller on every axis. A turned pattern's box is its turned rectangle.
    pub fn no_overlap(self, no_overlap: bool) -> Self {
        Self(Options {
            no_overlap,
            max_overlap: self.0.max_overlap.filter(|_| no_overlap),
            ..self.0
        })
    }

    /// [`no_overlap`](Self::no_overlap), where two boxes meet only if they share more than this,
    /// under every model.
    pub fn max_overlap(self, overlap: Overlap) -> Self {
        Self(Options { no_overlap: true, max_overlap: Some(overlap), ..self.0 })
    }

    /// Gives only the `count` first matches by rank, in that order, after
    /// [`no_overlap`](Self::no_overlap).
    pub fn best(self, count: usize) -> Self {
        Self(Options { best: Some(count), ..self.0 })
    }

    /// Gives only the first `count` matches, and stops searching where that is possible.
    pub fn max_count(self, count: usize) -> Self {
        Self(Options { max_count: count, ..self.0 })
    }

    /// Forces an algorithm. The default is [`Algorithm::Auto`].
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self(Options { algorithm, ..self.0 })
    }

    /// Forces a vector level. The default is the best that this CPU has.
    pub fn simd(self, level: SimdLevel) -> Self {
        Self(Options { simd: Some(level), ..self.0 })
    }

    /// The most threads that one search uses. The default, 0, is one for each core.
    ///
    /// Threads start only when a search is long enough to gain, and end with it.
    pub fn threads(self, threads: usize) -> Self {
        Self(Options { threads, ..self.0 })
    }

    /// The working memory of one search, in bytes. The default is 1 GiB.
    ///
    /// It covers the searcher's own patterns and all that a search allocates, but for the text and
    /// the list of matches that the caller collects. The peak passes it by 512 KiB for each thread
    /// at most. Tiles shrink and threads drop out to fit; a search that still does not fit is
    /// refused with [`Error::Memory`].
    pub fn max_memory(self, bytes: usize) -> Self {
        Self(Options { max_memory: bytes, ..self.0 })
    }

    /// Forces tiles of this many ends a side, and threads from the start, so that tests can cut up
    /// small texts.
    #[doc(hidden)]
    pub fn tile_side(self, side: usize) -> Self {
        Self(Options { tile_side: Some(side), ..self.0 })
    }

    /// Forces choices of method, for tests and benchmarks.
    #[doc(hidden)]
    pub fn force(self, forced: Forced) -> Self {
        Self(Options { forced, ..self.0 })
    }

    /// The options that our other crates depend on.
    #[doc(hidden)]
    pub fn settings(&self) -> Settings {
        self.0.settings()
    }

    /// A searcher for one pattern.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] names an option, a mask or a wildcard that makes no sense, or a
    /// vector level that this CPU lacks. [`Error::EmptyPattern`] and [`Error::AllWildcards`] refuse
    /// a pattern with nothing to find, and [`Error::Memory`] one that is too large at some size.
    /// [`Error::Unscorable`] refuses one that has no score under `ncc` or `ccc`.
    pub fn build<'a>(&self, pattern: impl Into<Pattern<'a>>) -> Result<Searcher> {
        self.build_many([pattern])
    }

    /// A searcher that looks for all of `patterns` in one pass over the text.
    ///
    /// # Errors
    ///
    /// As [`build`](Self::build), and [`Error::InvalidOption`] if there is no pattern.
    pub fn build_many<'a>(
        &self,
        patterns: impl IntoIterator<Item: Into<Pattern<'a>>>,
    ) -> Result<Searcher> {
        let patterns = Vec::from_iter(patterns.into_iter().map(Into::into));
        let options = self.0.clone().with_implied_overlap();
        Ok(Searcher(Prepared::new(&options, &patterns)?.into()))
    }

    /// Why `pattern` has no match in `input`. It is `symbolic` if its cells are characters or words.
    ///
    /// # Errors
    ///
    /// As [`build`](Self::build), and as a [search](Searcher::find_iter).
    #[doc(hidden)]
    pub fn explain<'a>(
        &self,
        pattern: impl Into<Pattern<'a>>,
        input: Input<'_>,
        symbolic: bool,
    ) -> Result<Miss> {
        explain::explain(&self.0, &pattern.into(), input, symbolic)
    }

    /// The distance between two whole arrays under this builder's model and cell rule.
    ///
    /// Both are treated alike: there are no wildcards, and alpha is a channel unless it is
    /// [ignored](Alpha::Ignore).
    ///
    /// # Errors
    ///
    /// [`Error::Shapes`] unless the shapes are equal along every axis on which the model does not
    /// [stretch](Model::stretches). Otherwise as a [search](Searcher::find_iter).
    pub fn distance<'a, 'b>(
        &self,
        a: impl Into<Grid<'a>>,
        b: impl Into<Grid<'b>>,
    ) -> Result<usize> {
        inspect::distance(&self.0, a.into(), b.into())
    }

    /// The score of two whole arrays, which are read as for their [distance](Self::distance).
    ///
    /// Under `ncc` and `ccc` there is none if `b` holds NaN or an infinity. Under the other models it
    /// is 1 − distance ÷ the cells of `a`, not below 0.
    ///
    /// # Errors
    ///
    /// As [`distance`](Self::distance), and [`Error::Unscorable`] if `a` has no score as a pattern.
    pub fn score<'a, 'b>(
        &self,
        a: impl Into<Grid<'a>>,
        b: impl Into<Grid<'b>>,
    ) -> Result<Option<f64>> {
        inspect::score(&self.0, a.into(), b.into())
    }
}
