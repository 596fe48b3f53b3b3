//! The orientation that a camera recorded.

use image::metadata::Orientation;

pub(super) fn exif_orientation(exif: Option<&[u8]>) -> Orientation {
    exif.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms)
}
