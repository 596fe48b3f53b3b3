//! The patches of a tier, transformed once for all the cones of about one size.
//!
//! These are in `f32`, which is enough for a bound whose error is counted.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use rustfft::num_complex::Complex;

use super::cone::Cone;
use super::fourier::{self, Fourier, patch_shape};
use super::pyramid::Tier;
use super::spare::held_bytes;

type Pair = Complex<f32>;

/// A transform in `f32` takes about this share of the time of one in `f64`, by hand.
const SHARE_OF_F64: f64 = 0.55;

pub(super) struct Spectra {
    fourier: Fourier<f32>,
    /// The largest cone that the patches serve.
    extent: Coords,
    /// From one patch to the next along each axis.
    pub steps: Coords,
    /// For each two patches of this tile in row-major order: their spectrum and their length.
    pairs: Vec<Option<(Vec<Pair>, f64)>>,
    /// How many more spectra may be kept.
    room: usize,
    unused: Vec<Vec<Pair>>,
    weights: Vec<Pair>,
    products: Vec<Pair>,
    spare: Vec<Pair>,
}

impl Spectra {
    /// Patches for cones of about this `extent`, in tiers of up to the shape `largest`.
    pub fn new(extent: &[usize], largest: &[usize], max_memory: usize) -> Option<Self> {
        let extent = coords::zip_with(extent, largest, |side, most| {
            (side + side / 8 + usize::from(side > 1)).min(most).max(side)
        });
        let places = coords::zip_with(largest, &extent, |side, extent| {
            (side + 1).saturating_sub(extent).max(1)
        });
        // The three buffers, and one spectrum at least.
        let shape = patch_shape(&extent, &places, max_memory / (4 * size_of::<Pair>()))?;
        Some(Self {
            steps: coords::zip_with(&shape, &extent, |side, extent| side + 1 - extent),
            room: max_memory / (coords::volume(&shape) * size_of::<Pair>()) - 3,
            fourier: Fourier::new(shape),
            extent,
            pairs: Vec::new(),
            unused: Vec::new(),
            weights: Vec::new(),
            products: Vec::new(),
            spare: Vec::new(),
        })
    }

    /// Whether the patches hold a cone of this `extent`, and waste little on it.
    pub fn serves(&self, extent: &[usize]) -> bool {
        !self.extent.is_empty()
            && (0..extent.len()).all(|axis| {
                self.extent[axis]
                    .checked_sub(extent[axis])
                    .is_some_and(|spare| spare <= self.steps[axis] / 3 + 2)
            })
    }

    /// Forgets the tile.
    pub fn clear(&mut self) {
        for (spectrum, _) in self.pairs.drain(..).flatten() {
            self.unused.push(spectrum);
            self.room += 1;
        }
    }

    /// Makes it serve no cone, so that only its buffers go on to another search.
    pub fn retire(&mut self) {
        self.extent.clear();
    }

    /// Takes over the buffers of `old` that are about the right size.
    pub fn inherit(&mut self, mut old: Self) {
        old.clear();
        let cells = coords::volume(self.shape());
        old.unused.extend([old.weights, old.products, old.spare]);
        old.unused.retain(|buffer| (cells..2 * cells).contains(&buffer.capacity()));
        for own in [&mut self.weights, &mut self.products, &mut self.spare] {
            *own = old.unused.pop().unwrap_or_default();
        }
        old.unused.truncate(self.room / 2);
        self.unused = old.unused;
    }

    pub fn held_bytes(&self) -> usize {
        let kept = self.pairs.iter().flatten().map(|(spectrum, _)| spectrum);
        let others = [&self.weights, &self.products, &self.spare];
        kept.chain(&self.unused).chain(others).map(held_bytes).sum()
    }

    pub fn shape(&self) -> &[usize] {
        &self.fourier.shape
    }

    /// About the cycles that one transform takes.
    pub fn cycles(shape: &[usize]) -> f64 {
        SHARE_OF_F64 * fourier::cycles(shape)
    }

    pub fn has(&self, pair: usize) -> bool {
        self.pairs.get(pair).is_some_and(Option::is_some)
    }

    /// Makes `cone` the one whose [products](Self::products) are taken.
    pub fn choose(&mut self, cone: &Cone) {
        let cells = coords::volume(self.shape());
        self.weights.clear();
        self.weights.resize(cells, Pair::default());
        for run in cone.stencil.runs(&coords::strides(self.shape()), 0) {
            let places = self.weights[run.offset as usize..].iter_mut();
            places
                .zip(&cone.weights[run.first..][..run.len])
                .for_each(|(cell, &weight)| cell.re = weight / cells as f32);
        }
        self.fourier.forward(&mut self.weights, &mut self.spare);
    }

    /// The products at each block of the patches at `corners`, which are number `pair`, and the most
    /// by which one is off.
    pub fn products(&mut self, tier: &Tier, pair: usize, corners: &[Coords]) -> (&[Pair], f32) {
        self.pairs.resize(self.pairs.len().max(pair + 1), None);
        let kept = self.pairs[pair].take();
        self.room += usize::from(kept.is_some());
        let (spectrum, length) = kept.unwrap_or_else(|| self.transform(tier, corners));
        self.products.clear();
        self.products
            .extend(spectrum.iter().zip(&self.weights).map(|(cell, weight)| cell * weight.conj()));
        self.fourier.inverse(&mut self.products, &mut self.spare);
        work::count(8 * spectrum.len());
        if self.room > 1 {
            (self.pairs[pair], self.room) = (Some((spectrum, length)), self.room - 1);
        } else {
            self.unused.push(spectrum);
        }
        (&self.products, (self.fourier.error() * length) as f32)
    }

    /// Each patch is taken less its first block, and is 0 outside the tier and for NaN.
    fn transform(&mut self, tier: &Tier, corners: &[Coords]) -> (Vec<Pair>, f64) {
        let (mut cells, shape) = (self.unused.pop().unwrap_or_default(), self.shape());
        let (sums, strides, last) =
            (tier.blocks().sums, coords::strides(&tier.shape), shape.len() - 1);
        let (mut rows, mut row, mut squares) =
            ([(); 2].map(|()| vec![0.0; shape[last]]), coords::zeros(last), vec![0.0; shape[last]]);
        cells.clear();
        cells.reserve_exact(coords::volume(shape));
        loop {
            for (corner, values) in corners.iter().zip(&mut rows) {
                let is_inside = (0..last).all(|axis| corner[axis] + row[axis] < tier.shape[axis]);
                let len =
                    if is_inside { shape[last].min(tier.shape[last] - corner[last]) } else { 0 };
                let first = coords::offset(corner, &strides);
                let origin = if sums[first].is_nan() { 0.0 } else { sums[first] };
                let blocks = sums.get(first + coords::offset(&row, &strides)..).unwrap_or_default();
                for ((value, sum), squares) in
                    values[..len].iter_mut().zip(blocks).zip(&mut squares)
                {
                    *value = if sum.is_nan() { 0.0 } else { sum - origin };
                    *squares += *value * *value;
                }
                values[len..].fill(0.0);
            }
            cells.extend(
                rows[0].iter().zip(&rows[1]).map(|(&first, &second)| Pair::new(first, second)),
            );
            if !coords::advance(&mut row, &shape[..last]) {
                break;
            }
        }
        self.fourier.forward(&mut cells, &mut self.spare);
        (cells, squares.into_iter().map(f64::from).sum::<f64>().sqrt())
    }
}
