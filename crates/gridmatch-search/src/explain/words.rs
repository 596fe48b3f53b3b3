//! A miss in words. The wording can change.

use gridmatch_core::Match;

use super::causes::{Cause, Remedy};
use super::miss::Miss;
use super::trial::{Change, Value};

/// How a front end writes options and places.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// Whether options are written as on the command line, and not as in Python.
    pub as_flags: bool,
    /// Whether a place is written as x and y, and not in array order.
    pub in_pixels: bool,
}

impl Miss {
    /// One line on the closest place, and one on the cause.
    pub fn lines(&self, spelling: Spelling) -> [String; 2] {
        let cause = match &self.remedy {
            Some(remedy) => spelling.remedy(remedy),
            None => "none of the usual causes explains it".into(),
        };
        [self.closest_line(spelling), cause]
    }

    fn closest_line(&self, spelling: Spelling) -> String {
        let Some(closest) = &self.closest else {
            return "it fits nowhere, or no place has a score".into();
        };
        let measure = match (self.counts_errors, closest.distance()) {
            (true, 1) => "1 error".into(),
            (true, errors) => format!("{errors} errors"),
            (false, _) => format!("a score of {}", shown(closest)),
        };
        let mut line =
            format!("the closest place is {}, with {measure}", spelling.place(closest.start()));
        if let Some((flaw, at)) = closest.flaw().zip(closest.flaw_at()) {
            line += &format!(" and a flaw of {flaw:.2} at {}", spelling.place(at));
            if let Some(limit) = self.max_flaw.filter(|&limit| flaw > limit) {
                line += &format!(", over the limit of {limit}");
            }
        }
        line
    }
}

/// The score, rounded down so that only a perfect match shows 1.
fn shown(found: &Match) -> f64 {
    (found.score() * 1e4 + 1e-9).floor() / 1e4
}

impl Cause {
    /// One word for it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Selection => "selection",
            Self::Region => "region",
            Self::Capture => "capture",
            Self::Channels => "channels",
            Self::Color => "color",
            Self::Polarity => "polarity",
            Self::Size => "size",
            Self::Border(_) => "border",
        }
    }
}

impl Spelling {
    fn place(self, at: &[usize]) -> String {
        match at {
            [y, x] if self.in_pixels => format!("x={x} y={y}"),
            _ => format!("{at:?}"),
        }
    }

    fn remedy(self, Remedy { cause, changes, found }: &Remedy) -> String {
        let mut ways = Vec::new();
        let reason = match cause {
            Cause::Selection => {
                ways.push("when it is sought alone".into());
                "other matches were chosen before it"
            }
            Cause::Region => "it is outside the region",
            Cause::Capture => "its cells differ, but it looks the same",
            Cause::Channels => {
                let option = if self.as_flags { "--channels --bgr" } else { "bgr=True" };
                ways.push(format!(
                    "once one side's are swapped back (an array in OpenCV's order needs {option})"
                ));
                "red and blue are swapped"
            }
            Cause::Color => "it has other colours",
            Cause::Polarity => "light and dark are swapped",
            Cause::Size => "it has another size",
            Cause::Border(part) => {
                let ranges = Vec::from_iter(
                    part.iter().map(|range| format!("{}:{}", range.start, range.end)),
                );
                ways.push(format!("once it is cropped to [{}]", ranges.join(", ")));
                "the border cuts it"
            }
        };
        let given = Vec::from_iter(
            changes
                .iter()
                .filter(|change| change.1 != Value::Absent)
                .map(|&change| self.option(change)),
        );
        if !given.is_empty() {
            ways.push(format!("with {}", given.join(if self.as_flags { " " } else { ", " })));
        }
        let absent = changes.iter().filter(|change| change.1 == Value::Absent);
        ways.extend(absent.map(|&change| format!("without {}", self.option(change))));
        format!(
            "{reason}: it is found at {}, with a score of {}, {}",
            self.place(found.start()),
            shown(found),
            ways.join(" and ")
        )
    }

    fn option(self, (name, value): Change) -> String {
        let flag = format!("--{}", name.replace('_', "-"));
        match (value, self.as_flags) {
            (Value::Absent | Value::On, true) => flag,
            (Value::Word(word), true) => format!("{flag} {word}"),
            (Value::Number(number), true) => format!("{flag} {number}"),
            (Value::Absent, false) => name.into(),
            (Value::On, false) => format!("{name}=True"),
            (Value::Word(word), false) => format!("{name}={word:?}"),
            (Value::Number(number), false) => format!("{name}={number}"),
        }
    }
}
