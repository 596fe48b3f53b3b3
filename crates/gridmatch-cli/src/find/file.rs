//! The search of one file, part after part.

use gridmatch_io::notes;

use super::ahead::Opened;
use super::job::{Job, Tally};
use super::print;
use super::results::Results;
use super::text::Remarks;
use crate::failure::Failure;

impl Job<'_> {
    pub(super) fn search_file(
        &self,
        source: Opened,
        in_folder: bool,
        tally: &mut Tally,
    ) -> Result<(), Failure> {
        let (name, output) = (source.name().to_owned(), &self.args.output);
        let parts = tally.stats.reading.time(|| source.parts())?;
        if let Some(option) = self.args.drawing_option().filter(|_| parts.len() > 1) {
            let cause = format!("{option} needs one text, and it holds {} parts", parts.len());
            return Err(Failure::File(format!("{name}: {cause}")));
        }
        let mut results = Results::new(self.args, self.console);
        let searched = self.search_parts(&name, parts, &mut results, tally);
        let count = results.count();
        tally.stats.matches += count;
        results.finish()?;
        let Some(remarks) = searched? else { return Ok(()) };
        tally.stats.files += 1;
        if output.count && !output.quiet && count > 0 {
            print::count(self.args, self.console, &name, count, self.many_files)?;
        }
        if !in_folder {
            remarks.misfits.iter().for_each(|note| self.console.note(note.with_flags()));
        }
        remarks.misses.say(self.console);
        if count == 0 && !output.quiet && self.args.selection.max_count != Some(0) {
            self.note_once(remarks.if_not_found, tally);
        }
        Ok(())
    }

    /// Gives no remarks if every part failed, which has been reported.
    fn search_parts(
        &self,
        file: &str,
        parts: impl ExactSizeIterator<Item = Opened>,
        results: &mut Results<'_>,
        tally: &mut Tally,
    ) -> Result<Option<Remarks>, Failure> {
        let total = parts.len();
        let (mut all, mut unsuited, mut first_refusal) = (None::<Remarks>, 0, None);
        for part in parts {
            match self.search_text(part, results, tally) {
                Ok(remarks) => all = Some(join(all, remarks)),
                Err(Failure::Unsuited(refusal)) => {
                    unsuited += 1;
                    first_refusal.get_or_insert(refusal);
                }
                Err(failure) => self.report(failure, tally)?,
            }
            if all.is_some() && results.is_full() {
                break;
            }
        }
        match first_refusal {
            Some(refusal) if unsuited == total => return Err(Failure::Unsuited(refusal)),
            Some(refusal) => {
                self.console.note(notes::passed_over_parts(file, unsuited, &refusal).with_flags());
            }
            None => {}
        }
        Ok(all)
    }
}

/// A thumbnail or a short record is often too small. That is worth a note only if all parts are.
fn join(earlier: Option<Remarks>, next: Remarks) -> Remarks {
    let Some(mut all) = earlier else { return next };
    all.misses.join(next.misses);
    if next.misfits.len() < all.misfits.len() {
        all.misfits = next.misfits;
    }
    if all.if_not_found.is_empty() {
        all.if_not_found = next.if_not_found;
    }
    all
}
