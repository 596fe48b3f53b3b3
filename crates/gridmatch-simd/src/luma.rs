//! Rows of 8-bit pixels as grey: `(299 R + 587 G + 114 B + 500) / 1000`, exactly.
//!
//! That sum needs 18 bits, but an eighth of it fits in 16, which doubles the lanes of a vector. The
//! weights are split as 299 = 256 + 43 and 587 = 512 + 75. The first parts are multiples of 8, and the
//! rest add up to 59,660 at most. A division by 125 is then left, which is one multiplication.

use gridmatch_core::cells::{PackedLuma, Packing};

use crate::level::Kernels;

impl PackedLuma for Kernels {
    fn convert(&self, pixels: &[u8], packing: Packing, grays: &mut [u8]) {
        self.vectorised(
            #[inline(always)]
            || match (packing.has_fourth, packing.is_bgr) {
                (false, false) => convert::<3, false>(pixels, grays),
                (false, true) => convert::<3, true>(pixels, grays),
                (true, false) => convert::<4, false>(pixels, grays),
                (true, true) => convert::<4, true>(pixels, grays),
            },
        );
    }
}

#[inline(always)]
fn convert<const BYTES: usize, const IS_BGR: bool>(pixels: &[u8], grays: &mut [u8]) {
    for (gray, pixel) in grays.iter_mut().zip(pixels.as_chunks::<BYTES>().0) {
        *gray = luma::<IS_BGR>(pixel[0].into(), pixel[1].into(), pixel[2].into());
    }
}

#[inline(always)]
fn luma<const IS_BGR: bool>(first: u16, green: u16, last: u16) -> u8 {
    let red = if IS_BGR { last } else { first };
    let blue = if IS_BGR { first } else { last };
    let eighth = 32 * (red + 2 * green) + (43 * red + 75 * green + 114 * blue + 500) / 8;
    (eighth / 125) as u8
}

#[cfg(test)]
mod tests {
    use gridmatch_core::cells::{Criteria, Reading};
    use gridmatch_core::{Grid, Layout, Samples};

    use super::*;
    use crate::level::SimdLevel;

    #[test]
    fn every_colour_gets_the_grey_of_the_formula() {
        for color in 0..1u32 << 24 {
            let [red, green, blue, _] = color.to_le_bytes().map(u32::from);
            let gray = luma::<false>(red as u16, green as u16, blue as u16);
            assert_eq!(u32::from(gray), (299 * red + 587 * green + 114 * blue + 500) / 1000);
        }
    }

    #[test]
    fn every_level_reads_every_packing_as_the_plain_loop_does() {
        let bytes =
            Vec::from_iter((0..2000u32).map(|at| (at.wrapping_mul(2_654_435_761) >> 24) as u8));
        // The channels, and the strides of rows, columns and channels.
        for (channels, strides) in
            [(3, [450, 3, 1]), (4, [600, 4, 1]), (3, [600, 4, 1]), (3, [450, 3, -1])]
        {
            let layout = Layout::strided(&[3, 150, channels], &strides).unwrap();
            let samples = Samples::U8(&bytes[..layout.span()]);
            let rgb = Grid::new(samples, layout).unwrap().with_channel_axis(2).unwrap();
            let rgb = if channels == 4 { rgb.with_alpha().unwrap() } else { rgb };
            for text in [rgb.clone(), rgb.with_bgr().unwrap()] {
                let keys = |reading: &Reading| {
                    let mut keys = Vec::<u8>::new();
                    reading.pack(&text, &mut keys);
                    keys
                };
                let plain = Reading::new(&text, Criteria::default().with_gray(true));
                for level in SimdLevel::available() {
                    let fast = plain.clone().with_luma(Kernels::new(level).unwrap());
                    assert_eq!(keys(&fast), keys(&plain), "{level} {strides:?}");
                }
            }
        }
    }
}
