//! CCITT fax (ITU-T T.4 and T.6), on the code tables of the `fax` crate.
//!
//! That crate's own decoders lack two-dimensional Group 3 and pad a damaged page with white.
//! A line is held as its *changes*: the columns at which the colour flips, starting from white.

use std::convert::Infallible;

use fax::BitReader;
use fax::maps::{Mode, black, mode, white};

use crate::error::{Decoded, Fault};

#[derive(Clone, Copy)]
pub(super) enum Coding {
    /// Run lengths, with each line starting on a byte.
    Huffman,
    Group3 {
        two_dimensional: bool,
    },
    Group4,
}

/// Fills packed `rows` of `width` pixels, with 1 for the runs that are coded as black.
pub(super) fn decode(data: &[u8], coding: Coding, width: usize, rows: &mut [u8]) -> Decoded<()> {
    let mut bits = Bits { data, at: 0 };
    let (mut above, mut changes) = (Vec::new(), Vec::new());
    rows.fill(0);
    for (y, row) in rows.chunks_exact_mut(width.div_ceil(8)).enumerate() {
        changes.clear();
        bits.line(coding, width, &above, &mut changes)
            .filter(|()| bits.at <= 8 * data.len())
            .ok_or_else(|| Fault::damaged(format!("line {} of a fax strip is wrong", y + 1)))?;
        for run in changes.chunks(2) {
            for x in run[0]..run.get(1).copied().unwrap_or(width) {
                row[x / 8] |= 0x80 >> (x % 8);
            }
        }
        std::mem::swap(&mut above, &mut changes);
    }
    Ok(())
}

/// Reads zeros past the end, so that the tables can look ahead of the last code.
struct Bits<'a> {
    data: &'a [u8],
    at: usize,
}

impl BitReader for Bits<'_> {
    type Error = Infallible;

    fn peek(&self, count: u8) -> Option<u16> {
        let byte = |i| self.data.get(self.at / 8 + i).copied().unwrap_or(0);
        let window = u32::from_be_bytes([0, 1, 2, 3].map(byte)) << (self.at % 8);
        Some((u64::from(window) >> (32 - count)) as u16)
    }

    fn consume(&mut self, count: u8) -> Result<(), Infallible> {
        self.at += usize::from(count);
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.at.next_multiple_of(8) - self.at) as u8
    }
}

impl Bits<'_> {
    fn bit(&mut self) -> Option<bool> {
        let byte = self.data.get(self.at / 8)?;
        self.at += 1;
        Some(byte << ((self.at - 1) % 8) >= 0x80)
    }

    fn line(
        &mut self,
        coding: Coding,
        width: usize,
        above: &[usize],
        changes: &mut Vec<usize>,
    ) -> Option<()> {
        let relative = match coding {
            Coding::Huffman => {
                self.at = self.at.next_multiple_of(8);
                false
            }
            Coding::Group3 { two_dimensional } => {
                // An end-of-line code is at least 11 zeros and a one.
                if self.peek(11) == Some(0) {
                    while !self.bit()? {}
                }
                two_dimensional && !self.bit()?
            }
            Coding::Group4 => true,
        };
        if relative {
            return self.relative_line(width, above, changes);
        }
        let mut x = 0;
        while x < width {
            x = self.run(x, width, changes)?;
        }
        Some(())
    }

    /// Reads the run that starts at `x`, and gives its end.
    fn run(&mut self, mut x: usize, width: usize, changes: &mut Vec<usize>) -> Option<usize> {
        let decode = if changes.len().is_multiple_of(2) { white::decode } else { black::decode };
        loop {
            let len = usize::from(decode(self)?);
            x = Some(x + len).filter(|&end| end <= width)?;
            if len < 64 {
                flip(changes, x);
                return Some(x);
            }
        }
    }

    /// Reads a line that is coded by its differences from the one `above`.
    fn relative_line(
        &mut self,
        width: usize,
        above: &[usize],
        changes: &mut Vec<usize>,
    ) -> Option<()> {
        // The standard's a0, which starts just before the line.
        let mut done: Option<usize> = None;
        while done < Some(width) {
            let next = above.partition_point(|&change| Some(change) <= done);
            let next = next + (next + changes.len()) % 2;
            let change_above = |index: usize| above.get(index).copied().unwrap_or(width);
            let x = done.unwrap_or(0);
            done = Some(match mode::decode(self)? {
                Mode::Pass => change_above(next + 1),
                Mode::Horizontal => {
                    let middle = self.run(x, width, changes)?;
                    self.run(middle, width, changes)?
                }
                Mode::Vertical(shift) => {
                    let change = change_above(next).checked_add_signed(shift.into());
                    let change = change.filter(|change| (x..=width).contains(change))?;
                    flip(changes, change);
                    change
                }
                Mode::Extension | Mode::EOF => return None,
            });
        }
        Some(())
    }
}

/// Records a change. Two at one column are none.
fn flip(changes: &mut Vec<usize>, x: usize) {
    if changes.pop_if(|last| *last == x).is_none() {
        changes.push(x);
    }
}
