use gridmatch_core::cells::{Decoder, Key, Tile};
use gridmatch_core::coords::Coords;
use gridmatch_core::{Number, Sample, Samples};
use gridmatch_simd::Kernels;

/// A tile whose type of key is known only at run time, so that the engine is compiled once.
#[derive(Clone, Debug)]
pub(in crate::score) struct Text<'a> {
    pub keys: Samples<'a>,
    pub shape: Coords,
    /// In keys. The last is the number of lanes.
    pub strides: Coords,
    pub decoder: Decoder,
    pub kernels: Kernels,
}

impl<'a> Text<'a> {
    pub fn new<K: Key>(tile: &Tile<'a, K>, decoder: Decoder, kernels: Kernels) -> Self {
        let (shape, strides) = (tile.shape().into(), tile.strides().into());
        Self { keys: K::erase(tile.keys()), shape, strides, decoder, kernels }
    }

    pub fn lanes(&self) -> usize {
        self.strides[self.strides.len() - 1]
    }

    pub fn width(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    /// The keys, if they are bytes that differ as their values do.
    pub fn bytes(&self) -> Option<&'a [u8]> {
        u8::recover(self.keys).filter(|_| self.decoder.is_plain_bytes())
    }

    /// One channel of the cell at `at`. With no lane it is an alpha that the text lacks.
    pub fn value(&self, at: usize, lane: Option<usize>) -> Number {
        lane.map_or_else(|| self.decoder.opaque(), |lane| self.decoder.value(self.keys, at + lane))
    }

    /// That channel of the cells from `at` on, less `origin`.
    pub fn read(&self, at: usize, lane: Option<usize>, origin: Number, out: &mut [f64]) {
        self.read_runs(at, &[(0, out.len())], lane, origin, out);
    }

    /// Likewise for several runs of cells. Each is how far from `at` it begins, and its length.
    pub fn read_runs(
        &self,
        at: usize,
        runs: &[(usize, usize)],
        lane: Option<usize>,
        origin: Number,
        out: &mut [f64],
    ) {
        let Some(lane) = lane else { return out.fill(0.0) };
        let keys = match self.keys {
            Samples::U8(keys) => Samples::U8(&keys[at + lane..]),
            Samples::U16(keys) => Samples::U16(&keys[at + lane..]),
            Samples::U32(keys) => Samples::U32(&keys[at + lane..]),
            Samples::U64(keys) => Samples::U64(&keys[at + lane..]),
            _ => unreachable!("keys are unsigned"),
        };
        self.kernels.vectorised(
            #[inline(always)]
            || self.decoder.differences(keys, (runs, self.lanes()), origin, out),
        );
    }

    /// A value to read the cells near `at` from: its own, if that is finite.
    pub fn origin(&self, at: usize, lane: Option<usize>) -> Number {
        Some(self.value(at, lane))
            .filter(|value| value.to_f64().is_finite())
            .unwrap_or(Number::Int(0))
    }
}
