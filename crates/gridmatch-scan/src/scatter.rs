/// Each of `0..len` once, from the middle on, with consecutive ones far apart.
///
/// Neighbouring cells agree, so trying them in this order finds mismatches sooner.
pub(crate) fn scatter(len: usize) -> impl Iterator<Item = usize> + Clone {
    let step = golden_step(len);
    let next = move |&index: &usize| Some(wrapping_step(index, step, len));
    std::iter::successors(Some(len / 2), next).take(len)
}

/// A step near `len / φ` that visits every index below `len`.
pub(crate) fn golden_step(len: usize) -> usize {
    let coprime = |&step: &usize| {
        let (mut a, mut b) = (step, len);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    ((len as f64 * 0.618) as usize..len).find(coprime).unwrap_or(0)
}

/// `(index + step) % len`, where both are below `len`.
#[inline]
pub(crate) fn wrapping_step(index: usize, step: usize, len: usize) -> usize {
    if index + step >= len { index + step - len } else { index + step }
}
