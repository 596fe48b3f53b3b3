//! The options for reading, and the limits that decoders ask about.

use gridmatch_core::coords::display;

use crate::bytes::Buffer;
use crate::cells::Form;
use crate::error::{Decoded, ErrorKind, Fault};
use crate::number::DecimalMark;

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
    pub(crate) as_array: bool,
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
            as_array: false,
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

    /// Reads every TIFF as `tifffile.imread` does: the stored numbers of its first series, with the
    /// axes that its ImageJ, OME or tifffile description records.
    pub fn as_array(self, as_array: bool) -> Self {
        Self { as_array, ..self }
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

    /// Refuses a list of `count` items of `size` bytes that is large in itself. A short one is
    /// bookkeeping, which no limit on cells should stop.
    pub(crate) fn admit_list(&self, what: &str, count: usize, size: usize) -> Decoded<()> {
        match count.saturating_mul(size) {
            ..0x10_0000 => Ok(()),
            size => self.admit_size(what, size),
        }
    }

    /// Room for the samples of `form`, if the limit allows it.
    pub(crate) fn allocate(&self, form: &Form) -> Decoded<Buffer> {
        self.admit(form)?;
        Buffer::zeroed(form.size())
    }
}
