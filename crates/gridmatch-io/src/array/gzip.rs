//! Gzip data of one member or several.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

use crate::Reader;
use crate::bytes::{Buffer, Bytes, Content, skip_padding};
use crate::error::Decoded;

pub(crate) fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b")
}

/// All the bytes of a file that may be gzipped.
pub(crate) fn unpacked(reader: &Reader, content: &Content) -> Decoded<Bytes> {
    let mut stream = content.stream()?;
    if !is_gzip(stream.fill_buf()?) {
        return content.bytes(reader.large());
    }
    let (mut stream, mut all, mut piece) =
        (Members::new(stream), Buffer::default(), vec![0; 1 << 16]);
    loop {
        let count = stream.read(&mut piece)?;
        if count == 0 {
            return Ok(all.into());
        }
        reader.admit_size("its unpacked content", all.len() + count)?;
        all.append(&piece[..count])?;
    }
}

/// As `MultiGzDecoder`, which takes zero padding after a member for a damaged header.
pub(super) struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Members<R> {
    pub fn new(stream: R) -> Self {
        Self(Some(GzDecoder::new(stream)))
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(into)?;
            if count > 0 || into.is_empty() {
                return Ok(count);
            }
            let more = skip_padding(member.get_mut(), |&byte| byte == 0)?;
            self.0 = self.0.take().filter(|_| more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}
