//! The matches of one file. `--best`, `--count` and `--max-count` span all its parts.

use std::io::{self, Write};

use gridmatch::Match;

use crate::args::Find;
use crate::console::Console;

pub(super) struct Results<'a> {
    console: &'a Console,
    /// The most that the file may give.
    limit: usize,
    seen: usize,
    /// Under `--best`, the lines that wait for those of later parts. Ties keep the file's order.
    contenders: Option<Vec<Contender>>,
    ranks_by_errors_too: bool,
}

struct Contender {
    score: f64,
    errors: usize,
    lines: Vec<u8>,
}

impl<'a> Results<'a> {
    pub fn new(args: &Find, console: &'a Console) -> Self {
        let selection = &args.selection;
        let needs_only_one = args.output.quiet && args.output.annotate.is_none();
        let limits = [selection.best, selection.max_count, needs_only_one.then_some(1)];
        Self {
            console,
            limit: limits.into_iter().flatten().min().unwrap_or(usize::MAX),
            seen: 0,
            contenders: selection.best.filter(|_| !args.output.quiet).map(|_| Vec::new()),
            ranks_by_errors_too: !args.model().counts_errors(),
        }
    }

    pub fn count(&self) -> usize {
        self.seen.min(self.limit)
    }

    /// Whether no further match would be given.
    pub fn is_full(&self) -> bool {
        self.contenders.is_none() && self.seen >= self.limit
    }

    pub fn add_unlisted(&mut self, count: usize) {
        self.seen += count;
    }

    /// Takes a match, whose lines are those that `write` gives.
    pub fn add(
        &mut self,
        found: &Match,
        write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.seen += 1;
        let Some(contenders) = &mut self.contenders else { return self.console.print(write) };
        let mut lines = Vec::new();
        write(&mut lines)?;
        let errors = if self.ranks_by_errors_too { found.distance() } else { 0 };
        contenders.push(Contender { score: found.score(), errors, lines });
        if contenders.len() / 2 > self.limit {
            keep_best(contenders, self.limit);
        }
        Ok(())
    }

    /// Prints what was held back.
    pub fn finish(self) -> io::Result<()> {
        let mut best = self.contenders.unwrap_or_default();
        keep_best(&mut best, self.limit);
        best.iter().try_for_each(|found| self.console.print(|out| out.write_all(&found.lines)))
    }
}

fn keep_best(contenders: &mut Vec<Contender>, count: usize) {
    contenders.sort_by(|a, b| b.score.total_cmp(&a.score).then(a.errors.cmp(&b.errors)));
    contenders.truncate(count);
}
