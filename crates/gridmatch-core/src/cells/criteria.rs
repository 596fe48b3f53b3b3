use std::fmt;
use std::str::FromStr;

use crate::{Error, Number, Result, SampleType, parse_name};

/// What an alpha channel means in a search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alpha {
    /// A pattern pixel that is not fully opaque is a wildcard. The text's alpha is ignored.
    #[default]
    Mask,
    /// Alpha is a channel like the others. A picture without one is opaque.
    Compare,
    /// Alpha is dropped.
    Ignore,
}

impl Alpha {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Mask, Self::Compare, Self::Ignore];

    /// The name that [`FromStr`] accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mask => "mask",
            Self::Compare => "compare",
            Self::Ignore => "ignore",
        }
    }
}

impl fmt::Display for Alpha {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Alpha {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse_name("alpha", name, Self::ALL, Self::name)
    }
}

/// The options that say when two cells match.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Criteria {
    pub(super) tolerance: f64,
    pub(super) alpha: Alpha,
    pub(super) gray: bool,
}

impl Criteria {
    /// Lets each channel differ by up to `tolerance`.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        if !tolerance.is_finite() || tolerance < 0.0 {
            let reason = format!("{tolerance} is not a finite number of 0 or more");
            return Err(Error::invalid("tolerance", reason));
        }
        Ok(Self { tolerance, ..self })
    }

    /// Says what alpha means.
    #[must_use]
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// Compares colours by their [`luma`].
    #[must_use]
    pub fn with_gray(self, gray: bool) -> Self {
        Self { gray, ..self }
    }
}

/// The grey of a colour: `(299 R + 587 G + 114 B + 500) / 1000`, and unrounded for floats.
#[inline(always)]
pub fn luma(color: [Number; 3]) -> Number {
    if let [Number::Int(red), Number::Int(green), Number::Int(blue)] = color {
        let sum = 299 * red + 587 * green + 114 * blue + 500;
        // A 128-bit division is a function call, and no picture needs one.
        return Number::Int(
            u32::try_from(sum).map_or_else(|_| sum.div_euclid(1000), |sum| (sum / 1000).into()),
        );
    }
    let [red, green, blue] = color.map(Number::to_f64);
    let is_gray = red == green && green == blue;
    Number::Float(if is_gray { red } else { (299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0 })
}

/// The alpha of a fully opaque pixel: an integer type's greatest value, or 1 for floats.
pub fn opaque(sample_type: SampleType) -> Number {
    super::interval::integer_range(sample_type)
        .map_or(Number::Float(1.0), |(_, max)| Number::Int(max))
}
