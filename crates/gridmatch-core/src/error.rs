use std::{fmt, io};

use crate::coords::display;

/// The result of anything in gridmatch that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The working memory that is allowed unless the caller says otherwise: 1 GiB.
pub const DEFAULT_MAX_MEMORY: usize = 1 << 30;

/// Why an array, an option or a search was refused.
///
/// The message and each `reason` are for people, and their words may change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A shape, strides or a crop that does not describe the cells given.
    Layout(String),
    /// An option whose value makes no sense.
    InvalidOption {
        /// The option's name in the library, such as `max_errors`.
        option: &'static str,
        /// What is wrong, and what is accepted.
        reason: String,
    },
    /// A pattern with no cells.
    EmptyPattern {
        /// Which of the patterns, counting from 0.
        pattern: usize,
    },
    /// A pattern that would match everywhere, because every cell is a wildcard.
    AllWildcards {
        /// Which of the patterns, counting from 0.
        pattern: usize,
        /// Whether it is because no pixel is fully opaque.
        by_alpha: bool,
    },
    /// A pattern with more axes than the text.
    TooManyAxes {
        /// The pattern's shape.
        pattern: Vec<usize>,
        /// The text's shape.
        text: Vec<usize>,
    },
    /// Cells that cannot be compared, because their channels do not pair up.
    Channels {
        /// The channels of a pattern cell, without alpha.
        pattern: usize,
        /// The channels of a text cell, without alpha.
        text: usize,
    },
    /// Two arrays between which the model defines no distance.
    Shapes {
        /// The model that was asked for.
        model: crate::Model,
        /// The first array's shape.
        a: Vec<usize>,
        /// The second array's shape.
        b: Vec<usize>,
    },
    /// An algorithm that cannot serve this search.
    Unsupported {
        /// The algorithm's name.
        algorithm: &'static str,
        /// What it needs.
        reason: String,
    },
    /// Work that does not fit the memory limit.
    Memory {
        /// The least that it needs, in bytes.
        needed: usize,
        /// The limit, in bytes.
        limit: usize,
    },
    /// A search that was cancelled before it ended.
    Cancelled,
    /// A pattern that has no score under `ncc` or `ccc`.
    Unscorable {
        /// Which of the patterns, counting from 0.
        pattern: usize,
        /// Whether all its cells are equal. If not, one is NaN or an infinity.
        is_flat: bool,
    },
    /// Cells in a mapped file that another program cut short while they were in use.
    CutShort,
    /// A file that cannot be read, or that does not go with the other file or with the options.
    #[non_exhaustive]
    File {
        /// The file's name and the cause.
        reason: String,
        /// What the system said, if it could not read the file.
        io_kind: Option<io::ErrorKind>,
    },
}

impl Error {
    /// An [`Error::InvalidOption`].
    #[doc(hidden)]
    pub fn invalid(option: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidOption { option, reason: reason.into() }
    }

    /// An [`Error::Unsupported`].
    #[doc(hidden)]
    pub fn unsupported(algorithm: &'static str, reason: impl Into<String>) -> Self {
        Self::Unsupported { algorithm, reason: reason.into() }
    }

    /// An [`Error::File`].
    #[doc(hidden)]
    pub fn file(reason: String, io_kind: Option<io::ErrorKind>) -> Self {
        Self::File { reason, io_kind }
    }

    /// Refuses `needed` bytes if they are past `limit`, or more than can be allocated.
    #[doc(hidden)]
    pub fn check_memory(needed: usize, limit: usize) -> Result<()> {
        let limit = limit.min(isize::MAX as usize);
        if needed > limit { Err(Self::Memory { needed, limit }) } else { Ok(()) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Layout(reason) | Self::File { reason, .. } => f.write_str(reason),
            Self::InvalidOption { option, reason } => write!(f, "invalid {option}: {reason}"),
            Self::EmptyPattern { .. } => f.write_str("the pattern is empty"),
            Self::AllWildcards { by_alpha: false, .. } => {
                f.write_str("every cell of the pattern is a wildcard")
            }
            Self::AllWildcards { by_alpha: true, .. } => {
                f.write_str("no pixel of the pattern is fully opaque, so every one is a wildcard")
            }
            Self::TooManyAxes { pattern, text } => write!(
                f,
                "the pattern ({}) has more axes than the text ({})",
                display(pattern),
                display(text)
            ),
            Self::Channels { pattern, text } => write!(
                f,
                "the pattern's cells have {pattern} channel(s) and the text's have {text}"
            ),
            Self::Shapes { model, a, b } => write!(
                f,
                "the {model} model has no distance between shapes {} and {}",
                display(a),
                display(b)
            ),
            Self::Unsupported { algorithm, reason } => {
                write!(f, "{algorithm} cannot serve this search: {reason}")
            }
            Self::Memory { needed, limit } => write!(
                f,
                "this needs at least {} of working memory and the limit is {}; raise the limit, or \
                 use a smaller pattern, fewer errors or a simpler model",
                Bytes(*needed),
                Bytes(*limit)
            ),
            Self::CutShort => f.write_str("the file was cut short while it was in use"),
            Self::Cancelled => f.write_str("the search was cancelled"),
            Self::Unscorable { is_flat: true, .. } => f.write_str(
                "the pattern is flat, so it correlates with nothing; the hamming model finds it",
            ),
            Self::Unscorable { is_flat: false, .. } => f.write_str(
                "the pattern holds NaN or an infinity, so it has no score; mask those cells",
            ),
        }
    }
}

impl std::error::Error for Error {}

/// It is rounded up, so that a need just past a limit shows as more.
struct Bytes(usize);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.max(1).ilog(1024) as usize {
            0 => write!(f, "{} bytes", self.0),
            power => {
                let unit = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power - 1];
                write!(
                    f,
                    "{:.1} {unit}",
                    (10.0 * self.0 as f64 / 1024f64.powi(power as i32)).ceil() / 10.0
                )
            }
        }
    }
}
