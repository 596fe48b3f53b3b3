//! What the engines that count errors have in common, and the definition that they are held to.

pub(crate) mod engine;
#[cfg(test)]
pub(crate) mod example;
pub(crate) mod naive;
pub(crate) mod per_pattern;
pub(crate) mod scratch;
