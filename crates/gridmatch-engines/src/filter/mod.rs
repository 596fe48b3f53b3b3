//! What several families of engines use: survivors, one bit a cell, box counts and screening.

pub(crate) mod allowance;
pub(crate) mod axes;
pub(crate) mod boxes;
pub(crate) mod classes;
pub(crate) mod cluster;
pub(crate) mod credit;
pub(crate) mod fold;
mod keys;
pub(crate) mod order;
pub(crate) mod planar;
pub(crate) mod ranks;
pub(crate) mod scatter;
pub(crate) mod screen;
pub(crate) mod split;
pub(crate) mod survivors;
