use std::fs::File;
use std::io::Read;
use std::path::Path;

use gridmatch_core::coords::display;

use crate::bytes::{Buffer, Content};
use crate::cells::Form;
use crate::error::{Decoded, ErrorKind, Fault, Result, guarded};
use crate::format::HEAD;
use crate::{DecimalMark, Format, Source};

/// The options for reading files.
///
/// ```no_run
/// let frame = gridmatch_io::Reader::new().channels(true).bgr(true).open("frame.npy")?.read()?;
/// assert_eq!(frame.grid().channels(), 3);
/// # Ok::<(), gridmatch_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Reader {
    pub(crate) channels: bool,
    pub(crate) bgr: bool,
    pub(crate) gray: bool,
    pub(crate) ignore_case: bool,
    pub(crate) tolerance: f64,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) max_decoded: usize,
    max_memory: usize,
    band_size: usize,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader with the default options.
    pub fn new() -> Self {
        Self {
            channels: false,
            bgr: false,
            gray: false,
            ignore_case: false,
            tolerance: 0.0,
            decimal_mark: None,
            max_decoded: (1usize << 30).saturating_mul(4),
            max_memory: usize::MAX,
            band_size: 16 << 20,
        }
    }

    /// Takes the last axis of an array file as its channels.
    pub fn channels(self, channels: bool) -> Self {
        Self { channels, ..self }
    }

    /// Takes the channels of an array file to be in blue, green, red order.
    pub fn bgr(self, bgr: bool) -> Self {
        Self { bgr, ..self }
    }

    /// Says that the search compares colours as grey, so they can be paired with plain numbers.
    pub fn gray(self, gray: bool) -> Self {
        Self { gray, ..self }
    }

    /// Folds the letter case of text files and tables.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// States the search's tolerance, so that paired tables keep unequal words farther apart.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the decimal mark of tables whose own numbers leave it open. By default they are refused.
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Sets the most bytes that one file's cells may take in memory. Mapped files do not count,
    /// and a file that comes in bands counts as one band. The default is 4 GiB.
    pub fn max_decoded(self, bytes: usize) -> Self {
        Self { max_decoded: bytes, ..self }
    }

    /// States the search's working memory in bytes, so that a band takes at most an eighth of it.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Sets the size of a band in bytes. Files of over four bands are mapped or come in bands,
    /// where their format allows. The default is 16 MiB.
    pub fn band_size(self, bytes: usize) -> Self {
        Self { band_size: bytes, ..self }
    }

    /// Opens a file and finds its format.
    ///
    /// A [large](Self::band_size) file may be mapped into memory. It must not be changed while
    /// its cells are in use: cutting it short can end the process with `SIGBUS`.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) and [`UnknownFormat`](ErrorKind::UnknownFormat). A pipe
    /// is read now, so it can be [`TooLarge`](ErrorKind::TooLarge).
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Source> {
        let name = path.as_ref().to_string_lossy();
        guarded(&name, || {
            let file = File::open(&path)?;
            let metadata = file.metadata()?;
            // Pipes, devices and files that the kernel makes up have no length to trust.
            if !metadata.is_file() || metadata.len() <= HEAD as u64 {
                return self.take(&name, file);
            }
            let format = Format::detect(&name, &head(&file)?)?;
            let len = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
            Source::new(self, &name, format, Content::File { file, len })
        })
    }

    /// Takes all of `stream` as the content of a file called `name`.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn open_stream(&self, name: &str, stream: impl Read) -> Result<Source> {
        guarded(name, || self.take(name, stream))
    }

    /// Takes `bytes` as the content of a file called `name`.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn open_bytes(&self, name: &str, bytes: &[u8]) -> Result<Source> {
        self.open_stream(name, bytes)
    }

    fn take(&self, name: &str, mut stream: impl Read) -> Decoded<Source> {
        let mut piece = head(&mut stream)?;
        let format = Format::detect(name, &piece)?;
        let mut content = Buffer::default();
        content.append(&piece)?;
        while piece.len() == HEAD {
            piece = head(&mut stream)?;
            self.admit_size("the stream", content.len() + piece.len())?;
            content.append(&piece)?;
        }
        Source::new(self, name, format, Content::Memory(content.into()))
    }

    /// The size of a band, within the search's memory.
    pub(crate) fn band(&self) -> usize {
        self.band_size.min(self.max_memory / 8)
    }

    /// The size above which a file is mapped or banded.
    pub(crate) fn large(&self) -> usize {
        self.band().saturating_mul(4)
    }

    pub(crate) fn admit_size(&self, what: &str, size: usize) -> Decoded<()> {
        let limit = self.max_decoded;
        if size <= limit.min(isize::MAX as usize) {
            return Ok(());
        }
        let cause = format_args!("{what} would take at least {size} bytes; the limit is {limit}");
        Err(Fault::new(ErrorKind::TooLarge, cause))
    }

    pub(crate) fn admit(&self, form: &Form) -> Decoded<()> {
        self.admit_size(&format!("its {} cells", display(&form.cell_shape())), form.size())
    }

    /// Room for the samples of `form`, if the limit allows it.
    pub(crate) fn allocate(&self, form: &Form) -> Decoded<Buffer> {
        self.admit(form)?;
        Buffer::zeroed(form.size())
    }
}

fn head(stream: impl Read) -> Decoded<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD);
    stream.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}
