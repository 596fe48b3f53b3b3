//! The ways in which strips and tiles are compressed.

use super::fax::Coding;

pub(super) enum Compression {
    None,
    Fax(Coding),
    Lzw,
    Jpeg { tables: Vec<u8> },
    Deflate,
    PackBits,
    Zstandard,
    Other(usize),
}

impl Compression {
    pub fn new(code: usize, t4_options: usize, jpeg_tables: Vec<u8>) -> Self {
        match code {
            1 => Self::None,
            2 => Self::Fax(Coding::Huffman),
            3 => Self::Fax(Coding::Group3 { two_dimensional: t4_options & 1 == 1 }),
            4 => Self::Fax(Coding::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg { tables: jpeg_tables },
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            34926 | 50000 => Self::Zstandard,
            code => Self::Other(code),
        }
    }

    /// Writers leave the predictor's tag in files that are uncompressed, or compressed as
    /// pictures and not as bytes. There it means nothing.
    pub fn can_be_predicted(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::PackBits | Self::Zstandard)
    }
}
