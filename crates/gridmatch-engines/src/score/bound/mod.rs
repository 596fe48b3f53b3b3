//! Upper bounds on the correlation, which rule out positions without their score.
//!
//! Each bound looks at a part of the pattern: one mix of its channels, and only some of its cells.
//! A correlation s leaves the share 1 − s² of the pattern's variance unexplained by a gain and an
//! offset, and a fit to a part leaves no more than that. So if the part holds the share ρ of the
//! variance, its own correlation is at least √(1 − (1 − s²) / ρ).

mod cones;
mod least;
mod projected;
mod prune;
mod shifts;

pub(super) use self::cones::Cones;
pub(super) use self::least::least_correlation;
pub(super) use self::projected::{Caller, ProjectedBound};
pub(super) use self::prune::Pruner;
pub(super) use self::shifts::Pose;
