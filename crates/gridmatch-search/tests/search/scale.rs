//! Large and repetitive texts: counted work, limits, laziness and cancellation.

use gridmatch_core::{Array, Error, Layout, Model, View, work};
use gridmatch_search::{Algorithm, Input, Monitor, Searcher};
use gridmatch_simd::SimdLevel;

use crate::cases::Dice;

fn picture(side: usize, mut cell: impl FnMut(usize, usize) -> u8) -> Array<u8> {
    Array::new(
        (0..side * side).map(|index| cell(index / side, index % side)).collect(),
        &[side, side],
    )
    .unwrap()
}

/// The side of a square that is near the largest that a text can be.
const HUGE_SIDE: usize = 1 << (usize::BITS / 2 - 2);

/// A flat text of any size, that takes no memory.
fn flat(shape: &[usize]) -> View<'static, u8> {
    View::with_layout(&[0], Layout::strided(shape, &vec![0; shape.len()]).unwrap()).unwrap()
}

#[test]
fn few_errors_read_few_rows() {
    let mut dice = Dice(1);
    let text = picture(1024, |_, _| dice.below(256) as u8);
    let pattern = text.view().crop(&[500..548, 300..348]).unwrap();
    for (max_errors, tolerance, share) in [(0, 0.0, 24), (0, 1.0, 24), (1, 0.0, 6), (8, 0.0, 3)] {
        let searcher = Searcher::builder()
            .max_errors(max_errors)
            .tolerance(tolerance)
            .threads(1)
            .build(&pattern)
            .unwrap();
        let (count, steps) = work::measure(|| searcher.count(&text).unwrap());
        assert_eq!(count, 1);
        assert!(steps < 1024 * 1024 / share, "{steps} cells read with {max_errors} errors");
    }
}

#[test]
fn work_on_repetitive_texts_grows_with_the_pattern_s_side_not_its_area() {
    let textures: [fn(usize, usize) -> u8; 4] =
        [|_, _| 0, |y, _| y as u8 % 2, |_, x| x as u8 % 2, |y, x| (x + y) as u8 % 2];
    for (index, texture) in textures.into_iter().enumerate() {
        for (side, max_errors) in [(64, 0), (128, 0), (128, 50)] {
            let (pattern, text) = (picture(side, texture), picture(side + 639, texture));
            let searcher =
                Searcher::builder().max_errors(max_errors).threads(1).build(&pattern).unwrap();
            let (count, steps) = work::measure(|| searcher.count(&text).unwrap());
            assert_eq!(count, if index == 0 { 640 * 640 } else { 640 * 320 });
            // Counting every cell of every match, 64 at a time, would take side² / 64 steps each.
            assert!(
                steps < (count * side * 2 / 3) as u64,
                "texture {index}, side {side}: {steps} steps"
            );
        }
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
fn positions_past_32_bits_are_right() {
    let row: Vec<u8> = (0..70_000).map(|column| u8::from(column == 69_990)).collect();
    let text =
        View::with_layout(&row, Layout::strided(&[70_000, 70_000], &[0, 1]).unwrap()).unwrap();
    let pattern: Vec<u8> = [0, 1].repeat(64);
    let searcher = Searcher::new(View::new(&pattern, &[64, 2]).unwrap()).unwrap();
    let last = searcher.find_iter(text).unwrap().last().unwrap().unwrap();
    assert_eq!(last.end(), [70_000, 69_991]);
}

#[test]
fn matches_come_before_the_text_is_searched() {
    let searcher = Searcher::new(flat(&[3, 3])).unwrap();
    let first: Vec<_> = searcher
        .find_iter(flat(&[HUGE_SIDE; 2]))
        .unwrap()
        .take(2)
        .map(|found| found.unwrap().end().to_vec())
        .collect();
    assert_eq!(first, [[3, 3], [3, 4]]);
}

#[test]
fn dense_matches_keep_their_order_in_little_memory() {
    let searcher =
        Searcher::builder().max_memory(64 << 10).threads(2).build(flat(&[2, 2, 2])).unwrap();
    let ends: Vec<_> = searcher
        .find_all(flat(&[6, 41, 101]))
        .unwrap()
        .iter()
        .map(|found| found.end().to_vec())
        .collect();
    assert_eq!(ends.len(), 5 * 40 * 100);
    assert!(ends.is_sorted_by(|a, b| a < b));
}

#[test]
fn another_thread_can_cancel_an_endless_search() {
    for (model, algorithm) in [
        (Model::Hamming, Algorithm::Auto),
        (Model::Ks, Algorithm::Auto),
        (Model::Rc, Algorithm::Auto),
        (Model::Rc, Algorithm::Naive),
    ] {
        let searcher = Searcher::builder()
            .model(model)
            .max_errors(1)
            .algorithm(algorithm)
            .tile_side(64)
            .build(flat(&[4, 4]))
            .unwrap();
        let monitor = Monitor::new();
        let outcome = std::thread::scope(|scope| {
            let search = scope.spawn(|| {
                searcher.count(Input::new(flat(&[HUGE_SIDE.min(1 << 24); 2])).monitor(&monitor))
            });
            while monitor.progress() == 0.0 && !search.is_finished() {
                std::thread::yield_now();
            }
            monitor.cancel();
            search.join().unwrap()
        });
        assert_eq!(outcome, Err(Error::Cancelled));
    }
}

#[test]
fn a_table_that_cannot_fit_is_refused_with_its_size() {
    let cube = flat(&[150; 3]);
    let refusal = Searcher::builder()
        .model(Model::Rc)
        .max_errors(200_000)
        .build(&cube)
        .unwrap()
        .find_all(&cube)
        .unwrap_err();
    assert!(
        matches!(refusal, Error::Memory { needed, limit: 0x4000_0000 } if needed as u64 > (1 << 36).min(usize::MAX as u64 / 2)),
        "{refusal}"
    );
    assert!(matches!(Searcher::builder().scale(&[1e9]).build(&cube), Err(Error::Memory { .. })));
}

#[test]
fn threads_drop_out_before_their_tiles_are_all_context() {
    for (model, side) in [(Model::Hamming, 650), (Model::Hamming, 1150), (Model::Ncc, 480)] {
        let pattern = picture(side, |y, x| (y + x) as u8);
        let searcher = Searcher::builder().model(model).threads(64).build(&pattern).unwrap();
        let plan = searcher.plan(flat(&[8000, 8000])).unwrap();
        let read: usize = plan.tile().iter().map(|ends| ends + side - 1).product();
        let ends: usize = plan.tile().iter().product();
        assert!(plan.threads() > 1 && read < 4 * ends, "{model}, {side}: {plan:?}");
    }
}

#[test]
fn a_table_that_cannot_fit_is_refused_even_if_its_engine_is_made_late() {
    let patterns = || std::iter::repeat_n(flat(&[4, 4]), 200).chain([flat(&[60, 60])]);
    let options = Searcher::builder().model(Model::Rc).max_errors(300).threads(8);
    let (text, mut outcomes) = (flat(&[300, 1]), Vec::new());
    for limit in (0..10).map(|step| (4 << 20) + (step << 23)) {
        let searcher = options.clone().max_memory(limit).build_many(patterns()).unwrap();
        let planned = searcher.plan(&text).map(drop);
        assert_eq!(searcher.count(&text).map(drop), planned);
        outcomes.push(planned.is_ok());
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false), "{outcomes:?}");
}

#[test]
fn an_empty_text_has_no_matches() {
    let pattern = picture(2, |y, x| (y + x) as u8);
    for &model in Model::ALL {
        let searcher = Searcher::builder().model(model).max_errors(9).build(&pattern).unwrap();
        for shape in [[0, 5], [5, 0], [0, 0]] {
            assert_eq!(searcher.find_all(flat(&shape)), Ok(Vec::new()));
        }
    }
}

#[test]
fn threads_that_share_many_patterns_find_what_each_finds_alone() {
    let mut dice = Dice(3);
    let text = picture(1024, |_, _| dice.below(4) as u8);
    let crop = |index: usize| text.view().crop(&[40 * index..40 * index + 8, 90..98]).unwrap();
    // Enough errors for the threads to start at once.
    let builder = Searcher::builder().model(Model::Ks).max_errors(9);
    let mut alone = Vec::new();
    for index in 0..19 {
        let found = builder.clone().threads(1).build(crop(index)).unwrap().find_all(&text).unwrap();
        assert!(!found.is_empty());
        alone.extend(found.iter().map(|found| (found.end().to_vec(), index, found.distance())));
    }
    alone.sort();

    let monitor = Monitor::new();
    let searcher = builder.threads(3).build_many((0..19).map(crop)).unwrap();
    let found = searcher.find_all(Input::new(&text).monitor(&monitor)).unwrap();
    let together =
        found.iter().map(|found| (found.end().to_vec(), found.pattern(), found.distance()));
    assert_eq!(together.collect::<Vec<_>>(), alone);
    assert_eq!(monitor.progress(), 1.0);
}

#[test]
fn many_patterns_share_one_conversion_of_the_text() {
    let mut dice = Dice(8);
    let cells = 512 * 512;
    let text = Array::new((0..cells).map(|_| dice.below(256) as f32).collect(), &[512, 512]);
    let text = text.unwrap();
    let crop = |index: usize| text.view().crop(&[7 * index..7 * index + 48, 90..138]).unwrap();
    let steps = |threads: usize| {
        let searcher = Searcher::builder().threads(threads).build_many((0..64).map(crop)).unwrap();
        let (count, steps) = work::measure(|| searcher.count(&text).unwrap());
        assert_eq!(count, 64);
        steps
    };
    // Only this thread's share is counted, and that should be no more than the whole.
    let (alone, shared) = (steps(1), steps(2));
    assert!(shared < alone + cells, "{shared} steps against {alone}");
}

#[test]
fn a_few_errors_in_black_and_white_lettering_need_little_of_the_table() {
    // So few rows hold the ink of a word that a blank text passes the diagonal.
    let is_ink =
        |y: usize, x: usize| y % 24 < 10 && ((y / 4 * 509 + x / 4) as u64).pow(3) % 1013 % 5 < 2;
    let text = picture(400, |y, x| u8::from(is_ink(y, x)));
    let pattern = text.view().crop(&[40..64, 100..132]).unwrap();
    // The steps of the table depend on the width of a vector.
    let options = Searcher::builder().model(Model::Rc).max_errors(10).simd(SimdLevel::Scalar);
    let searcher = options.threads(1).build(pattern);
    let (count, steps) = work::measure(|| searcher.unwrap().count(&text).unwrap());
    let whole_table = 400 * 400 * 24 * 32 / 16;
    assert!(count > 0 && steps < whole_table / 10, "{steps} steps");
}

#[test]
fn substitutions_that_share_no_line_need_no_table() {
    let mut dice = Dice(4);
    let text = picture(256, |_, _| dice.below(255) as u8);
    let cell = |y: usize, x: usize| text.as_slice()[(100 + y) * 256 + 50 + x];
    let steps = |damaged: [(usize, usize); 2]| {
        let pattern = picture(48, |y, x| if damaged.contains(&(y, x)) { 255 } else { cell(y, x) });
        let searcher =
            Searcher::builder().model(Model::Rc).max_errors(3).threads(1).build(&pattern);
        let (found, steps) = work::measure(|| searcher.unwrap().find_all(&text).unwrap());
        assert_eq!(
            Vec::from_iter(found.iter().map(|found| (found.end(), found.distance()))),
            [(&[148, 98][..], 2)]
        );
        steps
    };
    assert!(2 * steps([(3, 4), (5, 6)]) < steps([(3, 4), (3, 6)]));
}
