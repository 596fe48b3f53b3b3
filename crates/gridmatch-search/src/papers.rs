//! The published algorithms, as engines.

use gridmatch_core::{Error, Result};
use gridmatch_scan::{Engine, Setup};
use gridmatch_simd::VectorKey;

use crate::Algorithm;

/// The engine for one of the published algorithms, or the reason why it cannot serve.
///
/// It sees the text's own axes, and the pattern with as many. It must accept any job whose
/// `max_errors` is the setup's or lower, and report only ends from the job's `first_end` on.
pub(crate) fn build<K: VectorKey>(
    algorithm: Algorithm,
    _: &Setup<'_, K>,
) -> Result<Box<dyn Engine<K>>> {
    Err(Error::unsupported(algorithm.name(), "it is not a published algorithm"))
}
