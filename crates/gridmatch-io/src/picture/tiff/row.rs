//! From a stored row to whole samples in this machine's byte order.

use gridmatch_core::Number;

use super::page::{Page, Predictor};
use crate::array::half::nearest_half;
use crate::bytes::to_native;
use crate::error::{Decoded, Fault};

pub(super) fn unpack(page: &Page, stored: &mut [u8], row: &mut [u8]) {
    let (size, samples) = (page.sample_size(), page.chunk_samples());
    if page.bits != 8 * size {
        return unpack_bits(stored, page.bits, row.chunks_exact_mut(size));
    }
    if page.predictor == Predictor::FloatingPoint {
        // Each byte of the floats has a plane of its own, the most significant first.
        accumulate(stored, 1, samples);
        let count = stored.len() / size;
        for (index, byte) in row.iter_mut().enumerate() {
            *byte = stored[index % size * count + index / size];
        }
        return to_native(row, size, true);
    }
    row.copy_from_slice(stored);
    to_native(row, size, page.big_endian);
    if page.predictor == Predictor::Horizontal {
        accumulate(row, size, samples);
    }
}

/// Fills a row that the file leaves out with the value that stands for no data.
pub(super) fn blank(page: &Page, row: &mut [u8]) -> Decoded<()> {
    let value = page.no_data.ok_or_else(|| Fault::damaged("its value for no data is no number"))?;
    let bits = match (page.class, page.bits) {
        ('f', 16) => nearest_half(value.to_f64() as f32).into(),
        ('f', 32) => (value.to_f64() as f32).to_bits().into(),
        ('f', _) => value.to_f64().to_bits(),
        (_, bits) => {
            let whole = if let Number::Int(whole) = value { whole } else { value.to_f64() as i128 };
            let least = if page.class == 'i' { -1 << (bits - 1) } else { 0 };
            whole.clamp(least, least + (1 << bits) - 1) as u64
        }
    };
    row.chunks_exact_mut(page.sample_size()).for_each(|sample| store(sample, bits));
    Ok(())
}

fn unpack_bits<'a>(stored: &[u8], bits: usize, samples: impl Iterator<Item = &'a mut [u8]>) {
    let (mut bytes, mut window, mut held) = (stored.iter(), 0u64, 0);
    for sample in samples {
        while held < bits {
            window = window << 8 | u64::from(bytes.next().copied().unwrap_or(0));
            held += 8;
        }
        held -= bits;
        store(sample, window >> held & ((1 << bits) - 1));
    }
}

/// Adds to each sample of `size` bytes the one that is `lag` samples before it.
fn accumulate(row: &mut [u8], size: usize, lag: usize) {
    for at in (lag * size..row.len()).step_by(size) {
        let sum = load(&row[at..][..size]).wrapping_add(load(&row[at - lag * size..][..size]));
        store(&mut row[at..][..size], sum);
    }
}

#[inline]
pub(super) fn load(sample: &[u8]) -> u64 {
    match *sample {
        [a] => a.into(),
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
        _ => bytemuck::pod_read_unaligned(sample),
    }
}

#[inline]
pub(super) fn store(sample: &mut [u8], value: u64) {
    match sample.len() {
        1 => sample[0] = value as u8,
        2 => sample.copy_from_slice(&(value as u16).to_ne_bytes()),
        4 => sample.copy_from_slice(&(value as u32).to_ne_bytes()),
        _ => sample.copy_from_slice(&value.to_ne_bytes()),
    }
}
