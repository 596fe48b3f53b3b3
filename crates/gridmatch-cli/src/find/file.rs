//! The search of one file, whole or in bands.

use std::collections::HashSet;
use std::path::Path;

use gridmatch::{Array, Cell, Error, Grid, Input, Match, Matches, Searcher};
use gridmatch_io::{Bands, Document, Source, Text};

use super::print::Printer;
use super::stats::Stats;
use super::{Job, Tally};
use crate::console::Work;
use crate::draw::{Boxes, Shown, write_heat_map};
use crate::failure::Failure;
use crate::inputs;

impl Job<'_> {
    pub(super) fn search_file(
        &self,
        source: Source,
        in_folder: bool,
        tally: &mut Tally,
    ) -> Result<(), Failure> {
        let (args, stats) = (self.args, &mut tally.stats);
        let (name, output) = (source.name().to_owned(), &args.output);
        let work = self.console.begin(&name);
        let needs_whole = output.align || output.annotate.is_some() || output.map.is_some();
        let read =
            || if needs_whole { source.read().map(Text::from) } else { source.read_lazily() };
        let text = stats.reading.time(read)?;
        let pair = stats.searching.time(|| self.reader.pair(&self.patterns, text))?;
        let own = pair
            .is_adapted()
            .then(|| stats.searching.time(|| args.searcher(pair.patterns())))
            .transpose()?;
        if !tally.noted_rounding
            && let Some(note) = pair.rounding_note()
        {
            self.console.note(note);
            tally.noted_rounding = true;
        }

        let (patterns, text) = pair.into_parts();
        let (shape, trailing_axes) = (text.shape().to_vec(), text.has_trailing_axes());
        let mut search = FileSearch {
            job: self,
            searcher: own.as_ref().unwrap_or(&self.searcher),
            name: &name,
            work: &work,
            printer: Printer::new(args, self.console, &patterns, &name, text.kind()),
            boxes: output.annotate.is_some().then(|| Boxes::new(&shape, trailing_axes)),
            trailing_axes,
            any_fits: false,
            count: 0,
            found_patterns: vec![false; patterns.len()],
            stats,
        };
        let searched = match text {
            Text::Bands(bands) => search.in_bands(bands, shape[0]),
            text => search.whole(&text.into_document()?),
        };
        search.stats.matches += search.count;
        search.stats.add_stages(&work.monitor.stages());
        searched?;
        search.stats.files += 1;
        if output.count && !output.quiet && search.count > 0 {
            search.printer.count(search.count, self.many_files)?;
        }
        if !output.quiet {
            search.note_blanks(&mut tally.checked_for_blank);
        }
        if !in_folder {
            search.note_misfits(&shape);
        }
        Ok(())
    }
}

struct FileSearch<'a> {
    job: &'a Job<'a>,
    searcher: &'a Searcher,
    name: &'a str,
    work: &'a Work,
    printer: Printer<'a>,
    boxes: Option<Boxes>,
    trailing_axes: bool,
    any_fits: bool,
    count: usize,
    /// For each pattern, whether it has a match, or may have one if they were only counted.
    found_patterns: Vec<bool>,
    stats: &'a mut Stats,
}

impl FileSearch<'_> {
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

    fn whole(&mut self, text: &Document) -> Result<(), Failure> {
        inputs::note_doubts(self.job.console, text);
        let counts_errors = self.job.args.model().counts_errors();
        if !counts_errors {
            text.check_scored()?;
        }
        let (searcher, input) = (self.searcher, self.input(text.grid()));
        let matches = self.timed(|| searcher.find_iter(input.clone()))?;
        self.take(matches, Some(&input))?;
        let output = &self.job.args.output;
        if let Some((boxes, path)) = self.boxes.take().zip(output.annotate.as_ref()) {
            boxes.write(path, text)?;
        }
        let Some(path) = &output.map else { return Ok(()) };
        match counts_errors {
            true => self.write_map(path, searcher.distance_map(input), Shown::Distances),
            false => self.write_map(path, searcher.score_map(input), Shown::Scores),
        }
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
        if !self.lists_matches() && self.boxes.is_none() {
            self.count += self.timed(|| matches.try_count())?;
            self.found_patterns.fill(self.count > 0);
            return Ok(());
        }
        while let Some(found) = self.timed(|| matches.next().transpose())? {
            self.report(&found, whole)?;
        }
        Ok(())
    }

    fn report(&mut self, found: &Match, whole: Option<&Input<'_>>) -> Result<(), Failure> {
        self.count += 1;
        self.found_patterns[found.pattern()] = true;
        if let Some(boxes) = &mut self.boxes {
            boxes.add(found);
        }
        if self.lists_matches() {
            let aligned = whole.filter(|_| self.job.args.output.align);
            let alignment =
                aligned.map(|input| self.searcher.align(input.clone(), found)).transpose();
            self.printer.found(found, alignment.map_err(|error| self.refusal(&error))?.as_ref())?;
        }
        Ok(())
    }

    /// Says which of the patterns that were found would match blank space too. Each is `checked` once.
    fn note_blanks(&self, checked: &mut HashSet<usize>) {
        let found =
            self.job.patterns.iter().enumerate().filter(|(index, _)| self.found_patterns[*index]);
        for (index, pattern) in found {
            // Characters have no score to turn to.
            if checked.insert(index) && !pattern.is_symbolic() && self.searcher.matches_blank(index)
            {
                self.job.console.note(format!(
                    "{}: blank space matches it too, with the errors allowed; --min-score 0.9 finds only what looks like it",
                    pattern.name()
                ));
            }
        }
    }

    /// Says which patterns were too large for a text of `shape` to hold them.
    fn note_misfits(&self, shape: &[usize]) {
        let args = self.job.args;
        // Where something of `axes` axes begins among the text's.
        let first_axis =
            |axes: usize| if self.trailing_axes { 0 } else { shape.len().saturating_sub(axes) };
        let mut searched = shape.to_vec();
        for (side, range) in
            searched[first_axis(args.region().len())..].iter_mut().zip(args.region())
        {
            *side = range.end.min(*side).saturating_sub(range.start);
        }
        let varies = args.is_posed();
        for pattern in &self.job.patterns {
            let mut sides = (first_axis(pattern.shape().len())..shape.len()).zip(pattern.shape());
            let juts_out = sides.any(|(axis, &side)| {
                side > searched[axis] && !args.model().stretches(axis, shape.len())
            });
            if if varies { !self.any_fits && args.selection.max_count != Some(0) } else { juts_out }
            {
                let forms = if varies { ", at any turn or size asked for" } else { "" };
                let part = if searched == shape { "" } else { "the region of " };
                let (small, large) = (display(pattern.shape()), display(&searched));
                let (pattern, text) = (pattern.name(), self.name);
                self.job.console.note(format!(
                    "{pattern} ({small}) does not fit in {part}{text} ({large}){forms}"
                ));
            }
        }
    }
}

fn display(shape: &[usize]) -> String {
    Vec::from_iter(shape.iter().map(usize::to_string)).join("×")
}
