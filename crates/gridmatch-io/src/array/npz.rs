//! NumPy's `.npz`: a ZIP archive with one `.npy` file for each array.

use std::io::{Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::npy;
use crate::Reader;
use crate::body::Body;
use crate::bytes::{Buffer, Bytes, Content};
use crate::error::{Decoded, ErrorKind, Fault};

/// One array of an archive.
pub(crate) struct Member {
    archive: Box<ZipArchive<Cursor<Bytes>>>,
    index: usize,
}

/// Whether this is a ZIP archive whose first file is an array.
pub(crate) fn opens_with_array(head: &[u8]) -> bool {
    let Some(&[low, high, _, _, ref rest @ ..]) = head.get(26..) else { return false };
    let name = rest.get(..u16::from_le_bytes([low, high]).into());
    head.starts_with(b"PK\x03\x04") && name.is_some_and(|name| name.ends_with(b".npy"))
}

/// The arrays, with their names.
pub(crate) fn members(file: Bytes) -> Decoded<Vec<(String, Member)>> {
    let archive = ZipArchive::new(Cursor::new(file))?;
    let mut members = Vec::new();
    for (index, name) in archive.file_names().enumerate() {
        if let Some(name) = name?.strip_suffix(".npy") {
            members.push((name.to_owned(), Member { archive: Box::new(archive.clone()), index }));
        }
    }
    if members.is_empty() {
        return Err(Fault::unsupported("an archive that holds no arrays"));
    }
    Ok(members)
}

pub(crate) fn decode(reader: &Reader, member: &Member) -> Decoded<Body> {
    let mut archive = member.archive.clone();
    let mut stream = archive.by_index(member.index)?;
    let size = usize::try_from(stream.size()).unwrap_or(usize::MAX);
    reader.admit_size("the array", size)?;
    let mut file = Buffer::zeroed(size)?;
    stream.read_exact(&mut file)?;
    // The checksum is verified at the end of the stream.
    if stream.read(&mut [0])? > 0 || !file.starts_with(b"\x93NUMPY") {
        return Err(Fault::damaged("it is not the array that the archive lists"));
    }
    // Labels and settings are often saved beside the arrays. No pattern can occur in those.
    let has_no_numbers = npy::holds_no_numbers(&file);
    npy::decode(reader, &Content::Memory(file.into()))
        .map_err(|fault| if has_no_numbers { fault.into_kind(ErrorKind::Mismatch) } else { fault })
}

impl From<ZipError> for Fault {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::Io(error) => error.into(),
            ZipError::InvalidArchive(_) => Self::damaged(error),
            error => Self::unsupported(format!("this archive: {error}")),
        }
    }
}
