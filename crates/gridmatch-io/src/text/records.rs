//! Splitting a table into fields.
//!
//! The `csv` crate would drop empty rows, which moves every row after them, and would take the
//! rest of the file as one field after a quote that never closes.

use std::borrow::Cow;

use crate::error::{Decoded, Fault};

/// One trimmed field.
pub(super) struct Field<'a> {
    pub text: Cow<'a, str>,
    pub ends_row: bool,
    /// Whether its row starts as NumPy's `savetxt` starts each line of a header, which is free text.
    pub is_comment: bool,
}

/// The fields of `text`, row after row. A space as `separator` stands for any run of spaces.
pub(super) fn fields(text: &str, separator: char) -> impl Iterator<Item = Decoded<Field<'_>>> {
    let mut rest = Some(text).filter(|text| !text.is_empty());
    let (mut starts_row, mut is_comment) = (true, false);
    std::iter::from_fn(move || {
        if starts_row {
            is_comment = rest?.starts_with("# ");
        }
        let is_padding = |c: char| c.is_whitespace() && c != '\n' && (c != separator || c == ' ');
        let start = rest.take()?.trim_start_matches(is_padding);
        let (quoted, unquoted) = match start
            .strip_prefix('"')
            .map(|inner| (inner, closing_quote(inner)))
        {
            Some((inner, end))
                if is_comment && end.is_none_or(|end| inner[..end].contains('\n')) =>
            {
                (None, start)
            }
            Some((inner, Some(end))) => (Some(&inner[..end]), &inner[end + 1..]),
            Some((_, None)) => {
                let line = text[..text.len() - start.len()].matches('\n').count() + 1;
                return Some(Err(Fault::damaged(format!("a quote on line {line} never closes"))));
            }
            None => (None, start),
        };
        let (tail, mut after) =
            unquoted.split_at(unquoted.find([separator, '\n']).unwrap_or(unquoted.len()));
        if separator == ' '
            && after.trim_start_matches(' ').chars().next().is_none_or(|c| c == '\n')
        {
            after = after.trim_start_matches(' ');
        }
        rest = after.get(1..);
        let text = match quoted {
            Some(quoted) => (quoted.replace("\"\"", "\"") + tail).trim().to_owned().into(),
            None => tail.trim().into(),
        };
        starts_row = !after.starts_with(separator);
        Some(Ok(Field { text, ends_row: starts_row, is_comment }))
    })
}

fn closing_quote(inner: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += inner[at..].find('"')?;
        if !inner[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}
