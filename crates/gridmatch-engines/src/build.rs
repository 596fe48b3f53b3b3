//! Which engine serves which family of models. This is the only place that chooses.

use gridmatch_core::{Family, Result};
use gridmatch_simd::VectorKey;

use crate::algorithm::Algorithm;
use crate::counting::engine::{Engine, Setup};
use crate::counting::naive::Naive;
use crate::counting::per_pattern::PerPattern;
use crate::edit::{MyersLanes, Wavefront};
use crate::hamming::{Hamming, HammingFilter};
use crate::keys::with_key_type;
use crate::published;
use crate::request::Request;
use crate::score::Scoring;
use crate::task::TileSearch;

/// The engines that `request` asks for, and the algorithm that they begin with.
pub fn build(request: Request<'_>) -> Result<(Algorithm, Box<dyn TileSearch>)> {
    with_key_type!(request.compiled.reading(), K => match request.family {
        Family::Mismatches | Family::RowEdits | Family::SliceEdits(_) => PerPattern::<K>::build(request, engine),
        Family::Scores(score) => Scoring::<K>::build(request, score),
    })
}

/// The engine that `wanted` names, and if it `names_choice`, which one the planner chose. That
/// takes building its first filter, which is otherwise left to the thread that needs it.
fn engine<K: VectorKey>(
    wanted: Algorithm,
    setup: &Setup<K>,
    names_choice: bool,
) -> Result<(Algorithm, Box<dyn Engine<K>>)> {
    if wanted == Algorithm::Naive {
        return Ok((wanted, Box::new(Naive::new(setup))));
    } else if !wanted.is_vectorised() {
        return Ok((wanted, published::build(wanted, setup)?));
    }
    let admit = |chosen: Algorithm| match wanted == chosen || wanted == Algorithm::Auto {
        true => Ok(chosen),
        false => Err(wanted.refusal()),
    };
    Ok(match setup.family {
        Family::Mismatches => {
            let engine = Hamming::new(setup, first_filter(wanted));
            if wanted == Algorithm::Auto && !names_choice {
                return Ok((wanted, Box::new(engine)));
            }
            let chosen = match engine.first_filter() {
                HammingFilter::Anchors => Algorithm::AnchorRows,
                HammingFilter::BitPlane => Algorithm::BitPlane,
                HammingFilter::Index => Algorithm::KeyIndex,
                HammingFilter::None => Algorithm::SlidingCount,
            };
            (admit(chosen)?, Box::new(engine))
        }
        Family::RowEdits => (admit(Algorithm::MyersLanes)?, Box::new(MyersLanes::new(setup))),
        Family::SliceEdits(slices) => {
            (admit(Algorithm::Wavefront)?, Box::new(Wavefront::new(setup, slices)?))
        }
        Family::Scores(_) => return Err(wanted.refusal()),
    })
}

fn first_filter(wanted: Algorithm) -> HammingFilter {
    match wanted {
        Algorithm::BitPlane => HammingFilter::BitPlane,
        Algorithm::KeyIndex => HammingFilter::Index,
        Algorithm::SlidingCount => HammingFilter::None,
        _ => HammingFilter::Anchors,
    }
}
