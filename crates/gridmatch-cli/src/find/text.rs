//! The search of one text, whole or in bands.

use std::collections::HashSet;
use std::path::Path;

use gridmatch::{Array, Cell, Error, Grid, Input, Match, Matches, Monitor, Searcher};
use gridmatch_io::draw::{Boxes, Mark};
use gridmatch_io::notes::{self, Note, Searched};
use gridmatch_io::{Bands, Document, Text};

use super::ahead::Opened;
use super::explain::{Explained, Misses};
use super::job::{Job, Tally};
use super::print::Printer;
use super::results::Results;
use super::stats::Stats;
use crate::console::Work;
use crate::failure::Failure;
use crate::heat::{Shown, write_heat_map};
use crate::inputs;

/// What a search leaves to be said once the rest of its file is searched.
pub(super) struct Remarks {
    pub if_not_found: Vec<Note>,
    /// On the patterns that were too large.
    pub misfits: Vec<Note>,
    pub misses: Misses,
}

impl Job<'_> {
    pub(super) fn search_text(
        &self,
        source: Opened,
        results: &mut Results<'_>,
        tally: &mut Tally,
    ) -> Result<Remarks, Failure> {
        let (args, output) = (self.args, &self.args.output);
        let name = source.label().to_owned();
        let work = self.console.begin(&name);
        let needs_whole = output.align || output.explain || args.drawing_option().is_some();
        let mut text = tally.stats.reading.time(|| source.read(needs_whole))?;
        // They come before any refusal, which they may explain.
        if let Text::Whole(document) = &text {
            inputs::note_doubts(self.console, document);
        }
        let (clock, mut patterns) = (&mut tally.stats.searching, self.patterns.clone());
        let is_adapted = clock.time(|| self.reader.pair_in_place(&mut patterns, &mut text))?;
        let own = is_adapted.then(|| clock.time(|| args.searcher(&patterns))).transpose()?;
        let notes =
            notes::of_pair(&self.reader, &mut patterns, &mut text, args.model().counts_errors());
        self.note_once(notes.always, tally);

        let (shape, trailing_axes) = (text.shape().to_vec(), text.has_trailing_axes());
        let mut search = TextSearch {
            job: self,
            searcher: own.as_ref().unwrap_or(&self.searcher),
            name: &name,
            work: &work,
            printer: Printer::new(args, self.console, &patterns, &text),
            results,
            boxes: output.annotate.is_some().then(|| Boxes::new(&shape, trailing_axes)),
            trailing_axes,
            any_fits: false,
            found_patterns: vec![false; patterns.len()],
            misses: Misses::default(),
            stats: &mut tally.stats,
        };
        let searched = match text {
            Text::Bands(bands) => search.in_bands(bands, shape[0]),
            text => search.whole(&text.into_document()?, &patterns),
        };
        search.stats.add_stages(&work.monitor.stages());
        searched?;
        if !output.quiet {
            search.note_blanks(&mut tally.checked_for_blank);
        }
        Ok(Remarks {
            if_not_found: notes.if_not_found,
            misfits: search.misfits(&shape),
            misses: search.misses,
        })
    }
}

struct TextSearch<'a, 'r> {
    job: &'a Job<'a>,
    searcher: &'a Searcher,
    name: &'a str,
    work: &'a Work,
    printer: Printer<'a>,
    results: &'a mut Results<'r>,
    boxes: Option<Boxes>,
    trailing_axes: bool,
    any_fits: bool,
    /// For each pattern, whether it has a match, or may have one if they were only counted.
    found_patterns: Vec<bool>,
    misses: Misses,
    stats: &'a mut Stats,
}

impl TextSearch<'_, '_> {
    fn input<'t>(&self, text: Grid<'t>) -> Input<'t> {
        self.job.args.input(text, self.trailing_axes, &self.work.monitor)
    }

    fn refusal(&self, error: &Error) -> Failure {
        Failure::of_search(error, &self.job.patterns, Some(self.name))
    }

    /// Runs a step of the search proper, on its clock.
    fn timed<T>(&mut self, step: impl FnOnce() -> Result<T, Error>) -> Result<T, Failure> {
        self.stats.searching.time(step).map_err(|error| self.refusal(&error))
    }

    fn whole(&mut self, text: &Document, patterns: &[Document]) -> Result<(), Failure> {
        let counts_errors = self.job.args.model().counts_errors();
        if !counts_errors {
            text.check_scored()?;
        }
        let (searcher, input) = (self.searcher, self.input(text.grid()));
        let matches = self.timed(|| searcher.find_iter(input.clone()))?;
        self.take(matches, Some(&input))?;
        let output = &self.job.args.output;
        if output.explain {
            self.misses = self.explain(text, patterns)?;
        }
        if let Some((boxes, path)) = self.boxes.take().zip(output.annotate.as_ref()) {
            let picture = boxes.on(text.grid(), text.is_symbolic());
            self.misses.under(picture, patterns, self.trailing_axes).write(path)?;
            text.grid().check_intact().map_err(|error| self.refusal(&error))?;
        }
        let Some(path) = &output.map else { return Ok(()) };
        match counts_errors {
            true => self.write_map(path, searcher.distance_map(input), Shown::Distances),
            false => self.write_map(path, searcher.score_map(input), Shown::Scores),
        }
    }

    fn explain(&self, text: &Document, patterns: &[Document]) -> Result<Misses, Failure> {
        let options = self.job.args.builder()?;
        // These searches are no part of what `--stats` reports.
        let input = self.job.args.input(text.grid(), self.trailing_axes, &Monitor::new());
        let symbolic = text.is_symbolic() || patterns.iter().any(Document::is_symbolic);
        let explain = |pattern: &Document| match options.explain(pattern, input.clone(), symbolic) {
            Ok(miss) => Some(Explained::new(miss, pattern, text)),
            // The status must not depend on it.
            Err(error) => {
                self.job.console.note(format_args!("{}: no explanation: {error}", pattern.label()));
                None
            }
        };
        let each = patterns.iter().zip(&self.found_patterns);
        Ok(Misses(
            each.map(|(pattern, &is_found)| if is_found { None } else { explain(pattern) })
                .collect(),
        ))
    }

    fn write_map<T: Cell>(
        &self,
        path: &Path,
        map: Result<Array<T>, Error>,
        shown: Shown,
    ) -> Result<(), Failure> {
        let map = map.map_err(|error| self.refusal(&error))?;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy")) {
            return Ok(gridmatch_io::write_npy(path, &map)?);
        }
        write_heat_map(path, &Grid::from(&map), shown, self.trailing_axes)
    }

    fn in_bands(&mut self, mut bands: Bands, height: usize) -> Result<(), Failure> {
        let (mut stream, mut rows) = (self.searcher.stream(), 0);
        self.work.set_fraction(0.0);
        while let Some(band) = self.stats.reading.time(|| bands.next_band())? {
            rows += band.shape()[0];
            let input = self.input(band);
            let matches = self.timed(|| stream.push(input))?;
            self.take(matches, None)?;
            self.work.set_fraction(rows as f64 / height as f64);
            if stream.is_done() {
                break;
            }
        }
        self.timed(|| stream.finish())?.iter().try_for_each(|found| self.report(found, None))
    }

    fn lists_matches(&self) -> bool {
        !self.job.args.output.count && !self.job.args.output.quiet
    }

    /// Counts, prints and draws. Aligning needs the `whole` text.
    fn take(&mut self, mut matches: Matches<'_>, whole: Option<&Input<'_>>) -> Result<(), Failure> {
        if matches.plan().pattern_fits() {
            (self.any_fits, self.stats.plan) = (true, Some(matches.plan().clone()));
        }
        if !self.lists_matches() && self.boxes.is_none() && !self.job.args.output.explain {
            let count = self.timed(|| matches.try_count())?;
            self.results.add_unlisted(count);
            if count > 0 {
                self.found_patterns.fill(true);
            }
            return Ok(());
        }
        while !self.results.is_full()
            && let Some(found) = self.timed(|| matches.next().transpose())?
        {
            self.report(&found, whole)?;
        }
        Ok(())
    }

    fn report(&mut self, found: &Match, whole: Option<&Input<'_>>) -> Result<(), Failure> {
        self.found_patterns[found.pattern()] = true;
        if let Some(boxes) = &mut self.boxes {
            boxes.add(Mark::new(found, self.job.patterns[found.pattern()].label()));
        }
        if !self.lists_matches() {
            self.results.add_unlisted(1);
            return Ok(());
        }
        let aligned = whole.filter(|_| self.job.args.output.align);
        let alignment = aligned.map(|input| self.searcher.align(input.clone(), found)).transpose();
        let alignment = alignment.map_err(|error| self.refusal(&error))?;
        Ok(self.results.add(found, |out| self.printer.write(out, found, alignment.as_ref()))?)
    }

    /// Says which of the patterns that were found would match blank space too. Each is `checked` once.
    fn note_blanks(&self, checked: &mut HashSet<usize>) {
        let found =
            self.job.patterns.iter().enumerate().filter(|(index, _)| self.found_patterns[*index]);
        for (index, pattern) in found {
            // Characters have no score to turn to.
            if checked.insert(index) && !pattern.is_symbolic() && self.searcher.matches_blank(index)
            {
                let is_scorable = self.searcher.is_scorable(index);
                let note = if is_scorable { notes::blank } else { notes::blank_without_score };
                self.job.console.note(note(pattern.label()).with_flags());
            }
        }
    }

    /// The notes on the patterns that were too large for a text of `shape` to hold them.
    fn misfits(&self, shape: &[usize]) -> Vec<Note> {
        let args = self.job.args;
        let searched = Searched {
            name: self.name,
            shape,
            region: args.region(),
            trailing_axes: self.trailing_axes,
            model: args.model(),
            any_pose_fits: args
                .is_posed()
                .then_some(self.any_fits || args.selection.max_count == Some(0)),
        };
        self.job.patterns.iter().filter_map(|p| searched.misfit(p.label(), p.shape())).collect()
    }
}
