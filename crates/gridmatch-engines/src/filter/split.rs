//! The choice of one bit for each cell: whether one lane is inside a range, or three inside a box.
//!
//! A pattern cell that accepts only keys inside the zone, or only keys outside, surely mismatches
//! a text cell of the other class. A good zone has one class that is common in the pattern and
//! rare in the text, and enough of the other to rule out flat parts of the text.
//!
//! ```text
//! keys            0 . . . . 5 . . . . 10
//! the zone                  [=========]
//! a cell accepts    [===]                   it needs a clear bit
//! another                     [===]         it needs a set bit
//! a third                 [===]             it needs neither, and is never probed
//! ```

use gridmatch_core::cells::{Key, Rule};
use gridmatch_simd::{CellRows, Kernels, LaneRange, VectorKey, Zone};

use super::classes::Classes;
use super::keys::Keys;
use super::scatter::scatter;
use super::survivors::bits_below;
use crate::choice::Choice;
use crate::counting::engine::Setup;

/// The values of the pattern that are tried as ends of the range. Every pair of them is priced.
/// Chosen by hand.
const CUTS: usize = 12;

/// A box takes longer to test than one lane, so it must promise this much less work. Chosen by
/// hand.
const BOX_GAIN: f32 = 1.3;

/// Later lanes of a cell with very many seldom differ in kind from the first ones. Chosen by hand.
const LANES_TRIED: usize = 8;

/// To bound the memory, under twice this many of a pattern's cells are looked at.
pub(crate) const MAX_CELLS: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Split<K>(pub Zone<K>);

impl<K: VectorKey> Split<K> {
    /// The split that best serves a search with `max_errors` in a text like the sample.
    pub fn choose(Setup { rule, sample, forced, .. }: &Setup<K>, max_errors: usize) -> Self {
        // A class that matters has more cells than errors, so this many are enough to see it:
        // at least 384 in all, and 24 of such a class. Both numbers were chosen by hand.
        let step = (rule.cells() / 384).min((max_errors + 1) / 24);
        let step = step.max(rule.cells() / MAX_CELLS).max(1);
        let mut cells = Vec::from_iter(scatter(rule.cells()).take(rule.cells().div_ceil(step)));
        if rule.significant_cells() < rule.cells() {
            cells.retain(|&cell| !rule.is_wildcard(cell));
        }
        let errors = max_errors as f32 / step as f32;

        let mut best = (f32::INFINITY, LaneRange { lane: 0, low: K::default(), high: K::MAX });
        for &lane in rule.compared_lanes().iter().take(LANES_TRIED) {
            let [mut lows, mut highs] = [(); 2].map(|()| Keys::zeros(cells.len()));
            let (all, lanes) = (rule.all_bounds(), rule.lanes());
            for ((low, high), &cell) in lows.keys.iter_mut().zip(&mut highs.keys).zip(&cells) {
                (*low, *high) = (all.0[cell * lanes + lane], all.1[cell * lanes + lane]);
            }
            let mut text = Keys::zeros(sample.len() / rule.lanes());
            let of_lane = sample.chunks_exact(rule.lanes()).map(|keys| keys[lane]);
            text.keys.iter_mut().zip(of_lane).for_each(|(own, key)| *own = key);
            let each_share = 1.0 / text.len.max(1) as f32;
            let below = |cut: K| [&lows, &highs, &text].map(|keys| keys.count(|key| key < cut));
            let above = |cut: K| [&lows, &highs, &text].map(|keys| keys.count(|key| key > cut));
            let upper: Vec<_> = cuts(highs.all(), K::MAX).map(|cut| (cut, above(cut))).collect();

            for low in cuts(lows.all(), K::default()) {
                let [begin_below, end_below, text_below] = below(low);
                for &(high, [begin_above, end_above, text_above]) in
                    upper.iter().filter(|(high, _)| low <= *high)
                {
                    let inside = (cells.len() as f32 - begin_below - end_above).max(0.0);
                    let share_outside = (text_below + text_above) * each_share;
                    let cost = cost(
                        [end_below + begin_above, inside],
                        [share_outside, 1.0 - share_outside],
                        errors,
                    );
                    if cost < best.0 {
                        best = (cost, LaneRange { lane, low, high });
                    }
                }
            }
        }
        let boxed = Self::boxed(rule, &cells, best.1).filter(|split| {
            forced
                .or(Choice::ColourBox, BOX_GAIN * split.cost(rule, &cells, sample, errors) < best.0)
        });
        boxed.unwrap_or(Self(Zone::Slab(best.1)))
    }

    /// The least box that holds those of `cells` that are inside `slab`, if cells have colours.
    fn boxed(rule: &Rule<K>, cells: &[usize], slab: LaneRange<K>) -> Option<Self> {
        let lanes: [usize; 3] = *rule.compared_lanes().first_chunk()?;
        let mut ranges = lanes.map(|lane| LaneRange { lane, low: K::MAX, high: K::default() });
        for &cell in cells {
            let (low, high) = rule.bounds(cell, slab.lane);
            if slab.low <= low && high <= slab.high {
                for range in &mut ranges {
                    let (low, high) = rule.bounds(cell, range.lane);
                    (range.low, range.high) = (range.low.min(low), range.high.max(high));
                }
            }
        }
        Some(Self(Zone::Box(ranges)))
    }

    fn cost(&self, rule: &Rule<K>, cells: &[usize], sample: &[K], errors: f32) -> f32 {
        let ranges = self.0.ranges();
        let mut classes = [0usize; 2];
        for &cell in cells {
            let (mut meets, mut is_inside) = (true, true);
            for range in ranges {
                let (low, high) = rule.bounds(cell, range.lane);
                meets &= (range.low <= high) & (low <= range.high);
                is_inside &= (range.low <= low) & (high <= range.high);
            }
            classes = [classes[0] + usize::from(!meets), classes[1] + usize::from(is_inside)];
        }
        let is_inside = |keys: &&[K]| {
            ranges.iter().fold(true, |all, range| {
                all & (range.low <= keys[range.lane]) & (keys[range.lane] <= range.high)
            })
        };
        let text = sample.chunks_exact(rule.lanes());
        let share = text.clone().filter(is_inside).count() as f32 / text.len().max(1) as f32;
        cost(classes.map(|cells| cells as f32), [1.0 - share, share], errors)
    }

    /// The split that shows the most of `mismatches`: under 256 pattern cells, each with a text
    /// cell's keys.
    pub fn separating(rule: &Rule<K>, mismatches: &[(usize, &[K])]) -> Option<Self> {
        debug_assert!(mismatches.len() <= usize::from(u8::MAX), "they are counted in a byte");
        let mut best = (0, None);
        for &lane in rule.compared_lanes().iter().take(LANES_TRIED) {
            let (cell_lows, cell_highs): (Vec<K>, Vec<K>) =
                mismatches.iter().map(|&(cell, _)| rule.bounds(cell, lane)).unzip();
            let keys: Vec<K> = mismatches.iter().map(|(_, keys)| keys[lane]).collect();
            let with_keys = |bounds: &[K]| -> Vec<K> {
                let pairs = bounds.iter().zip(&keys).map(|(&bound, &key)| [bound, key]);
                pairs.collect::<Vec<_>>().into_flattened()
            };
            let (lows, highs) = (with_keys(&cell_lows), with_keys(&cell_highs));
            // Without branches, and summed in a byte, this vectorises.
            let shown = |from: K, to: K| {
                let cells = cell_lows.iter().zip(&cell_highs).zip(&keys);
                cells.fold(0u8, |sum, ((&low, &high), &key)| {
                    let is_inside = (from <= key) & (key <= to);
                    let is_shown = is_inside & ((high < from) | (to < low))
                        | !is_inside & (from <= low) & (high <= to);
                    sum + u8::from(is_shown)
                })
            };
            let upper: Vec<_> = cuts(&highs, K::MAX).collect();
            for low in cuts(&lows, K::default()) {
                for &high in upper.iter().filter(|&&high| low <= high) {
                    let shown = shown(low, high);
                    if shown >= best.0 {
                        best = (shown, Some(Self(Zone::Slab(LaneRange { lane, low, high }))));
                    }
                }
            }
        }
        best.1
    }

    /// The cells of the pattern that need each class.
    pub fn classes(&self, rule: &Rule<K>, kernels: Kernels) -> Classes {
        let (lows, highs) = rule.all_bounds();
        let (width, row_words) = (rule.width(), rule.width().div_ceil(64));
        let rows = rule.cells() / width;
        let within = |keys: &[K], zone: Zone<K>| {
            let (mut words, lanes) = (vec![0; rows * row_words], rule.lanes());
            let keys = CellRows { keys, lanes, cells: width, rows, stride: width * lanes };
            kernels.classify(keys, zone, &mut words, [row_words, 1]);
            words
        };
        let upwards = self.0.map(|range| LaneRange { high: K::MAX, ..range });
        let downwards = self.0.map(|range| LaneRange { low: K::default(), ..range });
        let (begins_inside, ends_inside) = (within(lows, upwards), within(highs, downwards));
        let (reaches_up, reaches_down) = (within(highs, upwards), within(lows, downwards));
        // A zone of every value splits nothing, and would take in the wildcards.
        let is_all = |range: &LaneRange<K>| (range.low, range.high) == (K::default(), K::MAX);
        let splits = if self.0.ranges().iter().all(is_all) { 0 } else { u64::MAX };
        let word = |index: usize| {
            let inside = begins_inside[index] & ends_inside[index] & splits;
            [
                !(reaches_up[index] & reaches_down[index])
                    & !inside
                    & bits_below(width, index % row_words),
                inside,
            ]
        };
        Classes::new((0..rows * row_words).map(word).collect(), width)
    }
}

/// A measure of the work that a split leaves, from each class's cells in the pattern and its share
/// of the text.
///
/// It only ranks splits, and its weights were chosen by hand. The small terms keep the ranking
/// alive where a class has too few cells, or is missing from the sample.
#[inline]
fn cost(cells: [f32; 2], shares: [f32; 2], errors: f32) -> f32 {
    let as_rare = |rare: usize| {
        // By Markov's inequality, the share of places that hold enough of the rare class.
        let surplus = (cells[rare] - errors).max(0.0) + 0.01 * cells[rare];
        let open = [shares[rare] + 0.01, surplus + 1e-6];
        // Such places are ruled out by the other class alone.
        let [needed, there] = [2.0 * (errors + 1.0), cells[1 - rare] + 0.25 * (errors + 1.0)];
        // That is open × (1 + (needed / there)²), with one division.
        open[0] * (there * there + needed * needed) / (open[1] * there * there)
    };
    as_rare(0).min(as_rare(1))
}

/// Some of `keys`, spread over their order, with the least, the greatest and `extreme`.
fn cuts<K: Key>(keys: &[K], extreme: K) -> impl Iterator<Item = K> + use<K> {
    let mut some: Vec<u64> = keys.iter().take(4 * CUTS).map(|&key| key.into()).collect();
    thin_out(&mut some);
    if !keys.is_empty() {
        some.push(keys.iter().copied().fold(K::MAX, K::min).into());
        some.push(keys.iter().copied().fold(K::default(), K::max).into());
    }
    some.push(extreme.into());
    some.sort_unstable();
    some.dedup();
    some.into_iter().map(K::truncate)
}

/// Keeps [`CUTS`] of `keys` at most, spread over their order, and the greatest.
fn thin_out(keys: &mut Vec<u64>) {
    keys.sort_unstable();
    keys.dedup();
    let step = keys.len().div_ceil(CUTS).max(1);
    *keys = keys.iter().step_by(step).chain(keys.last()).copied().collect();
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::{Example, rule, tolerant_rule};

    #[test]
    fn a_cell_that_straddles_the_zone_needs_no_class() {
        let split = Split(Zone::Slab(LaneRange { lane: 0, low: b'5', high: b'9' }));
        let classes = split.classes(&tolerant_rule(&["275?"], 1.0), Kernels::best());
        assert_eq!(classes.row(0), [[0b0001, 0b0010]]);
    }

    #[test]
    fn the_chosen_split_parts_ink_from_background() {
        let setup = Example::new(Model::Hamming, &["..##..#."], &["........"], 0).setup;
        let mut totals = Split::choose(&setup, 0).classes(&setup.rule, Kernels::best()).totals();
        totals.sort_unstable();
        assert_eq!(totals, [3, 5]);
    }

    #[test]
    fn a_second_split_shows_the_mismatches() {
        let split = Split::separating(&rule(&["27"]), &[(0, b"3"), (1, b"6")]).unwrap();
        let [LaneRange { low, high, .. }] = *split.0.ranges() else { panic!("it has one lane") };
        let is_inside = |key| (low..=high).contains(&key);
        assert!(is_inside(b'2') != is_inside(b'3') && is_inside(b'7') != is_inside(b'6'));
    }
}
