//! The centred pattern, and the formula that makes a score of a window's sums.

use std::sync::OnceLock;

use gridmatch_core::cells::{Decoder, Values, difference};
use gridmatch_core::{Number, Score};
use gridmatch_simd::MAX_SUMMED_LANES;

use crate::score::stencil::Stencil;
use crate::score::sums::{bring_into_range, centre, dot};

/// Scores are rounded to 9 decimals.
const DECIMALS: f64 = 1e9;

/// The cells of a variant that count, with each channel's mean taken away.
#[derive(Debug)]
pub(in crate::score) struct Template {
    pub stencil: Stencil,
    pub channels: Vec<Channel>,
    /// Each channel's cells in turn, in [`unit`](Self::unit)s.
    pub centred: Vec<f64>,
    /// Vp, the sum of their squares.
    pub deviations: f64,
    pub unit: f64,
    pub decoder: Decoder,
    bytes: OnceLock<Option<Bytes>>,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::score) struct Channel {
    /// The text's lane, or `None` for an alpha that the text lacks.
    pub lane: Option<usize>,
    /// The mean is this value, and `mean` units more.
    origin: Number,
    mean: f64,
}

/// A template of whole numbers that span under 256 values, laid out as the text's cells are.
#[derive(Debug)]
pub(in crate::score) struct Bytes {
    /// Each value less its channel's least, and 64 bytes to spare.
    pub weights: Vec<u8>,
    /// 0xff for each lane that counts, over and over.
    pub kept: [u8; 64],
    /// For each lane, the sum of the weights.
    pub sums: [u64; MAX_SUMMED_LANES],
    /// For each lane, what a weight of 0 stands for, less what a key of 0 does.
    pub bases: [f64; MAX_SUMMED_LANES],
}

/// A window's sums, with its cells in some unit.
#[derive(Clone, Copy, Debug)]
pub(in crate::score) struct WindowSums {
    /// C, the product with the template.
    pub product: f64,
    /// Vt, the sum of squared deviations from the window's own means.
    pub deviations: f64,
    /// D, the squares of the gaps between the means, once for each cell.
    pub gap: f64,
    pub unit: f64,
}

impl Template {
    /// The template, unless the variant has no score.
    pub fn new(values: Values, shape: &[usize]) -> Option<Self> {
        let Values { cares, lanes, origins, differences: mut centred, unit, decoder } = values;
        let stencil = Stencil::new(&cares, shape)?;
        let unit = unit / bring_into_range(&mut centred);
        let channels =
            (lanes.into_iter().zip(origins).zip(centred.chunks_exact_mut(stencil.count())))
                .map(|((lane, origin), values)| Channel { lane, origin, mean: centre(values) })
                .collect();
        let deviations = dot(&centred, &centred);
        (deviations > 0.0).then(|| Self {
            stencil,
            channels,
            centred,
            deviations,
            unit,
            decoder,
            bytes: OnceLock::new(),
        })
    }

    /// The centred cells of each channel.
    pub fn planes(&self) -> std::slice::ChunksExact<'_, f64> {
        self.centred.chunks_exact(self.stencil.count())
    }

    /// In bytes, with the [`Bytes`] that it may build later.
    pub fn size(&self) -> usize {
        size_of_val(&self.centred[..])
            + MAX_SUMMED_LANES * self.stencil.count()
            + self.stencil.bytes()
    }

    /// The mean of `channel` less `origin`, in the decoder's units.
    pub fn mean_from(&self, channel: &Channel, origin: Number) -> f64 {
        let unit = self.decoder.unit();
        difference(channel.origin, origin, unit) + channel.mean * (self.unit / unit)
    }

    /// The form for exact sums in a text of bytes with so many `lanes`, if it has one. The key 0
    /// stands for `least_value`.
    pub fn bytes(&self, lanes: usize, least_value: Number) -> Option<&Bytes> {
        self.bytes.get_or_init(|| self.make_bytes(lanes, least_value)).as_ref()
    }

    fn make_bytes(&self, lanes: usize, least_value: Number) -> Option<Bytes> {
        if lanes > MAX_SUMMED_LANES || self.unit != 1.0 {
            return None;
        }
        let weights = vec![0; self.stencil.count() * lanes + 64];
        let mut bytes = Bytes { weights, kept: [0; 64], sums: [0; _], bases: [0.0; _] };
        for (channel, values) in self.channels.iter().zip(self.planes()) {
            let lane = channel.lane.filter(|&lane| bytes.kept[lane] == 0)?;
            let Number::Int(_) = channel.origin else { return None };
            let least = values
                .iter()
                .fold(0.0, |least: f64, &value| if value < least { value } else { least });
            for (cell, value) in bytes.weights.chunks_exact_mut(lanes).zip(values) {
                // The values were whole before they were centred.
                cell[lane] = u8::try_from((value - least + 0.5) as i32).ok()?;
                bytes.sums[lane] += u64::from(cell[lane]);
            }
            bytes.bases[lane] =
                difference(channel.origin, least_value, 1.0) + (channel.mean + least).round();
            bytes.kept.iter_mut().skip(lane).step_by(lanes).for_each(|kept| *kept = 0xff);
        }
        Some(bytes)
    }

    /// The score of a window, before it is rounded.
    pub fn score(&self, score: Score, window: WindowSums) -> f64 {
        let WindowSums { product, deviations, gap, unit } = window;
        let value = match score {
            Score::Correlation => product / (self.deviations.sqrt() * deviations.sqrt()),
            Score::Concordance => {
                let ratio = unit / self.unit;
                2.0 * product * ratio
                    / (self.deviations + ((deviations + gap).sqrt() * ratio).powi(2))
            }
        };
        // The window is flat, or the two differ by hundreds of powers of ten.
        if value.is_finite() { value } else { 0.0 }
    }
}

/// A score as it is reported.
pub(in crate::score) fn rounded(score: f64) -> f64 {
    // Adding zero turns -0 into +0.
    (score.clamp(-1.0, 1.0) * DECIMALS).round() / DECIMALS + 0.0
}
