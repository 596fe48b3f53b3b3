//! Which stages of the engines the inputs have reached.

use std::collections::BTreeSet;
use std::sync::Mutex;

use gridmatch::Monitor;

/// Prints each stage and each hand-over of this search that no search before it had.
pub fn tell_new(monitor: &Monitor) {
    static SEEN: Mutex<BTreeSet<(&str, &str)>> = Mutex::new(BTreeSet::new());
    for stage in monitor.stages() {
        for (what, count) in [("stage", stage.received()), ("hand-over", stage.hand_overs())] {
            if count > 0 && SEEN.lock().unwrap().insert((what, stage.name())) {
                eprintln!("reached {what}: {}", stage.name());
            }
        }
    }
}
