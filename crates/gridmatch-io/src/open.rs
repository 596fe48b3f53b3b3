//! From a path, a stream or bytes to a source.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use crate::bytes::{Buffer, Content};
use crate::detect;
use crate::error::{Decoded, Result, guarded};
use crate::format::HEAD;
use crate::{Format, Reader, Source};

impl Reader {
    /// Opens a file and finds its format.
    ///
    /// A [large](Self::band_size) file may be mapped into memory, and should not be changed while
    /// its cells are in use. If it is cut short, what reads or searches it returns an error: see
    /// [`Grid::check_intact`](gridmatch_core::Grid::check_intact). For that, mapping a file on Unix
    /// sets a handler of `SIGBUS`, which passes on any fault that is not in such a file.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) and [`UnknownFormat`](crate::ErrorKind::UnknownFormat). A pipe
    /// is read now, so it can be [`TooLarge`](crate::ErrorKind::TooLarge).
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Source> {
        let name = path.as_ref().to_string_lossy();
        guarded(&name, || {
            let file = File::open(&path)?;
            let metadata = file.metadata()?;
            // Pipes, devices and files that the kernel makes up have no length to trust.
            if !metadata.is_file() || metadata.len() <= HEAD as u64 {
                return self.take(&name, file);
            }
            let format = detect::format(&name, &head(&file)?)?;
            let len = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
            Source::new(self, &name, format, Content::File { file, len, map: OnceLock::new() })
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

    /// Takes `text` as the content of a text file called `name`, whatever it looks like.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if there is no memory for a copy.
    pub fn open_text(&self, name: &str, text: &str) -> Result<Source> {
        // The mark settles the encoding.
        let marked = format!("\u{feff}{text}");
        guarded(name, || {
            Source::new(self, name, Format::Text, Content::copy_of(marked.as_bytes())?)
        })
    }

    fn take(&self, name: &str, mut stream: impl Read) -> Decoded<Source> {
        let mut piece = head(&mut stream)?;
        let format = detect::format(name, &piece)?;
        let mut content = Buffer::default();
        content.append(&piece)?;
        while piece.len() == HEAD {
            piece = head(&mut stream)?;
            self.admit_size("the stream", content.len() + piece.len())?;
            content.append(&piece)?;
        }
        Source::new(self, name, format, Content::Memory(content.into()))
    }
}

fn head(stream: impl Read) -> Decoded<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD);
    stream.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}
