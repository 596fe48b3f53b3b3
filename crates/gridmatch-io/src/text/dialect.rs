//! Working out a table's separator and decimal mark.

use super::records::{Field, fields};
use crate::Format;
use crate::error::Decoded;
use crate::number::{DecimalMark, parse};

/// The candidates, with the one that wins a tie last: where semicolons and commas both run
/// through a table, the commas are decimal marks.
const SEPARATORS: [char; 4] = [',', '|', ';', '\t'];

/// How many lines decide the separator.
const SAMPLE: usize = 1000;

/// The separator, and the text without the line `sep=;` by which Excel can be told it.
pub(super) fn separator(text: &str, format: Format) -> (char, &str) {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    if let Some(&[stated]) = first.trim_matches('"').strip_prefix("sep=").map(str::as_bytes) {
        return (stated.into(), rest);
    }
    // NumPy's `savetxt` puts `#` before each line of a header or a footer, which is free text.
    let is_data = |line: &&str| !line.starts_with('#');
    let has_data = text.lines().filter(is_data).any(|line| !line.is_empty());
    let lines = text.split_inclusive('\n').filter(|line| !has_data || is_data(line));
    if format == Format::Tsv && lines.clone().any(|line| line.contains('\t')) {
        return ('\t', text);
    }
    // What is between quotes separates nothing.
    let mut quoted = false;
    let outside = lines.flat_map(str::chars).filter(|&c| {
        quoted ^= c == '"';
        !quoted
    });
    let mut seen = 0;
    let sample: String = outside
        .take_while(|&c| {
            seen += usize::from(c == '\n');
            seen < SAMPLE
        })
        .collect();
    // A line such as `1,5` fits every separator, so it has no vote.
    let voters: Vec<_> = sample.lines().filter(|line| !is_number(line)).collect();
    let support = |separator: char| {
        let numbers = |line: &&str| line.split(separator).filter(|field| is_number(field)).count();
        let lines = voters.iter().filter(|line| line.contains(separator));
        (lines.clone().count(), lines.map(numbers).sum::<usize>())
    };
    let best = SEPARATORS.into_iter().max_by_key(|&separator| support(separator));
    let separator = match best.filter(|&best| support(best).0 > 0) {
        _ if !sample.contains(SEPARATORS) && is_spaced_numbers(&sample) => ' ',
        Some(best) if format == Format::Csv || support(best).0 == voters.len() => best,
        _ if format == Format::Tsv => '\t',
        _ => ',',
    };
    (separator, text)
}

fn is_number(field: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| parse(field.trim(), mark).is_some())
}

/// Whether the lines are as NumPy's `savetxt` writes them by default.
fn is_spaced_numbers(sample: &str) -> bool {
    sample.contains(' ') && sample.split_ascii_whitespace().all(is_number)
}

/// The mark of numbers such as `1,234`, if the table's other numbers agree on one.
pub(super) fn shown_decimal_mark(text: &str, separator: char) -> Decoded<Option<DecimalMark>> {
    let (mut point, mut comma) = (false, false);
    for field in fields(text, separator) {
        let Field { text: field, is_comment, .. } = field?;
        if !is_comment && field.contains(['.', ',']) {
            let fits = |mark| parse(&field, mark).is_some();
            let (with_point, with_comma) = (fits(DecimalMark::Point), fits(DecimalMark::Comma));
            point |= with_point && !with_comma;
            // An address such as 192.168.100.200 is no sign of a decimal comma.
            comma |= with_comma && !with_point && (field.contains(',') || separator == ';');
        }
    }
    Ok((point != comma).then_some(if point { DecimalMark::Point } else { DecimalMark::Comma }))
}

/// The mark that `field` is customarily read with, beside `separator`, if there is one.
pub(super) fn customary_decimal_mark(field: &str, separator: char) -> Option<DecimalMark> {
    match (separator == ';', field.contains(',')) {
        (true, true) => Some(DecimalMark::Comma),
        (false, false) => Some(DecimalMark::Point),
        _ => None,
    }
}
