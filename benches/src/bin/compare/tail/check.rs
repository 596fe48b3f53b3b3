//! What can be checked quickly about the answer to a random search.

use anyhow::{Result, ensure};
use gridmatch_bench::correlation::Overlay;

use super::draw::Search;
use crate::answer::{Found, is_same_score};

/// About this many matches of a search are worked out again.
const SAMPLES: usize = 50;

pub fn check(search: &Search<'_>, matches: &[Found]) -> Result<()> {
    let Search { case, pattern, text, source } = search;
    let side = pattern.shape()[0];
    if let Some(start) = source {
        // A selection may prefer another place that is as good.
        let selects = case.has("--best") || case.has("--no-overlap");
        let is_copy = |found: &Found| {
            found.distance == 0 && (selects || found.end == [start[0] + side, start[1] + side])
        };
        ensure!(matches.iter().any(is_copy), "the crop was not found where it was cut");
    }
    if let Some(count) = case.value_of("--best") {
        ensure!(matches.len() == count.parse::<usize>()?, "{} matches", matches.len());
    }
    let percent =
        case.value_of("-k").map(|k| k.trim_end_matches('%').parse::<usize>()).transpose()?;
    let is_unlimited = case.has("--best") || case.is_scored();
    let max_errors = side * side * percent.unwrap_or(if is_unlimited { 100 } else { 0 }) / 100;
    ensure!(matches.iter().all(|found| found.distance <= max_errors), "too many errors");
    if case.has("-m") && !case.is_scored() {
        return Ok(());
    }

    let overlay = Overlay::new(pattern, text);
    let tolerance = case.value_of("-t").unwrap_or("0").parse()?;
    let default = if case.has("--best") { "-1" } else { "0.9" };
    let least: f64 = case.value_of("-s").unwrap_or(default).parse()?;
    for found in matches.iter().step_by(matches.len() / SAMPLES + 1) {
        let start = text.index(&found.start);
        let distance = overlay.distance(start, tolerance);
        ensure!(found.distance == distance, "the distance is {distance}, not as in {found:?}");
        if case.is_scored() {
            let [ncc, ccc] = overlay.scores(start);
            let score = if case.value_of("-m") == Some("ccc") { ccc } else { ncc };
            ensure!(
                is_same_score(found.score, Some(score)) && found.score >= Some(least),
                "the score is {score}, and {found:?} was found"
            );
        }
    }
    Ok(())
}
