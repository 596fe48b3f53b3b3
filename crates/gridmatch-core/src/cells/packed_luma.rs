//! The hook by which a crate above this one turns rows of pixels to grey with vector instructions.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// How the bytes of a pixel lie. A fourth is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    /// Whether a pixel has four bytes, and not three.
    pub has_fourth: bool,
    /// Whether blue comes first, and not red.
    pub is_bgr: bool,
}

/// A faster way to the [`luma`](super::luma) of pixels that lie side by side.
pub trait PackedLuma: Debug + Send + Sync + RefUnwindSafe {
    /// Fills `grays` from as many whole `pixels`.
    fn convert(&self, pixels: &[u8], packing: Packing, grays: &mut [u8]);
}

/// All give the same keys, so it has no part in whether two readings are equal.
#[derive(Clone, Debug, Default)]
pub(super) struct Converter(pub Option<Arc<dyn PackedLuma>>);

impl PartialEq for Converter {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
