use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, io};

/// The result of reading or writing a file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file was refused. It shows as the file's name and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    name: String,
    fault: Fault,
}

/// The class of an [`Error`], for callers that can suggest a remedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write the file.
    Io(io::ErrorKind),
    /// The file is in none of the known formats.
    UnknownFormat,
    /// The file is cut short, or wrong inside.
    Damaged,
    /// The file uses a feature of its format that cannot be read.
    Unsupported,
    /// The cells would pass [`Reader::max_decoded`](crate::Reader::max_decoded).
    TooLarge,
    /// A table needs [`Reader::decimal_mark`](crate::Reader::decimal_mark).
    AmbiguousNumber,
    /// A colour picture met an array without [`Reader::channels`](crate::Reader::channels).
    NeedsChannels,
    /// The file does not go with another file, or with an option.
    Mismatch,
}

impl Error {
    /// The name of the file at fault, followed by its part in brackets if it has parts.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The class of the cause.
    pub fn kind(&self) -> ErrorKind {
        self.fault.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.fault.cause)
    }
}

impl std::error::Error for Error {}

/// An [`Error`] that does not know its file yet.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    kind: ErrorKind,
    cause: String,
}

pub(crate) type Decoded<T> = Result<T, Fault>;

impl Fault {
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, cause: cause.to_string() }
    }

    pub fn damaged(cause: impl fmt::Display) -> Self {
        // Some decoders draw the place of a fault over several lines.
        let cause = cause.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
        Self::new(ErrorKind::Damaged, format_args!("the file is damaged: {cause}"))
    }

    pub fn cut_short() -> Self {
        Self::new(ErrorKind::Damaged, "the file is cut short")
    }

    pub fn too_short_for(height: usize, width: usize) -> Self {
        Self::damaged(format!("it is far too short for the {height}×{width} pixels that it claims"))
    }

    pub fn unsupported(feature: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, format_args!("cannot read {feature}"))
    }

    pub fn mismatch(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Mismatch, cause)
    }

    pub fn into_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub fn of(self, name: &str) -> Error {
        Error { name: name.to_owned(), fault: self }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            kind if error.raw_os_error().is_some() => Self::new(ErrorKind::Io(kind), error),
            io::ErrorKind::UnexpectedEof => Self::cut_short(),
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::damaged(error),
            kind => Self::new(ErrorKind::Io(kind), error),
        }
    }
}

impl From<gridmatch_core::Error> for Fault {
    fn from(error: gridmatch_core::Error) -> Self {
        match error {
            gridmatch_core::Error::CutShort => {
                Self::new(ErrorKind::Io(io::ErrorKind::UnexpectedEof), error)
            }
            _ => Self::new(ErrorKind::Unsupported, error),
        }
    }
}

/// Runs a decoder and names the file in its fault. Decoders that we depend on can panic on
/// damaged input, which must cost that file only.
pub(crate) fn guarded<T>(name: &str, decode: impl FnOnce() -> Decoded<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Fault::damaged("its decoder gave up")))
        .map_err(|fault| fault.of(name))
}
