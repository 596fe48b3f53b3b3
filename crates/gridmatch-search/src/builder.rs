use gridmatch_core::cells::{Alpha, Criteria};
use gridmatch_core::{DEFAULT_MAX_MEMORY, Error, Grid, Model, Result};
use gridmatch_engines::Forced;
use gridmatch_simd::{Kernels, SimdLevel};

use crate::{Algorithm, Angles, MaxErrors, Orient, Overlap, Pattern, Scales, Searcher};

/// The options of a [`Searcher`]. Get one from [`Searcher::builder`].
///
/// Values are checked by [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct SearcherBuilder {
    pub(crate) model: Model,
    is_model_given: bool,
    pub(crate) max_errors: Option<MaxErrors>,
    pub(crate) min_score: Option<f64>,
    tolerance: f64,
    pub(crate) alpha: Alpha,
    gray: bool,
    pub(crate) orient: Orient,
    pub(crate) scales: Scales,
    pub(crate) angles: Option<Angles>,
    pub(crate) no_overlap: bool,
    pub(crate) max_overlap: Option<Overlap>,
    pub(crate) best: Option<usize>,
    pub(crate) max_count: usize,
    pub(crate) algorithm: Algorithm,
    simd: Option<SimdLevel>,
    pub(crate) threads: usize,
    pub(crate) max_memory: usize,
    pub(crate) tile_side: Option<usize>,
    pub(crate) forced: Forced,
}

impl Default for SearcherBuilder {
    fn default() -> Self {
        Self {
            model: Model::default(),
            is_model_given: false,
            max_errors: None,
            min_score: None,
            tolerance: 0.0,
            alpha: Alpha::default(),
            gray: false,
            orient: Orient::default(),
            scales: Scales::default(),
            angles: None,
            no_overlap: false,
            max_overlap: None,
            best: None,
            max_count: usize::MAX,
            algorithm: Algorithm::Auto,
            simd: None,
            threads: 0,
            max_memory: DEFAULT_MAX_MEMORY,
            tile_side: None,
            forced: Forced::default(),
        }
    }
}

impl SearcherBuilder {
    /// What counts as an error, or which score. The default is [`Model::Hamming`], or
    /// [`Model::Ncc`] with a [least score](Self::min_score).
    pub fn model(self, model: Model) -> Self {
        Self { model, is_model_given: true, ..self }
    }

    /// The errors that a match may have. The default is none, or any with [`best`](Self::best) or
    /// under a model that scores.
    pub fn max_errors(self, max_errors: impl Into<MaxErrors>) -> Self {
        Self { max_errors: Some(max_errors.into()), ..self }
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
        let model = if self.is_model_given { self.model } else { Model::Ncc };
        Self { model, min_score: Some(min_score), ..self }
    }

    /// Two cells match if every channel differs by at most this. The default is 0. It has no part
    /// in a correlation.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// What an alpha channel means. The default is [`Alpha::Mask`].
    pub fn alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// Compares cells of three colours as `(299 R + 587 G + 114 B + 500) / 1000`.
    pub fn gray(self, gray: bool) -> Self {
        Self { gray, ..self }
    }

    /// Also searches for the pattern turned. Turns that give the same pattern are searched once.
    pub fn orient(self, orient: Orient) -> Self {
        Self { orient, ..self }
    }

    /// Searches for the pattern at each of these sizes. The default is 1 alone.
    ///
    /// Cells are area averages, and one that covers a wildcard is a wildcard. Pictures are scaled
    /// in their last two axes, and other arrays in all.
    pub fn scale(self, scales: &[f64]) -> Self {
        self.scales(Scales::list(scales))
    }

    /// As [`scale`](Self::scale), with a list or a range. In a range, a pose that leaves the pattern
    /// flat or empty is passed over.
    pub fn scales(self, scales: Scales) -> Self {
        Self { scales, ..self }
    }

    /// Searches for the pattern at each of these turns, and at each size. It does not go with
    /// [`orient`](Self::orient).
    ///
    /// A turn other than a quarter interpolates. Cells outside the turned rectangle, or that draw on
    /// a wildcard, are wildcards. One object matches in many neighbouring poses, so this is mostly
    /// used with [`best`](Self::best) or [`no_overlap`](Self::no_overlap).
    pub fn angles(self, angles: Angles) -> Self {
        Self { angles: Some(angles), ..self }
    }

    /// Takes matches by rank, and keeps one only if its box meets no kept box.
    ///
    /// Rank is by falling score, then under `ncc` and `ccc` by fewer errors, then end, then the order
    /// of patterns, turns and sizes. Under the edit models two boxes meet only if they share more
    /// than half of the smaller on every axis. A turned pattern's box is its turned rectangle.
    pub fn no_overlap(self, no_overlap: bool) -> Self {
        Self { no_overlap, max_overlap: self.max_overlap.filter(|_| no_overlap), ..self }
    }

    /// [`no_overlap`](Self::no_overlap), where two boxes meet only if they share more than this,
    /// under every model.
    pub fn max_overlap(self, overlap: Overlap) -> Self {
        Self { no_overlap: true, max_overlap: Some(overlap), ..self }
    }

    /// Gives only the `count` first matches by rank, in that order, after
    /// [`no_overlap`](Self::no_overlap).
    pub fn best(self, count: usize) -> Self {
        Self { best: Some(count), ..self }
    }

    /// Gives only the first `count` matches, and stops searching where that is possible.
    pub fn max_count(self, count: usize) -> Self {
        Self { max_count: count, ..self }
    }

    /// Forces an algorithm. The default is [`Algorithm::Auto`].
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Forces a vector level. The default is the best that this CPU has.
    pub fn simd(self, level: SimdLevel) -> Self {
        Self { simd: Some(level), ..self }
    }

    /// The most threads that one search uses. The default, 0, is one for each core.
    ///
    /// Threads start only when a search is long enough to gain, and end with it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The working memory of one search, in bytes. The default is 1 GiB.
    ///
    /// It covers the searcher's own patterns and all that a search allocates, but for the text and
    /// the list of matches that the caller collects. The peak passes it by 512 KiB for each thread
    /// at most. Tiles shrink and threads drop out to fit; a search that still does not fit is
    /// refused with [`Error::Memory`].
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Forces tiles of this many ends a side, and threads from the start, so that tests can cut up
    /// small texts.
    #[doc(hidden)]
    pub fn tile_side(self, side: usize) -> Self {
        Self { tile_side: Some(side), ..self }
    }

    /// Forces choices of method, for tests and benchmarks.
    #[doc(hidden)]
    pub fn force(self, forced: Forced) -> Self {
        Self { forced, ..self }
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
        Searcher::from_options(self, &patterns.into_iter().map(Into::into).collect::<Vec<_>>())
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
        crate::compare::distance(self, a.into(), b.into())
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
        crate::compare::score(self, a.into(), b.into())
    }

    /// The options that say how cells are compared, and no others.
    pub(crate) fn for_cells(&self) -> Self {
        let Self { model, tolerance, alpha, gray, simd, max_memory, .. } = *self;
        Self { tolerance, alpha, gray, simd, max_memory, ..Self::default().model(model) }
    }

    pub(crate) fn criteria(&self) -> Result<Criteria> {
        Criteria::default()
            .with_alpha(self.alpha)
            .with_gray(self.gray)
            .with_tolerance(self.tolerance)
    }

    pub(crate) fn kernels(&self) -> Result<Kernels> {
        self.simd.map_or_else(|| Ok(Kernels::best()), Kernels::new)
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.max_errors.map(MaxErrors::checked).transpose()?;
        self.scales.check()?;
        self.angles.as_ref().map(Angles::check).transpose()?;
        if self.angles.is_some() && self.orient != Orient::None {
            return Err(Error::invalid("angle", "it does not go with orient; give one of them"));
        }
        match self.min_score {
            Some(_) if self.model.counts_errors() => {
                let reason = format!(
                    "the {} model counts errors, so its limit is max_errors; scores are for ncc and ccc",
                    self.model
                );
                return Err(Error::invalid("min_score", reason));
            }
            Some(score) if !(-1.0..=1.0).contains(&score) => {
                return Err(Error::invalid("min_score", format!("{score} is not from -1 to 1")));
            }
            _ => {}
        }
        self.max_overlap.map(Overlap::checked).transpose()?;
        if self.tile_side == Some(0) {
            return Err(Error::invalid("tile_side", "a tile needs a side of 1 or more"));
        }
        Ok(())
    }
}
