//! From samples to pixels.

use super::color::Color;
use super::page::Page;
use super::row::{load, store};
use crate::array::half::widen_halves;

/// Puts an unpacked `row` of one `plane` into `pixels`, each of `pixel` bytes.
pub(super) fn paint(page: &Page, row: &mut [u8], plane: usize, pixels: &mut [u8], pixel: usize) {
    let size = page.sample_size();
    if let Color::Palette(colors) = &page.color {
        for (pixel, index) in pixels.as_chunks_mut().0.iter_mut().zip(row.chunks_exact(size)) {
            *pixel = colors[load(index) as usize];
        }
        return;
    }
    let stored_pixel = size * page.chunk_samples();
    // An array's numbers stay as they are stored.
    let is_picture = page.is_picture();
    if is_picture && matches!(page.color, Color::Gray { white_is_zero: true }) && plane == 0 {
        let white = u64::MAX >> (64 - page.bits);
        for gray in row.chunks_exact_mut(stored_pixel).map(|pixel| &mut pixel[..size]) {
            store(gray, white - load(gray));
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
