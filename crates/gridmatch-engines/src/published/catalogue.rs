//! Which searches each published algorithm admits, and the type that implements it.

use std::ops::RangeInclusive;

use crate::counting::engine::Setup;
use gridmatch_1d::{
    AhoCorasick, LandauVishkin, MultiSearch, Myers, PartitionFilter, Sellers, SliceSearch,
};
use gridmatch_2d::{
    BaezaYatesRegnier, BirdBaker, GridSearch, HashedRegnierDuel, KsFilter, KsOptions, RankaHeywood,
    RowSearch, ZdarekMelichar,
};
use gridmatch_core::cells::Key;
use gridmatch_core::{Error, MAX_AXES, Model, Result, Sink, View};
use gridmatch_nd::{Comparison, Options, PieceFilter, RcDp, StrictPieceFilter};

use super::memory::table_bytes;
use crate::algorithm::Algorithm;
use crate::cache::Cache;

/// The models that an algorithm serves, and the numbers of axes.
fn domain(algorithm: Algorithm) -> (&'static [Model], RangeInclusive<usize>) {
    use Algorithm as A;
    match algorithm {
        A::AhoCorasick | A::LandauVishkin => (&[Model::Hamming], 1..=1),
        A::Sellers | A::Myers | A::PartitionFilter => (&[Model::Ks], 1..=1),
        A::BirdBaker | A::BaezaYatesRegnier => (&[Model::Hamming], 2..=MAX_AXES),
        A::RegnierDuel | A::RankaHeywood | A::ZdarekMelichar => (&[Model::Hamming], 2..=2),
        A::KsDp => (&[Model::Ks], 1..=MAX_AXES),
        A::KsPartition | A::KsAutomata | A::KsCounting | A::KsOneError | A::KsHybrid => {
            (&[Model::Ks], 2..=2)
        }
        A::RcDp => (&[Model::R, Model::C, Model::Rc], 1..=MAX_AXES),
        A::PieceFilter | A::StrictPieceFilter => {
            (&[Model::Hamming, Model::Ks, Model::R, Model::C, Model::Rc], 2..=MAX_AXES)
        }
        _ => (&[], 1..=MAX_AXES),
    }
}

fn is_exact(algorithm: Algorithm) -> bool {
    use Algorithm as A;
    matches!(algorithm, A::AhoCorasick | A::BirdBaker | A::BaezaYatesRegnier | A::RegnierDuel)
}

/// Checks the model, the axes and k. Returns how many leading axes to ignore, and the shape left.
pub(super) fn admit<K: Key>(algorithm: Algorithm, setup: &Setup<K>) -> Result<(usize, &[usize])> {
    let (models, axes) = domain(algorithm);
    let shape = setup.rule.shape();
    let unit_axes = shape.iter().zip(&setup.largest_tile).take_while(|&sides| sides == (&1, &1));
    let ignored = unit_axes.count().min(shape.len().saturating_sub(*axes.end()));
    let cause = if !models.contains(&setup.model) {
        format!("the model is {}", setup.model)
    } else if !axes.contains(&(shape.len() - ignored)) {
        format!("the search is {}-D", shape.len() - ignored)
    } else if is_exact(algorithm) && setup.max_errors > 0 {
        format!("k is {}", setup.max_errors)
    } else {
        return Ok((ignored, &shape[ignored..]));
    };
    Err(Error::unsupported(
        algorithm.name(),
        format!("{cause}, and it accepts {}", algorithm.accepts()),
    ))
}

/// The part of a setup that is the same for every type of key.
pub(super) struct Limits<'a> {
    model: Model,
    max_errors: usize,
    max_memory: usize,
    largest_tile: &'a [usize],
    spare: &'a Cache,
}

impl<'a> Limits<'a> {
    pub fn of<K>(setup: &'a Setup<K>) -> Self {
        let Setup { model, max_errors, max_memory, ref largest_tile, ref spare, .. } = *setup;
        Self { model, max_errors, max_memory, largest_tile, spare }
    }
}

/// A published algorithm with its pattern.
pub(super) enum Published<T> {
    Keyword(Box<AhoCorasick<T>>),
    Slice(Box<dyn SliceSearch<T> + Send + Sync>),
    Grid(Box<dyn GridSearch<T> + Send + Sync>),
}

impl<T: Key> Published<T> {
    /// `algorithm` must have been admitted.
    pub fn new(algorithm: Algorithm, pattern: View<'_, T>, setup: &Limits<'_>) -> Result<Self> {
        use Algorithm as A;
        let (k, cells) = (setup.max_errors, pattern.to_vec());
        let [kept, for_each_thread] = table_bytes(algorithm, (&cells, pattern.shape()), k)?;
        setup.spare.claim(kept)?;
        Error::check_memory(for_each_thread, setup.max_memory)?;
        let options = Options::new(setup.model).max_memory(setup.max_memory);
        let ks_filter =
            |search| Self::grid(KsFilter::with_options(pattern.clone(), k, KsOptions::new(search)));
        let published = match algorithm {
            A::AhoCorasick => Ok(Self::Keyword(Box::new(AhoCorasick::new(&[&cells])?))),
            A::LandauVishkin => Self::slice(LandauVishkin::new(&cells, k)),
            A::Sellers => Self::slice(Sellers::new(&cells, k)),
            A::Myers => Self::slice(Myers::new(&cells, k)),
            A::PartitionFilter => Self::slice(PartitionFilter::new(&cells, k)),
            A::BirdBaker => Self::grid(BirdBaker::new(pattern.clone())),
            A::BaezaYatesRegnier => Self::grid(BaezaYatesRegnier::new(pattern.clone())),
            A::RegnierDuel => Self::grid(HashedRegnierDuel::new(pattern.clone())),
            A::RankaHeywood => Self::grid(RankaHeywood::new(pattern.clone(), k)),
            A::ZdarekMelichar => Self::grid(ZdarekMelichar::new(pattern.clone(), k)),
            A::KsDp if pattern.ndim() == 2 => {
                Self::grid(gridmatch_2d::KsDp::new(pattern.clone(), k))
            }
            A::KsDp => Self::grid(gridmatch_nd::KsDp::new(pattern.clone(), k)),
            A::KsPartition => ks_filter(RowSearch::Partition),
            A::KsAutomata => ks_filter(RowSearch::Automata),
            A::KsCounting => ks_filter(RowSearch::Counting),
            A::KsOneError => ks_filter(RowSearch::OneError),
            A::KsHybrid => ks_filter(RowSearch::Hybrid),
            A::RcDp => Self::grid(RcDp::with_options(pattern.clone(), k, options)),
            A::PieceFilter => Self::grid(PieceFilter::with_options(pattern.clone(), k, options)),
            A::StrictPieceFilter => {
                Self::grid(StrictPieceFilter::with_options(pattern.clone(), k, options))
            }
            _ => Err(Error::unsupported(algorithm.name(), "it is not a published algorithm")),
        }?;
        check_memory(pattern.shape(), setup)?;
        Ok(published)
    }

    fn slice(search: Result<impl SliceSearch<T> + Send + Sync + 'static>) -> Result<Self> {
        Ok(Self::Slice(Box::new(search?)))
    }

    fn grid(search: Result<impl GridSearch<T> + Send + Sync + 'static>) -> Result<Self> {
        Ok(Self::Grid(Box::new(search?)))
    }

    /// Searches a text whose rows are contiguous.
    pub fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        let row = || &text.data()[..text.len()];
        let _ = match self {
            Self::Keyword(search) => search.search(row(), &mut |_, end, errors| sink(end, errors)),
            Self::Slice(search) => search.search(row(), sink),
            Self::Grid(search) => return search.search(text, sink),
        };
        Ok(())
    }
}

/// Refuses, before any tile is searched, the tables that grow with a tile and do not fit.
fn check_memory(shape: &[usize], setup: &Limits<'_>) -> Result<()> {
    let (tile, limit) =
        (&setup.largest_tile[setup.largest_tile.len() - shape.len()..], setup.max_memory);
    Comparison::new(Options::new(setup.model).max_memory(limit), shape, tile, |_, _| true)?
        .check_search(setup.max_errors)
}
