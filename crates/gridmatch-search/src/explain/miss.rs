//! Putting an explanation together.

use gridmatch_core::{Match, Result};

use super::causes::{self, Remedy};
use super::comparison::Comparison;
use super::trial::{self, Subject, Trial};
use crate::input::Input;
use crate::options::Options;
use crate::pattern::Pattern;

/// What is known of a pattern that had no match in a text.
#[derive(Clone, Debug)]
pub struct Miss {
    /// The best place under no limit, with its flaw where it can have one. There is none if the
    /// pattern fits nowhere.
    pub closest: Option<Match>,
    /// The pattern beside that place.
    pub comparison: Option<Comparison>,
    /// The first of the usual causes under which it is found.
    pub remedy: Option<Remedy>,
    pub(super) counts_errors: bool,
    pub(super) max_flaw: Option<f64>,
}

/// Characters and words, which are `symbolic`, have no score, size or colour to try.
pub(crate) fn explain(
    options: &Options,
    pattern: &Pattern<'_>,
    input: Input<'_>,
    symbolic: bool,
) -> Result<Miss> {
    let subject = Subject::new(pattern)?;
    let trial = Trial::new(options, &subject, input);
    let searcher = trial.unlimited().searcher()?;
    let mut closest = searcher.find_first(trial.input.clone())?;
    let comparison = closest
        .as_ref()
        .map(|found| Comparison::new(&searcher, &trial.input, found))
        .transpose()?;
    if let Some(found) = closest.as_mut().filter(|_| !symbolic && trial.is_rigid()) {
        *found = trial::if_possible(searcher.judge(trial.input.clone(), found))?
            .unwrap_or_else(|| found.clone());
    }
    Ok(Miss {
        remedy: causes::remedy(&trial, closest.as_ref(), symbolic)?,
        closest,
        comparison,
        counts_errors: options.model.counts_errors(),
        max_flaw: options.max_flaw,
    })
}
