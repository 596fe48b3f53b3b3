//! The search for cliffs: inputs on which the planner chooses badly, or one more error costs much.

use std::time::Instant;

use anyhow::{Result, ensure};
use fastrand::Rng;
use gridmatch::{Algorithm, Array, Cell, Error, Grid, Model, Searcher, SearcherBuilder};
use gridmatch_bench::scenes::{self, busy_crop};

use crate::affinity::on_one_core;
use crate::report::{Section, duration, median, ratio};

/// The median seconds to build a searcher and count its matches on one thread, and the count.
/// `None` if the algorithm cannot serve.
pub fn time(
    options: SearcherBuilder,
    pattern: &Grid<'_>,
    text: &Grid<'_>,
) -> Result<Option<(f64, usize)>> {
    let (options, mut times, mut count) = (options.threads(1), Vec::new(), 0);
    while times.len() < 9 && times.iter().sum::<f64>() < 0.1 {
        let started = Instant::now();
        count = match options.build(pattern)?.count(text) {
            Err(Error::Unsupported { .. } | Error::Memory { .. }) => return Ok(None),
            count => count?,
        };
        times.push(started.elapsed().as_secs_f64());
    }
    Ok(Some((median(times), count)))
}

pub fn run() -> Result<Vec<Section>> {
    on_one_core(sweep)
}

fn sweep() -> Result<Vec<Section>> {
    let method = "`cargo xtask bench sweep`. A crop of each text is sought with every k from 0 to 4, and \
        then with pairs k and k + 1 up to 40% of its cells (10% under the edit models), warm and on one thread. \
        \"Planner\" is the automatic choice's time over the best forced vector engine's, at its worst; \
        the edit models have one such engine each. \"One more error\" is the largest step from k to \
        k + 1, and \"Tolerance 1\" the largest step from a tolerance of 0 to 1. Where a step also \
        finds over 100 times the matches, their numbers follow.";
    let columns =
        ["Text", "Model", "Pattern", "k = 0", "k = 5%", "Planner", "One more error", "Tolerance 1"];
    let mut section = Section::new("Cliffs", method, &columns);
    let rng = &mut Rng::with_seed(2);
    let screen = scenes::screen_1080p();
    let (dark, photo) = (scenes::dark(&screen), scenes::photo(rng, [1080, 1920]));
    let (scan, noise) =
        (scenes::scan(rng, &scenes::screen_4k()), scenes::noise(rng, &[1024, 1024], 4));
    for (model, side) in
        [(Model::Hamming, 16), (Model::Hamming, 64), (Model::Ks, 32), (Model::Rc, 32)]
    {
        section.rows.push(row(rng, "screen", model, &screen, side)?);
        if model == Model::Hamming {
            section.rows.push(row(rng, "dark screen", model, &dark, side)?);
            section.rows.push(row(rng, "noise, 4 symbols", model, &noise, side)?);
        }
        section.rows.push(row(rng, "photo", model, &photo, side)?);
        section.rows.push(row(rng, "scan", model, &scan, side)?);
    }
    Ok(vec![section])
}

fn row<T: Cell + Clone + PartialEq>(
    rng: &mut Rng,
    name: &str,
    model: Model,
    text: &Array<T>,
    side: usize,
) -> Result<Vec<String>> {
    eprintln!("sweeping {name}, {model}, {side}×{side}");
    let pattern = busy_crop(rng, text, &[side, side], 12);
    let (pattern, text, cells) = (Grid::from(&pattern), Grid::from(text), side * side);
    let auto = |errors: usize, tolerance: f64| -> Result<(f64, usize)> {
        let options = Searcher::builder().model(model).max_errors(errors).tolerance(tolerance);
        time(options, &pattern, &text)?.ok_or_else(|| anyhow::anyhow!("the planner refused {name}"))
    };
    let (engines, percents): (&[_], &[_]) = match model {
        Model::Hamming => (
            &[
                Algorithm::AnchorRows,
                Algorithm::BitPlane,
                Algorithm::KeyIndex,
                Algorithm::SlidingCount,
            ],
            &[2, 5, 10, 20, 40],
        ),
        _ => (&[], &[1, 3, 5, 10]),
    };

    let mut worst: [(f64, String); 3] = Default::default();
    for errors in (0..4).chain(percents.iter().map(|percent| cells * percent / 100)) {
        let (seconds, count) = auto(errors, 0.0)?;
        let mut best_forced = f64::INFINITY;
        for &engine in engines {
            if let Some((forced, forced_count)) =
                time(Searcher::builder().max_errors(errors).algorithm(engine), &pattern, &text)?
            {
                ensure!(forced_count == count, "{engine} disagrees on {name} with {errors} errors");
                best_forced = best_forced.min(forced);
            }
        }
        let step = |(next_seconds, next_count): (f64, usize)| {
            let (step, mut text) = (next_seconds / seconds, format!("at k = {errors}"));
            if next_count > 100 * count {
                text += &format!(", from {count} to {next_count} matches");
            }
            (step, text)
        };
        let steps = [
            (seconds / best_forced, format!("at k = {errors}")),
            step(auto(errors + 1, 0.0)?),
            step(auto(errors, 1.0)?),
        ];
        for (worst, step) in worst.iter_mut().zip(steps).filter(|(worst, step)| step.0 > worst.0) {
            *worst = step;
        }
    }
    let show = |(step, place): (f64, String)| {
        if step == 0.0 { "–".into() } else { format!("{} {place}", ratio(step)) }
    };
    let head = [
        name.into(),
        model.to_string(),
        format!("{side}×{side}"),
        duration(auto(0, 0.0)?.0),
        duration(auto(cells / 20, 0.0)?.0),
    ];
    Ok(head.into_iter().chain(worst.map(show)).collect())
}
