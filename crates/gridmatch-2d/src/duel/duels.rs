//! The pattern as both forms of the search hold it.

use gridmatch_1d::check_table;
use gridmatch_core::{Result, View};

use super::rows;
use super::witness::Witnesses;
use crate::search::check_pattern;

pub(super) const NAME: &str = "regnier-duel";

/// All of the search but the automaton for the primary rows.
#[derive(Clone, Debug)]
pub(super) struct Duels<T> {
    pub shape: [usize; 2],
    pub cells: Vec<T>,
    pub witnesses: Witnesses,
}

impl<T: Eq + Clone> Duels<T> {
    pub fn new(pattern: View<'_, T>) -> Result<Self> {
        check_pattern(NAME, &pattern, 2..=2)?;
        check_table::<(rows::Node<T>, [Option<usize>; 2])>(pattern.shape())?;
        let (shape, cells) = ([pattern.shape()[0], pattern.shape()[1]], pattern.to_vec());
        Ok(Self { shape, witnesses: Witnesses::new(&cells, shape), cells })
    }
}
