//! The pattern's side: its centred cells, their projection, and the tree of poses.

mod groups;
mod projection;
mod template;

pub(super) use self::groups::{Group, Grouper};
pub(super) use self::projection::{ChannelWeights, Projection};
pub(super) use self::template::{Bytes, Template, WindowSums, rounded};
