//! Reads a tile's rows in one mix of the channels, as `f32`.

use gridmatch_core::Number;
use gridmatch_core::coords;
use gridmatch_simd::MAX_SUMMED_LANES;

use super::tile::Text;
use crate::filter::scatter::scatter;
use crate::score::pattern::ChannelWeights;

/// The cells from which the origin and the scale are taken.
const SAMPLES: usize = 31;

/// A value over this many times the typical one becomes NaN, as its square could overflow. No bound
/// rules out a window with NaN, so such a value costs only the windows that hold it.
const HUGE: f64 = (1u64 << 30) as f64;

/// The cells that are converted together, in the first cache.
const PIECE: usize = 256;

#[derive(Debug, Default)]
pub(in crate::score) struct Projector {
    /// For a text of bytes, the weight of each lane.
    byte_weights: Option<Vec<i16>>,
    /// For any other: each channel's lane, the value that stands for 0, and its weight.
    channels: Vec<(Option<usize>, Number, f64)>,
    /// If the values are exact whole numbers, the most that one can be from 0.
    pub exact_up_to: Option<f64>,
    /// What a value can be off by, besides its own rounding to `f32`.
    pub noise: f64,
}

impl Projector {
    pub fn new(text: &Text<'_>, ChannelWeights(weights): &ChannelWeights) -> Self {
        let total: f64 = weights.iter().map(|&(_, weight)| f64::from(weight.abs())).sum();
        if text.bytes().is_some() && text.lanes() <= MAX_SUMMED_LANES {
            let mut by_lane = vec![0; text.lanes()];
            for &(lane, weight) in weights {
                lane.into_iter().for_each(|lane| by_lane[lane] += weight);
            }
            let exact_up_to = Some(255.0 * total);
            return Self { byte_weights: Some(by_lane), exact_up_to, ..Self::default() };
        }

        // Medians, so that a few cells that stand for missing data have no say.
        let cells = scatter(coords::volume(&text.shape)).take(SAMPLES);
        let cells = cells.map(|cell| coords::unravel(cell, &text.shape));
        let cells = Vec::from_iter(cells.map(|at| coords::offset(&at, &text.strides)));
        let channel = |&(lane, weight): &(Option<usize>, i16)| {
            let mut values = Vec::from_iter(cells.iter().map(|&at| text.origin(at, lane)));
            values.sort_unstable_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
            (lane, values[values.len() / 2], f64::from(weight))
        };
        let mut channels = Vec::from_iter(weights.iter().map(channel));
        let most = f64::from(u16::MAX) * total;
        if text.decoder.is_whole() && text.keys.sample_type().size() <= 2 && most < 2f64.powi(24) {
            return Self { channels, exact_up_to: Some(most), ..Self::default() };
        }
        let rows = || coords::offsets(&text.shape[..text.shape.len() - 1], &text.strides);
        let typical = typical_size(text, &channels, &cells, 1)
            .or_else(|| typical_size(text, &channels, &rows(), text.width()));
        let scale = (-typical.unwrap_or(1.0).log2().round().clamp(-1000.0, 1000.0)).exp2();
        channels.iter_mut().for_each(|(_, _, weight)| *weight *= scale);
        // Channels can cancel, and leave only their rounding in `f64`. Tiny values vanish in `f32`.
        let noise = HUGE * f64::EPSILON * (weights.len().pow(2) - 1) as f64 + 1e-15;
        Self { channels, noise, ..Self::default() }
    }

    /// Fills `out` from the cells that begin at key `at`.
    pub fn read(&self, text: &Text<'_>, at: usize, out: &mut [f32]) {
        if let (Some(weights), Some(bytes)) = (&self.byte_weights, text.bytes()) {
            return text.kernels.project(&bytes[at..], weights, out);
        }
        let mut values = [0.0; PIECE];
        for (piece, out) in out.chunks_mut(PIECE).enumerate() {
            let mut sums = [0.0; PIECE];
            let values = &mut values[..out.len()];
            for (index, &(lane, origin, weight)) in self.channels.iter().enumerate() {
                text.read(at + piece * PIECE * text.lanes(), lane, origin, values);
                text.kernels.vectorised(
                    #[inline(always)]
                    || {
                        for (sum, value) in sums.iter_mut().zip(&*values) {
                            let term = weight * value;
                            *sum += if term.abs() <= HUGE { term } else { f64::NAN };
                        }
                        if index + 1 == self.channels.len() {
                            out.iter_mut().zip(&sums).for_each(|(out, &sum)| *out = sum as f32);
                        }
                    },
                );
            }
        }
    }
}

/// The median distance from the origin, among the stretches of `len` cells at `starts` that have any.
fn typical_size(
    text: &Text<'_>,
    channels: &[(Option<usize>, Number, f64)],
    starts: &[usize],
    len: usize,
) -> Option<f64> {
    let mut values = [0.0; PIECE];
    let mut sizes = Vec::new();
    for first in starts.iter().flat_map(|&at| (0..len).step_by(PIECE).map(move |done| (at, done))) {
        let (at, values) =
            (first.0 + first.1 * text.lanes(), &mut values[..PIECE.min(len - first.1)]);
        for &(lane, origin, _) in channels {
            text.read(at, lane, origin, values);
            sizes.extend(values.iter().map(|value| value.abs()).find(|size| size.is_normal()));
        }
        if sizes.len() > PIECE {
            break;
        }
    }
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied()
}
