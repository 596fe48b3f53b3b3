//! What to try after finding nothing.

use gridmatch_io::Kind;

use super::job::Job;
use crate::shell;

impl Job<'_> {
    pub(super) fn hints(&self) -> Vec<String> {
        let args = self.args;
        let is_exact = args.cells.model.is_none()
            && args.model().counts_errors()
            && args.max_errors.is_none()
            && args.cells.tolerance == 0.0
            && args.engine.algorithm.is_none();
        let can_be_scored = |index: usize| {
            self.patterns[index].kind() == Kind::Picture && self.searcher.is_scorable(index)
        };
        let mut hints = Vec::new();
        if is_exact && (0..self.patterns.len()).all(can_be_scored) {
            hints.push(self.hint("no exact copy; to find what looks the same", "-s 0.9"));
        }
        hints.push(self.hint("to see why nothing matches", "--explain"));
        hints
    }

    fn hint(&self, purpose: &str, options: &str) -> String {
        // What came through a pipe would not come again.
        let are_on_disk = self
            .args
            .inputs()
            .all(|path| path.as_os_str() != "-" && (path.is_file() || path.is_dir()));
        match shell::command_with(std::env::args_os(), options).filter(|_| are_on_disk) {
            Some(command) => format!("{purpose}, run: {command}"),
            None => format!("{purpose}, add {options}"),
        }
    }
}
