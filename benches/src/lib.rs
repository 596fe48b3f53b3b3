//! Seeded inputs for the benchmarks: screens, photos, scans, volumes and noise, and damage to them.
//! Also the scores by their definition, to check answers with.

pub mod correlation;
pub mod damage;
pub mod scenes;

/// A colour pixel.
pub type Rgb = [u8; 3];

// The README's Rust example runs here, since a published crate cannot reach outside its folder.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
