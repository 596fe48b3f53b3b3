//! From samples to pixels.

use super::color::Color;
use super::page::Page;
use super::row::{load, store};
use crate::array::half::widen_halves;
use crate::cells::Form;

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
    let (start, len) = (plane * size * widening, stored_pixel * widening);
    for (pixel, stored) in pixels.chunks_exact_mut(pixel).zip(row.chunks_exact(stored_pixel)) {
        match widening {
            1 => pixel[start..][..len].copy_from_slice(&stored[..len]),
            _ => widen_halves(stored, &mut pixel[start..][..len]),
        }
    }
}

/// Moves alpha before any other extra samples, and widens one of 9 to 15 bits to fill its 16.
pub(super) fn settle_alpha(page: &Page, form: &Form, pixels: &mut [u8]) {
    let Some(place) = page.alpha.filter(|_| form.alpha) else { return };
    if place == 0 && form.bits.is_none() {
        return;
    }
    let size = form.sample_type.size();
    for pixel in pixels.chunks_exact_mut(size * page.samples) {
        let extras = &mut pixel[size * page.color.samples()..][..size * (place + 1)];
        extras.rotate_right(size);
        if let Some(bits) = form.bits {
            let (alpha, opaque) = (&mut extras[..size], (1 << bits) - 1);
            store(alpha, (load(alpha) * u64::from(u16::MAX) + opaque / 2) / opaque);
        }
    }
}
