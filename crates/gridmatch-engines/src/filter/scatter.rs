//! An order in which to try cells or rows, such that any first few are spread over the pattern.

use gridmatch_core::cells::{Key, Rule};

/// Each of `0..len` once, from the middle on, with consecutive ones far apart.
///
/// Neighbouring cells agree, so trying them in this order finds mismatches sooner.
pub(crate) fn scatter(len: usize) -> impl Iterator<Item = usize> + Clone {
    // A step near `len / φ` that has no factor in common with `len`.
    let step = ((len as f64 * 0.618) as usize..len).find(|&step| gcd(step, len) == 1).unwrap_or(0);
    let mut index = len / 2;
    (0..len).map(move |_| {
        let next = if index + step >= len { index + step - len } else { index + step };
        std::mem::replace(&mut index, next)
    })
}

/// The cells of `rule` that are not wildcards, in the order of [`scatter`].
pub(crate) fn scattered_cells<K: Key>(rule: &Rule<K>) -> impl Iterator<Item = usize> {
    scatter(rule.cells()).filter(|&cell| !rule.is_wildcard(cell))
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counting::example::rule;

    #[test]
    fn every_index_comes_once() {
        for len in 0..200 {
            let mut indices = Vec::from_iter(scatter(len));
            indices.sort_unstable();
            assert_eq!(indices, Vec::from_iter(0..len));
        }
    }

    #[test]
    fn it_begins_in_the_middle_and_leaps() {
        assert_eq!(Vec::from_iter(scatter(100).take(4)), [50, 11, 72, 33]);
    }

    #[test]
    fn wildcards_are_left_out() {
        assert_eq!(Vec::from_iter(scattered_cells(&rule(&["?a??"]))), [1]);
    }
}
