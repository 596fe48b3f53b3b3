//! From samples to pixels.

use super::codec::Compression;
use super::page::Page;
use crate::array::widen_halves;
use crate::error::{Decoded, Fault};

pub(super) enum Color {
    Gray {
        white_is_zero: bool,
    },
    Rgb,
    /// Read only where JPEG's decoder turns it into RGB.
    YCbCr,
    Palette(Vec<[u8; 3]>),
    Other(&'static str),
}

impl Color {
    pub fn new(photometric: usize, color_map: &[usize]) -> Self {
        match photometric {
            0 | 1 => Self::Gray { white_is_zero: photometric == 0 },
            2 => Self::Rgb,
            3 => Self::Palette(palette(color_map)),
            5 => Self::Other("CMYK"),
            6 => Self::YCbCr,
            8..=10 => Self::Other("Lab"),
            _ => Self::Other("an unknown colour space"),
        }
    }

    /// The samples of a pixel, without extra ones.
    pub fn samples(&self) -> usize {
        if matches!(self, Self::Gray { .. } | Self::Palette(_)) { 1 } else { 3 }
    }

    pub fn check(&self, page: &Page) -> Decoded<()> {
        match self {
            Self::Other(space) => Err(Fault::unsupported(format!("a TIFF in {space}"))),
            Self::YCbCr if page.planar || !matches!(page.compression, Compression::Jpeg { .. }) => {
                Err(Fault::unsupported("a TIFF in YCbCr that is not JPEG-compressed"))
            }
            Self::Palette(_) if page.samples > 1 || !page.is_picture() => {
                Err(Fault::unsupported("a TIFF palette with extra, signed or floating samples"))
            }
            Self::Palette(colors) if colors.len() < 1 << page.bits => {
                Err(Fault::damaged("its palette is too short"))
            }
            _ if page.samples < self.samples() => Err(Fault::damaged("its pixels lack a channel")),
            _ => Ok(()),
        }
    }
}

/// Writers widen 8-bit colours by 257, by 256 or not at all.
fn palette(color_map: &[usize]) -> Vec<[u8; 3]> {
    let narrow: fn(usize) -> usize = if color_map.iter().all(|&value| value < 256) {
        |value| value
    } else if color_map.iter().all(|&value| value % 256 == 0) {
        |value| value / 256
    } else {
        |value| value.saturating_add(128) / 257
    };
    let colors = color_map.len() / 3;
    (0..colors).map(|i| [0, 1, 2].map(|c| narrow(color_map[c * colors + i]) as u8)).collect()
}

/// Puts an unpacked `row` of one `plane` into `pixels`, each of `pixel` bytes.
pub(super) fn paint(page: &Page, row: &mut [u8], plane: usize, pixels: &mut [u8], pixel: usize) {
    let size = page.sample_size();
    if let Color::Palette(colors) = &page.color {
        for (pixel, index) in pixels.as_chunks_mut().0.iter_mut().zip(row.chunks_exact(size)) {
            *pixel = colors[super::row::load(index) as usize];
        }
        return;
    }
    let stored_pixel = size * page.chunk_samples();
    // An array's numbers stay as they are stored.
    let is_picture = page.is_picture();
    if is_picture && matches!(page.color, Color::Gray { white_is_zero: true }) && plane == 0 {
        let white = u64::MAX >> (64 - page.bits);
        for gray in row.chunks_exact_mut(stored_pixel).map(|pixel| &mut pixel[..size]) {
            super::row::store(gray, white - super::row::load(gray));
        }
    }
    if is_picture && page.bits < 8 {
        let white = (1u16 << page.bits) - 1;
        let levels: [u8; 128] =
            std::array::from_fn(|v| ((v as u16 * 255 + white / 2) / white) as u8);
        row.iter_mut().for_each(|sample| *sample = levels[usize::from(*sample)]);
    }
    let widening = if (page.class, size) == ('f', 2) { 2 } else { 1 };
    if (stored_pixel, plane, widening) == (pixel, 0, 1) {
        return pixels.copy_from_slice(&row[..pixels.len()]);
    }
    // Extra samples that the pixels have no room for are dropped.
    let start = (plane * size * widening).min(pixel);
    let len = (stored_pixel * widening).min(pixel - start);
    for (pixel, stored) in pixels.chunks_exact_mut(pixel).zip(row.chunks_exact(stored_pixel)) {
        match widening {
            1 => pixel[start..][..len].copy_from_slice(&stored[..len]),
            _ => widen_halves(stored, &mut pixel[start..][..len]),
        }
    }
}
