//! Option values. Each refusal says what is accepted.

use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use gridmatch::Error;

/// One of the library's named values.
pub fn one_of<T>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + FromStr<Err = Error>,
{
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(|name| parsed(&name))
}

pub fn parsed<T: FromStr<Err = Error>>(value: &str) -> Result<T, String> {
    value.parse().map_err(|error| match error {
        Error::InvalidOption { reason, .. } => reason,
        error => error.to_string(),
    })
}

pub fn tolerance(value: &str) -> Result<f64, &'static str> {
    let tolerance = value.parse().ok().filter(|tolerance| (0.0..f64::INFINITY).contains(tolerance));
    tolerance.ok_or("expected a number that is not negative, such as 8 or 0.01")
}

pub fn score(value: &str) -> Result<f64, &'static str> {
    let score = value.trim().parse().ok().filter(|score| (-1.0..=1.0).contains(score));
    score.ok_or("expected a number from -1 to 1, such as 0.9")
}

pub fn flaw(value: &str) -> Result<f64, &'static str> {
    let flaw = value.trim().parse().ok().filter(|&flaw| flaw >= 0.0);
    flaw.ok_or("expected a number that is not negative, such as 1.5")
}

pub fn count(value: &str) -> Result<usize, &'static str> {
    value.parse().map_err(|_| "expected a whole number from 0 up")
}

pub fn positive(value: &str) -> Result<usize, &'static str> {
    value.parse().ok().filter(|&count| count > 0).ok_or("expected a whole number from 1 up")
}

pub fn size(value: &str) -> Result<usize, &'static str> {
    gridmatch_io::parse_size(value)
        .ok_or("expected a size in bytes, or with K, M, G or T, such as 128M")
}

/// A range on each axis. One that is open at the end runs to `usize::MAX`.
#[derive(Clone, Debug, PartialEq)]
pub struct Region(pub Vec<Range<usize>>);

pub fn region(value: &str) -> Result<Region, &'static str> {
    let bound = |text: &str, open| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let range = |text: &str| {
        let (start, end) = text.split_once(':')?;
        Some(bound(start.trim(), 0)?..bound(end.trim(), usize::MAX)?).filter(|r| !r.is_empty())
    };
    value.split(',').map(range).collect::<Option<_>>().map(Region).ok_or(
        "expected START:END for each axis, rows first, such as 0:100,50:250; START must be below \
         END, and either may be left out",
    )
}

/// The name of a file to write, which must say what will be in it.
pub fn ending_in(extensions: &'static [&str]) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| {
        let extension = path.extension().unwrap_or_default();
        if extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            return Ok(path);
        }
        Err(format!("expected a name that ends in .{}", extensions.join(" or .")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_may_be_open() {
        assert_eq!(region("2:5, :7,3:"), Ok(Region(vec![2..5, 0..7, 3..usize::MAX])));
        assert!(["", "5", "5:5", "-1:4", "1:2:3"].iter().all(|value| region(value).is_err()));
    }
}
