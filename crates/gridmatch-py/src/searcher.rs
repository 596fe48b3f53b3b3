//! The searcher's methods, on Python's values.

use std::ops::Range;
use std::sync::Arc;

use gridmatch::{Edit, Error, Grid, Input, Matches, Monitor, Number, Pattern, SampleType};
use gridmatch_io::Document;
use numpy::{IntoPyArray, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{of_file, of_option, of_patterns, of_search};
use crate::files::{Cells, Feed};
use crate::interrupt;
use crate::options::{self, Correlation, Options};
use crate::pattern_notes::PatternNotes;
use crate::records::{self, Records};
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
    /// The patterns in all their poses, roughly. Sizes and angles count as countless.
    forms: usize,
    correlation: Correlation,
    notes: Arc<PatternNotes>,
    #[pyo3(get)]
    counts_errors: bool,
}

#[pymethods]
impl Searcher {
    /// Each pattern is its cells, a mask or `None`, and the values of its wildcards.
    #[new]
    fn new(
        patterns: Vec<(Object<'_>, Option<Object<'_>>, Vec<Object<'_>>)>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let (py, options) = (options.py(), Options::new(options)?);
        let hold = |(cells, mask, wildcards): &(_, Option<_>, Vec<_>)| {
            let (cells, mask) = (Cells::new(cells)?, mask.as_ref().map(Cells::new).transpose()?);
            options.check_symbols(&cells)?;
            let sample_type = cells.grid().sample_type();
            let wildcards = wildcards.iter().map(|value| channels(value, sample_type));
            Ok(HeldPattern { cells, mask, wildcards: wildcards.collect::<PyResult<_>>()? })
        };
        let held = patterns.iter().map(hold).collect::<PyResult<Vec<_>>>()?;
        let forms = if options.is_posed() { usize::MAX } else { held.len() };
        let (correlation, counts_errors) = (options.correlation(), options.model().counts_errors());
        let subject = |HeldPattern { cells, .. }: &HeldPattern| {
            (cells.outline(), cells.document().is_some_and(Document::is_symbolic))
        };
        let notes = Arc::new(PatternNotes::new(held.iter().map(subject), &options));
        let searcher = interrupt::run(py, forms, move |_| {
            options.search.build_many(held.iter().map(HeldPattern::pattern)).map_err(|error| {
                of_patterns(error, &Vec::from_iter(held.iter().map(|each| each.cells.name())))
            })
        })?;
        Ok(Self { searcher: Arc::new(searcher), forms, correlation, notes, counts_errors })
    }

    /// The records of the matches, and the text's number of axes.
    fn find<'py>(
        &self,
        text: &Object<'py>,
        region: Region,
    ) -> PyResult<(Words<'py>, usize, Notes)> {
        let feed = Feed::new(text)?;
        let ndim = feed.outline().shape.len();
        let (list, notes) = self.gather::<List>(text.py(), feed, region)?;
        Ok((list.records.0.into_pyarray(text.py()), ndim, notes))
    }

    fn count(&self, text: &Object<'_>, region: Region) -> PyResult<(usize, Notes)> {
        self.gather(text.py(), Feed::new(text)?, region)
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
        interrupt::run(py, usize::MAX, move |monitor| {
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
        self.searcher.overlap(Region(Vec::new()).whole(&Cells::new(text)?)).map_err(of_search)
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
    /// Roughly the most comparisons that a search of `text` makes.
    fn comparisons(&self, text: &Cells) -> usize {
        let overlap = self.searcher.overlap(Region(Vec::new()).whole(text)).unwrap_or_default();
        let factors = overlap.iter().map(|cells| cells + 1).chain([self.forms]);
        factors.fold(text.grid().layout().len(), usize::saturating_mul)
    }

    fn run<T: Send + 'static>(
        &self,
        text: &Object<'_>,
        region: Region,
        work: fn(&gridmatch::Searcher, Input<'_>) -> gridmatch::Result<T>,
    ) -> PyResult<T> {
        let (cells, searcher) = (Cells::new(text)?, self.searcher.clone());
        self.correlation.check(&cells)?;
        interrupt::run(text.py(), self.comparisons(&cells), move |monitor| {
            work(&searcher, region.whole(&cells).monitor(monitor)).map_err(of_search)
        })
    }

    /// Searches `feed`, and adds up its matches.
    fn gather<T: Total>(&self, py: Python<'_>, feed: Feed, region: Region) -> PyResult<(T, Notes)> {
        let comparisons = match &feed {
            Feed::Whole(cells) => {
                self.correlation.check(cells)?;
                self.comparisons(cells)
            }
            Feed::Bands { .. } => usize::MAX,
        };
        let (searcher, notes, text) = (self.searcher.clone(), self.notes.clone(), feed.outline());
        interrupt::run(py, comparisons, move |monitor: &Monitor| {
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
            Ok((total, (always, notes.misfits(&text, &region.0, any_fits))))
        })
    }
}

/// A pattern that can go to another thread.
struct HeldPattern {
    cells: Cells,
    mask: Option<Cells>,
    wildcards: Vec<Vec<Number>>,
}

impl HeldPattern {
    fn pattern(&self) -> Pattern<'_> {
        let own_mask = self.cells.document().and_then(|document| document.mask());
        let masks = self.mask.iter().map(Cells::grid).chain(own_mask);
        let masked = masks.fold(Pattern::new(self.cells.grid()), Pattern::mask);
        self.wildcards.iter().fold(masked, |pattern, value| pattern.wildcard(value))
    }
}

/// From a start and a stop on each axis, either of which can be `None`.
struct Region(Vec<Range<usize>>);

impl Region {
    fn input<'a>(&self, text: Grid<'a>, trailing_axes: bool) -> Input<'a> {
        Input::new(text).region(&self.0).trailing_axes(trailing_axes)
    }

    fn whole<'a>(&self, text: &'a Cells) -> Input<'a> {
        self.input(text.grid(), text.has_trailing_axes())
    }
}

impl<'py> FromPyObject<'_, 'py> for Region {
    type Error = PyErr;

    fn extract(spans: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let bound = |bound: Option<Object<'_>>, open| {
            bound.map_or(Ok(open), |bound| options::count("region", &bound))
        };
        let range = |(start, stop)| Ok(bound(start, 0)?..bound(stop, usize::MAX)?);
        spans.extract::<Vec<_>>()?.into_iter().map(range).collect::<PyResult<_>>().map(Self)
    }
}

/// A wildcard, given as its channels or as the command line spells it.
fn channels(value: &Object<'_>, sample_type: SampleType) -> PyResult<Vec<Number>> {
    if let Ok(text) = value.extract::<String>() {
        return gridmatch_io::parse_cell(&text, sample_type).ok_or_else(|| {
            let reason = format!("{text:?} is not a number or a colour #rrggbb");
            of_search(Error::invalid("wildcard", reason))
        });
    }
    let number = |value: &Object<'_>| match sample_type {
        SampleType::F32 => value.extract::<f32>().map(Number::from),
        _ => {
            value.extract().map(Number::Int).or_else(|_: PyErr| value.extract().map(Number::Float))
        }
    };
    let numbers: PyResult<_> = value.extract::<Vec<Object<'_>>>()?.iter().map(number).collect();
    numbers.map_err(|error| of_option(value.py(), "wildcard", error))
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
