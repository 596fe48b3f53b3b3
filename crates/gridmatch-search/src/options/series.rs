//! A list of numbers or a range of them, as `--scale` and `--angle` take.

use std::fmt;

use gridmatch_core::{Error, Result};

/// The most poses of one pattern. A search takes time for each, so more is most likely a slip.
pub(super) const MAX_POSES: usize = 100_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Series {
    List(Vec<f64>),
    Range { first: f64, last: f64, step: Option<f64> },
}

impl Series {
    /// `A,B,...` or `A:B[:STEP]`.
    pub fn parse(text: &str) -> Option<Self> {
        let numbers = |separator| {
            text.split(separator).map(|part| part.trim().parse().ok()).collect::<Option<Vec<f64>>>()
        };
        match numbers(':').as_deref() {
            Some(&[first, last]) => Some(Self::Range { first, last, step: None }),
            Some(&[first, last, step]) => Some(Self::Range { first, last, step: Some(step) }),
            _ => numbers(',').map(Self::List),
        }
    }

    /// The numbers that were written, but for a step.
    pub fn given(&self) -> Vec<f64> {
        match *self {
            Self::List(ref values) => values.clone(),
            Self::Range { first, last, .. } => vec![first, last],
        }
    }

    pub fn is_range(&self) -> bool {
        matches!(self, Self::Range { .. })
    }

    pub fn has_open_step(&self) -> bool {
        matches!(*self, Self::Range { first, last, step: None } if first < last)
    }

    pub fn check(&self, option: &'static str) -> Result<()> {
        let reason = match *self {
            Self::List(ref values) if values.is_empty() => "give at least one".into(),
            _ if !self.given().iter().all(|value| value.is_finite()) => {
                format!("{self} is not finite")
            }
            Self::Range { first, last, .. } if first > last => {
                format!("the range {self} is reversed; put the lesser end first")
            }
            Self::Range { step: Some(step), .. } if !(step > 0.0 && step.is_finite()) => {
                format!("the step of {self} is not a number above 0")
            }
            Self::Range { first, last, step: Some(step) } => {
                return check_count(option, (last - first) / step + 1.0);
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(option, reason))
    }

    /// The values in order. A range has its ends and the `landmarks` inside it. If it has no step,
    /// `between` gives the values from one of those up to the next.
    pub fn values(
        &self,
        landmarks: &[f64],
        between: impl Fn(f64, f64) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let Self::Range { first, last, step } = *self else { return Ok(self.given()) };
        let inside = landmarks.iter().copied().filter(|&mark| first < mark && mark < last);
        let marks: Vec<_> = [first].into_iter().chain(inside).chain([last]).collect();
        let mut values = match step {
            Some(step) => (1..=((last - first) / step) as usize)
                .map(|count| first + count as f64 * step)
                .collect(),
            None => marks
                .windows(2)
                .map(|ends| between(ends[0], ends[1]))
                .collect::<Result<Vec<_>>>()?
                .concat(),
        };
        values.iter_mut().for_each(|value| *value = tidy(*value));
        values.retain(|&value| first < value && value < last);
        values.extend(marks);
        values.sort_by(f64::total_cmp);
        values.dedup();
        Ok(values)
    }
}

/// `value` without the stray digits that sums of decimals leave.
pub(crate) fn tidy(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

pub(crate) fn check_count(option: &'static str, poses: f64) -> Result<()> {
    if poses <= MAX_POSES as f64 {
        return Ok(());
    }
    let count = if poses < 1e15 { format!("{poses:.0}") } else { format!("{poses:.0e}") };
    let reason = format!(
        "that is {count} poses and the limit is {MAX_POSES}; narrow the range, or give a larger step"
    );
    Err(Error::invalid(option, reason))
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::List(values) => Vec::from_iter(values.iter().map(f64::to_string)).join(","),
            Self::Range { first, last, step: None } => format!("{first}:{last}"),
            Self::Range { first, last, step: Some(step) } => format!("{first}:{last}:{step}"),
        })
    }
}
