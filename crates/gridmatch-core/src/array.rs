use crate::{Layout, Result, View};

/// An owned, packed, row-major array of any dimension.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Array<T> {
    cells: Vec<T>,
    layout: Layout,
}

impl<T> Array<T> {
    /// Gives `cells` a shape.
    ///
    /// # Errors
    ///
    /// `Error::Layout` unless the shape has 1 to 32 axes and counts exactly these cells.
    pub fn new(cells: Vec<T>, shape: &[usize]) -> Result<Self> {
        let layout = Layout::row_major(shape)?;
        layout.check_slice(cells.len(), true)?;
        Ok(Self { cells, layout })
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        self.layout.shape()
    }

    /// Borrows the whole array.
    pub fn view(&self) -> View<'_, T> {
        View::from_parts(&self.cells, self.layout.clone())
    }

    /// The cells, in row-major order.
    pub fn as_slice(&self) -> &[T] {
        &self.cells
    }

    /// The cells, in row-major order.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.cells
    }

    /// Gives up the cells, in row-major order.
    pub fn into_vec(self) -> Vec<T> {
        self.cells
    }
}

impl<'a, T> View<'a, T> {
    /// A packed array of what `convert` makes of each cell.
    pub fn map<U>(&self, convert: impl FnMut(&'a T) -> U) -> Array<U> {
        Array::new(self.iter().map(convert).collect(), self.shape())
            .expect("a view's shape is valid and counts its cells")
    }
}

impl<'a, T> From<&'a Array<T>> for View<'a, T> {
    fn from(array: &'a Array<T>) -> Self {
        array.view()
    }
}
