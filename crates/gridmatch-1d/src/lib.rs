//! Exact and approximate search in plain slices.
//!
//! ```
//! let (pattern, text) = (b"survey", b"a surgery");
//! let mut cursor = gridmatch_1d::EditCursor::new(pattern.len(), 2);
//! assert_eq!(cursor.distance_at(text.len(), |p, t| pattern[p] == text[t]), Some(2));
//! ```

#![forbid(unsafe_code)]

mod cursor;
mod hash;

pub use cursor::EditCursor;
#[doc(hidden)]
pub use hash::FastMap;
