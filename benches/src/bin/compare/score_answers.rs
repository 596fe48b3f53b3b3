//! The right answer to a job under `ncc`, from the score of every position.

use std::path::Path;

use anyhow::{Result, bail};
use gridmatch_bench::correlation::{Overlay, Text, place};

use crate::corpus::Case;
use crate::pictures;

struct Hit {
    score: f64,
    distance: usize,
    end: Vec<usize>,
}

/// Fills in the matches and scores of `case`, and its map if it has one.
pub fn work_out(case: &mut Case, folder: &Path) -> Result<()> {
    let [pattern, text] = case.files()[..] else { bail!("{} has several patterns", case.name) };
    let pattern = pictures::read(&folder.join(pattern))?;
    let text = Text::new(pictures::read(&folder.join(text))?);
    let (overlay, shape) = (Overlay::new(&pattern, &text), &pattern.shape()[..text.shape().len()]);
    let default = if case.has("--best") { "-1" } else { "0.9" };
    let least: f64 = case.value_of("-s").unwrap_or(default).parse()?;
    let best: usize = case.value_of("--best").map_or(Ok(usize::MAX), str::parse)?;

    let to_last = text.index(&Vec::from_iter(shape.iter().map(|side| side - 1)));
    let mut hits = Vec::new();
    for index in 0..text.shape().iter().product() {
        let end: Vec<_> = place(index, text.shape()).iter().map(|at| at + 1).collect();
        let fits = end.iter().zip(shape).all(|(end, side)| end >= side);
        let score = fits.then(|| (overlay.scores(index - to_last)[0] * 1e9).round() / 1e9);
        if let Some(map) = case.map.as_mut().filter(|map| index % map.step == 0) {
            map.scores.push(score);
        }
        if let Some(score) = score.filter(|&score| score >= least) {
            hits.push(Hit { score, distance: overlay.distance(index - to_last, 0), end });
        }
    }

    // The sort is stable, so ties stay in the order of their ends.
    hits.sort_by(|a, b| b.score.total_cmp(&a.score).then(a.distance.cmp(&b.distance)));
    let meet = |a: &Hit, b: &Hit| (0..shape.len()).all(|i| a.end[i].abs_diff(b.end[i]) < shape[i]);
    let mut kept = Vec::new();
    for hit in hits {
        if kept.len() < best && !(case.has("--no-overlap") && kept.iter().any(|k| meet(k, &hit))) {
            kept.push(hit);
        }
    }
    if !case.has("--best") {
        kept.sort_by(|a, b| a.end.cmp(&b.end));
    }
    (case.matches, case.scores) =
        kept.into_iter().map(|hit| ([hit.end, vec![hit.distance]].concat(), hit.score)).unzip();
    Ok(())
}
