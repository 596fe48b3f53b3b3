//! The engines for the edit models. Both begin with the [line cover](cover) where it applies.

mod counting;
mod cover;
mod myers;
mod stripes;
mod table;
mod wavefront;

pub(crate) use self::table::least_memory;
pub(crate) use myers::MyersLanes;
pub(crate) use wavefront::Wavefront;
