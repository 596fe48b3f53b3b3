//! FASTA. A record is a title that starts with `>`, and the lines up to the next title.

use std::ops::Range;

use gridmatch_core::SampleType;

use super::{Role, encoding, lines};
use crate::Reader;
use crate::bytes::{Bytes, Content};
use crate::cells::{Cells, Form};
use crate::error::Decoded;

/// The file in UTF-8, where each line ends in a line feed. A genome that is so already stays where
/// it is, so that it is only ever copied a record at a time.
pub(crate) fn in_utf8(reader: &Reader, bytes: Bytes) -> Decoded<Bytes> {
    let file = bytes.as_ref();
    let is_odd = |at: usize| file[at] == 0 || file.get(at + 1) != Some(&b'\n');
    if file.is_ascii() && !memchr::memchr2_iter(0, b'\r', file).any(is_odd) {
        return Ok(bytes);
    }
    reader.admit_size("the text", file.len())?;
    Content::copy_of(encoding::decode(file)?.as_bytes())?.bytes(0)
}

/// Where each title starts.
fn titles(file: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr_iter(b'>', file).filter(|&at| at == 0 || file[at - 1] == b'\n')
}

pub(crate) fn count(file: &[u8]) -> usize {
    titles(file).count()
}

/// The first word of each record's title, and where its lines are. Letters that come before any
/// title are a record with no name, and so is an empty file.
pub(crate) fn records(file: &[u8]) -> impl Iterator<Item = (Option<String>, Range<usize>)> {
    let first = titles(file).next().unwrap_or(file.len());
    let is_untitled = first == file.len() || runs(&file[..first]).next().is_some();
    let ends = titles(file).skip(1).chain([file.len()]);
    let titled = titles(file).zip(ends).map(|(start, end)| {
        let title_end = memchr::memchr(b'\n', &file[start..end]).map_or(end, |len| start + len);
        let title = String::from_utf8_lossy(&file[start + 1..title_end]);
        (Some(title.split_whitespace().next().unwrap_or_default().to_owned()), title_end..end)
    });
    is_untitled.then_some((None, 0..first)).into_iter().chain(titled)
}

/// The stretches of letters. White space is only layout, and a line that starts with `;` a comment.
fn runs(lines: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let lines = lines.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b";"));
    lines.flat_map(|line| line.split(u8::is_ascii_whitespace)).filter(|run| !run.is_empty())
}

/// The `lines` of one record, as a text file of one row.
pub(crate) fn decode(reader: &Reader, lines: &[u8]) -> Decoded<Cells> {
    let runs = runs(lines);
    let form = Form::numbers(SampleType::U8, &[1, runs.clone().map(<[u8]>::len).sum()]);
    let mut letters = reader.allocate(&form)?;
    let mut filled = 0;
    for run in runs {
        letters[filled..][..run.len()].copy_from_slice(run);
        filled += run.len();
    }
    if !letters.is_ascii() {
        return Ok(lines::decode(reader, &String::from_utf8_lossy(&letters), Role::Text)?.0);
    }
    if reader.ignore_case {
        letters.make_ascii_lowercase();
    }
    Cells::new(letters, form)
}
