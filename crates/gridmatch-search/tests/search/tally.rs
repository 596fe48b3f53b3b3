//! What each stage did over many searches, so that no test passes without reaching its stage.

use gridmatch_engines::Log;
use gridmatch_search::{Input, Monitor, Stage};

use crate::cases::setting;

/// The first stage of each family of engines, and the first after them all.
const FIRSTS: [&str; 3] = ["pieces", "pyramid", "forced algorithm"];

/// The engines whose stages lie together in the log.
#[derive(Clone, Copy, PartialEq)]
pub enum Engines {
    Mismatches,
    Edits,
    Scores,
}

#[derive(Default)]
pub struct Tally(Monitor);

impl Tally {
    /// `text`, such that a search of it is counted.
    pub fn watch<'a>(&'a self, text: impl Into<Input<'a>>) -> Input<'a> {
        text.into().monitor(&self.0)
    }

    /// Fails unless the stage has both rejected and passed a position.
    #[track_caller]
    pub fn assert_sifted(&self, name: &str) {
        let sifted = |stage: &Stage| (1..stage.received()).contains(&stage.passed());
        self.assert(name, "both rejected and passed", sifted);
    }

    #[track_caller]
    pub fn assert_handed_over(&self, name: &str) {
        self.assert(name, "handed over", |stage| stage.hand_overs() > 0);
    }

    /// Fails unless every stage of `engines` has sifted, and has handed over if it can.
    #[track_caller]
    pub fn assert_reached_all(&self, engines: Engines) {
        let mut family = 0;
        for (name, can_hand_over) in Log::every_stage() {
            family += usize::from(FIRSTS.contains(&name));
            if family == engines as usize {
                self.assert_sifted(name);
                if can_hand_over {
                    self.assert_handed_over(name);
                }
            }
        }
        assert_eq!(family, FIRSTS.len(), "a stage of {FIRSTS:?} has another name now");
    }

    #[track_caller]
    fn assert(&self, name: &str, what: &str, holds: impl Fn(&Stage) -> bool) {
        let stages = self.0.stages();
        let is_reached = stages.iter().any(|stage| stage.name() == name && holds(stage));
        // A hasty run has too few rounds to reach everything.
        assert!(is_reached || setting("GRIDMATCH_HASTE") > 1, "{name} never {what}: {stages:?}");
    }
}
