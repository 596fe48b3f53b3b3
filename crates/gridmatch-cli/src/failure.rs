//! Errors in the program's own words: with file names, option names and remedies.

use std::{fmt, io};

use gridmatch::Error;
use gridmatch_io::{Document, ErrorKind, notes};

pub enum Failure {
    /// Standard output cannot be written, so there is no use in going on.
    Output(io::Error),
    /// No file can be searched as the options ask.
    Usage(String),
    /// This file cannot be searched; others may.
    File(String),
    /// The pattern cannot occur in this text. Among others, it may be passed over.
    Unsuited(String),
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// A refusal by the library, while it built a searcher or searched the file called `text`.
    pub fn of_search(error: &Error, patterns: &[Document], text: Option<&str>) -> Self {
        let name = |index: usize| patterns.get(index).map_or("the pattern", Document::label);
        let message = match error {
            Error::InvalidOption { option, reason } => {
                let reason = if *option == "min_score" {
                    &reason.replace("max_errors", "-k")
                } else {
                    reason
                };
                format!("--{}: {reason}", option.replace('_', "-"))
            }
            Error::AllWildcards { pattern, by_alpha: true } => {
                format!("{}: {error}; try --alpha ignore", name(*pattern))
            }
            Error::EmptyPattern { pattern }
            | Error::AllWildcards { pattern, .. }
            | Error::Unscorable { pattern, .. } => {
                format!("{}: {error}", name(*pattern))
            }
            Error::TooManyAxes { pattern: shape, .. } => {
                let culprit =
                    patterns.iter().position(|pattern| pattern.shape().len() == shape.len());
                format!("{}: {error}", name(culprit.unwrap_or(0)))
            }
            Error::Channels { .. } | Error::Shapes { .. } if patterns.len() == 1 => {
                format!("{}: {error}", name(0))
            }
            Error::CutShort if text.is_none() && patterns.len() == 1 => {
                format!("{}: {error}", name(0))
            }
            Error::Memory { .. } => format!("{error} (--max-memory sets the limit)"),
            _ => error.to_string(),
        };
        match text {
            Some(text) if notes::is_unsuited_text(error) => {
                Self::Unsuited(format!("{text}: {message}"))
            }
            Some(text) => Self::File(format!("{text}: {message}")),
            None => Self::Usage(message),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<gridmatch_io::Error> for Failure {
    fn from(error: gridmatch_io::Error) -> Self {
        let remedy = match error.kind() {
            ErrorKind::TooLarge => " (--max-decoded sets the limit)",
            ErrorKind::AmbiguousNumber => "; say which with --decimal-mark point or comma",
            ErrorKind::NeedsChannels => {
                "; use --channels if the array's last axis is its channels, or else --gray"
            }
            ErrorKind::Mismatch if error.name() == "-" => {
                " (standard input is a table only with a name such as --stdin-name in.csv)"
            }
            _ => "",
        };
        let message = format!("{error}{remedy}");
        if notes::is_unsuited_file(&error) { Self::Unsuited(message) } else { Self::File(message) }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Output(error) => write!(f, "cannot write to standard output: {error}"),
            Self::Usage(message) | Self::File(message) | Self::Unsuited(message) => {
                f.write_str(message)
            }
        }
    }
}
