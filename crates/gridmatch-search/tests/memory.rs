//! The memory limit, against an allocator that counts. It sees every thread, so this is one test in a
//! program of its own.

#[expect(dead_code, reason = "only the dice are used here")]
#[path = "search/cases.rs"]
mod cases;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Grid, GridBuf, Layout, Model, Result};
use gridmatch_search::{Algorithm, Angles, MaxErrors, Orient, Scales, Searcher, SearcherBuilder};
use peak_alloc::PeakAlloc;

use self::cases::{Dice, setting};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// What each thread may add to the limit, as `SearcherBuilder::max_memory` says.
const CONSTANT: usize = 512 << 10;

#[derive(Clone, Copy, Debug)]
enum Texture {
    Flat,
    Periodic,
    Random,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Selection {
    All,
    Count,
    Best,
    NoOverlap,
    BestApart,
    Map,
    Stream,
    Poses,
    Patterns,
    Verified,
    VerifiedSizes,
}

const TEXTURES: [Texture; 3] = [Texture::Flat, Texture::Periodic, Texture::Random];

const SELECTIONS: [Selection; 11] = {
    use Selection::*;
    [All, Count, Best, NoOverlap, BestApart, Map, Stream, Poses, Patterns, Verified, VerifiedSizes]
};

/// Patterns, each with the largest text that it is sought in.
const SHAPES: &[(&[usize], &[usize])] = &[
    (&[2, 3], &[400, 500]),
    (&[20, 24], &[200, 500]),
    (&[90, 110], &[200, 260]),
    (&[240, 260], &[250, 280]),
    (&[2500, 2], &[6000, 3]),
    (&[3, 2500], &[8, 6000]),
    (&[12], &[200_000]),
    (&[6000], &[30_000]),
    (&[3, 2, 2], &[3000, 3, 4]),
    (&[14, 16, 18], &[30, 40, 70]),
];

#[derive(Debug)]
struct Case {
    algorithm: Algorithm,
    model: Model,
    texture: Texture,
    selection: Selection,
    shapes: (&'static [usize], &'static [usize]),
    /// Whether a cell is three floats, and not a byte.
    is_wide: bool,
    percent: f64,
    threads: usize,
}

impl Case {
    fn cells(&self, shape: &[usize]) -> GridBuf {
        let (mut dice, channels) = (Dice(7), if self.is_wide { 3 } else { 1 });
        let value = |(index, at): (usize, Coords)| match self.texture {
            // A flat pattern has no score.
            Texture::Flat => u8::from(index == 1),
            Texture::Periodic => (at.iter().sum::<usize>() % 2 * 9) as u8,
            Texture::Random => dice.below(256) as u8,
        };
        let shape = [shape, &[channels]].concat();
        let bytes = Vec::from_iter(coords::positions(&shape).enumerate().map(value));
        let layout = Layout::row_major(&shape).unwrap();
        let grid = match self.is_wide {
            true => GridBuf::new(Vec::from_iter(bytes.into_iter().map(f64::from)), layout),
            false => GridBuf::new(bytes, layout),
        };
        grid.unwrap().with_channel_axis(shape.len() - 1).unwrap()
    }

    fn options(&self, limit: usize) -> SearcherBuilder {
        let options = Searcher::builder().algorithm(self.algorithm).model(self.model);
        let options = options.threads(self.threads).max_memory(limit);
        let options = match self.model.counts_errors() {
            true => options.max_errors(MaxErrors::Percent(self.percent)),
            false => options.min_score(0.9 - self.percent / 30.0),
        };
        match self.selection {
            Selection::Best => options.best(1000),
            Selection::NoOverlap => options.no_overlap(true),
            Selection::BestApart => options.best(5).no_overlap(true),
            Selection::Poses if self.shapes.0.len() == 1 => options.scale(&[0.5, 1.0, 1.2]),
            Selection::Poses if self.shapes.0[0] > 50 => options.orient(Orient::Rotations),
            Selection::Poses => options
                .angles(Angles::stepped(0.0..=350.0, 25.0))
                .scales(Scales::stepped(0.8..=1.0, 0.2)),
            Selection::Verified if !self.model.counts_errors() => options.verify(true),
            Selection::VerifiedSizes if !self.model.counts_errors() => {
                options.max_flaw(1e9).scale(&[0.9, 1.02])
            }
            _ => options,
        }
    }

    fn searcher(&self, pattern: &GridBuf, limit: usize) -> Result<Searcher> {
        let count = if self.selection == Selection::Patterns { 32 } else { 1 };
        self.options(limit).build_many((0..count).map(|_| pattern))
    }

    fn search(&self, searcher: &Searcher, text: Grid<'_>) -> Result<()> {
        match self.selection {
            Selection::Count => searcher.count(text).map(drop),
            Selection::Map if self.model.counts_errors() => searcher.distance_map(text).map(drop),
            Selection::Map => searcher.score_map(text).map(drop),
            Selection::Stream => {
                let mut stream = searcher.stream();
                stream.push(text)?.try_for_each(|found| found.map(drop))?;
                stream.finish().map(drop)
            }
            _ => searcher.find_iter(text)?.try_for_each(|found| found.map(drop)),
        }
    }

    /// As much of `text` as makes a few tiles and takes a moment, if any does.
    fn affordable<'a>(&self, searcher: &Searcher, text: Grid<'a>) -> Result<Option<Grid<'a>>> {
        use Algorithm::*;
        let (plan, pattern) = (searcher.plan(&text)?, self.shapes.0);
        let is_own = matches!(self.algorithm, Auto | AnchorRows | BitPlane | KeyIndex)
            || matches!(self.algorithm, SlidingCount | MyersLanes | Wavefront | Pyramid | Fft);
        let has_table = matches!(self.model, Model::R | Model::C | Model::Rc);
        let is_rigid = !has_table && self.model != Model::Ks;
        let steps: usize = if has_table { 1 << 20 } else { 1 << 22 } << if is_own { 6 } else { 0 };
        let each = (coords::volume(pattern) + 200) * (plan.poses() + self.shapes.0.len() / 3);
        // Each exact score is slow, and a search for the best makes several passes.
        let is_best = matches!(self.selection, Selection::Best | Selection::BestApart);
        let steps =
            steps / if self.model.counts_errors() { 1 } else { 8 } / if is_best { 4 } else { 1 };
        let mut ends = coords::map(plan.tile(), |side| 2 * side);
        loop {
            let sides = coords::zip_with(&ends, pattern, |ends, side| ends + side - 1);
            let sides = coords::zip_with(&sides, text.shape(), usize::min);
            let tiles = coords::volume(&coords::zip_with(&sides, plan.tile(), usize::div_ceil));
            let ends_and_tiles = [coords::volume(&ends), coords::volume(&sides) * tiles];
            if ends_and_tiles[usize::from(!is_rigid)].saturating_mul(each) <= steps {
                return text.crop(&Vec::from_iter(sides.iter().map(|&side| 0..side))).map(Some);
            }
            match ends.iter_mut().max() {
                Some(longest) if *longest > 1 => *longest /= 2,
                _ => return Ok(None),
            }
        }
    }

    /// Searches under the least limit that is not refused, and under larger ones. Every attempt,
    /// even one that is refused, is given to `judge` with its limit and its peak.
    fn try_limits(&self, judge: &mut dyn FnMut(usize, usize, &Result<()>)) {
        let (pattern, text) = (self.cells(self.shapes.0), self.cells(self.shapes.1));
        let (mut limit, mut accepted) = (16 << 10, 0);
        while accepted < 3 && limit < 256 << 20 {
            let (before, mut copied) = (HEAP.current_usage(), 0);
            HEAP.reset_peak_usage();
            let outcome = self.searcher(&pattern, limit).and_then(|searcher| {
                let Some(text) = self.affordable(&searcher, text.grid())? else { return Ok(()) };
                // A stream's copy of its band is the text.
                if self.selection == Selection::Stream {
                    copied = text.layout().len() * text.channels() * text.sample_type().size();
                }
                self.search(&searcher, text)
            });
            judge(limit, HEAP.peak_usage().saturating_sub(before + copied), &outcome);
            match outcome {
                Ok(()) => (accepted, limit) = (accepted + 1, limit << (1 + accepted)),
                Err(Error::Memory { needed, limit: stated }) => {
                    assert!(stated == limit && needed > limit, "{needed} of {stated}: {self:?}");
                    limit = needed.max(limit + limit / 3);
                }
                Err(Error::Unsupported { .. } | Error::Unscorable { .. }) => return,
                Err(Error::InvalidOption { option: "model", .. }) => return,
                Err(error) => panic!("{error}: {self:?}"),
            }
        }
    }
}

/// Every algorithm under every model, and `auto` with every selection, on each texture.
fn cases(dice: &mut Dice) -> Vec<Case> {
    let mut all = Vec::new();
    for (&algorithm, &model) in
        Algorithm::ALL.iter().flat_map(|a| Model::ALL.iter().map(move |m| (a, m)))
    {
        // Those that it serves. A small search tells, since none is refused for its size.
        let serves = |percent: f64, ndim: usize| {
            let case = Case {
                algorithm,
                model,
                texture: Texture::Random,
                selection: Selection::All,
                shapes: (&[16; 3][..ndim], &[20; 3][..ndim]),
                is_wide: false,
                percent,
                threads: 1,
            };
            let searcher = case.searcher(&case.cells(case.shapes.0), usize::MAX).unwrap();
            searcher.plan(&case.cells(case.shapes.1)).is_ok()
        };
        let shapes = Vec::from_iter(SHAPES.iter().copied().filter(|own| serves(0.0, own.0.len())));
        let Some(first) = shapes.first() else { continue };
        let percents = [0.0, 0.2, 5.0, 40.0]
            .map(|own: f64| own * f64::from(serves(own.max(7.0), first.0.len())));
        let some = [dice.pick(&SELECTIONS)];
        let selections = if algorithm == Algorithm::Auto { &SELECTIONS[..] } else { &some };
        for (&selection, texture) in selections.iter().flat_map(|s| TEXTURES.map(|t| (s, t))) {
            let (shapes, is_wide) = (dice.pick(&shapes), dice.one_in(4));
            let (percent, threads) = (dice.pick(&percents), dice.pick(&[1, 1, 3]));
            all.push(Case {
                algorithm,
                model,
                texture,
                selection,
                shapes,
                is_wide,
                percent,
                threads,
            });
        }
    }
    all
}

#[test]
fn a_search_keeps_within_its_limit_or_is_refused() {
    let mut dice = Dice(setting("GRIDMATCH_SEED"));
    let (mut faults, mut filled, mut refused) = (Vec::new(), 0, 0);
    let all = (0..setting("GRIDMATCH_EFFORT")).flat_map(|_| cases(&mut dice));
    let haste = setting("GRIDMATCH_HASTE") as usize;
    for case in all.step_by(haste) {
        case.try_limits(&mut |limit, peak, outcome| {
            if peak > limit + case.threads * CONSTANT {
                faults.push(format!("{peak} bytes of {limit}, {outcome:?}: {case:?}"));
            }
            filled += usize::from(peak > CONSTANT && peak > limit / 4);
            refused += usize::from(matches!(outcome, Err(Error::Memory { .. })));
        });
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    // Otherwise the searches would be too small to tell.
    assert!(
        filled.min(refused) > 20 / haste,
        "{filled} came near their limit; {refused} were refused"
    );
}
