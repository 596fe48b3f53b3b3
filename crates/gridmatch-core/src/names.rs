//! Options by their names.

use std::str::FromStr;

use crate::{Error, Model, Result};

/// Finds the value called `name`.
///
/// # Errors
///
/// [`Error::InvalidOption`], with the names that `option` accepts.
pub fn parse_name<T: Copy>(
    option: &'static str,
    name: &str,
    values: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T> {
    values.iter().copied().find(|&value| name_of(value) == name).ok_or_else(|| {
        let names: Vec<_> = values.iter().copied().map(name_of).collect();
        Error::invalid(option, format!("{name:?} is not one of {}", names.join(", ")))
    })
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse_name("model", name, Self::ALL, Self::name)
    }
}
