//! The notes on a searcher's patterns: which were too large, match blank space, or are outlines.

use std::ops::Range;
use std::sync::OnceLock;

use gridmatch::{Model, Searcher};
use gridmatch_io::notes::{self, Searched};

use crate::files::Outline;
use crate::options::Options;

/// What there is to say of a searcher's patterns after a search.
#[derive(Debug)]
pub struct PatternNotes {
    patterns: Vec<Subject>,
    model: Model,
    is_posed: bool,
}

#[derive(Debug)]
struct Subject {
    outline: Outline,
    matches_blank: OnceLock<bool>,
}

impl PatternNotes {
    /// Each pattern comes with whether it is of characters or words.
    pub fn new(patterns: impl Iterator<Item = (Outline, bool)>, options: &Options) -> Self {
        let subject = |(outline, is_symbolic)| {
            // Characters have no score to turn to, and an exact search need not pay for the check.
            let is_exempt = is_symbolic || !options.allows_differences();
            let matches_blank = if is_exempt { false.into() } else { OnceLock::new() };
            Subject { outline, matches_blank }
        };
        let patterns = patterns.map(subject).collect();
        Self { patterns, model: options.model(), is_posed: options.is_posed() }
    }

    fn name(&self, index: usize) -> String {
        match &self.patterns[index].outline.name {
            Some(name) => name.clone(),
            None if self.patterns.len() > 1 => format!("pattern {index}"),
            None => "the pattern".into(),
        }
    }

    /// On the patterns that were found, and that blank space would match too.
    pub fn blanks(&self, searcher: &Searcher, is_found: impl Fn(usize) -> bool) -> Vec<String> {
        let is_blank = |&index: &usize| {
            let known = &self.patterns[index].matches_blank;
            is_found(index) && *known.get_or_init(|| searcher.matches_blank(index))
        };
        let blanks = (0..self.patterns.len()).filter(is_blank);
        let note = |index: usize| match searcher.is_scorable(index) {
            true => notes::blank(&self.name(index)),
            false => notes::blank_without_score(&self.name(index)),
        };
        blanks.map(|index| note(index).with_keywords()).collect()
    }

    /// On the patterns that are sought by their outlines.
    pub fn outlines(&self, searcher: &Searcher) -> Vec<String> {
        let outlines = (0..self.patterns.len()).filter(|&index| searcher.is_outline(index));
        outlines.map(|index| notes::outline(&self.name(index)).with_keywords()).collect()
    }

    /// On the patterns that were too large for the `region` of `text`.
    pub fn misfits(&self, text: &Outline, region: &[Range<usize>], any_fits: bool) -> Vec<String> {
        let searched = Searched {
            name: text.name.as_deref().unwrap_or("the text"),
            shape: &text.shape,
            region,
            trailing_axes: text.trailing_axes,
            model: self.model,
            any_pose_fits: self.is_posed.then_some(any_fits),
        };
        let misfit = |(index, pattern): (usize, &Subject)| {
            Some(searched.misfit(&self.name(index), &pattern.outline.shape)?.with_keywords())
        };
        self.patterns.iter().enumerate().filter_map(misfit).collect()
    }
}
