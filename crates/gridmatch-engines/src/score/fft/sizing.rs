//! The size of the patches and of the pattern's pieces, by estimates of time and bounds on memory.

use gridmatch_core::coords::{self, Coords};

/// A batch of more bytes leaves the second-level cache. Each doubling past it adds this share to the
/// time. Both are by hand.
const CACHED_BYTES: f64 = (1 << 20) as f64;
const SLOWDOWN: f64 = 0.15;

/// The cycles for each byte of a patch: in one halving of a transform, and in one pass that reads,
/// sums or judges its cells. By hand.
const HALVING_CYCLES: f64 = 0.022;
const PASS_CYCLES: f64 = 0.3;

/// Patches of this many times a piece's side are tried first, and then smaller ones.
const GROWTHS: [f64; 5] = [4.0, 2.0, 1.5, 1.25, 1.0];

/// What is to be correlated.
#[derive(Clone, Copy)]
pub(in crate::score) struct Problem<'a> {
    /// The bounding box of the pattern's cells.
    pub extent: &'a [usize],
    /// Whether they fill it, so that sums under them need no transforms.
    pub is_box: bool,
    pub channels: usize,
    /// The positions along each axis.
    pub positions: &'a [usize],
    /// The size of one number.
    pub number_bytes: usize,
    pub max_memory: usize,
    /// For tests: the pieces that the pattern is cut into at least.
    pub least_pieces: usize,
}

#[derive(Clone, Debug)]
pub(in crate::score) struct Sizing {
    pub patch: Coords,
    /// The shape of a piece. The last along an axis may be smaller.
    pub piece: Coords,
    /// The positions that a patch serves.
    pub steps: Coords,
    /// The patches in the real part of one transform. Short ones are stacked to fill the vectors.
    pub stack: usize,
    /// Whether the pattern's spectra are kept from batch to batch.
    pub keeps_spectra: bool,
    /// The most that its buffers take.
    pub bytes: usize,
    /// For a batch of twice `stack` patches, and for all the positions.
    pub batch_cycles: f64,
    pub cycles: f64,
}

impl Problem<'_> {
    /// The fewest cycles that any sizing could take.
    pub fn least_cycles(&self) -> f64 {
        let cells = coords::volume(&coords::add(self.extent, self.positions)) / 4;
        4000.0 + (cells.min(coords::volume(self.extent)) * self.number_bytes) as f64
    }

    /// The fastest sizing that fits the memory, if any does.
    pub fn size(&self) -> Option<Sizing> {
        let mut counts = Coords::from_elem(1, self.extent.len());
        let mut best: Option<Sizing> = None;
        loop {
            let piece = coords::zip_with(self.extent, &counts, usize::div_ceil);
            if coords::volume(&counts) >= self.least_pieces || coords::volume(&piece) == 1 {
                let fitting =
                    GROWTHS.iter().find_map(|&growth| Some((growth, self.grown(&piece, growth)?)));
                if let Some((growth, sizing)) = fitting {
                    let sizing = self.improved(sizing);
                    best = best.filter(|best| best.cycles <= sizing.cycles).or(Some(sizing));
                    // Smaller pieces pay only where memory cramps the patch.
                    if growth >= 2.0 {
                        return best;
                    }
                }
            }
            let longest =
                (0..piece.len()).max_by_key(|&axis| piece[axis]).expect("there is an axis");
            if piece[longest] == 1 {
                return best;
            }
            counts[longest] += counts[longest].div_ceil(2);
        }
    }

    fn lanes(&self) -> usize {
        64 / self.number_bytes
    }

    /// The sides that a patch can have along `axis`, up to the first that holds all the positions.
    fn sides(&self, axis: usize, piece: usize) -> impl Iterator<Item = usize> + use<> {
        let unit = if axis + 1 == self.extent.len() { self.lanes() } else { 1 };
        let whole = if piece == 1 && unit == 1 { 1 } else { piece + self.positions[axis] - 1 };
        // Products of twos and threes, at steps of a third at most.
        let all =
            (piece.ilog2()..usize::BITS - 5).flat_map(|power| [8, 9, 12].map(|own| own << power));
        let all = all.filter(move |eighths| eighths % (8 * unit) == 0).map(|eighths| eighths / 8);
        let mut is_done = false;
        all.filter(move |&side| side >= piece)
            .take_while(move |&side| !std::mem::replace(&mut is_done, side >= whole))
    }

    fn grown(&self, piece: &[usize], growth: f64) -> Option<Sizing> {
        let side = |(axis, &piece): (usize, &usize)| {
            let wanted = (growth * piece as f64) as usize;
            let sides = || self.sides(axis, piece);
            sides().find(|&side| side >= wanted).or_else(|| sides().last())
        };
        self.priced(piece.iter().enumerate().map(side).collect::<Option<Coords>>()?, piece)
    }

    /// Changes one side at a time, while that saves cycles.
    fn improved(&self, mut best: Sizing) -> Sizing {
        for axis in (0..best.patch.len()).rev().cycle().take(2 * best.patch.len() - 1) {
            let near = best.patch[axis] / 2..=(best.patch[axis] * 4).max(256);
            let sides = self.sides(axis, best.piece[axis]).take_while(|side| side <= near.end());
            for side in sides.filter(|side| near.contains(side)) {
                let mut patch = best.patch.clone();
                patch[axis] = side;
                best = self
                    .priced(patch, &best.piece)
                    .filter(|own| own.cycles < best.cycles)
                    .unwrap_or(best);
            }
        }
        best
    }

    /// The sizing with these shapes, if it fits the memory.
    fn priced(&self, patch: Coords, piece: &[usize]) -> Option<Sizing> {
        let steps: Coords = (0..patch.len())
            .map(|axis| (patch[axis] + 1 - piece[axis]).min(self.positions[axis]))
            .collect();
        let (&width, leading) = patch.split_last().expect("there is an axis");
        let rows = coords::volume(leading);
        let stack = self.lanes().div_ceil(rows);
        let patches = coords::volume(&coords::zip_with(self.positions, &steps, usize::div_ceil));
        let pieces = coords::volume(&coords::zip_with(self.extent, piece, usize::div_ceil)) as f64;
        let channels = self.channels as f64;
        let masks = f64::from(!self.is_box);

        // In bytes: the cells of a patch, its positions, and a batch's spectrum.
        let [plane, served] =
            [&patch, &steps].map(|own| coords::volume(own) as f64 * self.number_bytes as f64);
        let served = (served + 64.0 * rows as f64).min(plane);
        let spectrum =
            2.0 * ((stack * rows + self.lanes()) * self.number_bytes) as f64 * width as f64;
        let in_batch = patches.min(2 * stack) as f64;
        // Raw squares and holes; one patch's values and two stages of its box sums; the results.
        let planes = (2.0 * in_batch + 3.0 + (patch[0] as f64).recip()) * plane
            + in_batch * (channels + 2.0) * served;
        let tables = 256.0 * patch.iter().sum::<usize>() as f64;
        let least = planes + tables + (3.0 + masks) * spectrum;
        let spectra = pieces * (channels + masks);
        let kept = least + (spectra - 1.0 - masks) * spectrum;
        let batches = patches.div_ceil(2 * stack) as f64;
        let keeps_spectra = batches > 1.0 && kept <= self.max_memory as f64;
        let bytes = if keeps_spectra { kept } else { least };

        let slowdown = 1.0 + SLOWDOWN * (4.0 * spectrum / CACHED_BYTES).log2().max(0.0);
        let transform = 1000.0 + HALVING_CYCLES * spectrum * (plane.log2() + 4.0);
        let transforms = 1.0 + pieces * (channels + masks * (channels + 2.0));
        let passes = 1.0 + pieces * (channels + (1.0 - masks) * (channels + 1.0));
        let making = slowdown * spectra * transform;
        let batch_cycles = slowdown
            * (transforms * transform + passes * PASS_CYCLES * in_batch * plane)
            + 100.0 * in_batch * rows as f64 * pieces * channels
            + if keeps_spectra { 0.0 } else { making };
        let cycles = batches * batch_cycles + if keeps_spectra { making } else { 0.0 };
        (bytes <= self.max_memory as f64).then(|| Sizing {
            patch,
            piece: piece.into(),
            steps,
            stack,
            keeps_spectra,
            bytes: bytes as usize,
            batch_cycles,
            cycles,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn less_memory_cuts_the_pattern_and_costs_a_few_times_as_much() {
        let size = |max_memory| {
            let (extent, positions) = (&[300, 300], &[780, 1620]);
            let (is_box, channels, number_bytes, least_pieces) = (true, 1, 8, 1);
            Problem { extent, is_box, channels, positions, number_bytes, max_memory, least_pieces }
                .size()
        };
        let (free, cramped) = (size(1 << 30).unwrap(), size(8 << 20).unwrap());
        assert!(free.piece[..] == [300, 300] && coords::volume(&cramped.piece) < 300 * 300);
        assert!(cramped.bytes <= 8 << 20 && cramped.cycles < 16.0 * free.cycles, "{cramped:?}");
        assert!(size(100).is_none());
    }
}
