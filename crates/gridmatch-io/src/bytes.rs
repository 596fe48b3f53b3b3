//! Where a file's bytes are: on disk, in memory or mapped.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, OnceLock};

use gridmatch_core::Backing;
use memmap2::MmapMut;

use crate::error::{Decoded, ErrorKind, Fault};
use crate::mapping::Mapping;

/// The size of a huge page. Buffers this large get some: they fill and search much faster.
const HUGE_PAGE: usize = 2 << 20;

/// Bytes that are aligned for every sample type. Running out of memory is an error, not an abort.
#[derive(Default)]
pub(crate) struct Buffer {
    /// The bytes are here if they are not in `pages`.
    words: Vec<u64>,
    pages: Option<MmapMut>,
    len: usize,
}

impl Buffer {
    pub fn zeroed(len: usize) -> Decoded<Self> {
        if len < HUGE_PAGE {
            let words =
                bytemuck::try_zeroed_vec(len.div_ceil(8)).map_err(|()| out_of_memory(len))?;
            return Ok(Self { words, pages: None, len });
        }
        let pages =
            len.checked_next_multiple_of(HUGE_PAGE).and_then(|len| MmapMut::map_anon(len).ok());
        let pages = pages.ok_or_else(|| out_of_memory(len))?;
        // It is only advice, which a system without huge pages refuses.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self { words: Vec::new(), pages: Some(pages), len })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Decoded<()> {
        if let Some(pages) = self.pages.take() {
            let held = std::mem::take(&mut self.len);
            self.append(&pages[..held])?;
        }
        let (start, len) = (self.len, self.len + bytes.len());
        let more = len.div_ceil(8) - self.words.len();
        self.words.try_reserve(more).map_err(|_| out_of_memory(len))?;
        self.words.resize(len.div_ceil(8), 0);
        self.len = len;
        self[start..].copy_from_slice(bytes);
        Ok(())
    }

    pub fn as_mut_slice_of<T: bytemuck::Pod>(&mut self) -> &mut [T] {
        let words = self.pages.as_deref_mut().map_or(&mut self.words[..], bytemuck::cast_slice_mut);
        &mut bytemuck::cast_slice_mut(words)[..self.len / size_of::<T>()]
    }
}

pub(crate) fn out_of_memory(len: usize) -> Fault {
    let cause = format_args!("there is not enough memory to hold {len} bytes of it");
    Fault::new(ErrorKind::Io(io::ErrorKind::OutOfMemory), cause)
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.pages.as_deref().unwrap_or(bytemuck::cast_slice(&self.words))[..self.len]
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.as_mut_slice_of()
    }
}

/// Shared bytes whose start is aligned for every sample type.
#[derive(Clone)]
pub(crate) enum Bytes {
    Held(Arc<Buffer>),
    Mapped(Arc<Mapping>),
}

impl Bytes {
    /// Refuses what has been read of a mapped file that was cut short.
    pub fn check_intact(&self) -> Decoded<()> {
        match self {
            Self::Mapped(map) if !map.is_intact() => Err(gridmatch_core::Error::CutShort.into()),
            _ => Ok(()),
        }
    }
}

impl From<Buffer> for Bytes {
    fn from(buffer: Buffer) -> Self {
        Self::Held(Arc::new(buffer))
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Held(buffer) => buffer,
            Self::Mapped(map) => map.bytes(),
        }
    }
}

pub(crate) trait Stream: BufRead + Seek + Send {}

impl<T: BufRead + Seek + Send> Stream for T {}

/// Passes over the bytes that are `padding`, and says whether anything follows them.
pub(crate) fn skip_padding(
    stream: &mut impl BufRead,
    padding: fn(&u8) -> bool,
) -> io::Result<bool> {
    loop {
        let bytes = stream.fill_buf()?;
        match bytes.iter().take_while(|byte| padding(byte)).count() {
            0 => return Ok(!bytes.is_empty()),
            count => stream.consume(count),
        }
    }
}

/// The undecoded content of a file.
pub(crate) enum Content {
    File { file: File, len: usize, map: OnceLock<Bytes> },
    Memory(Bytes),
}

impl Content {
    pub fn copy_of(bytes: &[u8]) -> Decoded<Self> {
        let mut buffer = Buffer::zeroed(bytes.len())?;
        buffer.copy_from_slice(bytes);
        Ok(Self::Memory(buffer.into()))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::File { len, .. } => *len,
            Self::Memory(bytes) => bytes.as_ref().len(),
        }
    }

    /// A reader from the start. Only the latest one may be used: they share a file position.
    pub fn stream(&self) -> Decoded<Box<dyn Stream>> {
        Ok(match self {
            Self::File { file, .. } => {
                let mut file = file.try_clone()?;
                file.rewind()?;
                Box::new(BufReader::with_capacity(1 << 16, file))
            }
            Self::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    /// All the bytes: read if there are at most `most_read`, and otherwise mapped.
    pub fn bytes(&self, most_read: usize) -> Decoded<Bytes> {
        match self {
            Self::Memory(bytes) => Ok(bytes.clone()),
            Self::File { file, len, map } if *len > most_read => {
                if let Some(map) = map.get() {
                    return Ok(map.clone());
                }
                let mapping = Mapping::new(file.try_clone()?, *len)?;
                Ok(map.get_or_init(|| Bytes::Mapped(mapping.into())).clone())
            }
            Self::File { len, .. } => {
                let mut buffer = Buffer::zeroed(*len)?;
                self.stream()?.read_exact(&mut buffer)?;
                Ok(buffer.into())
            }
        }
    }

    /// As [`Bytes::check_intact`].
    pub fn check_intact(&self) -> Decoded<()> {
        match self {
            Self::File { map, .. } => map.get().map_or(Ok(()), Bytes::check_intact),
            Self::Memory(bytes) => bytes.check_intact(),
        }
    }
}

/// Turns samples of `size` bytes from the stated byte order into this machine's.
pub(crate) fn to_native(bytes: &mut [u8], size: usize, big_endian: bool) {
    fn swap<const N: usize>(bytes: &mut [u8]) {
        bytes.as_chunks_mut::<N>().0.iter_mut().for_each(|sample| sample.reverse());
    }
    match size {
        _ if big_endian == cfg!(target_endian = "big") => {}
        // Unlike `reverse`, this vectorises on any CPU.
        2 => {
            for sample in bytes.as_chunks_mut().0 {
                *sample = u16::from_ne_bytes(*sample).swap_bytes().to_ne_bytes();
            }
        }
        4 => swap::<4>(bytes),
        8 => swap::<8>(bytes),
        _ => {}
    }
}
