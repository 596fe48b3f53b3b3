use std::sync::Arc;

use gridmatch_core::coords::Coords;
use gridmatch_core::{Family, Grid, Model};
use gridmatch_simd::Kernels;

use crate::algorithm::Algorithm;
use crate::choice::Forced;
use crate::compiled::Compiled;
use crate::task::Member;

/// All that the engines of one search are built from, in their axis order.
#[derive(Debug)]
pub struct Request<'a> {
    /// The algorithm that was asked for.
    pub algorithm: Algorithm,
    /// The model that was asked for.
    pub model: Model,
    /// Its family, or a simpler one that finds the same matches here.
    pub family: Family,
    /// The text, of which only a sample is read here.
    pub text: &'a Grid<'a>,
    /// The variants.
    pub compiled: Arc<Compiled>,
    /// Those that are searched for.
    pub members: Vec<Member>,
    /// The widest context of any member.
    pub context: Coords,
    /// No tile has more cells than this along any axis.
    pub largest_tile: Coords,
    /// The vector level.
    pub kernels: Kernels,
    /// The choices that are forced.
    pub forced: Forced,
    /// The [bytes](crate::Costs::engine_bytes) of the engines that are kept from tile to tile.
    pub kept_memory: usize,
    /// The bytes that those may add for [tables of their choice](crate::Costs::spare_bytes).
    pub spare_memory: usize,
    /// The bytes that one thread's tables may take, of those that are cut to fit.
    pub max_memory: usize,
}
