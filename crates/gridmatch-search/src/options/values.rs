use std::fmt;
use std::str::FromStr;

use gridmatch_core::{Error, Result, parse_name};

/// How many errors a match may have.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::MaxErrors;
///
/// assert_eq!("12".parse(), Ok(MaxErrors::Count(12)));
/// assert_eq!("2.5%".parse(), Ok(MaxErrors::Percent(2.5)));
/// assert_eq!(MaxErrors::Percent(2.5).to_string(), "2.5%");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MaxErrors {
    /// This many.
    Count(usize),
    /// This percentage, from 0 to 100, of the pattern's non-wildcard cells, rounded down.
    Percent(f64),
}

impl MaxErrors {
    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Percent(percent) if !(0.0..=100.0).contains(&percent) => {
                Err(Error::invalid("max_errors", format!("{percent}% is not from 0% to 100%")))
            }
            _ => Ok(self),
        }
    }

    pub(crate) fn of(self, cells: usize) -> usize {
        match self {
            Self::Count(count) => count,
            // In whole billionths, since 29% of 100 is 28.99… in floats.
            Self::Percent(percent) => {
                ((percent * 1e9).round() as u128 * cells as u128 / 100_000_000_000) as usize
            }
        }
    }
}

impl From<usize> for MaxErrors {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl fmt::Display for MaxErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Count(count) => count.to_string(),
            Self::Percent(percent) => format!("{percent}%"),
        })
    }
}

impl FromStr for MaxErrors {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = match text.trim().strip_suffix('%') {
            Some(percent) => percent.trim_end().parse().ok().map(Self::Percent),
            None => text.trim().parse().ok().map(Self::Count),
        };
        let reason =
            || format!("{text:?} is neither a count, such as 12, nor a percentage, such as 5%");
        parsed.ok_or_else(|| Error::invalid("max_errors", reason()))?.checked()
    }
}

/// How much of the smaller of two matches they may share.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::Overlap;
///
/// assert_eq!("25%".parse(), Ok(Overlap::Percent(25.0)));
/// assert!("0.25".parse::<Overlap>().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Overlap {
    /// This percentage of its area or volume, from 0 to 100.
    Percent(f64),
}

impl Overlap {
    pub(crate) fn checked(self) -> Result<Self> {
        let Self::Percent(percent) = self;
        match (0.0..=100.0).contains(&percent) {
            true => Ok(self),
            false => Err(Error::invalid("max_overlap", format!("{self} is not from 0% to 100%"))),
        }
    }
}

impl fmt::Display for Overlap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Percent(percent) = self;
        f.pad(&format!("{percent}%"))
    }
}

impl FromStr for Overlap {
    type Err = Error;

    /// The sign is needed, as other tools take 0.25 for a quarter.
    fn from_str(text: &str) -> Result<Self> {
        let number = text.trim().strip_suffix('%').or((text.trim() == "0").then_some("0"));
        let reason = || format!("{text:?} is not a percentage, such as 25%");
        let percent = number.and_then(|number| number.trim_end().parse().ok());
        percent.map(Self::Percent).ok_or_else(|| Error::invalid("max_overlap", reason()))?.checked()
    }
}

/// The ways in which the pattern may be turned, in its last two axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Orient {
    /// Only as it is.
    #[default]
    None,
    /// Its four quarter turns.
    Rotations,
    /// Its quarter turns and their mirror images.
    All,
}

impl Orient {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::None, Self::Rotations, Self::All];

    /// The name that [`FromStr`] accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Rotations => "rotations",
            Self::All => "all",
        }
    }

    /// Whether each form is mirrored, and its quarter turns.
    pub(crate) fn forms(self) -> impl Iterator<Item = (bool, u8)> {
        let count = match self {
            Self::None => 1,
            Self::Rotations => 4,
            Self::All => 8,
        };
        (0..count).map(|form| (form >= 4, form % 4))
    }
}

impl fmt::Display for Orient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Orient {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse_name("orient", name, Self::ALL, Self::name)
    }
}

/// Whether light and dark may be swapped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Polarity {
    /// Only the pattern as it is.
    #[default]
    Same,
    /// Its negative too, as in a dark theme.
    Either,
}

impl Polarity {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Same, Self::Either];

    /// The name that [`FromStr`] accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Either => "either",
        }
    }
}

impl fmt::Display for Polarity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Polarity {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse_name("polarity", name, Self::ALL, Self::name)
    }
}
