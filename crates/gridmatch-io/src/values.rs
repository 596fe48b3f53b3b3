//! Values of options as people type them, so that every program on this crate reads them alike.

use gridmatch_core::{Number, SampleType};

use crate::number::{self, DecimalMark};

/// A size of at least one byte, with or without a binary multiple.
///
/// ```
/// use gridmatch_io::parse_size;
///
/// let sizes = ["12", "12B", "2k", "128M", "1.5GiB", "1 GB"].map(parse_size);
/// assert_eq!(sizes, [12, 12, 2048, 128 << 20, 3 << 29, 1 << 30].map(Some));
/// assert_eq!(["", "0", "-1M", "M", "1X", "nan", "1é"].map(parse_size), [None; 7]);
/// ```
pub fn parse_size(value: &str) -> Option<usize> {
    let (number, unit) = value.split_at(value.find(char::is_alphabetic).unwrap_or(value.len()));
    let unit = unit.to_ascii_uppercase();
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix)?;
    let bytes = number.trim().parse::<f64>().ok()? * 1024f64.powi(power as i32);
    (bytes >= 1.0).then_some(bytes as usize)
}

/// The channels that a number or a colour `#rrggbb` has in cells of `sample_type`.
///
/// A colour fills the range of unsigned 16-bit samples, and otherwise runs from 0 to 255.
///
/// ```
/// use gridmatch_core::{Number, SampleType};
///
/// let red = gridmatch_io::parse_cell("#ff0000", SampleType::U16);
/// assert_eq!(red, Some([65535, 0, 0].map(Number::Int).to_vec()));
/// ```
pub fn parse_cell(value: &str, sample_type: SampleType) -> Option<Vec<Number>> {
    if let Some(number) = number::parse_plain(value, DecimalMark::Point) {
        return Some(vec![match (sample_type, number) {
            // Nobody types the 27 digits of the `f32` that is nearest to 0.1.
            (SampleType::F32, Number::Float(float)) => Number::from(float as f32),
            _ => number,
        }]);
    }
    let is_color =
        |digits: &&str| digits.len() == 6 && digits.bytes().all(|b| b.is_ascii_hexdigit());
    let color = u32::from_str_radix(value.strip_prefix('#').filter(is_color)?, 16).ok()?;
    let scale = if sample_type == SampleType::U16 { 257 } else { 1 };
    Some(color.to_be_bytes()[1..].iter().map(|&c| Number::Int(i128::from(c) * scale)).collect())
}
