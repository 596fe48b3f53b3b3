//! Pictures, by their stored colours. Each format has a `decode`.

mod apng;
pub(crate) mod bmp;
mod exif;
mod frames;
pub(crate) mod gif;
pub(crate) mod ico;
pub(crate) mod jpeg;
pub(crate) mod png;
pub(crate) mod pnm;
pub(crate) mod profile;
pub(crate) mod qoi;
pub(crate) mod tga;
pub(crate) mod tiff;
pub(crate) mod webp;
