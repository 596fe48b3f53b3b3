//! The definition: the score of one window, from its cells.
//!
//! Every score that is reported is this one, or one that is known to round to the same.

use gridmatch_core::cells::difference;
use gridmatch_core::{Number, Samples, Score, work};
use gridmatch_simd::{MAX_RUN_BYTES, Run};

use super::pattern::{Bytes, Template, WindowSums, rounded};
use super::sums::{bring_into_range, centre, dot};
use super::text::Text;

/// One template, laid on one tile.
pub(super) struct Exact<'a> {
    template: &'a Template,
    text: &'a Text<'a>,
    score: Score,
    /// The runs of cells, and for a text of bytes the runs of those.
    runs: Vec<(usize, usize)>,
    byte_runs: Vec<Run>,
    bytes: Option<(&'a [u8], &'a Bytes)>,
    window: Vec<f64>,
    origins: Vec<Number>,
}

impl<'a> Exact<'a> {
    pub fn new(template: &'a Template, text: &'a Text<'a>, score: Score) -> Self {
        let mut byte_runs = Vec::new();
        let (mut runs, lanes) = (template.stencil.runs_in_grid(&text.strides), text.lanes());
        // Rows that are as long as the text's follow one another, as colours do in a volume.
        runs.dedup_by(|next, run| {
            let follows = next.offset == run.offset + (run.len * lanes) as isize;
            run.len += if follows { next.len } else { 0 };
            follows
        });
        let bytes = text.bytes().and_then(|keys| {
            Some((keys, template.bytes(lanes, text.decoder.value(Samples::U8(&[0]), 0))?))
        });
        if bytes.is_some() {
            let pieces = |run: Run| {
                (0..run.len * lanes).step_by(MAX_RUN_BYTES).map(move |done| Run {
                    offset: run.offset + done as isize,
                    first: run.first * lanes + done,
                    len: (run.len * lanes - done).min(MAX_RUN_BYTES),
                })
            };
            byte_runs.extend(runs.iter().copied().flat_map(pieces));
        }
        let runs = runs.iter().map(|run| (run.offset as usize, run.len)).collect();
        Self {
            template,
            text,
            score,
            runs,
            byte_runs,
            bytes,
            window: Vec::new(),
            origins: Vec::new(),
        }
    }

    /// About the cycles that one window takes. An estimate by hand.
    pub fn cycles(text: &Text<'_>, cells: usize, channels: usize) -> usize {
        match text.bytes().filter(|_| channels <= text.lanes()) {
            Some(_) => 200 + cells * text.lanes() / 10,
            None => 400 + cells * channels * if text.lanes() == 1 { 1 } else { 2 },
        }
    }

    /// The score of the window that begins at key `at`, unless it holds NaN or an infinity.
    pub fn score(&mut self, at: usize) -> Option<f64> {
        work::count(self.template.stencil.count());
        let window = match self.bytes {
            Some((keys, bytes)) => self.sums_of_bytes(keys, bytes, at),
            None => self.sums_of_numbers(at)?,
        };
        Some(rounded(self.template.score(self.score, window)))
    }

    fn sums_of_bytes(&self, keys: &[u8], bytes: &Bytes, at: usize) -> WindowSums {
        let lanes = (self.text.lanes(), &bytes.kept);
        let sums = self.text.kernels.byte_sums((keys, at), &self.byte_runs, &bytes.weights, lanes);
        let cells = self.template.stencil.count() as i128;
        let (mut product, mut deviations) =
            (cells * i128::from(sums.product), cells * i128::from(sums.squares));
        let (cells, mut gap) = (cells as f64, 0.0);
        for lane in self.template.channels.iter().filter_map(|channel| channel.lane) {
            let (own, text) = (i128::from(bytes.sums[lane]), i128::from(sums.lanes[lane]));
            (product, deviations) = (product - own * text, deviations - text * text);
            gap += (bytes.bases[lane] * cells + (own - text) as i64 as f64).powi(2);
        }
        let [product, deviations] = [product, deviations]
            .map(|sum| difference(Number::Int(sum), Number::Int(0), 1.0) / cells);
        WindowSums { product, deviations, gap: gap / cells, unit: 1.0 }
    }

    fn sums_of_numbers(&mut self, at: usize) -> Option<WindowSums> {
        let Self { template, text, runs, window, origins, .. } = self;
        let cells = template.stencil.count();
        window.resize(cells * template.channels.len(), 0.0);
        origins.clear();
        for (channel, values) in template.channels.iter().zip(window.chunks_exact_mut(cells)) {
            let origin = text.value(at + runs[0].0, channel.lane);
            if !origin.to_f64().is_finite() {
                return None;
            }
            text.read_runs(at, runs, channel.lane, origin, values);
            origins.push(origin);
        }
        let sums = text.kernels.vectorised(
            #[inline(always)]
            || sums_of_values(template, window, origins),
        );
        sums.deviations.is_finite().then_some(sums)
    }
}

/// The sums of a `window` whose channels, each less its origin, follow one another.
#[inline(always)]
fn sums_of_values(template: &Template, window: &mut [f64], origins: &[Number]) -> WindowSums {
    let cells = template.stencil.count();
    let scale = bring_into_range(window);
    let unit = template.decoder.unit() / scale;
    let mut sums = WindowSums { product: 0.0, deviations: 0.0, gap: 0.0, unit };
    let channels = template.channels.iter().zip(template.planes()).zip(origins);
    for (((channel, own), &origin), values) in channels.zip(window.chunks_exact_mut(cells)) {
        let gap = template.mean_from(channel, origin) * scale - centre(values);
        sums.product += dot(own, values);
        sums.deviations += dot(values, values);
        sums.gap += cells as f64 * gap * gap;
    }
    sums
}
