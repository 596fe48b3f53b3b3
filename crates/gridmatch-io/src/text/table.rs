//! Tables: a cell is a field, which is a number or a word.

use std::collections::HashMap;

use gridmatch_core::{Number, Sample, SampleType};

use super::records::fields;
use super::{Role, dialect, lines, normalized};
use crate::bytes::{Buffer, out_of_memory};
use crate::cells::{Cells, Form};
use crate::error::{Decoded, ErrorKind, Fault};
use crate::number::{self, DecimalMark, Numeral};
use crate::{Format, Reader};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Value {
    Number(Number),
    /// An index into the table's words.
    Word(usize),
}

pub(crate) struct Table {
    shape: [usize; 2],
    pub(super) values: Vec<Value>,
    pub(super) words: HashMap<String, usize>,
    /// The type that holds every field exactly, if there is one.
    pub(super) array_type: Option<SampleType>,
    has_comment: bool,
}

impl Table {
    /// The table, padded with empty fields, and for a pattern the mask of that padding.
    pub fn parse(
        reader: &Reader,
        text: &str,
        format: Format,
        role: Role,
    ) -> Decoded<(Self, Option<Cells>)> {
        let (separator, text) = dialect::separator(text, format);
        let text = role.trim(text);
        let (mut lengths, mut len) = (Vec::new(), 0);
        for field in fields(text, separator) {
            len += 1;
            if field?.ends_row {
                lengths.push(std::mem::take(&mut len));
            }
        }
        let shape = [lengths.len(), lengths.iter().copied().max().unwrap_or(0)];
        let cells = shape[0].saturating_mul(shape[1]);
        let size = cells.saturating_mul(size_of::<Value>());
        reader.admit_size(&format!("its {}×{} fields", shape[0], shape[1]), size)?;
        let mut table = Self {
            shape,
            values: Vec::new(),
            words: HashMap::new(),
            array_type: None,
            has_comment: false,
        };
        table.values.try_reserve_exact(cells).map_err(|_| out_of_memory(size))?;
        let mark = dialect::shown_decimal_mark(text, separator)?.or(reader.decimal_mark);
        for field in fields(text, separator) {
            let field = field?;
            let row = table.values.len() / shape[1] + 1;
            table.has_comment |= field.is_comment;
            let numeral = match numeral(&field.text, mark, separator, row) {
                Err(_) if field.is_comment => None,
                numeral => numeral?,
            };
            let value = match numeral {
                Some(Numeral::Number(number)) => Value::Number(number),
                Some(Numeral::Digits(digits)) => table.word(&digits),
                None => table.word(&normalized(&field.text, reader.ignore_case)),
            };
            table.values.push(value);
            if field.ends_row && table.values.len() < row * shape[1] {
                let empty = table.word("");
                table.values.resize(row * shape[1], empty);
            }
        }
        table.array_type = table.find_array_type();
        Ok((table, lines::padding(role, shape[1], lengths.into_iter())?))
    }

    fn word(&mut self, word: &str) -> Value {
        let next = self.words.len();
        let known = self.words.get(word).copied();
        Value::Word(known.unwrap_or_else(|| *self.words.entry(word.to_owned()).or_insert(next)))
    }

    /// What in it may keep a pattern from being found, though its writer did not mean it as cells.
    pub fn doubts_as_pattern(&self, padding: Option<&Cells>) -> impl Iterator<Item = String> {
        let empty = "every row ends in an empty field, which matches only empty ones";
        let comment = "a line that starts with # is a row like any other, and must match too";
        let doubts = [(self.ends_in_empty_column(padding), empty), (self.has_comment, comment)];
        doubts.into_iter().filter(|&(holds, _)| holds).map(|(_, doubt)| doubt.into())
    }

    /// Whether each row ends in a separator. Rows that are only short have a `padding` mask.
    fn ends_in_empty_column(&self, padding: Option<&Cells>) -> bool {
        let Some(&empty) = self.words.get("") else { return false };
        padding.is_none()
            && self.values.chunks(self.shape[1]).all(|row| row.ends_with(&[Value::Word(empty)]))
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.words.keys().map(String::as_str)
    }

    /// Whether the cells are the fields' own values, whatever the table is compared with.
    pub fn is_array(&self) -> bool {
        self.array_type.is_some()
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = Number> {
        self.values.iter().filter_map(|value| match value {
            Value::Number(number) => Some(*number),
            Value::Word(_) => None,
        })
    }

    fn holds_exactly<T: Sample>(&self) -> Option<SampleType> {
        self.numbers().all(|number| T::nearest(number).to_number() == number).then_some(T::TYPE)
    }

    fn find_array_type(&self) -> Option<SampleType> {
        let narrowest_first = [
            Self::holds_exactly::<u8>,
            Self::holds_exactly::<i32>,
            Self::holds_exactly::<f64>,
            Self::holds_exactly::<i64>,
            Self::holds_exactly::<u64>,
        ];
        narrowest_first.iter().filter(|_| self.words.is_empty()).find_map(|holds| holds(self))
    }

    pub(super) fn cells<T: Sample>(&self, values: impl Iterator<Item = T>) -> Decoded<Cells> {
        let form = Form::numbers(T::TYPE, &self.shape);
        let mut samples = Buffer::zeroed(form.size())?;
        samples.as_mut_slice_of().iter_mut().zip(values).for_each(|(cell, value)| *cell = value);
        Cells::new(samples, form)
    }

    /// For each field, whether it is `field`, which is normalised.
    pub fn fields_equal_to(&self, field: &str) -> Vec<bool> {
        let word = |word: &str| self.words.get(word).map(|&index| Value::Word(index));
        let marks = [DecimalMark::Point, DecimalMark::Comma];
        let wanted = match marks.into_iter().find_map(|mark| number::parse(field, mark)) {
            Some(Numeral::Number(number)) => Some(Value::Number(number)),
            Some(Numeral::Digits(digits)) => word(&digits),
            None => word(field),
        };
        self.values.iter().map(|&value| Some(value) == wanted).collect()
    }
}

/// Reads a field by the only mark that fits it, or else by the table's `mark`, or else by custom.
fn numeral(
    field: &str,
    mark: Option<DecimalMark>,
    separator: char,
    row: usize,
) -> Decoded<Option<Numeral>> {
    let with_point = number::parse(field, DecimalMark::Point);
    if !field.contains(['.', ',']) {
        return Ok(with_point);
    }
    let with_comma = number::parse(field, DecimalMark::Comma);
    if with_point.is_none() || with_comma.is_none() || with_point == with_comma {
        return Ok(with_point.or(with_comma));
    }
    match mark.or_else(|| dialect::customary_decimal_mark(field, separator)) {
        Some(DecimalMark::Point) => Ok(with_point),
        Some(DecimalMark::Comma) => Ok(with_comma),
        None => {
            let cause = format!("{field} in row {row} may have a fraction or be in thousands");
            Err(Fault::new(ErrorKind::AmbiguousNumber, cause))
        }
    }
}
