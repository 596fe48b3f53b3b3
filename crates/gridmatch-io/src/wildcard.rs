//! Choosing a pattern's wildcards by a mask file or by a value as people type it.

use std::sync::Arc;

use gridmatch_core::Number;
use gridmatch_core::cells::cells_equal_to;
use gridmatch_core::coords::display;

use crate::cells::{Cells, mask_of};
use crate::error::{Decoded, Fault, Result};
use crate::text::normalized;
use crate::{Document, Kind, parse_cell};

impl Document {
    /// Makes wildcards of the cells where `mask` is 0, black, or the character `0`.
    ///
    /// # Errors
    ///
    /// [`Mismatch`](crate::ErrorKind::Mismatch) if the shapes differ, leading axes of length 1
    /// aside.
    pub fn with_mask(self, mask: &Document) -> Result<Self> {
        let sides = |document: &Document| {
            document.shape().iter().copied().skip_while(|&side| side == 1).collect::<Vec<_>>()
        };
        if sides(&self) != sides(mask) {
            let (own, other) = (display(self.shape()), display(mask.shape()));
            let cause = format!("the mask is {other}, and the pattern {} is {own}", self.label());
            return Err(Fault::mismatch(cause).of(mask.label()));
        }
        let zero = if mask.kind() == Kind::Text { Number::from('0') } else { Number::Int(0) };
        let wild = cells_equal_to(&mask.grid(), &[zero]);
        self.without(wild.map_err(|error| Fault::from(error).of(mask.label()))?)
    }

    /// Makes wildcards of the cells that equal `value`: a character in a text file, a field in a
    /// table, and otherwise a number or a colour `#rrggbb`.
    ///
    /// # Errors
    ///
    /// [`Mismatch`](crate::ErrorKind::Mismatch) if no cell of this kind of file is spelled like
    /// `value`.
    pub fn with_wildcard(mut self, value: &str) -> Result<Self> {
        if let Some(table) = &self.table {
            let wild = table.fields_equal_to(&normalized(value.trim(), self.folded));
            return self.without(wild);
        }
        let channels = self.channels_of(value).map_err(|fault| fault.of(self.label()))?;
        self.mark(&channels).map_err(|fault| fault.of(self.label()))?;
        Arc::make_mut(&mut self.wildcards).push(channels);
        Ok(self)
    }

    /// Marks the wildcard values anew, once a channel has turned out to be alpha.
    pub(crate) fn mark_again(&mut self) -> Decoded<()> {
        self.wildcards.clone().iter().try_for_each(|value| self.mark(value))
    }

    fn mark(&mut self, value: &[Number]) -> Decoded<()> {
        let wild = cells_equal_to(&self.grid(), value)?;
        self.exclude(&wild)
    }

    fn channels_of(&self, value: &str) -> Decoded<Vec<Number>> {
        let refusal =
            |wanted: &str| Fault::mismatch(format!("the wildcard {value:?} is not {wanted}"));
        if self.kind() == Kind::Text {
            let character: Option<char> = normalized(value, self.folded).parse().ok();
            return character.map(|c| vec![c.into()]).ok_or_else(|| refusal("one character"));
        }
        let channels = parse_cell(value, self.cells.form().sample_type);
        match (channels, self.grid().channels()) {
            (Some(color), count @ 5..) if color.len() > 1 => {
                Err(refusal(&format!("a value for cells of {count} channels")))
            }
            (channels, _) => channels.ok_or_else(|| refusal("a number or a colour #rrggbb")),
        }
    }

    fn without(mut self, wild: Vec<bool>) -> Result<Self> {
        self.exclude(&wild).map_err(|fault| fault.of(self.label()))?;
        Ok(self)
    }

    fn exclude(&mut self, wild: &[bool]) -> Decoded<()> {
        let earlier = self.mask.as_ref().map(Cells::bytes);
        self.mask =
            mask_of(self.shape(), |cell| !wild[cell] && earlier.is_none_or(|m| m[cell] != 0))?;
        Ok(())
    }
}
