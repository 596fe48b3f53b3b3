//! One search on both builds, in turns.

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::answer::Answer;
use crate::corpus::Case;
use crate::options::Options;
use crate::report::median;
use crate::worker::Worker;

const MIN_ROUNDS: u32 = 3;
const MAX_ROUNDS: u32 = 15;

/// A ratio above this is flagged.
const SLOWER: f64 = 1.1;

/// The error for a search whose options the other build lacks.
#[derive(Debug)]
pub struct CannotRun;

impl fmt::Display for CannotRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the other build cannot run it")
    }
}

/// The seconds of each round: this build's, then the other's.
#[derive(Default)]
pub struct Timing {
    rounds: Vec<[f64; 2]>,
    /// Whether either build passed the cap, which then counts as its time.
    pub was_stopped: bool,
}

impl Timing {
    pub fn seconds(&self) -> [f64; 2] {
        [0, 1].map(|side| median(self.rounds.iter().map(|round| round[side])))
    }

    /// Round by round, since the machine's speed drifts.
    pub fn ratio(&self) -> f64 {
        median(self.rounds.iter().map(|[ours, theirs]| ours / theirs))
    }

    pub fn is_slower(&self) -> bool {
        self.ratio() > SLOWER
    }
}

/// How searches are timed.
pub struct Race<'a> {
    pub options: &'a Options,
    pub folder: &'a Path,
    /// No round but the first few begins after this long.
    pub budget: Duration,
    /// When one search is stopped.
    pub cap: Duration,
    pub max_matches: Option<usize>,
}

impl Race<'_> {
    /// `None` if the search has too many matches, or if both builds are stopped.
    pub fn time(&self, case: &Case) -> Result<Option<Timing>> {
        let Some(mut timing) = self.heat(case)? else { return Ok(None) };
        // A process can be unlucky in where its memory lies.
        if timing.is_slower()
            && !timing.was_stopped
            && let Some(again) = self.heat(case)?
        {
            timing.rounds.extend(again.rounds);
            timing.was_stopped = again.was_stopped;
        }
        Ok(Some(timing))
    }

    /// Some rounds with one pair of processes.
    fn heat(&self, case: &Case) -> Result<Option<Timing>> {
        let other = self.options.against.as_ref().context("no other build")?;
        // The other build goes first, since it may refuse.
        let theirs = self.warmed_up(other, case).context("the other build")?;
        let ours = self.warmed_up(&self.options.warm, case)?;
        let is_long = |(_, answer): &(Worker, Answer)| {
            self.max_matches.is_some_and(|most| answer.matches.len() > most)
        };
        if ours.iter().chain(&theirs).all(is_long) {
            return Ok(None);
        }
        let ((ours, expected), (theirs, answer)) = match (ours, theirs) {
            (Some(ours), Some(theirs)) => (ours, theirs),
            (ours, theirs) => {
                let seconds = |(_, answer): (Worker, Answer)| answer.seconds;
                let round = [ours, theirs].map(|side| side.map_or(self.cap.as_secs_f64(), seconds));
                return Ok(Some(Timing { rounds: vec![round], was_stopped: true }));
            }
        };
        ensure!(answer.agrees_with(&expected), "the two builds give different answers");
        self.take_turns([ours, theirs], &expected).map(Some)
    }

    /// A worker and its first answer, unless it is stopped.
    fn warmed_up(&self, program: &Path, case: &Case) -> Result<Option<(Worker, Answer)>> {
        let take = self.max_matches.map(|most| format!("--take={}", most + 1));
        let more = Vec::from_iter(take.as_deref().into_iter().chain(["--threads=1"]));
        let mut worker = Worker::ours(program, self.folder, case, &more)?;
        match worker.search_within(self.cap) {
            Ok(answer) => Ok(answer.map(|answer| (worker, answer))),
            Err(error) if program != self.options.warm && worker.lacks_an_option() => {
                Err(error.context(CannotRun))
            }
            Err(error) => Err(error),
        }
    }

    fn take_turns(&self, mut workers: [Worker; 2], expected: &Answer) -> Result<Timing> {
        let (mut timing, started) = (Timing::default(), Instant::now());
        let rounds = 0..self.options.rounds.unwrap_or(MAX_ROUNDS);
        for _ in rounds.take_while(|&round| round < MIN_ROUNDS || started.elapsed() < self.budget) {
            // In strict turns, each always finds the caches as the other left them.
            let mut round = [0.0; 2];
            for (worker, seconds) in workers.iter_mut().zip(&mut round) {
                let answer = worker.search()?;
                ensure!(answer.agrees_with(expected), "an answer changed between rounds");
                *seconds = answer.seconds;
            }
            timing.rounds.push(round);
        }
        Ok(timing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_is_flagged_by_the_median_of_its_rounds() {
        let timing = |rounds: &[[f64; 2]]| Timing { rounds: rounds.to_vec(), was_stopped: false };
        assert!(timing(&[[1.2, 1.0], [2.3, 2.0], [0.5, 1.0]]).is_slower());
        assert!(!timing(&[[1.05, 1.0], [2.1, 2.0], [9.0, 1.0]]).is_slower());
    }
}
