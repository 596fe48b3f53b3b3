//! The kinds of text, and the types of number that hold them.

use fastrand::Rng;
use gridmatch::{Array, SampleBuf, SampleType};
use gridmatch_bench::{Rgb, scenes};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Texture {
    Noise,
    Ramp,
    /// One value, but for the pattern's place.
    Flat,
    Periodic,
    Screen,
    Photo,
    /// Noise with a few cells of the type's most extreme value.
    NoData,
    /// Noise with a few NaNs.
    Holes,
    /// Noise whose second half is raised by as much as the type allows.
    Step,
}

impl Texture {
    pub const ALL: [Self; 9] = [
        Self::Noise,
        Self::Ramp,
        Self::Flat,
        Self::Periodic,
        Self::Screen,
        Self::Photo,
        Self::NoData,
        Self::Holes,
        Self::Step,
    ];

    /// A value for each sample, from 0 to 255 but for the odd cells. Channels are the last axis of
    /// `shape`. The cells that are `in_pattern` are never odd, so that the pattern has a score.
    pub fn values(
        self,
        rng: &mut Rng,
        shape: &[usize],
        number: SampleType,
        in_pattern: impl Fn(usize) -> bool,
    ) -> Vec<f64> {
        let [.., width, channels] = *shape else { unreachable!("an axis and the channels") };
        let cells = shape.iter().product::<usize>() / channels;
        let height = cells / width;
        let picture: Option<Array<Rgb>> = match self {
            Self::Screen => Some(scenes::screen_1080p()),
            Self::Photo => Some(scenes::photo(rng, [height, width])),
            _ => None,
        };
        let slope = rng.f64();
        let period = rng.usize(2..24);
        let tile = Vec::from_iter((0..period * period).map(|_| 255.0 * rng.f64()));
        let rarity = 1 << rng.u32(10..18);
        let [extreme, step] = odd_values(number);
        let value = |sample: usize| {
            let cell = sample / channels;
            let row = cell / width;
            let column = cell % width;
            let noise = 100.0 * rng.f64();
            let is_odd = rng.u32(..rarity) == 0 && !in_pattern(cell);
            if let Some(picture) = &picture {
                let pixels = picture.as_slice();
                let pixel = pixels[(row * picture.shape()[1] + column) % pixels.len()];
                return pixel[sample % channels % 3].into();
            }
            match self {
                Self::Ramp => {
                    255.0 * (column as f64 + slope * row as f64) / (width + height) as f64
                }
                Self::Flat if !in_pattern(cell) => 50.0,
                Self::Periodic => tile[row % period * period + column % period],
                Self::NoData if is_odd => extreme,
                Self::Holes if is_odd => f64::NAN,
                Self::Step if column >= width / 2 => noise + step,
                _ => noise,
            }
        };
        (0..cells * channels).map(value).collect()
    }
}

pub const NUMBERS: [SampleType; 7] = [
    SampleType::U8,
    SampleType::U16,
    SampleType::I16,
    SampleType::I32,
    SampleType::I64,
    SampleType::F32,
    SampleType::F64,
];

/// The mark of a missing cell, and the greatest step that leaves the noise on it some bits.
fn odd_values(number: SampleType) -> [f64; 2] {
    match number {
        SampleType::U8 => [255.0, 150.0],
        SampleType::U16 => [65_535.0, 65_000.0],
        SampleType::I16 => [-32_768.0, 32_000.0],
        SampleType::I32 => [i32::MIN.into(), 2e9],
        SampleType::I64 => [i64::MIN as f64, 1e15],
        SampleType::F32 => [f32::MIN.into(), 1e7],
        _ => [-1e300, 1e13],
    }
}

/// `values` as one of the [`NUMBERS`].
pub fn samples(values: Vec<f64>, number: SampleType) -> SampleBuf {
    macro_rules! cast {
        ($type:ty) => {
            Vec::from_iter(values.iter().map(|&value| value as $type)).into()
        };
    }
    match number {
        SampleType::U8 => cast!(u8),
        SampleType::U16 => cast!(u16),
        SampleType::I16 => cast!(i16),
        SampleType::I32 => cast!(i32),
        SampleType::I64 => cast!(i64),
        SampleType::F32 => cast!(f32),
        _ => values.into(),
    }
}
