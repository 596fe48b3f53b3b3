//! The sums of every window in two patches of a text, by transforms, with bounds on their errors.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;

use super::fourier::{self, Fourier, Pair};
use super::stencil::Stencil;
use super::sums::dot;

/// The buffers that one thread needs, each the size of a patch.
pub(super) const BUFFERS: usize = 8;

/// Adding this and taking it away rounds a number under 2⁵¹ to a whole one.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The planes of a text.
pub(super) trait Planes {
    fn shape(&self) -> &[usize];

    /// Whether every value is a whole number.
    fn are_whole(&self) -> bool;

    /// Begins a patch at `corner`, and returns the mean that each channel's [gap](Sums::gaps) is
    /// taken from, or nothing if gaps are not wanted.
    fn begin(&mut self, patch: usize, corner: &[usize]) -> Vec<f64>;

    /// One channel of a row of that patch, from `position` on.
    fn read(&self, patch: usize, channel: usize, position: &[usize], out: &mut [f64]);

    /// Whether there is one more plane, after the channels, that is only summed.
    fn has_extra(&self) -> bool;
}

/// Weights, transformed for patches of one shape.
pub(super) struct Correlator {
    fourier: Fourier,
    spectra: Vec<Vec<Pair>>,
    /// The spectrum of the stencil. A box needs none, as running sums serve it.
    mask: Option<Vec<Pair>>,
    extent: Coords,
    count: f64,
    /// The length of the weights.
    length: f64,
}

/// For the window that begins at each cell of a pair of patches. Those that leave it are nonsense.
#[derive(Debug, Default)]
pub(super) struct Sums {
    /// With the weights.
    pub products: Vec<Pair>,
    /// Of the squares.
    pub squares: Vec<Pair>,
    /// What centring each channel takes from the squares.
    pub centring: Vec<Pair>,
    /// The squared gaps between the means, once for each cell. Empty if they are not wanted.
    pub gaps: Vec<Pair>,
    /// Of the extra plane. If there is none it counts the cells that are not finite, which are
    /// otherwise taken for 0. Empty if it is all 0.
    pub extras: Vec<Pair>,
    pub errors: Errors,
    cells: Vec<Pair>,
    totals: Vec<Pair>,
    spare: Vec<Pair>,
}

/// The most by which the transforms and the running sums are off.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    pub product: f64,
    /// Of the squares less the centring.
    pub spread: f64,
    /// Of the square root of a gap.
    pub gap: f64,
    pub extra: f64,
}

/// `combine` on each of the two patches.
#[inline(always)]
pub(super) fn both(a: Pair, b: Pair, combine: impl Fn(f64, f64) -> f64) -> Pair {
    Pair::new(combine(a.re, b.re), combine(a.im, b.im))
}

/// Makes each of `sums` its `term`, and what it was too unless it `is_first`.
#[inline(always)]
fn accumulate(sums: &mut Vec<Pair>, is_first: bool, terms: impl Iterator<Item = Pair>) {
    if is_first {
        sums.clear();
        sums.extend(terms);
    } else {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
}

fn energy(cells: &[Pair]) -> f64 {
    let (pairs, mut sums) = (cells.chunks(4), [Pair::default(); 4]);
    for cells in pairs {
        sums.iter_mut().zip(cells).for_each(|(sum, &cell)| *sum += both(cell, cell, |a, b| a * b));
    }
    sums.iter().map(|sum| sum.re + sum.im).sum()
}

impl Correlator {
    /// `planes` has the weights of each channel, whose mean is 0.
    pub fn new<'a>(
        stencil: &Stencil,
        planes: impl Iterator<Item = &'a [f64]>,
        shape: Coords,
    ) -> Self {
        let (runs, cells) = (stencil.runs(&coords::strides(&shape), 0), coords::volume(&shape));
        let (fourier, mut spare, mut squares) = (Fourier::new(shape), Vec::new(), 0.0);
        let mut spectrum = |weights: &[f64]| {
            let mut spectrum = vec![Pair::default(); cells];
            for run in &runs {
                let places = spectrum[run.offset as usize..].iter_mut();
                places
                    .zip(&weights[run.first..][..run.len])
                    .for_each(|(cell, &weight)| cell.re = weight);
            }
            fourier.forward(&mut spectrum, &mut spare);
            spectrum.iter_mut().for_each(|cell| *cell = cell.conj() * (1.0 / cells as f64));
            spectrum
        };
        let spectra =
            planes.inspect(|plane| squares += dot(plane, plane)).map(&mut spectrum).collect();
        let mask = (!stencil.is_box()).then(|| spectrum(&vec![1.0; stencil.count()]));
        let (extent, count) = (stencil.extent.clone(), stencil.count() as f64);
        Self { fourier, spectra, mask, extent, count, length: squares.sqrt() }
    }

    /// About the cycles that one patch takes, and those that [`new`](Self::new) does.
    pub fn cycles(stencil: &Stencil, channels: usize, shape: &[usize]) -> [f64; 2] {
        // A running sum costs about a third of a transform, and a mask one transform or two.
        let totals =
            if stencil.is_box() { 0.35 * (channels + 1) as f64 } else { (channels + 2) as f64 };
        let pair = channels as f64 + 1.0 + totals + 0.5;
        [pair / 2.0, channels as f64 + 0.5].map(|transforms| transforms * fourier::cycles(shape))
    }

    pub fn shape(&self) -> &[usize] {
        &self.fourier.shape
    }

    pub fn size(&self) -> usize {
        (self.spectra.len() + 1) * size_of_val(&self.spectra[0][..])
    }

    /// Fills `sums` for the one or two patches at `corners`.
    pub fn correlate(&self, planes: &mut dyn Planes, corners: &[Coords], sums: &mut Sums) {
        let means: Vec<_> =
            corners.iter().enumerate().map(|(patch, at)| planes.begin(patch, at)).collect();
        let (planes, share, root) = (&*planes, 1.0 / self.count, self.count.sqrt());
        let Sums { products, squares, centring, gaps, extras, errors, cells, totals, spare } = sums;
        let (mut all_energy, whole) = (0.0, planes.are_whole());
        *errors = Errors::default();
        gaps.clear();
        extras.clear();
        for (channel, spectrum) in self.spectra.iter().enumerate() {
            let is_first = channel == 0;
            let energy = self.load(planes, channel, corners, cells, extras);
            accumulate(squares, is_first, cells.iter().map(|&cell| both(cell, cell, |a, b| a * b)));
            if self.mask.is_none() {
                totals.clone_from(cells);
            }
            self.fourier.forward(cells, spare);
            accumulate(products, is_first, cells.iter().zip(spectrum).map(|(a, b)| a * b));
            if let Some(mask) = &self.mask {
                accumulate(totals, true, cells.iter().zip(mask).map(|(a, b)| a * b));
            }
            let error = self.finish_totals(totals, spare, root * energy.sqrt(), whole) / root;
            accumulate(
                centring,
                is_first,
                totals.iter().map(|&sum| both(sum, sum, |a, b| a * b * share)),
            );
            if let Some(&first) = means[0].get(channel) {
                let own = Pair::new(first, means[means.len() - 1][channel]) * self.count;
                let gap =
                    |&sum: &Pair| both(sum, own, |sum, own| (sum - own) * (sum - own) * share);
                accumulate(gaps, is_first, totals.iter().map(gap));
            }
            errors.spread += error * (2.0 * energy.sqrt() + error);
            errors.gap += error;
            all_energy += energy;
        }
        self.fourier.inverse(products, spare);
        // The mean of the weights is 0 only to within rounding.
        errors.product =
            (self.fourier.error() + f64::EPSILON * root) * self.length * all_energy.sqrt();
        errors.spread += self.total(squares, spare, whole);
        if planes.has_extra() {
            self.load(planes, self.spectra.len(), corners, extras, cells);
        }
        if !extras.is_empty() {
            errors.extra = self.total(extras, spare, whole || !planes.has_extra());
        }
        work::count(products.len() * (self.spectra.len() + 1) * 16);
    }

    /// Reads one plane into `cells`, with 0 outside the text, and returns its sum of squares. Cells
    /// that are not finite become 0 too, and are counted in `holes`.
    fn load(
        &self,
        planes: &dyn Planes,
        plane: usize,
        corners: &[Coords],
        cells: &mut Vec<Pair>,
        holes: &mut Vec<Pair>,
    ) -> f64 {
        let (shape, text, last) = (self.shape(), planes.shape(), self.extent.len() - 1);
        let (mut rows, mut row) =
            ([(); 2].map(|()| vec![0.0; shape[last]]), coords::zeros(last + 1));
        cells.clear();
        loop {
            for (patch, (corner, values)) in corners.iter().zip(&mut rows).enumerate() {
                let position = coords::add(corner, &row);
                let is_inside = position.iter().zip(text).all(|(at, side)| at < side);
                let len = if is_inside { shape[last].min(text[last] - position[last]) } else { 0 };
                if len > 0 {
                    planes.read(patch, plane, &position, &mut values[..len]);
                }
                values[len..].fill(0.0);
            }
            cells.extend(
                rows[0].iter().zip(&rows[1]).map(|(&first, &second)| Pair::new(first, second)),
            );
            if !coords::advance(&mut row[..last], &shape[..last]) {
                break;
            }
        }
        Some(energy(cells)).filter(|energy| energy.is_finite()).unwrap_or_else(|| {
            holes.resize(cells.len(), Pair::default());
            for (cell, holes) in cells.iter_mut().zip(holes) {
                *holes = both(*holes, *cell, |holes, value| holes + f64::from(!value.is_finite()));
                *cell = both(*cell, *cell, |value, _| if value.is_finite() { value } else { 0.0 });
            }
            energy(cells)
        })
    }

    /// Makes each of `cells`, none of which is negative, the sum of its window. Returns the error.
    fn total(&self, cells: &mut Vec<Pair>, spare: &mut Vec<Pair>, are_whole: bool) -> f64 {
        let mut most = (self.count * energy(cells)).sqrt();
        match &self.mask {
            Some(mask) => {
                self.fourier.forward(cells, spare);
                cells.iter_mut().zip(mask).for_each(|(cell, mask)| *cell *= mask);
            }
            // The squares of the cells may have overflowed.
            None if !most.is_finite() => most = f64::MAX,
            None => {}
        }
        self.finish_totals(cells, spare, most, are_whole)
    }

    /// Turns a plane into the sums of its windows: from its product with the mask's spectrum, or for
    /// a box from its cells. `most` is the product of its length and the stencil's. Returns the error.
    fn finish_totals(
        &self,
        cells: &mut Vec<Pair>,
        spare: &mut Vec<Pair>,
        most: f64,
        are_whole: bool,
    ) -> f64 {
        if self.mask.is_none() {
            sum_boxes(cells, self.shape(), &self.extent, spare);
            let steps: usize = self.shape().iter().sum();
            return if are_whole && most < ROUNDER / 2.0 {
                0.0
            } else {
                2.0 * f64::EPSILON * steps as f64 * most
            };
        }
        self.fourier.inverse(cells, spare);
        let error = self.fourier.error() * most;
        if !(are_whole && error < 0.25) {
            return error;
        }
        cells
            .iter_mut()
            .for_each(|cell| *cell = both(*cell, *cell, |sum, _| (sum + ROUNDER) - ROUNDER));
        0.0
    }
}

/// Makes each of `cells` the sum of the box of shape `sides` that begins there, if that fits.
fn sum_boxes(cells: &mut [Pair], shape: &[usize], sides: &[usize], running: &mut Vec<Pair>) {
    for (axis, &side) in sides.iter().enumerate().filter(|(_, side)| **side > 1) {
        let inner = coords::volume(&shape[axis + 1..]);
        running.resize(running.len().max(inner), Pair::default());
        for cells in cells.chunks_exact_mut(shape[axis] * inner) {
            if inner == 1 {
                let mut sum: Pair = cells[..side - 1].iter().sum();
                for at in 0..=cells.len() - side {
                    let (leaving, entering) = (cells[at], cells[at + side - 1]);
                    cells[at] = sum + entering;
                    sum += entering - leaving;
                }
                continue;
            }
            let sums = &mut running[..inner];
            sums.fill(Pair::default());
            for slice in cells.chunks_exact(inner).take(side - 1) {
                sums.iter_mut().zip(slice).for_each(|(sum, cell)| *sum += cell);
            }
            for at in 0..=shape[axis] - side {
                let (leaving, later) = cells[at * inner..].split_at_mut(inner);
                for ((sum, leaving), entering) in
                    sums.iter_mut().zip(leaving).zip(&later[(side - 2) * inner..])
                {
                    let total = *sum + entering;
                    (*sum, *leaving) = (total - *leaving, total);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_sums_give_each_box_that_fits() {
        let mut cells = Vec::from_iter((0..12).map(|at| Pair::new(at as f64, 1.0)));
        sum_boxes(&mut cells, &[3, 4], &[2, 3], &mut Vec::new());
        let fitting = [0, 1, 4, 5].map(|at| (cells[at].re, cells[at].im));
        assert_eq!(fitting, [(18.0, 6.0), (24.0, 6.0), (42.0, 6.0), (48.0, 6.0)]);
    }
}
