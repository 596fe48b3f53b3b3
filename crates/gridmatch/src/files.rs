//! One file in another, in one call.

use std::path::Path;

use gridmatch_core::{Error, Match, Result};
use gridmatch_io::{Document, ErrorKind, Reader};
use gridmatch_search::{Input, SearcherBuilder};

/// Every match of the file `pattern` in the file `text`, as the `gridmatch` program finds them.
/// It needs the feature `files`.
///
/// The files can be pictures, arrays, text files or tables. A pattern's pixels that are not opaque
/// are wildcards. A pattern file with several parts, such as an icon's sizes, is several patterns.
///
/// ```no_run
/// let options = gridmatch::Searcher::builder().min_score(0.9).no_overlap(true);
/// for found in gridmatch::find_in_file("icon.png", "screen.png", &options)? {
///     println!("{:?} scores {}", found.center(), found.score());
/// }
/// # Ok::<(), gridmatch::Error>(())
/// ```
///
/// The text is decoded whole, and must have one part. To read it in bands or in parts, or to set
/// how it is read, use the `gridmatch-io` crate.
///
/// # Errors
///
/// [`Error::File`] if a file cannot be read, or if the two cannot be compared as `options` ask.
/// Otherwise as [`SearcherBuilder::build`] and [`Searcher::find_all`](crate::Searcher::find_all).
pub fn find_in_file(
    pattern: impl AsRef<Path>,
    text: impl AsRef<Path>,
    options: &SearcherBuilder,
) -> Result<Vec<Match>> {
    let (patterns, text) = read(pattern.as_ref(), text.as_ref(), options).map_err(of_file)?;
    let input = Input::new(&text).trailing_axes(text.has_trailing_axes());
    options.build_many(&patterns)?.find_all(input)
}

/// The patterns and the text, in one encoding.
fn read(
    pattern: &Path,
    text: &Path,
    options: &SearcherBuilder,
) -> gridmatch_io::Result<(Vec<Document>, Document)> {
    let settings = options.settings();
    let reader = Reader::new().gray(settings.gray).tolerance(settings.tolerance);
    let patterns = reader.open(pattern)?.read_patterns()?;
    if settings.averaging.is_some() {
        patterns.iter().try_for_each(Document::check_averaged)?;
    }
    let text = reader.open(text)?.read()?;
    let (patterns, text) = reader.pair(&patterns, text)?.into_parts();
    let text = text.into_document()?;
    if !settings.model.counts_errors() {
        patterns.iter().chain([&text]).try_for_each(Document::check_scored)?;
    }
    Ok((patterns, text))
}

fn of_file(error: gridmatch_io::Error) -> Error {
    let io_kind = if let ErrorKind::Io(kind) = error.kind() { Some(kind) } else { None };
    Error::file(error.to_string(), io_kind)
}
