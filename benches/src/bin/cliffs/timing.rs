//! Timing a case, with a cap.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use gridmatch::{Error, Grid, Input, Monitor, Pattern, Result, Searcher, Stage};

use crate::case::{Case, Wanted};

/// A case is run again only if it took less than this. Noise matters little in a longer one.
const REPEATED: Duration = Duration::from_millis(500);

pub struct Timing {
    /// From the pattern's cells to the answer.
    pub time: Duration,
    /// The matches given out, or `None` if the search was stopped at the cap.
    pub matches: Option<usize>,
    pub stages: Vec<Stage>,
}

/// The fastest of up to so many `rounds`.
pub fn time(case: &Case, rounds: u32, cap: Duration) -> Result<Timing> {
    let text = case.text()?;
    let cells = case.pattern()?;
    let mask = case.mask();
    let pattern = mask.iter().fold(Pattern::new(cells.grid()), Pattern::mask);
    let mut fastest = once(case, &pattern, text.grid(), cap)?;
    for _ in 1..rounds {
        if fastest.time < REPEATED {
            let next = once(case, &pattern, text.grid(), cap)?;
            fastest = std::cmp::min_by_key(fastest, next, |timing| timing.time);
        }
    }
    Ok(fastest)
}

fn once(case: &Case, pattern: &Pattern<'_>, text: Grid<'_>, cap: Duration) -> Result<Timing> {
    let monitor = Monitor::new();
    let watched = monitor.clone();
    let (running, ended) = mpsc::channel::<()>();
    thread::spawn(move || {
        if ended.recv_timeout(cap) == Err(RecvTimeoutError::Timeout) {
            watched.cancel();
        }
    });
    let started = Instant::now();
    let searcher = case.options().build(pattern.clone())?;
    let input = Input::new(text).monitor(&monitor);
    let outcome = match case.wanted {
        Wanted::Map => searcher.scores_by_start(input).map(|_| 0),
        Wanted::Matches { .. } => searcher.find_all(input).map(|found| found.len()),
    };
    let time = started.elapsed();
    drop(running);
    let matches = if outcome == Err(Error::Cancelled) { None } else { Some(outcome?) };
    Ok(Timing { time, matches, stages: monitor.stages() })
}

/// What one match must cost: a plain loop over its window, as counting its errors is.
pub fn one_match(case: &Case) -> Result<Duration> {
    let window = case.pattern()?;
    let searcher = Searcher::builder()
        .algorithm(gridmatch::Algorithm::Naive)
        .threads(1)
        .build(window.grid())?;
    let compare = || {
        let started = Instant::now();
        searcher.count(window.grid()).map(|_| started.elapsed())
    };
    // The first search prepares the pattern.
    Ok(compare()?.min(compare()?))
}
