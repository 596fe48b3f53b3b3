//! Mapped files, which another program may cut short at any time.
//!
//! Mapping costs nothing for the rows that a search skips, and serves any order of the axes. But on
//! Unix, to read a page that the file has lost raises `SIGBUS`, which ends the process. A [guard]
//! makes such pages read as zeros instead, and every reader asks afterwards whether that happened.
//! Windows lets nobody shorten a mapped file.

#[cfg(unix)]
mod guard;

use std::fs::File;
use std::io;

use gridmatch_core::Backing;
use memmap2::{Mmap, MmapOptions};

pub(crate) struct Mapping {
    /// It is dropped before the pages, whose addresses may then serve another.
    #[cfg(unix)]
    guard: guard::Guard,
    pages: Mmap,
    file: File,
}

impl Mapping {
    /// The first `len` bytes of `file`.
    #[allow(unsafe_code)]
    pub fn new(file: File, len: usize) -> io::Result<Self> {
        // SAFETY: the map is read-only and is only seen as integers and floats, for which any bits
        // are valid. No program can stop another from writing to the file meanwhile; the
        // documentation of `Reader::open` passes that condition on.
        let pages = unsafe { MmapOptions::new().len(len).map(&file) }?;
        Ok(Self {
            #[cfg(unix)]
            guard: guard::Guard::new(&pages)?,
            pages,
            file,
        })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.pages
    }
}

impl Backing for Mapping {
    fn is_intact(&self) -> bool {
        #[cfg(unix)]
        if self.guard.has_lost_pages() {
            return false;
        }
        // What a last page has lost reads as zeros, and raises no signal.
        !self.file.metadata().is_ok_and(|now| now.len() < self.pages.len() as u64)
    }
}
