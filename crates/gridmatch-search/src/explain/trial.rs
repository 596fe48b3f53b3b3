//! The caller's search for one pattern, with some things changed.

use std::ops::Range;

use gridmatch_core::cells::Alpha;
use gridmatch_core::{Array, Error, GridBuf, Match, Model, Result, Sample, with_samples};
use gridmatch_engines::Algorithm;

use crate::input::Input;
use crate::options::{Options, Polarity, Scales};
use crate::pattern::{Pattern, Prepared};
use crate::searcher::Searcher;

/// A pattern whose masks and wildcard values have become one mask, so that it can be changed.
pub(super) struct Subject {
    pub cells: GridBuf,
    cares: Option<Array<bool>>,
}

impl Subject {
    pub fn new(pattern: &Pattern<'_>) -> Result<Self> {
        let wildcards = pattern.find_wildcards(0, Alpha::Ignore)?;
        let cares = wildcards.map(|flags| flags.view().map(|&is_wild| !is_wild));
        Ok(Self { cells: pattern.cells.to_buf(), cares })
    }

    pub fn cropped(&self, ranges: &[Range<usize>]) -> Result<Self> {
        let crop = |cares: &Array<bool>| Ok(cares.view().crop(ranges)?.map(|&care| care));
        let cares: Result<_> = self.cares.as_ref().map(crop).transpose();
        Ok(Self { cells: self.cells.grid().crop(ranges)?.to_buf(), cares: cares? })
    }

    /// It needs three colours.
    pub fn with_red_and_blue_swapped(&self) -> Result<Self> {
        let grid = self.cells.grid();
        let samples = with_samples!(grid.samples(), samples => {
            let mut swapped = samples.to_vec();
            swapped.chunks_exact_mut(grid.channels()).for_each(|cell| cell.swap(0, 2));
            Sample::erase_vec(swapped)
        });
        Ok(Self {
            cells: GridBuf::packed_like(&grid, samples, grid.shape())?,
            cares: self.cares.clone(),
        })
    }
}

/// An option's new value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// It is left out.
    Absent,
    /// A switch that is on.
    On,
    /// A name, such as a model's.
    Word(&'static str),
    /// A number.
    Number(f64),
}

/// An option, by its name in Python, and what it must be.
pub type Change = (&'static str, Value);

#[derive(Clone)]
pub(super) struct Trial<'a> {
    pub options: Options,
    pub subject: &'a Subject,
    pub input: Input<'a>,
    /// What a user would have to change to make this search.
    pub changes: Vec<Change>,
}

impl<'a> Trial<'a> {
    pub fn new(options: &Options, subject: &'a Subject, input: Input<'a>) -> Self {
        let options = Options {
            // `best` lifts the default limits, and without it the first match will do.
            best: options.best.map(|_| 1),
            max_count: 1,
            no_overlap: options.max_flaw.is_some(),
            max_overlap: None,
            algorithm: Algorithm::Auto,
            ..options.clone()
        };
        Self { options, subject, input, changes: Vec::new() }
    }

    pub fn searcher(&self) -> Result<Searcher> {
        let Subject { cells, cares } = self.subject;
        let pattern = cares.iter().fold(Pattern::new(cells.grid()), Pattern::mask);
        Ok(Searcher(Prepared::new(&self.options, &[pattern])?.into()))
    }

    /// The best match. A search that is refused, as a flat pattern's by score is, has none.
    pub fn find(&self) -> Result<Option<Match>> {
        let Some(first) = self.first()? else { return Ok(None) };
        // The best is within the limits if the first is.
        let options = Options { best: Some(1), ..self.options.clone() };
        Ok(Self { options, ..self.clone() }.first()?.or(Some(first)))
    }

    pub fn first(&self) -> Result<Option<Match>> {
        let found = self.searcher().and_then(|searcher| searcher.find_first(self.input.clone()));
        Ok(if_possible(found)?.flatten())
    }

    pub fn is_rigid(&self) -> bool {
        let ndim = self.input.text.ndim();
        !(0..ndim).any(|axis| self.options.model.stretches(axis, ndim))
    }

    /// The search whose first match is the closest place.
    pub fn unlimited(&self) -> Self {
        let options = Options {
            max_errors: None,
            min_score: None,
            max_flaw: None,
            no_overlap: false,
            best: Some(1),
            ..self.options.clone()
        };
        Self { options, ..self.clone() }
    }

    fn changed(&self, change: Change, options: Options) -> Self {
        let mut changes = self.changes.clone();
        changes.retain(|earlier| earlier.0 != change.0);
        changes.push(change);
        Self { options, changes, ..self.clone() }
    }

    pub fn under_ncc(&self) -> Self {
        let options = Options { model: Model::Ncc, ..self.options.clone() };
        match self.options.is_model_given && self.options.model != Model::Ncc {
            true => self.changed(("model", Value::Word("ncc")), options),
            false => Self { options, ..self.clone() },
        }
    }

    pub fn with_min_score(&self, score: f64) -> Self {
        let options = Options { min_score: Some(score), ..self.options.clone() };
        self.changed(("min_score", Value::Number(score)), options)
    }

    /// By score, in place of a count of errors.
    pub fn scored(&self) -> Self {
        let mut trial = self.under_ncc().with_min_score(USUAL_SCORE);
        let limit = trial.options.max_errors.take();
        trial.changes.extend(limit.map(|_| ("max_errors", Value::Absent)));
        trial
    }

    pub fn in_gray(&self) -> Self {
        self.changed(("gray", Value::On), Options { gray: true, ..self.options.clone() })
    }

    pub fn in_either_polarity(&self) -> Self {
        let trial = self.under_ncc();
        let options = Options { polarity: Polarity::Either, ..trial.options.clone() };
        trial.changed(("polarity", Value::Word("either")), options)
    }

    pub fn at_size(&self, scale: f64) -> Self {
        let options = Options { scales: Scales::list(&[scale]), ..self.options.clone() };
        self.changed(("scale", Value::Number(scale)), options)
    }

    pub fn everywhere(&self) -> Self {
        let input = self.input.clone().region(&[]);
        Self { input, ..self.changed(("region", Value::Absent), self.options.clone()) }
    }
}

/// The default of the least score.
const USUAL_SCORE: f64 = 0.9;

/// `None` for a refusal. Only what ends the whole explanation is an error.
pub(super) fn if_possible<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error @ (Error::Cancelled | Error::CutShort)) => Err(error),
        result => Ok(result.ok()),
    }
}
