//! What each stage and cost rule is worth: the jobs and the tail, with one of them switched off.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use gridmatch_engines::Forced;

use crate::affinity::on_one_core;
use crate::answer::Answer;
use crate::corpus::Case;
use crate::options::Options;
use crate::report::Section;
use crate::tail::sampler::{MAX_MATCHES, Sampler};
use crate::worker::Worker;
use crate::{jobs, own_jobs};

const METHOD: &str = "`cargo xtask bench choices`. Each job and each search of the tail runs on one \
    thread with one choice switched off. A ratio is that time over the usual one, so a stage that is worth \
    having shows a high one somewhere. A ratio that is not within 8% of 1 is the least of three runs over \
    the least of three. A search is stopped at about 10 times its usual time. `small-windows` and \
    `fft-pieces` are off as a rule, so their rows show how high noise alone takes a ratio.";

/// A search is stopped after this many times its usual time, and this much more for reading its files.
const MOST_TIMES: f64 = 10.0;
const GRACE: Duration = Duration::from_millis(20);

/// For each choice, its ratio on each search, with the search's name.
type Ratios = BTreeMap<usize, Vec<(f64, String)>>;

pub fn run(options: &Options) -> Result<Section> {
    let folder = &jobs::folder(options);
    let cases = match options.corpus {
        Some(_) => Case::read_all(folder)?,
        None => own_jobs::write_inputs(folder)?,
    };
    let mut timed = Vec::new();
    for case in &cases {
        eprintln!("timing {}", case.name);
        timed.extend(on_one_core(|| time(options, folder, case))?);
    }
    let sampler = Sampler::new(options)?;
    for family in &sampler.families {
        eprintln!("timing {}", family.name);
        timed.extend(sampler.time(family, |own| time(options, &sampler.folder, &own.case))?.0);
    }
    let mut ratios = Ratios::new();
    for (choice, own) in timed.into_iter().flatten() {
        ratios.entry(choice).or_default().extend(own);
    }

    let columns = ["Choice", "Highest ratio", "On", "Over 1.1", "Lowest ratio", "Under 0.9"];
    let mut section = Section::new("What each stage is worth", METHOD, &columns);
    for (choice, mut all) in ratios {
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        let count = |test: fn(f64) -> bool| all.iter().filter(|own| test(own.0)).count();
        section.rows.push(vec![
            Forced::NAMES[choice].into(),
            format!("{:.2}", all[0].0),
            all[0].1.clone(),
            format!("{} of {}", count(|ratio| ratio > 1.1), all.len()),
            format!("{:.2}", all[all.len() - 1].0),
            count(|ratio| ratio < 0.9).to_string(),
        ]);
    }
    Ok(section)
}

/// The ratios of one search, unless it has too many matches.
fn time(options: &Options, folder: &Path, case: &Case) -> Result<Option<Ratios>> {
    let take = format!("--take={}", MAX_MATCHES + 1);
    let start = || -> Result<(Worker, Answer)> {
        let mut worker = Worker::ours(&options.warm, folder, case, &["--threads=1", &take])?;
        let answer = worker.search()?;
        Ok((worker, answer))
    };
    let (mut worker, expected) = start()?;
    if expected.matches.len() > MAX_MATCHES {
        return Ok(None);
    }
    let mut usual = worker.search()?.seconds.min(worker.search()?.seconds);
    let cap = Duration::from_secs_f64(MOST_TIMES * usual) + GRACE;
    let mut ratios = Ratios::new();
    for (choice, name) in relevant(case) {
        let mut least = cap.as_secs_f64();
        for _ in 0..3 {
            let Some(answer) = worker.search_forced(&format!("-{name}"), cap)? else {
                worker = start()?.0;
                break;
            };
            ensure!(answer.agrees_with(&expected), "without {name}, the answer differs");
            least = least.min(answer.seconds);
            if (least / usual - 1.0).abs() < 0.08 {
                break;
            }
            usual = usual.min(worker.search()?.seconds);
        }
        ratios.insert(choice, vec![(least / usual, case.name.clone())]);
    }
    Ok(Some(ratios))
}

/// The choices that the model of `case` can meet. Those of the scores lie together in the list.
fn relevant(case: &Case) -> impl Iterator<Item = (usize, &'static str)> {
    let place = |name| Forced::NAMES.iter().position(|&own| own == name).expect("it is a choice");
    let (scores, shared) = (place("pyramid"), place("strict-limits"));
    let is_scored = case.args.iter().any(|word| ["-s", "ncc", "ccc"].contains(&word.as_str()));
    let all = Forced::NAMES.iter().copied().enumerate();
    all.filter(move |&(index, _)| index >= shared || is_scored == (index >= scores))
}
