//! From files, folders and typed text to patterns with their wildcards.

use std::path::{Path, PathBuf};

use gridmatch_io::{Document, ErrorKind, Kind, Reader};

use crate::args::Find;
use crate::console::Console;
use crate::failure::Failure;
use crate::given::Given;
use crate::inputs;

/// The patterns as they were read.
#[derive(Default)]
pub(super) struct Patterns {
    pub documents: Vec<Document>,
    /// The files of those that were found in folders.
    pub in_folders: Vec<PathBuf>,
    pub mask: Option<Document>,
}

impl Patterns {
    pub fn read(
        args: &Find,
        given: &[Given],
        reader: &Reader,
        console: &Console,
    ) -> Result<Self, Failure> {
        let open = |reader: &Reader, path| inputs::open(reader, path, &args.cells.stdin_name);
        let mut patterns = Self::default();
        if let Some(path) = &args.forms.mask {
            // A mask has no colour, so its last axis is never its channels.
            let plain = reader.clone().channels(false).bgr(false);
            patterns.mask = Some(open(&plain, path)?.read_pattern()?);
        }
        for given in given {
            let source = match given {
                Given::Path(path) if inputs::is_folder(path) => {
                    patterns.read_folder(path, reader, console)?;
                    continue;
                }
                Given::Path(path) => open(reader, path)?,
                Given::Text(text) if text.is_empty() => {
                    return Err(Failure::new("-e: the pattern is empty"));
                }
                Given::Text(text) => reader.open_text(text, text)?,
            };
            patterns.documents.extend(source.read_patterns()?);
        }
        patterns.documents.iter().for_each(|pattern| inputs::note_doubts(console, pattern));
        Ok(patterns)
    }

    /// A folder of icons often has a licence or a file manager's records in it too.
    fn read_folder(
        &mut self,
        folder: &Path,
        reader: &Reader,
        console: &Console,
    ) -> Result<(), Failure> {
        let paths: Vec<_> = inputs::walk(folder).collect::<Result<_, _>>()?;
        let (total, mut known) = (paths.len(), Vec::new());
        let is_hidden = |path: &PathBuf| {
            let inside = path.strip_prefix(folder).unwrap_or(path);
            inside.iter().any(|name| name.as_encoded_bytes().starts_with(b"."))
        };
        for path in paths.into_iter().filter(|path| !is_hidden(path)) {
            match reader.open(&path) {
                Err(error) if error.kind() == ErrorKind::UnknownFormat => {}
                source => known.push((source?.kind(), path)),
            }
        }
        if known.iter().any(|&(kind, _)| kind != Kind::Text) {
            known.retain(|&(kind, _)| kind != Kind::Text);
        }
        let name = folder.display();
        if known.is_empty() {
            return Err(Failure::new(format!("{name}: no file in it can be read as a pattern")));
        }
        if known.len() < total {
            console.note(format_args!(
                "{name}: {} passed over as hidden, of an unknown format, or text among other kinds",
                inputs::files_were(total - known.len())
            ));
        }
        for (_, path) in known {
            self.documents.extend(reader.open(&path)?.read_patterns()?);
            self.in_folders.push(path);
        }
        Ok(())
    }

    /// Adds the mask and the wildcards, and refuses what the options cannot do with a pattern.
    pub fn prepare(self, args: &Find) -> Result<Vec<Document>, Failure> {
        let is_turned = args.forms.angle.as_ref().is_some_and(|angles| !angles.are_quarter_turns());
        let averaging = [("--scale", !args.scales()?.are_whole()), ("--angle", is_turned)];
        let prepare = |mut pattern: Document| {
            if let Some(mask) = &self.mask {
                pattern = pattern.with_mask(mask)?;
            }
            for value in &args.forms.wildcard {
                let refusal = |error| Failure::new(format!("--wildcard: {error}"));
                pattern = pattern.with_wildcard(value).map_err(refusal)?;
            }
            if let Some((option, _)) = averaging.iter().find(|(_, averages)| *averages) {
                let refusal = |error| Failure::new(format!("{option}: {error}"));
                pattern.check_averaged().map_err(refusal)?;
            }
            if !args.model().counts_errors() {
                pattern.check_scored()?;
            }
            Ok(pattern)
        };
        self.documents.into_iter().map(prepare).collect()
    }
}
