//! `Searcher`, with every option, against its `naive` engine.

#![no_main]

use gridmatch::*;
use gridmatch_core::coords;
use gridmatch_engines::Forced;
use gridmatch_fuzz::{Dice, Scene, served, stages};

/// The largest pattern and text of each kind of case. They are as large as `naive` can afford.
fn sides(dice: &mut Dice, model: Model) -> (&'static [usize], &'static [usize]) {
    let kinds: &[(&[usize], &[usize])] = match model {
        Model::Hamming => &[
            (&[4, 4], &[12, 20]),
            (&[6, 12], &[24, 150]),
            (&[2, 140], &[5, 300]),
            (&[20, 12], &[70, 40]),
            (&[150], &[1500]),
            (&[3, 4, 5], &[6, 10, 70]),
            (&[2, 2, 3, 3], &[4, 4, 7, 7]),
        ],
        Model::Ks => &[
            (&[4, 6], &[40, 50]),
            (&[3, 70], &[20, 90]),
            (&[140], &[600]),
            (&[12], &[5000]),
            (&[2, 3, 5], &[4, 18, 20]),
        ],
        Model::Ncc | Model::Ccc => &[
            (&[4, 6], &[12, 30]),
            (&[20, 20], &[40, 60]),
            (&[36, 40], &[44, 56]),
            (&[140], &[400]),
            (&[9, 9, 10], &[12, 12, 16]),
        ],
        Model::Rc if dice.one_in(3) => {
            &[(&[40], &[200]), (&[3, 3, 3], &[6, 6, 9]), (&[2, 2, 2, 2], &[3, 3, 4, 4])]
        }
        _ => &[
            (&[4, 4], &[12, 12]),
            (&[5, 5], &[70, 20]),
            (&[5, 5], &[20, 70]),
            (&[18; 2], &[20; 2]),
        ],
    };
    dice.pick(kinds)
}

/// A scene, and the errors to allow in it.
fn scene(dice: &mut Dice, model: Model) -> (Scene, usize) {
    // Some stages of the scores come only with a large pattern and many ends.
    if !model.counts_errors() && dice.one_in(4) {
        let (side, text) = dice.pick(&[(24, [110, 110]), (40, [130, 150])]);
        let scene = Scene::of_shapes(dice, &[vec![side; 2]], &text, &[1, 60, 100_000, 100_000]);
        return (scene, side * side);
    }
    let ((pattern, text), count) = (sides(dice, model), dice.pick(&[1, 1, 1, 1, 1, 3]));
    let scene = Scene::new(dice, count, pattern, text);
    let max_errors = dice.errors(scene.patterns[0].view().len());
    (scene, max_errors)
}

type Convert = fn(&[Number]) -> SampleBuf;

fn convert<T: Sample>(numbers: &[Number]) -> SampleBuf {
    T::erase_vec(numbers.iter().map(|&number| T::nearest(number)).collect())
}

const TYPES: [Convert; 10] = [
    convert::<u8>,
    convert::<u16>,
    convert::<u32>,
    convert::<u64>,
    convert::<i8>,
    convert::<i16>,
    convert::<i32>,
    convert::<i64>,
    convert::<f32>,
    convert::<f64>,
];

/// The numbers that symbols stand for, from the plain to those at the types' edges.
const VALUES: [fn(i128) -> Number; 7] = [
    Number::Int,
    |symbol| Number::Int(symbol * 85 % 256),
    |symbol| Number::Int(symbol * 257 - 300),
    |symbol| Number::Int((1 << 53) + symbol),
    |symbol| Number::Int((1 << 63) - 2 + symbol),
    |symbol| Number::Float(symbol as f64 / 10.0),
    |symbol| Number::Float([0.0, f64::NAN, -0.0, f64::INFINITY, -1e300, 1.0][symbol as usize % 6]),
];

/// How symbols become cells.
#[derive(Clone, Copy)]
struct Cells {
    channels: usize,
    value: fn(i128) -> Number,
    convert: Convert,
}

impl Cells {
    /// `symbols` in a buffer whose axes, that of the channels among them, are in any order, and
    /// may run backwards or have gaps.
    fn store(self, dice: &mut Dice, symbols: &Array<u16>) -> GridBuf {
        let shape = [symbols.shape(), &[self.channels]].concat();
        let mut layout = Layout::row_major(&shape).unwrap();
        let mut len = layout.len();
        if dice.one_in(3) {
            let padded: Vec<_> = shape.iter().map(|side| side + dice.below(2)).collect();
            let order = dice.pick(&[Layout::row_major, Layout::column_major]);
            let ranges: Vec<_> = shape.iter().map(|&side| 0..side).collect();
            (layout, len) =
                (order(&padded).unwrap().crop(&ranges).unwrap(), coords::volume(&padded));
            if dice.one_in(2) {
                layout = layout.flipped(dice.below(shape.len())).unwrap();
            }
        }
        let mut numbers = vec![Number::Int(77); len];
        for (index, at) in coords::positions(&shape).enumerate() {
            // No one channel tells the symbols apart.
            let (symbol, channel) = (symbols.as_slice()[index / self.channels], at[at.len() - 1]);
            let bits = (channel..10).step_by(self.channels).map(|bit| symbol & 1 << bit);
            numbers[layout.offset(&at)] = (self.value)(bits.sum::<u16>().into());
        }
        GridBuf::new((self.convert)(&numbers), layout)
            .unwrap()
            .with_channel_axis(shape.len() - 1)
            .unwrap()
    }
}

/// The patterns and the text as grids, mostly of bytes, and now and then of two types.
fn grids(dice: &mut Dice, scene: &Scene) -> (Vec<GridBuf>, GridBuf) {
    let mut cells = Cells {
        channels: dice.pick(&[1, 1, 1, 2, 3, 3, 4, 5]),
        value: VALUES[dice.below(2)],
        convert: TYPES[0],
    };
    if dice.one_in(2) {
        (cells.value, cells.convert) = (dice.pick(&VALUES), dice.pick(&TYPES));
    }
    let text = cells.store(dice, &scene.text);
    if dice.one_in(4) {
        cells.convert = dice.pick(&TYPES);
    }
    (scene.patterns.iter().map(|pattern| cells.store(dice, pattern)).collect(), text)
}

fn mask(dice: &mut Dice, shape: &[usize]) -> Option<Array<bool>> {
    let rarity = dice.pick(&[None, None, None, None, Some(2), Some(9)])?;
    let (mut cells, len) = (dice.fork(), coords::volume(shape));
    let certain = dice.below(len);
    Array::new((0..len).map(|cell| cell == certain || !cells.one_in(rarity)).collect(), shape).ok()
}

/// The options that decide what is found.
fn question(
    dice: &mut Dice,
    model: Model,
    pattern: &Array<u16>,
    max_errors: usize,
) -> SearcherBuilder {
    let mut options = Searcher::builder()
        .model(model)
        .max_errors(max_errors)
        .tolerance(dice.pick(&[0.0, 0.0, 0.0, 0.0, 0.1, 1.0, 85.0, 300.0]))
        .no_overlap(dice.one_in(6));
    if pattern.shape().len() > 1 && dice.one_in(12) {
        options = options.orient(dice.pick(Orient::ALL));
    } else if pattern.shape().len() > 1 && pattern.view().len() <= 400 && dice.one_in(8) {
        let (first, step) = (dice.below(360) as f64, dice.pick(&[1.0, 4.0, 45.0]));
        options = options.angles(Angles::stepped(first..=first + 2.0 * step, step));
        if dice.one_in(2) {
            options = options.scales(Scales::stepped(0.9..=1.0, 0.1));
        }
    }
    if !model.counts_errors() && !dice.one_in(4) {
        options = options.max_errors(usize::MAX);
    }
    if dice.one_in(12) {
        options = options.max_overlap(Overlap::Percent(dice.below(101) as f64));
    }
    match dice.below(10) {
        7 => options.max_count(dice.below(5)),
        8 => options.best(dice.below(5)),
        9 => options.best(dice.below(5)).max_errors(usize::MAX),
        _ => options,
    }
}

/// Each choice on, off or left to its estimate.
fn forced(dice: &mut Dice) -> Forced {
    let signs = dice.pick(&[" ", " +-", "-+-", "----+ ", "    +-"]).as_bytes();
    let word = |name: &&str| match dice.pick(signs) {
        b' ' => None,
        sign => Some(format!("{}{name} ", char::from(sign))),
    };
    Forced::NAMES.iter().filter_map(word).collect::<String>().parse().unwrap()
}

/// The distance of a copy, or else one of the least that occur. `ends` are all, the best first.
fn exact_limit(dice: &mut Dice, scene: &Scene, ends: &[Match]) -> Option<usize> {
    let copy = scene.copies.get(dice.below(scene.copies.len() + 1));
    let planted = copy.and_then(|end| ends.iter().find(|found| *found.end() == **end));
    let rank = dice.pick(&[0, 3, 40]);
    planted.or(ends.get(rank)).map(Match::distance)
}

/// The options that must not change what is found.
fn method(dice: &mut Dice, options: &SearcherBuilder, longest: usize) -> SearcherBuilder {
    let levels: Vec<_> = SimdLevel::available().collect();
    let options = options.clone().simd(dice.pick(&levels)).threads(dice.pick(&[1, 1, 1, 2, 3]));
    let options = options.force(forced(dice));
    if dice.one_in(3) { options.tile_side(longest.div_ceil(dice.within(1..=5))) } else { options }
}

fn in_bands(dice: &mut Dice, searcher: &Searcher, text: &Grid<'_>) -> Result<Vec<Match>> {
    let (mut stream, mut found, rows) = (searcher.stream(), Vec::new(), text.shape()[0]);
    let mut band: Vec<_> = text.shape().iter().map(|&side| 0..side).collect();
    band[0].end = 0;
    while band[0].end < rows {
        band[0] = band[0].end..rows.min(band[0].end + dice.within(rows / 8..=rows / 2 + 1));
        found.extend(stream.push(text.crop(&band)?)?.collect::<Result<Vec<_>>>()?);
    }
    Ok([found, stream.finish()?].concat())
}

#[track_caller]
fn assert_same(found: &[Match], expected: &[Match], context: impl Fn() -> String) {
    if let Some(at) =
        (0..found.len().max(expected.len())).find(|&i| found.get(i) != expected.get(i))
    {
        panic!("match {at} is {:?}, not {:?}\n{}", found.get(at), expected.get(at), context());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use Algorithm::*;
    let dice = &mut Dice::new(bytes);
    let model = dice.pick(&[Model::ALL, &[Model::Hamming; 3], &[Model::Ncc; 2]].concat());
    let (scene, max_errors) = scene(dice, model);
    let (patterns, text) = grids(dice, &scene);
    let masks: Vec<_> = scene.patterns.iter().map(|pattern| mask(dice, pattern.shape())).collect();
    let build = |options: &SearcherBuilder| {
        let masked = patterns.iter().zip(&masks);
        options
            .build_many(masked.map(|(cells, m)| m.iter().fold(Pattern::new(cells), Pattern::mask)))
    };

    let by_naive = |options: &SearcherBuilder| {
        let naive = options.clone().algorithm(Naive).threads(1).tile_side(usize::MAX);
        match build(&naive) {
            Err(Error::Unscorable { .. }) => None,
            // Every pose of a range can be flat.
            Err(Error::InvalidOption { option: "angle" | "scale", .. }) => None,
            searcher => Some(searcher.unwrap().find_all(&text).unwrap()),
        }
    };

    let mut options = question(dice, model, &scene.patterns[0], max_errors);
    if !model.counts_errors() {
        // A bound is nearest to failing just at, or just above, a true score.
        let Some(best) = by_naive(&options.clone().best(dice.pick(&[1, 4, 40, 4000]))) else {
            return;
        };
        let score = best.last().map_or(0.5, Match::score) + dice.pick(&[0.0, 0.0, 1e-9]);
        options = options.min_score(score.min(1.0));
    } else if !dice.one_in(3) {
        // Likewise at a true distance.
        let all = options.clone().max_errors(usize::MAX).no_overlap(false).best(usize::MAX);
        let Some(ends) = by_naive(&all) else { return };
        options = options.max_errors(exact_limit(dice, &scene, &ends).unwrap_or(max_errors));
    }
    let Some(expected) = by_naive(&options) else { return };
    let own: &[_] = match model {
        Model::Hamming => &[AnchorRows, BitPlane, KeyIndex, SlidingCount],
        Model::Ks => &[MyersLanes],
        Model::Ncc | Model::Ccc => &[Pyramid, Pyramid, Fft],
        _ => &[Wavefront],
    };
    let longest = *scene.text.shape().iter().max().unwrap();
    for algorithm in [Auto, dice.pick(own), dice.pick(Algorithm::ALL)] {
        let options = method(dice, &options, longest).algorithm(algorithm);
        let (streamed, is_tight, monitor) = (dice.one_in(5), dice.one_in(8), Monitor::new());
        let options =
            if is_tight { options.max_memory(1 << dice.within(16..=23)) } else { options };
        let found = build(&options).and_then(|searcher| match streamed {
            true => in_bands(dice, &searcher, &text.grid()),
            false => searcher.find_all(Input::new(&text).monitor(&monitor)),
        });
        stages::tell_new(&monitor);
        if is_tight && matches!(found, Err(Error::Memory { .. })) {
            continue;
        }
        let found = if algorithm == Auto { Some(found.unwrap()) } else { served(found) };
        let context =
            || format!("{options:?}\nstreamed: {streamed}\n{patterns:?}\n{masks:?}\n{text:?}");
        found.inspect(|found| assert_same(found, &expected, context));
    }
});
