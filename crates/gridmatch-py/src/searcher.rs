//! The searcher's methods, on Python's values.

use std::ops::Range;
use std::sync::Arc;

use gridmatch::{Algorithm, Edit, Input, Matches, Model, Monitor};
use gridmatch_io::Document;
use numpy::{IntoPyArray, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{of_file, of_patterns, of_search};
use crate::files::{Cells, Feed};
use crate::held::{Given, HeldPattern};
use crate::interrupt;
use crate::options::{Correlation, Options};
use crate::pattern_notes::PatternNotes;
use crate::records::{self, Records};
use crate::region::Region;
use crate::total::{List, Total};

type Object<'py> = Bound<'py, PyAny>;
type Words<'py> = Bound<'py, PyArray1<u64>>;

/// A start and a stop on each axis.
type Spans = Vec<(usize, usize)>;

/// The notes on outlines and on patterns that blank space matches, and those on patterns that do not fit.
type Notes = (Vec<String>, Vec<String>);

/// An operation, its cost, and its boxes in the pattern and in the text.
type EditParts = (&'static str, usize, Option<Spans>, Option<Spans>);

#[derive(Debug)]
#[pyclass(frozen, module = "gridmatch._gridmatch")]
pub struct Searcher {
    searcher: Arc<gridmatch::Searcher>,
    /// The patterns in all their poses, roughly. A range counts as countless.
    forms: usize,
    /// Whether its engines check often for being cancelled, however long they run.
    is_attentive: bool,
    correlation: Correlation,
    notes: Arc<PatternNotes>,
    #[pyo3(get)]
    counts_errors: bool,
}

#[pymethods]
impl Searcher {
    #[new]
    fn new(patterns: Vec<Given<'_>>, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (py, options) = (options.py(), Options::new(options)?);
        let held = patterns
            .iter()
            .map(|given| HeldPattern::new(given, &options))
            .collect::<PyResult<Vec<_>>>()?;
        let settings = options.search.settings();
        let poses = settings.listed_poses.unwrap_or(usize::MAX);
        let forms = poses.saturating_mul(held.len());
        let is_attentive = settings.algorithm == Algorithm::Auto
            && matches!(settings.model, Model::Hamming | Model::Ks | Model::Ncc | Model::Ccc);
        let cells: usize = held.iter().map(|each| each.cells.grid().layout().len()).sum();
        let preparing = cells.saturating_mul(poses).saturating_mul(interrupt::PREPARING_A_CELL);
        let (correlation, counts_errors) = (options.correlation(), options.model().counts_errors());
        let subject = |HeldPattern { cells, .. }: &HeldPattern| {
            (cells.outline(), cells.document().is_some_and(Document::is_symbolic))
        };
        let notes = Arc::new(PatternNotes::new(held.iter().map(subject), &options));
        let searcher = interrupt::run(py, preparing, move |_| {
            options.search.build_many(held.iter().map(HeldPattern::pattern)).map_err(|error| {
                of_patterns(error, &Vec::from_iter(held.iter().map(|each| each.cells.name())))
            })
        })?;
        Ok(Self {
            searcher: Arc::new(searcher),
            forms,
            is_attentive,
            correlation,
            notes,
            counts_errors,
        })
    }

    /// The records of the matches, and the text's number of axes. If `text` is only the region,
    /// `cut_from` is the shape of the whole.
    fn find<'py>(
        &self,
        text: &Object<'py>,
        region: Region,
        cut_from: Option<Vec<usize>>,
    ) -> PyResult<(Words<'py>, usize, Notes)> {
        let feed = Feed::new(text)?;
        let ndim = feed.ndim();
        let (list, notes) = self.gather::<List>(text.py(), feed, Region { cut_from, ..region })?;
        Ok((list.records.0.into_pyarray(text.py()), ndim, notes))
    }

    fn count(
        &self,
        text: &Object<'_>,
        region: Region,
        cut_from: Option<Vec<usize>>,
    ) -> PyResult<(usize, Notes)> {
        self.gather(text.py(), Feed::new(text)?, Region { cut_from, ..region })
    }

    fn distance_map<'py>(
        &self,
        text: &Object<'py>,
        region: Region,
    ) -> PyResult<Bound<'py, PyArrayDyn<i32>>> {
        let map = self.run(text, region, |searcher, input| searcher.distance_map(input))?;
        let shape = map.shape().to_vec();
        map.into_vec().into_pyarray(text.py()).reshape(shape)
    }

    fn score_map<'py>(
        &self,
        text: &Object<'py>,
        region: Region,
    ) -> PyResult<Bound<'py, PyArrayDyn<f32>>> {
        let map = self.run(text, region, |searcher, input| searcher.score_map(input))?;
        let shape = map.shape().to_vec();
        map.into_vec().into_pyarray(text.py()).reshape(shape)
    }

    fn scores_by_start<'py>(
        &self,
        text: &Object<'py>,
        region: Region,
        cut_from: Option<Vec<usize>>,
    ) -> PyResult<Bound<'py, PyArrayDyn<f32>>> {
        let region = Region { cut_from, ..region };
        let map = self.run(text, region, |searcher, input| searcher.scores_by_start(input))?;
        let shape = map.shape().to_vec();
        map.into_vec().into_pyarray(text.py()).reshape(shape)
    }

    /// For each match, the corners of the box that it covers, and its edits.
    fn align(
        &self,
        text: &Object<'_>,
        region: Region,
        words: PyReadonlyArray1<'_, u64>,
        ndim: usize,
    ) -> PyResult<Vec<(Spans, Vec<EditParts>)>> {
        let matches: Vec<_> = records::matches(words.as_slice()?, ndim)?.collect();
        let (py, cells, searcher) = (text.py(), Cells::new(text)?, self.searcher.clone());
        // An alignment fills a table of the pattern against all that it can reach.
        let comparisons = self.reach(&cells).saturating_pow(2).saturating_mul(matches.len());
        interrupt::run(py, comparisons, move |monitor| {
            let input = region.whole(&cells);
            let align = |found| {
                let alignment = searcher.align(input.clone(), found).map_err(of_search)?;
                let corners = alignment.start().iter().zip(alignment.end());
                let covered = corners.map(|(&start, &end)| (start, end)).collect();
                Ok((covered, alignment.edits().iter().map(edit_parts).collect()))
            };
            matches.iter().take_while(|_| !monitor.is_cancelled()).map(align).collect()
        })
    }

    /// The algorithm, the vector level, and the numbers of threads and poses.
    fn plan(&self, text: &Object<'_>, region: Region) -> PyResult<(&str, String, usize, usize)> {
        let plan = self.run(text, region, |searcher, input| searcher.plan(input))?;
        Ok((plan.algorithm().name(), plan.simd().to_string(), plan.threads(), plan.poses()))
    }

    fn overlap(&self, text: &Object<'_>) -> PyResult<Vec<usize>> {
        self.searcher.overlap(Region::default().whole(&Cells::new(text)?)).map_err(of_search)
    }

    fn select<'py>(
        &self,
        text: &Object<'py>,
        region: Region,
        words: PyReadonlyArray1<'_, u64>,
    ) -> PyResult<Words<'py>> {
        let cells = Cells::new(text)?;
        let matches = records::matches(words.as_slice()?, cells.grid().ndim())?;
        let mut records = Records::default();
        text.py().detach(|| {
            let selected =
                self.searcher.select(region.whole(&cells), matches).map_err(of_search)?;
            selected.iter().try_for_each(|found| records.push(found))
        })?;
        Ok(records.0.into_pyarray(text.py()))
    }
}

impl Searcher {
    /// The cells of `text` that can affect one end.
    fn reach(&self, text: &Cells) -> usize {
        let overlap = self.searcher.overlap(Region::default().whole(text)).unwrap_or_default();
        overlap.iter().map(|cells| cells + 1).fold(1, usize::saturating_mul)
    }

    /// Roughly the most comparisons of a search, or `None` if it answers Ctrl-C by itself.
    fn unheard_comparisons(&self, text: &Cells, region: &Region) -> Option<usize> {
        (!self.is_attentive).then(|| {
            self.reach(text).saturating_mul(self.forms).saturating_mul(region.cells_in(text))
        })
    }

    fn run<T: Send + 'static>(
        &self,
        text: &Object<'_>,
        region: Region,
        work: fn(&gridmatch::Searcher, Input<'_>) -> gridmatch::Result<T>,
    ) -> PyResult<T> {
        let (cells, searcher) = (Cells::new(text)?, self.searcher.clone());
        self.correlation.check(&cells)?;
        search(text.py(), self.unheard_comparisons(&cells, &region), move |monitor| {
            work(&searcher, region.whole(&cells).monitor(monitor)).map_err(of_search)
        })
    }

    /// Searches `feed`, and adds up its matches.
    fn gather<T: Total>(&self, py: Python<'_>, feed: Feed, region: Region) -> PyResult<(T, Notes)> {
        let comparisons = match &feed {
            Feed::Whole(cells) => {
                self.correlation.check(cells)?;
                self.unheard_comparisons(cells, &region)
            }
            // Decoding a band does not check.
            Feed::Bands { .. } => Some(usize::MAX),
        };
        let searcher = self.searcher.clone();
        let notes = self.notes.clone();
        let mut text = feed.outline();
        if let Some(whole) = &region.cut_from {
            text.shape.clone_from(whole);
        }
        search(py, comparisons, move |monitor: &Monitor| {
            let (mut total, mut any_fits) = (T::default(), false);
            let mut add = |matches: gridmatch::Result<Matches<'_>>| {
                let matches = matches.map_err(of_search)?;
                any_fits |= matches.plan().pattern_fits();
                total.add_all(matches)
            };
            match feed {
                Feed::Whole(cells) => {
                    add(searcher.find_iter(region.whole(&cells).monitor(monitor)))?
                }
                Feed::Bands { mut bands, .. } => {
                    let mut stream = searcher.stream();
                    while !stream.is_done()
                        && let Some(band) = bands.next_band().map_err(of_file)?
                    {
                        add(stream.push(region.input(band, text.trailing_axes).monitor(monitor)))?;
                    }
                    let rest = stream.finish().map_err(of_search)?;
                    rest.iter().try_for_each(|found| total.add(found))?;
                }
            }
            let mut always = notes.outlines(&searcher);
            always.extend(notes.blanks(&searcher, |pattern| total.may_hold(pattern)));
            Ok((total, (always, notes.misfits(&text, &region.ranges, any_fits))))
        })
    }
}

fn search<T: Send + 'static>(
    py: Python<'_>,
    unheard_comparisons: Option<usize>,
    work: impl FnOnce(&Monitor) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    match unheard_comparisons {
        Some(comparisons) => interrupt::run(py, comparisons, work),
        None => interrupt::run_here(py, work),
    }
}

fn edit_parts(edit: &Edit) -> EditParts {
    let cell = |at: &[usize]| Some(at.iter().map(|&at| (at, at + 1)).collect());
    let spans = |ranges: &[Range<usize>]| Some(ranges.iter().map(|r| (r.start, r.end)).collect());
    match edit {
        Edit::Substitute { pattern, text, .. } => ("substitute", 1, cell(pattern), cell(text)),
        Edit::Delete { pattern, .. } => ("delete", edit.cost(), spans(pattern), None),
        Edit::Insert { text, cost, .. } => ("insert", *cost, None, spans(text)),
        _ => ("edit", edit.cost(), None, None),
    }
}
