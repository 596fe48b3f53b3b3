//! The choice of search for the sampled rows.

/// The search for many patterns that a [`KsFilter`](crate::KsFilter) runs on the sampled rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RowSearch {
    /// [`ExactPartitioning`](gridmatch_1d::ExactPartitioning): best at low error levels.
    Partition,
    /// [`SuperimposedAutomata`](gridmatch_1d::SuperimposedAutomata): bears the most errors.
    Automata,
    /// [`CountingFilter`](gridmatch_1d::CountingFilter): best when σ is far above m₂.
    Counting,
    /// [`OneErrorHashing`](gridmatch_1d::OneErrorHashing): needs k < 2m₁.
    OneError,
    /// Whichever of the first three is expected to be fastest.
    #[default]
    Hybrid,
}

impl RowSearch {
    /// The name of the filter that uses this search.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Partition => "ks-partition",
            Self::Automata => "ks-automata",
            Self::Counting => "ks-counting",
            Self::OneError => "ks-one-error",
            Self::Hybrid => "ks-hybrid",
        }
    }
}
