//! Text files: a cell is a character and a row is a line.

use gridmatch_core::SampleType;

use super::{Role, normalized};
use crate::Reader;
use crate::cells::{Cells, Form, mask_of};
use crate::error::Decoded;

/// The code points, padded with spaces, and for a pattern the mask of that padding.
pub(crate) fn decode(reader: &Reader, text: &str, role: Role) -> Decoded<(Cells, Option<Cells>)> {
    let text = normalized(role.trim(text), reader.ignore_case);
    let lines = text.split_terminator('\n');
    let lengths = lines.clone().map(|line| line.chars().count());
    let (height, width) =
        lengths.clone().fold((0, 0), |(rows, width), len| (rows + 1, len.max(width)));
    let ascii = text.is_ascii();
    let narrow = ascii || text.chars().all(|character| u8::try_from(character).is_ok());
    let form =
        Form::numbers(if narrow { SampleType::U8 } else { SampleType::U32 }, &[height, width]);
    let mut samples = reader.allocate(&form)?;
    if ascii {
        fill(&mut samples, width, lines.map(str::bytes));
    } else if narrow {
        fill(&mut samples, width, lines.map(|line| line.chars().map(|c| c as u8)));
    } else {
        fill(samples.as_mut_slice_of(), width, lines.map(|line| line.chars().map(u32::from)));
    }
    Ok((Cells::new(samples, form)?, padding(role, width, lengths)?))
}

fn fill<T: Copy + From<u8>>(
    cells: &mut [T],
    width: usize,
    lines: impl Iterator<Item = impl Iterator<Item = T>>,
) {
    cells.fill(b' '.into());
    for (row, line) in cells.chunks_exact_mut(width.max(1)).zip(lines) {
        row.iter_mut().zip(line).for_each(|(cell, character)| *cell = character);
    }
}

/// The mask that makes wildcards of what a pattern's rows of these `lengths` lack.
pub(super) fn padding(
    role: Role,
    width: usize,
    lengths: impl Iterator<Item = usize>,
) -> Decoded<Option<Cells>> {
    if role == Role::Text {
        return Ok(None);
    }
    let lengths: Vec<_> = lengths.collect();
    mask_of(&[lengths.len(), width], |cell| cell % width < lengths[cell / width])
}
