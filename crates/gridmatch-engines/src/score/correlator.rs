//! The sums of every window in two patches of a text, by transforms, with bounds on their errors.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Number, Score, work};

use super::fourier::{self, Fourier, Pair};
use super::spare::held_bytes;
use super::stencil::Stencil;
use super::template::Template;
use super::text::Text;

/// The buffers that one thread needs, each the size of a patch.
pub(super) const BUFFERS: usize = 8;

/// Adding this and taking it away rounds a number under 2⁵¹ to a whole one.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// A template, transformed for patches of one shape.
pub(super) struct Correlator {
    fourier: Fourier<f64>,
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
    /// How many values are not finite. They are otherwise taken for 0. Empty if there is none.
    pub holes: Vec<Pair>,
    pub errors: Errors,
    cells: Vec<Pair>,
    totals: Vec<Pair>,
    spare: Vec<Pair>,
}

impl Sums {
    pub fn held_bytes(&self) -> usize {
        let Self { products, squares, centring, gaps, holes, cells, totals, spare, .. } = self;
        [products, squares, centring, gaps, holes, cells, totals, spare]
            .map(held_bytes)
            .iter()
            .sum()
    }
}

/// The most by which the transforms and the running sums are off.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    pub product: f64,
    /// Of the squares less the centring.
    pub spread: f64,
    /// Of the square root of a gap.
    pub gap: f64,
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
    let ((fours, last), mut sums) = (cells.as_chunks::<4>(), [Pair::default(); 4]);
    for cells in fours {
        (0..4).for_each(|strand| sums[strand] += both(cells[strand], cells[strand], |a, b| a * b));
    }
    sums.iter().map(|sum| sum.re + sum.im).chain(last.iter().map(Pair::norm_sqr)).sum()
}

impl Correlator {
    pub fn new(template: &Template, shape: Coords) -> Self {
        let (stencil, cells) = (&template.stencil, coords::volume(&shape));
        let runs = stencil.runs(&coords::strides(&shape), 0);
        let (fourier, mut spare) = (Fourier::new(shape), Vec::new());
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
        let spectra = template.planes().map(&mut spectrum).collect();
        let mask = (!stencil.is_box()).then(|| spectrum(&vec![1.0; stencil.count()]));
        let (extent, count) = (stencil.extent.clone(), stencil.count() as f64);
        Self { fourier, spectra, mask, extent, count, length: template.spread.sqrt() }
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

    /// Fills `sums` for the one or two patches of `text` at `corners`.
    pub fn correlate(
        &self,
        (template, score): (&Template, Score),
        text: &Text<'_>,
        corners: &[Coords],
        sums: &mut Sums,
    ) {
        let Sums { products, squares, centring, gaps, holes, errors, cells, totals, spare } = sums;
        let (share, root, whole) = (1.0 / self.count, self.count.sqrt(), text.decoder.is_whole());
        let mut all_energy = 0.0;
        *errors = Errors::default();
        gaps.clear();
        holes.clear();
        for (index, (channel, spectrum)) in template.channels.iter().zip(&self.spectra).enumerate()
        {
            let is_first = index == 0;
            let origin =
                |corner: &Coords| text.origin(coords::offset(corner, &text.strides), channel.lane);
            let patches: Vec<_> = corners.iter().map(|corner| (corner, origin(corner))).collect();
            let energy = self.load(text, channel.lane, &patches, cells, holes);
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
            if score == Score::Concordance {
                let [first, last] = [0, patches.len() - 1]
                    .map(|patch| template.mean_from(channel, patches[patch].1));
                let own = Pair::new(first, last) * self.count;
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
        errors.spread += self.total(squares, spare, whole, all_energy);
        if !holes.is_empty() {
            self.total(holes, spare, true, 0.0);
        }
        work::count(products.len() * (self.spectra.len() + 1) * 16);
    }

    /// Reads one lane of each patch into `cells`, less its origin and with 0 outside the text, and
    /// returns the sum of squares. Values that are not finite become 0 too, and are counted in `holes`.
    fn load(
        &self,
        text: &Text<'_>,
        lane: Option<usize>,
        patches: &[(&Coords, Number)],
        cells: &mut Vec<Pair>,
        holes: &mut Vec<Pair>,
    ) -> f64 {
        let (shape, last) = (self.shape(), self.extent.len() - 1);
        let (mut rows, mut row) = ([(); 2].map(|()| vec![0.0; shape[last]]), coords::zeros(last));
        cells.clear();
        loop {
            for (&(corner, origin), values) in patches.iter().zip(&mut rows) {
                let is_inside = (0..last).all(|axis| corner[axis] + row[axis] < text.shape[axis]);
                let len = if is_inside { shape[last].min(text.width() - corner[last]) } else { 0 };
                if len > 0 {
                    let at =
                        coords::offset(corner, &text.strides) + coords::offset(&row, &text.strides);
                    text.read(at, lane, origin, &mut values[..len]);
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
        Some(energy(cells)).filter(|energy| energy.is_finite()).unwrap_or_else(|| {
            holes.resize(cells.len(), Pair::default());
            for (cell, holes) in cells.iter_mut().zip(holes) {
                *holes = both(*holes, *cell, |holes, value| holes + f64::from(!value.is_finite()));
                *cell = both(*cell, *cell, |value, _| if value.is_finite() { value } else { 0.0 });
            }
            energy(cells)
        })
    }

    /// Makes each of `cells` the sum of its window. None is negative, and they add up to `all`.
    /// Returns the error.
    fn total(
        &self,
        cells: &mut Vec<Pair>,
        spare: &mut Vec<Pair>,
        are_whole: bool,
        all: f64,
    ) -> f64 {
        let Some(mask) = &self.mask else {
            return self.finish_totals(cells, spare, all, are_whole);
        };
        // The squares of squares can vanish, and their total cannot.
        let length = Some(energy(cells).sqrt())
            .filter(|length| length.is_normal() && *length > 1e-140)
            .unwrap_or(all);
        self.fourier.forward(cells, spare);
        cells.iter_mut().zip(mask).for_each(|(cell, mask)| *cell *= mask);
        self.finish_totals(cells, spare, self.count.sqrt() * length, are_whole)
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
