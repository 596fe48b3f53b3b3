use gridmatch_core::cells::{Alpha, Criteria};
use gridmatch_core::{DEFAULT_MAX_MEMORY, Error, Grid, Model, Result};
use gridmatch_simd::{Kernels, SimdLevel};

use crate::{Algorithm, MaxErrors, Orient, Pattern, Searcher};

/// The options of a [`Searcher`]. Get one from [`Searcher::builder`].
///
/// Values are checked by [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct SearcherBuilder {
    pub(crate) model: Model,
    pub(crate) max_errors: Option<MaxErrors>,
    tolerance: f64,
    pub(crate) alpha: Alpha,
    gray: bool,
    pub(crate) orient: Orient,
    pub(crate) scales: Vec<f64>,
    pub(crate) no_overlap: bool,
    pub(crate) best: Option<usize>,
    pub(crate) max_count: usize,
    pub(crate) algorithm: Algorithm,
    simd: Option<SimdLevel>,
    pub(crate) threads: usize,
    pub(crate) max_memory: usize,
    pub(crate) tile_side: Option<usize>,
}

impl Default for SearcherBuilder {
    fn default() -> Self {
        Self {
            model: Model::default(),
            max_errors: None,
            tolerance: 0.0,
            alpha: Alpha::default(),
            gray: false,
            orient: Orient::default(),
            scales: vec![1.0],
            no_overlap: false,
            best: None,
            max_count: usize::MAX,
            algorithm: Algorithm::Auto,
            simd: None,
            threads: 0,
            max_memory: DEFAULT_MAX_MEMORY,
            tile_side: None,
        }
    }
}

impl SearcherBuilder {
    /// What counts as an error. The default is [`Model::Hamming`].
    pub fn model(self, model: Model) -> Self {
        Self { model, ..self }
    }

    /// The errors that a match may have. The default is none, or any with [`best`](Self::best).
    pub fn max_errors(self, max_errors: impl Into<MaxErrors>) -> Self {
        Self { max_errors: Some(max_errors.into()), ..self }
    }

    /// Two cells match if every channel differs by at most this. The default is 0.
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
        Self { scales: scales.to_vec(), ..self }
    }

    /// Takes matches by rank, and keeps one only if its box meets no kept box.
    ///
    /// Rank is by falling score, then end, then the order of patterns, turns and sizes. Under the
    /// edit models two boxes meet only if they share more than half of the smaller on every axis.
    pub fn no_overlap(self, no_overlap: bool) -> Self {
        Self { no_overlap, ..self }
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
    /// Tiles shrink to fit. A search that cannot fit is refused with [`Error::Memory`].
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Forces tiles of this many ends a side, and threads from the start, so that tests can cut up
    /// small texts.
    #[doc(hidden)]
    pub fn tile_side(self, side: usize) -> Self {
        Self { tile_side: Some(side), ..self }
    }

    /// A searcher for one pattern.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] names an option, a mask or a wildcard that makes no sense, or a
    /// vector level that this CPU lacks. [`Error::EmptyPattern`] and [`Error::AllWildcards`] refuse
    /// a pattern with nothing to find, and [`Error::Memory`] one that is too large at some size.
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
        if self.scales.is_empty() {
            return Err(Error::invalid("scale", "give at least one size"));
        }
        if let Some(scale) = self.scales.iter().find(|scale| !(scale.is_finite() && **scale > 0.0))
        {
            return Err(Error::invalid("scale", format!("{scale} is not a number above 0")));
        }
        if self.tile_side == Some(0) {
            return Err(Error::invalid("tile_side", "a tile needs a side of 1 or more"));
        }
        Ok(())
    }

    /// Refuses an allocation of `needed` bytes if it is past the limit.
    pub(crate) fn check_memory(&self, needed: usize) -> Result<()> {
        Error::check_memory(needed, self.max_memory)
    }
}
