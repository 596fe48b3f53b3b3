//! Hunts for exceptions to the rule that no search by score costs more than a few transforms of the
//! text for each pose, whatever the data, threshold or memory.
//!
//! Each random search is timed on one thread, as a multiple of one plain score map of the same
//! shapes. A match that is given out needs a pass over its window, so that time is taken off.

mod case;
mod textures;
mod timing;

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use gridmatch::Error;

use crate::case::{Case, MOST_MATCHES};
use crate::timing::Timing;

/// So many of the worst cases are shown with their stages.
const SHOWN: usize = 12;

#[derive(Parser)]
struct Options {
    /// The seed of the cases.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of cases.
    #[arg(long, default_value_t = 200)]
    count: u32,
    /// Run only the case of this number.
    #[arg(long)]
    only: Option<u32>,
    /// The most times that a case is timed.
    #[arg(long, default_value_t = 2)]
    rounds: u32,
    /// The seconds after which a search is stopped.
    #[arg(long, default_value_t = 10.0)]
    cap: f64,
}

struct Outcome {
    index: u32,
    case: Case,
    timing: Timing,
    plain: Duration,
    /// The time that the matches do not account for, in plain maps.
    maps: f64,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let cap =
        Duration::try_from_secs_f64(options.cap).context("--cap needs a number of seconds")?;
    let mut outcomes = Vec::new();
    let mut refused = 0;
    for index in options.only.map_or_else(|| Vec::from_iter(0..options.count), |index| vec![index])
    {
        let case = Case::draw(options.seed, index);
        match measure(index, &case, options.rounds, cap) {
            Ok(outcome) => {
                eprintln!("{}", outcome.line());
                outcomes.push(outcome);
            }
            Err(
                error @ (Error::Memory { .. }
                | Error::Unscorable { .. }
                | Error::AllWildcards { .. }),
            ) => {
                eprintln!("case {index} is refused: {case}: {error}");
                refused += 1;
            }
            Err(error) => return Err(error).context(format!("case {index}: {case}")),
        }
    }
    ensure!(!outcomes.is_empty(), "no case was timed");
    outcomes.sort_by(|a, b| b.maps.total_cmp(&a.maps));
    println!("\nThe worst, in plain maps. A search gives out {MOST_MATCHES} matches at most.\n");
    outcomes.iter().take(SHOWN).for_each(|outcome| outcome.show(options.seed));
    let stopped = outcomes.iter().filter(|outcome| outcome.timing.matches.is_none()).count();
    let [median, tenth, worst] =
        [outcomes.len() / 2, outcomes.len() / 10, 0].map(|rank| outcomes[rank].maps);
    println!(
        "{} timed, {stopped} of them stopped, and {refused} refused. Median {median:.2}, nine in ten under {tenth:.2}, worst {worst:.2}.",
        outcomes.len()
    );
    Ok(())
}

fn measure(index: u32, case: &Case, rounds: u32, cap: Duration) -> gridmatch::Result<Outcome> {
    let timing = timing::time(case, rounds, cap)?;
    let plain = timing::time(&case.plain(), rounds, cap)?.time;
    let for_matches = match timing.matches {
        None | Some(0) => Duration::ZERO,
        Some(matches) => timing::one_match(case)? * matches as u32,
    };
    let maps = timing.time.saturating_sub(for_matches).div_duration_f64(plain);
    Ok(Outcome { index, case: case.clone(), timing, plain, maps })
}

impl Outcome {
    fn line(&self) -> String {
        let mark = if self.timing.matches.is_none() { ">" } else { "" };
        format!("{:>9}  case {}: {}", format!("{mark}{:.2}×", self.maps), self.index, self.case)
    }

    fn show(&self, seed: u64) {
        let Timing { time, matches, stages } = &self.timing;
        let result = matches.map_or("stopped".into(), |count| format!("{count} matches"));
        println!(
            "{}\n           {time:.1?}, {result}; the plain map takes {:.1?}",
            self.line(),
            self.plain
        );
        for stage in stages {
            println!(
                "           {}: received {}, passed {}, hand-overs {}",
                stage.name(),
                stage.received(),
                stage.passed(),
                stage.hand_overs()
            );
        }
        println!("           cargo xtask bench cliffs --seed {seed} --only {}\n", self.index);
    }
}
