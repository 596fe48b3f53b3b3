use std::sync::Arc;

use gridmatch_core::cells::Criteria;
use gridmatch_core::coords::Coords;
use gridmatch_core::{Array, Error, Layout, Match, Model, Result};
use gridmatch_engines::{Budget, Compiled};
use gridmatch_nd::Alignment;
use gridmatch_simd::Kernels;

use crate::best::Contenders;
use crate::figures::{Cache, TextKind};
use crate::frame::lift;
use crate::overlap::largest_shape;
use crate::pose::{Poser, Variant};
use crate::room::Room;
use crate::search::Search;
use crate::{Input, Matches, Pattern, Plan, SearcherBuilder, Stream};

/// Patterns and options, prepared once to search any number of texts from any number of threads.
///
/// A text can be of another number type than the pattern, and have more axes. Matches come by end
/// in row-major order, then in the order of patterns, turns and sizes.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::{Model, Searcher, View};
///
/// let pattern = View::new(b"abcdefghi", &[3, 3])?;
/// let lost_row = View::new(b"...abcghi", &[3, 3])?;
/// let searcher = Searcher::builder().model(Model::Rc).max_errors(3).build(pattern)?;
/// let found = searcher.find_first(lost_row)?.expect("one row of three cells is missing");
/// assert_eq!((found.end(), found.distance()), (&[3, 3][..], 3));
/// # Ok::<(), gridmatch_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Searcher {
    pub(crate) options: SearcherBuilder,
    pub(crate) criteria: Criteria,
    pub(crate) kernels: Kernels,
    pub(crate) variants: Arc<[Variant]>,
    /// What the variants leave of the memory limit.
    pub(crate) room: Room,
    /// The most that making the cells of a variant takes.
    pub(crate) posing_bytes: usize,
    cache: Arc<Cache>,
}

impl Searcher {
    /// A searcher for exact copies of `pattern`.
    ///
    /// # Errors
    ///
    /// As [`SearcherBuilder::build`].
    pub fn new<'a>(pattern: impl Into<Pattern<'a>>) -> Result<Self> {
        Self::builder().build(pattern)
    }

    /// The default options, to change and then build.
    pub fn builder() -> SearcherBuilder {
        SearcherBuilder::default()
    }

    pub(crate) fn from_options(
        options: &SearcherBuilder,
        patterns: &[Pattern<'_>],
    ) -> Result<Self> {
        options.check()?;
        let (criteria, kernels) = (options.criteria()?, options.kernels()?);
        if patterns.is_empty() {
            return Err(Error::invalid("patterns", "give at least one"));
        }
        let (mut variants, mut room) = (Vec::new(), Room::new(options.max_memory));
        let budget = &Arc::new(Budget::new(room.for_poses()));
        for (index, pattern) in patterns.iter().enumerate() {
            let mut poser = Poser { index, options, criteria, budget, room };
            variants.extend(poser.variants(pattern)?);
            room = poser.room;
        }
        let [kept, posing_bytes] = variants
            .iter()
            .map(Variant::figure_bytes)
            .fold([0usize; 2], |[all, most], [kept, making]| {
                [all.saturating_add(kept), most.max(making)]
            });
        Ok(Self {
            options: options.clone(),
            criteria,
            kernels,
            variants: variants.into(),
            room: room.without(kept.min(room.for_poses()))?,
            posing_bytes,
            cache: Arc::default(),
        })
    }

    /// The matches, found as they are taken. A selection by rank finds them all first.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyAxes`] or [`Error::Channels`] if a pattern cannot be laid on this text,
    /// [`Error::InvalidOption`] if the region or the model does not suit it, and
    /// [`Error::Unsupported`] if a forced algorithm cannot serve. [`Error::Memory`] and
    /// [`Error::Cancelled`] can also come later, as the iterator's last item.
    pub fn find_iter<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Matches<'a>> {
        let (search, quota) =
            (Search::new(self, input.into())?, Arc::new(self.options.max_count.into()));
        if !self.options.selects_by_rank() {
            return Ok(Matches::lazy(search.sweep()?, search.locator, quota));
        }
        let mut contenders = Contenders::default();
        let plan = contenders.collect(&search, true)?;
        let selected = contenders.into_selected(&self.options, &search.locator)?;
        Ok(Matches::ready(selected, plan, search.locator, quota))
    }

    /// Every match.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn find_all<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Vec<Match>> {
        self.find_iter(input)?.collect()
    }

    /// The first match. The search stops soon after it.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn find_first<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Option<Match>> {
        self.find_iter(input)?.next().transpose()
    }

    /// The number of matches.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn count<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<usize> {
        self.find_iter(input)?.try_count()
    }

    /// How a text would be searched with all the errors allowed, or why it would be refused.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter).
    pub fn plan<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Plan> {
        Ok(Search::new(self, input.into())?.sweep()?.plan)
    }

    /// Begins a search of a text that arrives in bands along its first axis.
    pub fn stream(&self) -> Stream<'_> {
        Stream::new(self)
    }

    /// The distance at every end, whatever the errors allowed, in an array of the text's shape.
    ///
    /// End `e` is at index `e − 1`. Where there is no end, or outside the region, the value is −1.
    /// With several patterns, it is the least of their distances.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter). The map counts against the memory limit.
    pub fn distance_map<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Array<i32>> {
        crate::maps::distances(self, input.into())
    }

    /// The score at every end, whatever the limits, in an array of the text's shape.
    ///
    /// End `e` is at index `e − 1`. Where there is no score, or outside the region, the value is NaN.
    /// With several patterns or poses, it is the greatest of their scores.
    ///
    /// # Errors
    ///
    /// As [`find_iter`](Self::find_iter). The map counts against the memory limit.
    pub fn score_map<'a>(&'a self, input: impl Into<Input<'a>>) -> Result<Array<f32>> {
        crate::maps::scores(self, input.into())
    }

    /// Whether a plain area of the commonest value of pattern number `pattern` is within the errors
    /// that were asked for. If so, a match need not look like the pattern at all.
    ///
    /// It is `false` under `ncc` and `ccc`, where the errors are unlimited, and for a pattern whose
    /// values cannot be counted within the memory limit.
    pub fn matches_blank(&self, pattern: usize) -> bool {
        crate::blank::matches_blank(self, pattern).unwrap_or(false)
    }

    /// The box that `found` really covers in the text where it was found, and its edits.
    ///
    /// Pattern positions are those of the pattern as it was turned and scaled for this match.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if this searcher does not find that match in this text. Otherwise
    /// as [`find_iter`](Self::find_iter).
    pub fn align<'a>(&'a self, input: impl Into<Input<'a>>, found: &Match) -> Result<Alignment> {
        crate::compare::align(&Search::new(self, input.into())?, found)
    }

    /// Along each axis of a text like `input`, how many cells before an end's own can affect it.
    ///
    /// A text can be cut into blocks that reach back this far into their neighbours. Searching
    /// each, and keeping the matches that end in the block itself, gives the whole text's matches.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyAxes`] or [`Error::InvalidOption`] if a pattern or the model does not suit
    /// the text's axes.
    pub fn overlap<'a>(&self, input: impl Into<Input<'a>>) -> Result<Vec<usize>> {
        let input = input.into();
        let shapes = self.shapes_in(input.text.shape(), input.trailing_axes)?;
        let context = |(shape, variant): (&Coords, &Variant)| {
            self.options.model.family().context(shape, variant.limit.max_errors)
        };
        let contexts: Vec<_> = shapes.iter().zip(&*self.variants).map(context).collect();
        Ok(largest_shape(&contexts).iter().map(|cells| cells - 1).collect())
    }

    /// Orders and selects matches that were gathered from the [blocks](Self::overlap) of a text,
    /// as a search of the whole would: by `no_overlap`, `best` and `max_count`.
    ///
    /// They are in the whole text's coordinates, each given once. No cell of `input` is read, so
    /// one cell at strides of 0 can stand for the text.
    ///
    /// # Errors
    ///
    /// As [`overlap`](Self::overlap), and [`Error::InvalidOption`] if a match is outside the region
    /// or of another searcher.
    pub fn select<'a>(
        &'a self,
        input: impl Into<Input<'a>>,
        matches: impl IntoIterator<Item = Match>,
    ) -> Result<Vec<Match>> {
        let locator = Search::new(self, input.into())?.locator;
        let hits = matches.into_iter().map(|found| locator.hit(&found));
        let selected =
            hits.collect::<Result<Contenders>>()?.into_selected(&self.options, &locator)?;
        Ok(selected.iter().take(self.options.max_count).map(|&hit| locator.locate(hit)).collect())
    }

    /// Each variant's shape, with as many axes as a text of shape `text`.
    pub(crate) fn shapes_in(&self, text: &[usize], trailing_axes: bool) -> Result<Vec<Coords>> {
        check_axes(self.options.model, text.len())?;
        let lifted = |variant: &Variant| {
            if variant.shape.len() > text.len() {
                return Err(Error::TooManyAxes {
                    pattern: variant.shape.to_vec(),
                    text: text.to_vec(),
                });
            }
            Ok(lift(Layout::row_major(&variant.shape)?, text.len(), trailing_axes)?.shape().into())
        };
        self.variants.iter().map(lifted).collect()
    }

    /// The variants, compiled for texts of this kind, and the memory that is left beside them.
    pub(crate) fn compiled(&self, kind: TextKind) -> Result<(Arc<Compiled>, Room)> {
        self.cache.compiled(&self.variants, kind, &self.options, self.room)
    }
}

/// Refuses `r` and `c` for arrays that do not have two axes.
pub(crate) fn check_axes(model: Model, ndim: usize) -> Result<()> {
    if !model.family().takes_axes(ndim) {
        return Err(Error::invalid(
            "model",
            format!("{model} needs arrays of two axes, not {ndim}; rc takes any"),
        ));
    }
    Ok(())
}
