//! Decoding the next files in other threads, which for most searches is most of the time.
//!
//! Only the plain case is done ahead: a small regular file of one part that decodes. Any other is left
//! for its turn, so that output and errors are the same whatever the threads.

use std::num::NonZero;
use std::path::Path;
use std::sync::mpsc;
use std::thread;

use gridmatch_io::{Kind, Reader, Result, Source, Text};

use crate::args::Find;
use crate::inputs;

/// More threads than this would only wait for the one that searches and prints. By hand.
const MAX_THREADS: usize = 8;

/// What the files that wait may take in all, unless `--max-memory` is less.
const MAX_BYTES: usize = 512 << 20;

/// A file or a part of one, which may be decoded already.
pub(super) enum Opened {
    Unread(Source),
    Read(Kind, Box<Text>),
}

impl Opened {
    pub fn name(&self) -> &str {
        match self {
            Self::Unread(source) => source.name(),
            Self::Read(_, text) => text.name(),
        }
    }

    pub fn label(&self) -> &str {
        match self {
            Self::Unread(source) => source.label(),
            Self::Read(_, text) => text.label(),
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Unread(source) => source.kind(),
            Self::Read(kind, _) => *kind,
        }
    }

    pub fn parts(self) -> Result<Box<dyn ExactSizeIterator<Item = Self>>> {
        Ok(match self {
            Self::Unread(source) => Box::new(source.parts()?.map(Self::Unread)),
            read => Box::new(std::iter::once(read)),
        })
    }

    pub fn read(self, needs_whole: bool) -> Result<Text> {
        match self {
            Self::Unread(source) if needs_whole => source.read().map(Text::from),
            Self::Unread(source) => source.read_lazily(),
            Self::Read(_, text) => Ok(*text),
        }
    }
}

pub(super) struct Ahead {
    reader: Reader,
    threads: usize,
}

impl Ahead {
    pub fn new(args: &Find, reader: &Reader, many_files: bool) -> Self {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        let threads =
            if many_files { args.engine.threads.unwrap_or_else(cores).min(MAX_THREADS) } else { 1 };
        // Each thread holds one file that waits, and one that it is decoding.
        let each =
            args.limits.max_memory.map_or(MAX_BYTES, |limit| limit.min(MAX_BYTES)) / (2 * threads);
        let most = args.limits.max_decoded.map_or(each, |limit| limit.min(each));
        Self { reader: reader.clone().max_decoded(most), threads }
    }

    /// Runs `search` with a function that gives each of `paths` in turn, if it was decoded. Only files
    /// of the kinds that are `wanted` are.
    pub fn with<T>(
        &self,
        paths: &[Option<&Path>],
        wanted: &(dyn Fn(Kind) -> bool + Sync),
        search: impl FnOnce(&mut dyn FnMut() -> Option<Opened>) -> T,
    ) -> T {
        if self.threads == 1 || paths.len() < 2 {
            return search(&mut || None);
        }
        thread::scope(|scope| {
            let start = |first: usize| {
                let (sender, receiver) = mpsc::sync_channel(1);
                let own = paths.iter().skip(first).step_by(self.threads);
                let mut decoded = own.map(move |&path| self.decode(path?, wanted));
                // A thread that is refused drops its sender, and its files wait for their turn.
                let _ = thread::Builder::new().spawn_scoped(scope, move || {
                    decoded.try_for_each(|file| sender.send(file).ok())
                });
                receiver
            };
            let receivers = Vec::from_iter((0..self.threads).map(start));
            let mut turns = receivers.iter().cycle();
            search(&mut || turns.next()?.recv().ok()?)
        })
    }

    fn decode(&self, path: &Path, wanted: &dyn Fn(Kind) -> bool) -> Option<Opened> {
        // A pipe can be read only once.
        if inputs::is_stdin(path) || !path.is_file() {
            return None;
        }
        let source = self.reader.open(path).ok().filter(|source| wanted(source.kind()))?;
        let (kind, mut parts) = (source.kind(), source.parts().ok()?);
        let text = parts.next().filter(|_| parts.len() == 0)?.read_lazily().ok()?;
        matches!(text, Text::Whole(_)).then(|| Opened::Read(kind, Box::new(text)))
    }
}
