//! Numbers as people and spreadsheets write them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use gridmatch_core::Number;

/// What separates the whole part of a number from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl DecimalMark {
    /// Every mark.
    pub const ALL: &[Self] = &[Self::Point, Self::Comma];

    /// The name that [`FromStr`] accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

impl FromStr for DecimalMark {
    type Err = gridmatch_core::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        gridmatch_core::parse_name("decimal_mark", name, Self::ALL, Self::name)
    }
}

/// The wide forms of ASCII, in its order, that East Asian keyboards type.
const FULL_WIDTH: RangeInclusive<char> = '！'..='～';

const GROUP_MARKS: [char; 8] = ['.', ',', ' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// A field that is a number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Numeral {
    Number(Number),
    /// An integer beyond 126 bits, as its sign and digits.
    Digits(String),
}

pub(crate) fn parse_plain(field: &str, mark: DecimalMark) -> Option<Number> {
    match parse(field, mark)? {
        Numeral::Number(number) => Some(number),
        Numeral::Digits(digits) => digits.parse().ok().map(Number::Float),
    }
}

/// Whole numbers are exact. With a fraction or an exponent, a number is the nearest `f64`.
pub(crate) fn parse(field: &str, mark: DecimalMark) -> Option<Numeral> {
    if let Ok(integer) = field.parse::<i64>() {
        return Some(Numeral::Number(integer.into()));
    }
    if field.contains(|c| FULL_WIDTH.contains(&c)) {
        let narrow = |c: char| if FULL_WIDTH.contains(&c) { char::from(c as u8 + 0x20) } else { c };
        return parse(&field.chars().map(narrow).collect::<String>(), mark);
    }
    // Accountants write (5) or 5- for -5.
    let negated = field.strip_prefix(['-', '−']).or_else(|| field.strip_suffix('-'));
    let (sign, unsigned) = match negated.or_else(|| field.strip_prefix('(')?.strip_suffix(')')) {
        Some(rest) => ("-", rest),
        None => ("", field.strip_prefix('+').unwrap_or(field)),
    };
    let float = |spelling: String| spelling.parse::<f64>().ok();
    if matches!(unsigned, "nan" | "NaN" | "NAN" | "inf" | "Inf" | "INF" | "Infinity") {
        return float(format!("{sign}{unsigned}")).map(|value| Numeral::Number(value.into()));
    }
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => {
            (mantissa, Some(exponent.replace('−', "-").parse::<i32>().ok()?))
        }
        None => (unsigned, None),
    };
    let mark = if mark == DecimalMark::Point { '.' } else { ',' };
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let whole =
        ungrouped(whole).filter(|whole| is_digits(fraction) && whole.len() + fraction.len() > 0)?;
    if exponent.is_none() && fraction.bytes().all(|digit| digit == b'0') {
        let digits = format!("{sign}0{}", whole.trim_start_matches('0'));
        let exact = digits.parse::<i128>().ok().filter(|value| value.unsigned_abs() < 1 << 126);
        return Some(exact.map_or(Numeral::Digits(digits), |v| Numeral::Number(Number::Int(v))));
    }
    let value = float(format!("{sign}{whole}.{fraction}e{}", exponent.unwrap_or(0)))?;
    // What overflows or vanishes would equal other numbers that do, so it stays a word.
    let is_zero = whole.bytes().chain(fraction.bytes()).all(|digit| digit == b'0');
    (value.is_finite() && (value != 0.0 || is_zero)).then(|| Numeral::Number(value.into()))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole part that may be grouped in threes, or in India's twos and a three.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(mark) = whole.chars().find(|character| !character.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let groups: Vec<_> = whole.split(mark).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let grouped_by =
        |len| (1..=len).contains(&first.len()) && middle.iter().all(|g| g.len() == len);
    let regular = GROUP_MARKS.contains(&mark)
        && groups.iter().all(|group| is_digits(group))
        && !first.starts_with('0')
        && last.len() == 3
        && (grouped_by(3) || (mark == ',' && grouped_by(2)));
    regular.then(|| groups.concat())
}
