//! Cells as numbers, for the models that score. Channels pair up as they do in a [`Rule`].
//!
//! Both sides are given as differences from one of their own cells. Those are exact or nearly so,
//! however far the values lie from zero, so no spread is lost to a large mean.
//!
//! [`Rule`]: super::Rule

use super::interval::integer_range;
use super::key::{f32_of, f64_of};
use super::translate::{Scale, Source, Translator};
use super::{Reading, luma, opaque};
use crate::{Grid, Number, Result, Sample, SampleType, Samples, View, with_samples};

/// The values of a pattern's cells that are not wildcards.
#[derive(Clone, Debug)]
pub struct Values {
    /// Whether each cell counts, in row-major order.
    pub cares: Vec<bool>,
    /// For each channel, the text's lane. `None` is an alpha that the text lacks, and is opaque.
    pub lanes: Vec<Option<usize>>,
    /// For each channel, the value of the first cell that counts.
    pub origins: Vec<Number>,
    /// For each channel in turn, each cell that counts less the origin, in [`unit`](Self::unit)s.
    pub differences: Vec<f64>,
    /// What a difference of 1 stands for.
    pub unit: f64,
    /// How the text's keys become such numbers.
    pub decoder: Decoder,
}

impl Values {
    /// The values of `pattern`, for texts that are read in this way.
    pub fn new(
        pattern: &Grid<'_>,
        wildcards: Option<&View<'_, bool>>,
        reading: &Reading,
    ) -> Result<Self> {
        let translator = Translator::new(pattern, reading)?;
        let mut cares = vec![true; pattern.layout().len()];
        if let Some(wildcards) = wildcards {
            let (layout, (width, stride)) = (wildcards.layout(), wildcards.layout().row());
            for (cares, row) in cares.chunks_exact_mut(width.max(1)).zip(layout.row_offsets()) {
                for (column, care) in cares.iter_mut().enumerate() {
                    *care = !wildcards.data()[row.wrapping_add_signed(column as isize * stride)];
                }
            }
        }
        let (width, stride) = pattern.layout().row();
        let mut offsets = Vec::with_capacity(cares.len());
        for (cares, row) in cares.chunks_exact(width.max(1)).zip(pattern.layout().row_offsets()) {
            let columns = (0..width).filter(|&column| cares[column]);
            offsets.extend(columns.map(|column| row.wrapping_add_signed(column as isize * stride)));
        }

        let decoder = Decoder { sample_type: reading.sample_type, scale: translator.text_scale };
        let (scale, unit) = (translator.pattern_scale, unit_of(pattern.sample_type()));
        let is_plain = scale == Scale::Same && pattern.sample_type().size() <= 4;
        let tests = translator.tests();
        let (mut lanes, mut origins) = (Vec::new(), Vec::new());
        let mut differences = Vec::with_capacity(offsets.len() * tests.len());
        for (lane, source) in tests {
            lanes.push((!matches!(source, Source::AlphaAgainstNone(_))).then_some(lane));
            let out = &mut differences;
            origins.push(with_samples!(pattern.samples(), samples => match source {
                Source::Channel(at) | Source::AlphaAgainstNone(at) if is_plain => {
                    push_plain(out, &offsets, |cell| samples[cell.wrapping_add_signed(at)].to_number())
                }
                _ => push(out, &offsets, unit, &|cell| {
                    let sample = |at: isize| samples[cell.wrapping_add_signed(at)];
                    match source {
                        Source::Channel(at) | Source::AlphaAgainstNone(at) => {
                            scale.apply(sample(at).to_number())
                        }
                        Source::Luma => {
                            scale.apply(gray([0, 1, 2].map(|color| sample(pattern.channel_offset(color)))))
                        }
                        Source::Opaque => decoder.opaque(),
                    }
                }),
            }));
        }
        Ok(Self { cares, lanes, origins, differences, unit, decoder })
    }

    /// Whether every value is finite.
    pub fn are_finite(&self) -> bool {
        self.differences.iter().all(|difference| difference.is_finite())
    }

    /// Whether each channel has one value.
    pub fn are_flat(&self) -> bool {
        self.differences.iter().all(|&difference| difference == 0.0)
    }
}

fn gray<T: Sample>(color: [T; 3]) -> Number {
    T::nearest(luma(color.map(T::to_number))).to_number()
}

/// Appends each cell's value less the first one's, and returns that.
#[inline(never)]
fn push(out: &mut Vec<f64>, cells: &[usize], unit: f64, value: &dyn Fn(usize) -> Number) -> Number {
    let origin = cells.first().map_or(Number::Int(0), |&cell| value(cell));
    out.extend(cells.iter().map(|&cell| difference(value(cell), origin, unit)));
    origin
}

/// As [`push`], for values that an `f64` holds exactly.
#[inline(always)]
fn push_plain(out: &mut Vec<f64>, cells: &[usize], value: impl Fn(usize) -> Number) -> Number {
    let origin = cells.first().map_or(Number::Int(0), |&cell| value(cell));
    let base = origin.to_f64();
    out.extend(cells.iter().map(|&cell| value(cell).to_f64() - base));
    origin
}

/// The difference of two `f64`s can overflow, and that of their halves cannot.
fn unit_of(sample_type: SampleType) -> f64 {
    if sample_type == SampleType::F64 { 2.0 } else { 1.0 }
}

/// `a − b` in `unit`s, a power of two. Integers are subtracted before they are rounded.
#[inline(always)]
pub fn difference(a: Number, b: Number, unit: f64) -> f64 {
    let scale = 1.0 / unit;
    match (a, b) {
        (Number::Int(a), Number::Int(b)) => {
            scale * i64::try_from(a - b).map_or_else(|_| wide_to_f64(a - b), |small| small as f64)
        }
        _ => scale * a.to_f64() - scale * b.to_f64(),
    }
}

/// Converting 128 bits is a slow call, which the compiler would otherwise make for every number.
#[cold]
#[inline(never)]
fn wide_to_f64(value: i128) -> f64 {
    value as f64
}

/// From a text's keys back to its values, on the pattern's scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decoder {
    sample_type: SampleType,
    scale: Scale,
}

impl Decoder {
    /// What a [difference](Self::differences) of 1 stands for.
    pub fn unit(self) -> f64 {
        unit_of(self.sample_type)
    }

    /// Whether every value is an integer.
    pub fn is_whole(self) -> bool {
        !self.sample_type.is_float()
    }

    /// Whether keys are bytes that differ as their values do.
    pub fn is_plain_bytes(self) -> bool {
        self.sample_type.size() == 1 && self.scale == Scale::Same
    }

    /// The alpha of a text that has none.
    pub fn opaque(self) -> Number {
        self.scale.apply(opaque(self.sample_type))
    }

    /// The value of the key at `at`.
    pub fn value(self, keys: Samples<'_>, at: usize) -> Number {
        let key = match keys {
            Samples::U8(keys) => keys[at].into(),
            Samples::U16(keys) => keys[at].into(),
            Samples::U32(keys) => keys[at].into(),
            Samples::U64(keys) => keys[at],
            _ => unreachable!("keys are unsigned"),
        };
        match (integer_range(self.sample_type), self.sample_type.size()) {
            (Some((least, _)), _) => self.scale.apply(Number::Int(least + i128::from(key))),
            (None, 4) => Number::Float(f32_of(key as u32).into()),
            (None, _) => Number::Float(f64_of(key)),
        }
    }

    /// Fills `out` with the values of some `runs` of keys in turn, less `origin`, which is a
    /// [value](Self::value) too. A run is its first key and its length, and its keys lie `step` apart.
    #[inline(always)]
    pub fn differences(
        self,
        keys: Samples<'_>,
        (runs, step): (&[(usize, usize)], usize),
        origin: Number,
        out: &mut [f64],
    ) {
        let least = integer_range(self.sample_type).map(|(least, _)| least);
        // The origin as a key for integers, which an `f64` holds if they have up to 32 bits.
        let zero = least.map_or(Number::Float(0.0), Number::Int);
        let base = difference(origin, zero, self.unit());
        let runs = (runs, step);
        match (keys, least, self.scale) {
            (Samples::U8(keys), _, Scale::Same) => {
                fill(keys, runs, out, |key| f64::from(key) - base)
            }
            (Samples::U16(keys), _, Scale::Same) => {
                fill(keys, runs, out, |key| f64::from(key) - base)
            }
            (Samples::U16(keys), _, Scale::Rounded) => {
                fill(keys, runs, out, |key| f64::from((u32::from(key) + 128) / 257) - base);
            }
            (Samples::U32(keys), Some(_), Scale::Same) => {
                fill(keys, runs, out, |key| f64::from(key) - base)
            }
            (Samples::U32(keys), None, Scale::Same) => {
                fill(keys, runs, out, |key| f64::from(f32_of(key)) - base);
            }
            (Samples::U64(keys), None, Scale::Same) => {
                fill(keys, runs, out, |key| 0.5 * f64_of(key) - base)
            }
            _ => self.differences_one_by_one(keys, runs, origin, out),
        }
    }

    fn differences_one_by_one(
        self,
        keys: Samples<'_>,
        (runs, step): (&[(usize, usize)], usize),
        origin: Number,
        out: &mut [f64],
    ) {
        let places = runs.iter().flat_map(|&(first, len)| (first..).step_by(step).take(len));
        for (out, at) in out.iter_mut().zip(places) {
            *out = difference(self.value(keys, at), origin, self.unit());
        }
    }
}

/// Converts the keys of `runs`, which lie `step` apart.
#[inline(always)]
fn fill<K: Copy>(
    keys: &[K],
    (runs, step): (&[(usize, usize)], usize),
    mut out: &mut [f64],
    convert: impl Fn(K) -> f64,
) {
    /// Runs are short, so the last keys of one go in a whole vector. The next run writes over the rest.
    const VECTOR: usize = 8;
    for &(first, len) in runs {
        let mut done = 0;
        while done < len
            && step == 1
            && let Some(keys) = keys[first + done..].first_chunk::<VECTOR>()
            && let Some(out) = out[done..].first_chunk_mut::<VECTOR>()
        {
            let keys = *keys;
            for at in 0..VECTOR {
                out[at] = convert(keys[at]);
            }
            done += VECTOR;
        }
        for at in done..len {
            out[at] = convert(keys[first + at * step]);
        }
        out = &mut out[len..];
    }
}
