/// A shape as its slices, rows and columns.
pub(crate) fn split_axes(shape: &[usize]) -> (&[usize], usize, usize) {
    let (slices, &[rows, columns]) =
        shape.split_last_chunk().expect("engines get two axes or more");
    (slices, rows, columns)
}
