//! The text's side: a tile, its projection and pyramid, and its flat windows.

mod bits;
mod flat;
mod projector;
mod pyramid;
mod tile;

pub(super) use self::bits::Bits;
pub(super) use self::flat::Changes;
pub(super) use self::projector::Projector;
pub(crate) use self::pyramid::block_shapes;
pub(super) use self::pyramid::{Level, Pyramid};
pub(super) use self::tile::Text;
