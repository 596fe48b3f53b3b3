//! From an algorithm's name to its engine.

use gridmatch_core::{Error, Model, Result};
use gridmatch_scan::{Engine, Hamming, HammingFilter, MyersLanes, Naive, Setup, Wavefront};
use gridmatch_simd::VectorKey;

use crate::{Algorithm, papers};

/// An engine, and the algorithm that it begins with.
type Built<K> = (Algorithm, Box<dyn Engine<K>>);

/// The engine that `wanted` names, and if it `names_choice`, which one the planner chose. That
/// takes building its first filter, which is otherwise left to the thread that needs it.
pub fn build<K: EngineKey>(
    wanted: Algorithm,
    setup: &Setup<K>,
    names_choice: bool,
) -> Result<Built<K>> {
    match wanted.is_vectorised() {
        true => K::vector_engine(wanted, setup, names_choice),
        false => Ok((wanted, K::plain_engine(wanted, setup)?)),
    }
}

/// A key with engines.
///
/// This decides where they are compiled. The vector engines for bytes are left to the caller's
/// crate, beside the planner, and all the others stay in this one. A short search in a new process
/// is much of it page faults on code, and so touches few pages.
pub trait EngineKey: VectorKey {
    /// One of the vector engines.
    fn vector_engine(
        wanted: Algorithm,
        setup: &Setup<Self>,
        names_choice: bool,
    ) -> Result<Built<Self>> {
        vector_engine(wanted, setup, names_choice)
    }

    /// `naive`, or a published algorithm.
    fn plain_engine(wanted: Algorithm, setup: &Setup<Self>) -> Result<Box<dyn Engine<Self>>>;
}

impl EngineKey for u8 {
    #[inline(never)]
    fn plain_engine(wanted: Algorithm, setup: &Setup<Self>) -> Result<Box<dyn Engine<Self>>> {
        plain_engine(wanted, setup)
    }
}

macro_rules! wide_keys {
    ($($key:ty),*) => {$(
        impl EngineKey for $key {
            #[inline(never)]
            fn vector_engine(wanted: Algorithm, setup: &Setup<Self>, names_choice: bool) -> Result<Built<Self>> {
                vector_engine(wanted, setup, names_choice)
            }

            #[inline(never)]
            fn plain_engine(wanted: Algorithm, setup: &Setup<Self>) -> Result<Box<dyn Engine<Self>>> {
                plain_engine(wanted, setup)
            }
        }
    )*};
}

wide_keys!(u16, u32, u64);

fn plain_engine<K: VectorKey>(wanted: Algorithm, setup: &Setup<K>) -> Result<Box<dyn Engine<K>>> {
    match wanted {
        Algorithm::Naive => Ok(Box::new(Naive::new(setup)?)),
        _ => papers::build(wanted, setup),
    }
}

fn vector_engine<K: VectorKey>(
    wanted: Algorithm,
    setup: &Setup<K>,
    names_choice: bool,
) -> Result<Built<K>> {
    let refusal =
        || Err(Error::unsupported(wanted.name(), format!("it accepts {}", wanted.accepts())));
    let hamming = |filter| {
        let engine = Hamming::new(setup, filter);
        if wanted == Algorithm::Auto && !names_choice {
            return Ok((wanted, Box::new(engine) as _));
        }
        let algorithm = match engine.first_filter() {
            HammingFilter::Anchors => Algorithm::AnchorRows,
            HammingFilter::BitPlane => Algorithm::BitPlane,
            HammingFilter::None => Algorithm::SlidingCount,
        };
        if wanted == algorithm || wanted == Algorithm::Auto {
            Ok((algorithm, Box::new(engine) as _))
        } else {
            refusal()
        }
    };
    match (wanted, setup.model) {
        (Algorithm::Auto | Algorithm::AnchorRows, Model::Hamming) => {
            hamming(HammingFilter::Anchors)
        }
        (Algorithm::BitPlane, Model::Hamming) => hamming(HammingFilter::BitPlane),
        (Algorithm::SlidingCount, Model::Hamming) => hamming(HammingFilter::None),
        (Algorithm::Auto | Algorithm::MyersLanes, Model::Ks) => {
            Ok((Algorithm::MyersLanes, Box::new(MyersLanes::new(setup))))
        }
        (Algorithm::Auto | Algorithm::Wavefront, Model::R | Model::C | Model::Rc) => {
            Ok((Algorithm::Wavefront, Box::new(Wavefront::new(setup)?)))
        }
        _ => refusal(),
    }
}
