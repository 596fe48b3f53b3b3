use std::collections::HashSet;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use gridmatch_core::{Error, Result};

use super::series::{Series, check_count, tidy};

/// The sizes at which a pattern is sought, as multiples of its own.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::Scales;
///
/// assert_eq!("1,1.5,2".parse(), Ok(Scales::list(&[1.0, 1.5, 2.0])));
/// assert_eq!("0.75:2".parse(), Ok(Scales::range(0.75..=2.0)));
/// assert_eq!(Scales::stepped(1.0..=2.0, 0.25).to_string(), "1:2:0.25");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scales(pub(crate) Series);

/// The clockwise turns at which a pattern is sought, in degrees, in its last two axes.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::Angles;
///
/// assert_eq!("any".parse(), Ok(Angles::any()));
/// assert_eq!("-30:30".parse(), Ok(Angles::range(-30.0..=30.0)));
/// assert!(Angles::stepped(0.0..=270.0, 90.0).are_quarter_turns());
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Angles(pub(crate) Series);

impl Scales {
    /// These sizes.
    pub fn list(sizes: &[f64]) -> Self {
        Self(Series::List(sizes.to_vec()))
    }

    /// The ends of `sizes`, size 1 if it is inside, and sizes between at a step that suits the
    /// pattern: at most 3%, and so fine that a copy midway loses only about 0.02 of its score, but no
    /// finer than moves a corner by one cell.
    pub fn range(sizes: RangeInclusive<f64>) -> Self {
        Self(Series::Range { first: *sizes.start(), last: *sizes.end(), step: None })
    }

    /// The first of `sizes` and each `step` more, with the last, and size 1 if it is inside.
    pub fn stepped(sizes: RangeInclusive<f64>, step: f64) -> Self {
        Self(Series::Range { first: *sizes.start(), last: *sizes.end(), step: Some(step) })
    }

    /// Whether each size is a whole number, at which cells are repeated and none is averaged.
    pub fn are_whole(&self) -> bool {
        !self.0.has_open_step()
            && self
                .check()
                .and_then(|()| self.values(|_| 1.0))
                .is_ok_and(|sizes| sizes.iter().all(|size| size.fract() == 0.0))
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.0.given().iter().find(|size| !(size.is_finite() && **size > 0.0)) {
            Some(size) => Err(Error::invalid("scale", format!("{size} is not a number above 0"))),
            None => self.0.check("scale"),
        }
    }

    /// `step` gives the logarithm of the step for sizes up to its argument.
    pub(crate) fn values(&self, step: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
        self.0.values(&[1.0], |from, to| {
            let span = to.ln() - from.ln();
            let count = (span / step(to)).ceil();
            check_count("scale", count)?;
            // Four decimals are a twentieth of a cell in a pattern of a thousand.
            let size = |index| (from * (span * index as f64 / count).exp() * 1e4).round() / 1e4;
            Ok((1..count as usize).map(size).collect())
        })
    }
}

impl Angles {
    /// The whole circle, as a [range](Self::range).
    pub fn any() -> Self {
        Self::range(0.0..=360.0)
    }

    /// These turns.
    pub fn list(degrees: &[f64]) -> Self {
        Self(Series::List(degrees.to_vec()))
    }

    /// The ends of `degrees`, the quarter turns inside, and turns between at a step that suits the
    /// pattern: at most 3°, and otherwise as for [sizes](Scales::range). It may cross zero.
    pub fn range(degrees: RangeInclusive<f64>) -> Self {
        Self(Series::Range { first: *degrees.start(), last: *degrees.end(), step: None })
    }

    /// The first of `degrees` and each `step` more, with the last, and the quarter turns inside.
    pub fn stepped(degrees: RangeInclusive<f64>, step: f64) -> Self {
        Self(Series::Range { first: *degrees.start(), last: *degrees.end(), step: Some(step) })
    }

    /// Whether each turn is a multiple of 90°, at which cells are moved and none is changed.
    pub fn are_quarter_turns(&self) -> bool {
        !self.0.has_open_step()
            && self
                .check()
                .and_then(|()| self.values(90.0))
                .is_ok_and(|turns| turns.iter().all(|turn| turn % 90.0 == 0.0))
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.0 {
            Series::Range { first, last, .. }
                if last - first > 360.0 && last.is_finite() && first.is_finite() =>
            {
                Err(Error::invalid(
                    "angle",
                    format!("the range {} is more than a full turn", self.0),
                ))
            }
            _ => self.0.check("angle"),
        }
    }

    /// Each turn once, from 0 up to 360.
    pub(crate) fn values(&self, step: f64) -> Result<Vec<f64>> {
        let first = (self.0.given()[0] / 90.0).ceil();
        let quarters = [0.0, 1.0, 2.0, 3.0, 4.0].map(|more| 90.0 * (first + more));
        let mut turns = self.0.values(&quarters, |from, to| {
            let count = ((to - from) / step - 1e-9).ceil();
            check_count("angle", count)?;
            // A thousandth of a degree is a hundredth of a cell in a pattern of a thousand.
            let turn = |index| ((from + (to - from) * index as f64 / count) * 1e3).round() / 1e3;
            Ok((1..count as usize).map(turn).collect())
        })?;
        let mut seen = HashSet::new();
        turns.retain_mut(|turn| {
            *turn = tidy(turn.rem_euclid(360.0)) % 360.0;
            seen.insert(turn.to_bits())
        });
        Ok(turns)
    }
}

impl Default for Scales {
    /// The pattern's own size.
    fn default() -> Self {
        Self::list(&[1.0])
    }
}

impl fmt::Display for Scales {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Angles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::any() { f.pad("any") } else { self.0.fmt(f) }
    }
}

impl FromStr for Scales {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let reason = || {
            format!(
                "{text:?} is neither positive numbers, such as 1,1.5,2, nor a range, such as 0.75:2 or 1:2:0.25"
            )
        };
        let scales = Self(Series::parse(text).ok_or_else(|| Error::invalid("scale", reason()))?);
        scales.check().map(|()| scales)
    }
}

impl FromStr for Angles {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim() == "any" {
            return Ok(Self::any());
        }
        let reason = || {
            format!(
                "{text:?} is not any, nor degrees, such as 0,45,90, nor a range, such as -30:30 or 0:90:5"
            )
        };
        let angles = Self(Series::parse(text).ok_or_else(|| Error::invalid("angle", reason()))?);
        angles.check().map(|()| angles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_its_ends_and_its_landmarks() {
        let sizes = Scales::stepped(0.7..=1.25, 0.2).values(|_| 0.0).unwrap();
        assert_eq!(sizes, [0.7, 0.9, 1.0, 1.1, 1.25]);
        let turns = Angles::stepped(-50.0..=100.0, 70.0).values(0.0).unwrap();
        assert_eq!(turns, [310.0, 0.0, 20.0, 90.0, 100.0]);
    }

    #[test]
    fn an_open_step_is_never_exceeded() {
        let sizes = Scales::range(0.5..=2.0).values(|_| 0.02).unwrap();
        assert!(sizes.contains(&1.0) && sizes.windows(2).all(|pair| pair[1] / pair[0] < 1.0204));
        assert_eq!(
            Angles::any().values(3.0).unwrap(),
            Vec::from_iter((0..120).map(|turn| 3.0 * f64::from(turn)))
        );
    }

    #[test]
    fn a_senseless_range_is_refused() {
        for text in
            ["", ":", "2:1", "0:1", "1:2:0", "1:2:-1", "1:2:1e-9", "1:inf", "1:2:3:4", "1,2:3"]
        {
            assert!(
                matches!(text.parse::<Scales>(), Err(Error::InvalidOption { option: "scale", .. })),
                "{text}"
            );
        }
        for text in ["", "all", "30:-30", "0:720", "nan", "0:90:0", "0:360:1e-4"] {
            assert!(
                matches!(text.parse::<Angles>(), Err(Error::InvalidOption { option: "angle", .. })),
                "{text}"
            );
        }
    }
}
