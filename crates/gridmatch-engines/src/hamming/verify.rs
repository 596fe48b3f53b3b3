//! The true distance at each survivor, by whichever of three methods is cheapest for its row.
//!
//! A few survivors are counted one position at a time, and many a vector of positions at a time. If
//! the pattern repeats along its rows, a whole row of positions can be counted by
//! [differences](super::sliding).
//!
//! The choice compares rough counts of cycles. Their coefficients are estimates by hand, and change
//! only the speed.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use gridmatch_core::cells::{Rule, Tile};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Sink, work};
use gridmatch_simd::{Kernels, Terms, VectorKey};

use super::sliding::{Period, Slide};
use crate::choice::{Choice, Forced};
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::planar::Planar;
use crate::filter::scatter::{scatter, scattered_cells};
use crate::filter::survivors::{Survivors, Word, ones};

/// The size of the planar copy, which should stay in the second-level cache. Chosen by hand on real
/// pictures.
const WINDOW_BYTES: usize = 256 << 10;

/// The survivors from which a price is taken. Chosen by hand.
const SAMPLES: usize = 8;

/// Fewer survivors are priced without sliding. Chosen by hand.
const PERIOD_SURVIVORS: usize = 4096;

#[derive(Debug)]
pub(super) struct Verifier<K> {
    rule: Arc<Rule<K>>,
    kernels: Kernels,
    forced: Forced,
    period: OnceLock<Option<Period>>,
    /// The most cells that the memory allows in a list of [`Terms`].
    max_terms: usize,
}

/// What it takes to verify one survivor of a tile.
#[derive(Clone, Copy, Debug)]
pub(super) struct Price {
    pub cycles: f64,
    /// The share of the pattern that is read before the count passes the limit.
    pub share: f64,
}

impl Price {
    /// One that anything else beats.
    pub const PROHIBITIVE: Self = Self { cycles: f64::INFINITY, share: 1.0 };
}

#[derive(Clone, Copy)]
enum Method {
    /// One position at a time, a pattern row in each vector.
    Sparse,
    /// A vector of positions at a time.
    Dense,
    /// Every position in the row, from the one a period before.
    Sliding(Period),
}

impl<K: VectorKey> Verifier<K> {
    pub fn new(Setup { rule, kernels, forced, max_memory, .. }: &Setup<K>) -> Self {
        // A list takes three times its size while it doubles. One of all the cells and one of under
        // half of them leave a quarter of the memory to the key index.
        let term = size_of::<usize>() + 2 * rule.lanes() * size_of::<K>();
        let max_terms = max_memory / (6 * term);
        Self {
            rule: rule.clone(),
            kernels: *kernels,
            forced: *forced,
            period: OnceLock::new(),
            max_terms,
        }
    }

    fn period(&self) -> Option<Period> {
        let fits = |period: &Period| period.terms <= self.max_terms / 2;
        *self.period.get_or_init(|| match self.forced.answer(Choice::Sliding) {
            Some(false) => None,
            answer => Period::of(&self.rule, answer.is_some()).filter(fits),
        })
    }

    /// The price of `survivors`, from how far the count gets at a few of them.
    #[inline(never)]
    pub fn price(&self, job: &Job<'_, K>, survivors: &Survivors) -> Price {
        let (rule, words, ends) = (&*self.rule, survivors.words(), job.ends());
        let rows = scattered_rows(rule, &job.tile);
        let depth = |word: Word| {
            let mut start = coords::unravel(word.row, &ends[..ends.len() - 1]);
            start.push(word.first_column());
            self.kernels.count_at(rule, &rows, job.tile.from(&start), job.max_errors).1
        };
        let depths: usize = scatter(words.len()).take(SAMPLES).map(|at| depth(words[at])).sum();
        let depth = depths.div_ceil(SAMPLES.min(words.len()).max(1));
        // Finding the period reads the pattern once for each that is tried.
        let is_thick = survivors.count() >= PERIOD_SURVIVORS;
        let terms = match is_thick.then(|| self.period()).flatten() {
            // A move has two counts to make and to add up.
            Some(period) => 2 * period.terms,
            None => usize::MAX,
        };
        let terms = terms.min(rule.significant_cells() * depth / rows.len());
        let vectors = words.len() * 64 / self.kernels.lanes::<K>();
        let dense = (vectors * self.one_vector(terms)) as f64 / survivors.count() as f64;
        let cycles = dense.min(self.one_position(depth) as f64);
        Price { cycles, share: depth as f64 / rows.len() as f64 }
    }

    /// The cycles for so many `rows` at one position.
    fn one_position(&self, rows: usize) -> usize {
        let row_keys = self.rule.width() * self.rule.lanes();
        30 + rows * (6 + 4 * row_keys.div_ceil(self.kernels.lanes::<K>()))
    }

    /// The cycles for so many `terms` at a vector of positions.
    fn one_vector(&self, terms: usize) -> usize {
        40 + self.kernels.lanes::<K>() + 2 * terms * self.rule.compared_lanes().len()
    }

    /// Reports the survivors in `scratch` that are matches.
    #[inline(never)]
    pub fn verify(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        if scratch.survivors.count() == 0 {
            return ControlFlow::Continue(());
        }
        let leading = &self.rule.shape()[..job.first_end.len() - 1];
        // The dense methods read a planar copy of a few rows of ends, which stays in cache.
        let (row_axis, mut window) = (leading.len() - 1, Coords::from_slice(self.rule.shape()));
        window[row_axis + 1] = job.tile.width();
        let row_bytes =
            coords::volume(&window) / leading[row_axis] * self.rule.lanes() * size_of::<K>();
        window[row_axis] =
            (WINDOW_BYTES / row_bytes).max(2 * leading[row_axis]).min(job.tile.shape()[row_axis]);
        // Memory that is touched for the first time costs a few cycles a byte.
        let scratch_growth =
            2 * (row_bytes * window[row_axis]).saturating_sub(scratch.planar.bytes());
        let mut tile = TileVerifier {
            verifier: self,
            job,
            ends: job.ends(),
            rows: scattered_rows(&self.rule, &job.tile),
            planar: &mut scratch.planar,
            planar_strides: coords::strides(&window),
            window_cost: row_bytes * window[row_axis] / 8,
            debt: 100 * self.rule.cells() + scratch_growth,
            window,
            loaded: None,
            terms: None,
            slide: None,
            distances: Vec::new(),
        };
        let words = scratch.survivors.sorted();
        words.chunk_by(|a, b| a.row == b.row).try_for_each(|words| tile.verify_row(words, sink))
    }
}

/// What the rows of one tile share. The dense methods' parts are built on first use.
struct TileVerifier<'a, K> {
    verifier: &'a Verifier<K>,
    job: &'a Job<'a, K>,
    ends: Coords,
    rows: Vec<(usize, usize)>,
    planar: &'a mut Planar<K>,
    planar_strides: Coords,
    /// The shape of the planar copy, the cycles that making it takes, and where it now begins.
    window: Coords,
    window_cost: usize,
    loaded: Option<Coords>,
    /// The cycles that sparse work must still add up to before the dense methods' parts pay.
    debt: usize,
    terms: Option<Terms<K>>,
    slide: Option<Slide<K>>,
    distances: Vec<u32>,
}

impl<K: VectorKey> TileVerifier<'_, K> {
    fn verify_row(&mut self, words: &[Word], sink: &mut Sink<'_>) -> ControlFlow<()> {
        let (job, Verifier { rule, kernels, .. }) = (self.job, self.verifier);
        let last = self.ends.len() - 1;
        let start = coords::unravel(words[0].row, &self.ends[..last]);
        let text = job.tile.from(&start);
        let mut end = coords::add(&start, job.first_end);
        end.push(0);
        let mut report = |column: usize, distance: usize| {
            if distance > job.max_errors {
                return ControlFlow::Continue(());
            }
            end[last] = job.first_end[last] + column;
            sink(&end, distance)
        };

        let first = words[0].first_column();
        match self.choose(words, &start) {
            Method::Sparse => {
                for word in words {
                    job.poll()?;
                    for column in word.columns() {
                        report(column, self.count_at(text, column, job.max_errors).0)?;
                    }
                }
            }
            Method::Dense => {
                let planar_row = self.load_planar(&start);
                let terms = self.terms.get_or_insert_with(|| {
                    let mut terms = Terms::default();
                    for cell in scattered_cells(rule) {
                        terms.push(rule, cell, planar_offset(rule, &self.planar_strides, cell));
                    }
                    terms
                });
                for word in words {
                    job.poll()?;
                    let (first, mut counts) = (word.first_column(), [0; 64]);
                    let counts = &mut counts[..=word.last_column() - first];
                    work::count(terms.len());
                    kernels.tally(
                        self.planar.planes(),
                        terms,
                        planar_row + first,
                        job.max_errors as u32,
                        counts,
                    );
                    for index in ones(word.bits >> (first % 64)) {
                        report(first + index, counts[index] as usize)?;
                    }
                }
            }
            Method::Sliding(period) => {
                job.poll()?;
                let planar_row = self.load_planar(&start);
                self.distances.resize(words[words.len() - 1].last_column() + 1 - first, 0);
                for index in 0..period.columns.min(self.distances.len()) {
                    self.distances[index] = self.count_at(text, first + index, usize::MAX).0 as u32;
                }
                let offset_of = |cell| planar_offset(rule, &self.planar_strides, cell);
                let slide = self.slide.get_or_insert_with(|| Slide::new(rule, period, offset_of));
                work::count(period.terms * self.distances.len().div_ceil(64));
                slide.extend(
                    *kernels,
                    self.planar.planes(),
                    planar_row + first,
                    &mut self.distances,
                );
                // The key index may have reported those in between.
                for column in words.iter().flat_map(|word| word.columns()) {
                    report(column, self.distances[column - first] as usize)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Estimates each method's cycles, from how far the count gets at the row's first survivor.
    fn choose(&mut self, words: &[Word], start: &[usize]) -> Method {
        let Verifier { rule, kernels, forced, max_terms, .. } = self.verifier;
        let may_be_dense = rule.cells() <= *max_terms && forced.or(Choice::Dense, true);
        if forced.or(Choice::Sliding, false)
            && let Some(period) = self.verifier.period()
        {
            return Method::Sliding(period);
        } else if may_be_dense && forced.or(Choice::Dense, false) {
            return Method::Dense;
        }
        let survivors: usize = words.iter().map(|word| word.bits.count_ones() as usize).sum();
        if survivors < 8 {
            return Method::Sparse;
        }
        let vector = kernels.lanes::<K>();
        let depth = self
            .count_at(self.job.tile.from(start), words[0].first_column(), self.job.max_errors)
            .1;
        let one_position = |rows| self.verifier.one_position(rows);
        let sparse = survivors * one_position(depth);
        self.debt = self.debt.saturating_sub(sparse);
        if self.debt > 0 {
            return Method::Sparse;
        }

        // One copy serves several rows, if they need it too.
        let copy = if self.planar_row(start).is_some() { 0 } else { self.window_cost / 8 };
        let one_vector = |terms| self.verifier.one_vector(terms);
        let vectors: usize =
            words.iter().map(|word| (word.last_column() - word.first_column()) / vector + 1).sum();
        let dense = vectors * one_vector(rule.significant_cells() * depth / self.rows.len());
        let span = words[words.len() - 1].last_column() - words[0].first_column();
        let sliding = |period: Period| {
            (span / vector + 1) * one_vector(period.terms)
                + 2 * span
                + period.columns * one_position(self.rows.len())
        };
        match self.verifier.period() {
            Some(period) if sliding(period) + copy < sparse.min(dense + copy) => {
                Method::Sliding(period)
            }
            _ if dense + copy < sparse && may_be_dense => Method::Dense,
            _ => Method::Sparse,
        }
    }

    fn count_at(&self, row: &[K], column: usize, limit: usize) -> (usize, usize) {
        let Verifier { rule, kernels, .. } = self.verifier;
        let (count, rows) =
            kernels.count_at(rule, &self.rows, &row[column * rule.lanes()..], limit);
        work::count(rows * rule.width().div_ceil(64));
        (count, rows)
    }

    /// Where the row of positions at `start` begins in the planar copy, if that holds it.
    fn planar_row(&self, start: &[usize]) -> Option<usize> {
        let inside = coords::zip_with(start, self.loaded.as_ref()?, usize::wrapping_sub);
        let spare = coords::zip_with(&self.window, self.verifier.rule.shape(), |window, side| {
            window - side
        });
        inside
            .iter()
            .zip(spare)
            .all(|(&at, spare)| at <= spare)
            .then(|| coords::offset(&inside, &self.planar_strides))
    }

    fn load_planar(&mut self, start: &[usize]) -> usize {
        self.planar_row(start).unwrap_or_else(|| {
            let tile = &self.job.tile;
            let range = |axis: usize| {
                let first =
                    start.get(axis).map_or(0, |&at| at.min(tile.shape()[axis] - self.window[axis]));
                first..first + self.window[axis]
            };
            let ranges: Vec<_> = (0..self.window.len()).map(range).collect();
            self.planar.load(
                self.verifier.kernels,
                self.verifier.rule.compared_lanes(),
                &tile.crop(&ranges),
            );
            let corner = self.loaded.insert(ranges.iter().map(|range| range.start).collect());
            coords::offset(start, &self.planar_strides)
                - coords::offset(corner, &self.planar_strides)
        })
    }
}

/// Each pattern row's number and offset in `tile`, in the order to try them.
pub(super) fn scattered_rows<K: VectorKey>(
    rule: &Rule<K>,
    tile: &Tile<'_, K>,
) -> Vec<(usize, usize)> {
    let offsets = coords::offsets(&rule.shape()[..rule.shape().len() - 1], tile.strides());
    scatter(offsets.len()).map(|row| (row, offsets[row])).collect()
}

fn planar_offset<K: VectorKey>(rule: &Rule<K>, strides: &[usize], cell: usize) -> usize {
    coords::offset(&coords::unravel(cell, rule.shape()), strides)
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::Example;

    #[test]
    fn sliding_over_a_gap_reports_only_the_survivors() {
        let (pattern, text) = (".".repeat(64), ".".repeat(64 * 40));
        let example = Example::new(Model::Hamming, &[&pattern[..]; 16], &[&text[..]; 16], 0);
        let (mut scratch, mut found) = (Scratch::default(), 0);
        scratch.survivors.fill(1, 64 * 39);
        scratch.survivors.retain(&mut |_, column| column / 64 != 7);
        let verifier = Verifier::new(&example.setup);
        let flow = verifier.verify(&example.job(), &mut scratch, &mut |_, _| {
            found += 1;
            ControlFlow::Continue(())
        });
        assert_eq!((flow.is_continue(), found), (true, 64 * 38));
        assert!(verifier.period.get().is_some_and(Option::is_some));
    }
}
