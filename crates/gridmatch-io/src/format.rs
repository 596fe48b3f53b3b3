//! What a file holds, and how it is stored.

use std::fmt;

/// How much of a file decides its format.
pub(crate) const HEAD: usize = 8192;

/// What a file holds, which decides what it can be compared with. It shows as words for a
/// sentence, such as "a picture".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Pixels, in one frame or several.
    Picture,
    /// Numbers, along any number of axes.
    Array,
    /// Lines of characters.
    Text,
    /// Rows of fields.
    Table,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Picture => "a picture",
            Self::Array => "an array",
            Self::Text => "a text file",
            Self::Table => "a table",
        })
    }
}

/// How a file is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PNG, animated or not.
    Png,
    /// JPEG.
    Jpeg,
    /// GIF.
    Gif,
    /// Windows bitmap.
    Bmp,
    /// WebP.
    WebP,
    /// The Quite OK Image format.
    Qoi,
    /// PBM, PGM, PPM or PAM.
    Pnm,
    /// TIFF or BigTIFF.
    Tiff,
    /// NumPy's `.npy`.
    Npy,
    /// NIfTI 1 or 2, gzipped or not.
    Nifti,
    /// Plain text.
    Text,
    /// A table whose separator is detected.
    Csv,
    /// A table separated by tabs.
    Tsv,
    /// Truevision TGA.
    Tga,
    /// A Windows icon.
    Ico,
    /// NumPy's `.npz`.
    Npz,
    /// MRC or CCP4, gzipped or not.
    Mrc,
    /// FASTA sequences, gzipped or not.
    Fasta,
}
