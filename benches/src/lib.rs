//! Seeded inputs for the benchmarks: screens, photos, scans, volumes and noise, and damage to them.
//! Also the scores by their definition, to check answers with.

pub mod correlation;
pub mod damage;
pub mod scenes;

/// A colour pixel.
pub type Rgb = [u8; 3];
