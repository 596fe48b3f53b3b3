//! How a run ends.

/// The exit status, as grep's.
#[derive(Clone, Copy)]
pub enum Status {
    Success = 0,
    NotFound = 1,
    Error = 2,
}
