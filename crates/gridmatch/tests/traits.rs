//! Users rely on the traits that a type has by accident of its fields, so these must stay.

use gridmatch::{
    Alignment, Error, Grid, GridBuf, Input, Match, Matches, Monitor, Pattern, Plan, Searcher,
    SearcherBuilder, Stream, View,
};

const fn is_send<T: Send>() {}
const fn is_shared<T: Clone + Send + Sync>() {}

// The test is that this compiles.
const _: () = {
    is_shared::<(Searcher, SearcherBuilder, Monitor, Plan)>();
    is_shared::<(View<'_, u8>, Grid<'_>, GridBuf, Pattern<'_>, Input<'_>)>();
    is_shared::<(Match, Alignment, Error)>();
    is_send::<(Matches<'_>, Stream<'_>)>();
};
