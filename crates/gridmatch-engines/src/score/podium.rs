//! The best few hits of a task, and the score that they set for all the others.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::task::Hit;

/// A score that enough hits have reached, in any task of a search. It only rises.
#[derive(Debug)]
pub(super) struct Floor(AtomicU64);

impl Floor {
    pub fn new() -> Self {
        Self(f64::NEG_INFINITY.to_bits().into())
    }

    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    fn raise(&self, score: f64) {
        let higher = |bits| (score > f64::from_bits(bits)).then_some(score.to_bits());
        let _ = self.0.fetch_update(Relaxed, Relaxed, higher);
    }
}

pub(super) struct Podium<'a> {
    places: usize,
    /// The worst is on top.
    hits: BinaryHeap<Ranked>,
    floor: &'a Floor,
}

#[derive(PartialEq)]
struct Ranked(Hit);

impl Eq for Ranked {}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.compare_scored(&other.0)
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> Podium<'a> {
    pub fn new(places: usize, floor: &'a Floor) -> Self {
        Self { places, hits: BinaryHeap::new(), floor }
    }

    fn worst(&self) -> Option<&Hit> {
        self.hits.peek().filter(|_| self.hits.len() == self.places).map(|worst| &worst.0)
    }

    /// The most errors with which a hit of this `score` can still take a place.
    pub fn most_errors(&self, score: f64) -> usize {
        self.worst()
            .filter(|worst| worst.score == score)
            .map_or(usize::MAX, |worst| worst.distance as usize)
    }

    pub fn offer(&mut self, hit: Hit) {
        if self.worst().is_some_and(|worst| worst.compare_scored(&hit).is_lt()) {
            return;
        }
        self.hits.push(Ranked(hit));
        if self.hits.len() > self.places {
            self.hits.pop();
        }
        if let Some(worst) = self.worst() {
            self.floor.raise(worst.score);
        }
    }

    pub fn into_hits(self) -> impl Iterator<Item = Hit> {
        self.hits.into_iter().map(|ranked| ranked.0)
    }
}
