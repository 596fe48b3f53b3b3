//! What the program prints as notes and Python raises as warnings. The wording can change.

use std::ops::Range;

use gridmatch_core::coords::display;
use gridmatch_core::{Error, Model};

use crate::{Document, ErrorKind, Reader, Side, depth};

/// Something that a user should know, and perhaps an option that helps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Note {
    topic: &'static str,
    cause: String,
    remedy: Option<Remedy>,
}

/// An option, as each front end spells it, and what it does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Remedy {
    flag: &'static str,
    keyword: &'static str,
    effect: &'static str,
}

impl Note {
    fn on(topic: &'static str, cause: String) -> Self {
        Self { topic, cause, remedy: None }
    }

    /// What it shares with the same note on other files.
    pub fn topic(&self) -> &'static str {
        self.topic
    }

    fn with(self, flag: &'static str, keyword: &'static str, effect: &'static str) -> Self {
        Self { remedy: Some(Remedy { flag, keyword, effect }), ..self }
    }

    /// The note in the words of the command line.
    pub fn with_flags(&self) -> String {
        self.spelled(|remedy| remedy.flag)
    }

    /// The note in the words of Python.
    pub fn with_keywords(&self) -> String {
        self.spelled(|remedy| remedy.keyword)
    }

    fn spelled(&self, option: fn(&Remedy) -> &str) -> String {
        match &self.remedy {
            Some(remedy) => format!("{}; {} {}", self.cause, option(remedy), remedy.effect),
            None => self.cause.clone(),
        }
    }
}

/// The doubts about how a file was read.
pub fn of_file(file: &Document) -> Vec<Note> {
    let note = |doubt| {
        let note = Note::on("doubt", format!("{}: {doubt}", file.label()));
        match file.is_meant_as_array {
            true => note.with("--as-array", "as_array=True", "reads that array"),
            false => note,
        }
    };
    file.doubts().iter().map(note).collect()
}

/// The notes on patterns and a text.
#[derive(Debug, Default)]
pub struct OfPair {
    /// How they are compared.
    pub always: Vec<Note>,
    /// What may be the reason if nothing is found.
    pub if_not_found: Vec<Note>,
}

/// The notes on sides that `reader` has paired, for a search that `counts_errors` or that scores.
pub fn of_pair<'a>(
    reader: &Reader,
    patterns: impl IntoIterator<Item = impl Into<Side<'a>>>,
    text: impl Into<Side<'a>>,
    counts_errors: bool,
) -> OfPair {
    let patterns = Vec::from_iter(patterns.into_iter().map(|p| p.into().or_called("the pattern")));
    let text = text.into().or_called("the text");
    let (name, cells) = (text.name(), text.channels());
    let mut notes = OfPair::default();

    let rounded = patterns.iter().find_map(|pattern| {
        Some((pattern, depth::note((pattern.name(), pattern.channels()), (name, cells))?))
    });
    if let Some((pattern, note)) = rounded {
        notes.always.push(Note::on("depth", note));
        let is_at_8_bits = [pattern.channels(), cells].iter().any(|side| side.depth() == Some(8));
        if counts_errors && is_at_8_bits && reader.tolerance < 1.0 {
            let cause =
                "deeper colours are rounded to 8 bits here, and many programs truncate them";
            let note = Note::on("truncation", cause.into());
            notes.if_not_found.push(note.with("-t 1", "tolerance=1", "allows for that"));
        }
    }

    let banded = patterns.iter().find(|pattern| pattern.channels().hidden_bands > 0);
    if let Some(pattern) = banded.filter(|_| cells.hidden_bands > 0 && !reader.gray) {
        notes.always.push(Note::on(
            "band",
            format!(
                "a band of {} and {name} is not compared, since another pattern lacks it",
                pattern.name()
            ),
        ));
    }

    notes.if_not_found.extend(patterns.iter().find_map(|pattern| {
        let (own, other) = (pattern.channels().shot?.profile, cells.shot?.profile);
        let pattern = pattern.name();
        let cause = match (own, other) {
            _ if own == other => return None,
            (None, _) => format!("{name} has a colour profile and {pattern} has none"),
            (_, None) => format!("{pattern} has a colour profile and {name} has none"),
            _ => format!("{pattern} and {name} have different colour profiles"),
        };
        let note =
            Note::on("profile", format!("{cause}, so one colour may be stored as two values"));
        Some(if counts_errors { with_score(note) } else { note })
    }));
    notes
}

fn with_score(note: Note) -> Note {
    note.with("--min-score 0.9", "min_score=0.9", "finds only what looks like the pattern")
}

/// For a pattern that was found, and that a plain area would match as well.
pub fn blank(pattern: &str) -> Note {
    with_score(blank_without_score(pattern))
}

/// Likewise for a pattern that has no score to turn to.
pub fn blank_without_score(pattern: &str) -> Note {
    Note::on("blank", format!("{pattern}: blank space matches it too, with the errors allowed"))
}

/// For a pattern that is sought by its outline.
pub fn outline(pattern: &str) -> Note {
    let cause = "it is one colour on transparency, so its outline is sought, light or dark";
    Note::on("outline", format!("{pattern}: {cause}"))
}

/// A text as it was searched.
#[derive(Debug)]
pub struct Searched<'a> {
    /// What to call it.
    pub name: &'a str,
    /// Its whole shape.
    pub shape: &'a [usize],
    /// The part that was asked for.
    pub region: &'a [Range<usize>],
    /// Whether a pattern with fewer axes gains them at the end.
    pub trailing_axes: bool,
    /// The model, which says along which axes a pattern must fit.
    pub model: Model,
    /// If there were turns or sizes, whether any pattern fitted in any of them.
    pub any_pose_fits: Option<bool>,
}

impl Searched<'_> {
    /// The note for a `pattern` of `shape`, if it is too large to occur.
    pub fn misfit(&self, pattern: &str, shape: &[usize]) -> Option<Note> {
        let ndim = self.shape.len();
        // Where something of `axes` axes begins among the text's.
        let first_axis =
            |axes: usize| if self.trailing_axes { 0 } else { ndim.saturating_sub(axes) };
        let mut searched = self.shape.to_vec();
        for (side, range) in searched[first_axis(self.region.len())..].iter_mut().zip(self.region) {
            *side = range.end.min(*side).saturating_sub(range.start);
        }
        let mut sides = (first_axis(shape.len())..ndim).zip(shape);
        let juts_out =
            sides.any(|(axis, &side)| side > searched[axis] && !self.model.stretches(axis, ndim));
        self.any_pose_fits.map_or(juts_out, |fits| !fits).then(|| {
            let poses =
                if self.any_pose_fits.is_some() { ", at any turn or size asked for" } else { "" };
            let part = if searched == self.shape { "" } else { "the region of " };
            let (small, large, text) = (display(shape), display(&searched), self.name);
            Note::on(
                "fit",
                format!("{pattern} ({small}) does not fit in {part}{text} ({large}){poses}"),
            )
        })
    }
}

/// For a file of which `count` parts were not searched. The `first` of them gave this refusal.
pub fn passed_over_parts(file: &str, count: usize, first: &str) -> Note {
    Note::on(
        "parts",
        match count {
            1 => format!("{file}: 1 part was passed over: {first}"),
            _ => format!("{file}: {count} parts were passed over; the first: {first}"),
        },
    )
}

/// Whether a file's error says only that the pattern cannot occur in it. Among the parts of a file
/// or the files of a folder, such a text is passed over.
pub fn is_unsuited_file(error: &crate::Error) -> bool {
    matches!(error.kind(), ErrorKind::Mismatch | ErrorKind::NeedsChannels)
}

/// The same, for an error of the search.
pub fn is_unsuited_text(error: &Error) -> bool {
    matches!(
        error,
        Error::TooManyAxes { .. }
            | Error::Channels { .. }
            | Error::InvalidOption { option: "region" | "model", .. }
    )
}
