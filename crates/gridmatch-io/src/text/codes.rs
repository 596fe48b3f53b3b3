//! One `f64` for each field of some tables, such that two are within the tolerance exactly when
//! their fields match.
//!
//! Words get codes at the far end of `f64`, where neighbours are 2^971 apart. Integers that `f64`
//! would round are moved down instead: from 2^52 on, every gap between numbers that is wider than
//! the tolerance is narrowed to just over it, which changes no comparison.

use std::collections::{BTreeMap, HashMap, HashSet};

use gridmatch_core::{Number, Sample, SampleType};

use super::table::{Table, Value};
use crate::cells::Cells;
use crate::error::{Decoded, Fault};

const FIRST_WORD: u64 = 0x7fe5_a5a5_0000_0000;

/// From here on every `f64` is an integer, and up to twice this every integer is an `f64`.
const LARGE: u128 = 1 << 52;

pub(crate) struct Codes<'a> {
    words: HashMap<&'a str, f64>,
    /// The new magnitudes of large numbers.
    moved: BTreeMap<u128, f64>,
}

impl<'a> Codes<'a> {
    pub fn new(tables: impl Iterator<Item = &'a Table> + Clone, tolerance: f64) -> Decoded<Self> {
        let too_wide = || Fault::mismatch("the tolerance is too large to keep its fields apart");
        let numbers = || tables.clone().flat_map(Table::numbers);
        let bits = numbers().map(|number| number.to_f64().to_bits());
        let taken: HashSet<_> = bits.filter(|bits| bits >> 52 == FIRST_WORD >> 52).collect();
        let mut free = (FIRST_WORD..).filter(|bits| !taken.contains(bits)).map(f64::from_bits);
        let mut words = HashMap::new();
        for table in tables.clone() {
            // In order of appearance, so that a table always gets the same codes.
            let mut own: Vec<_> = table.words.iter().collect();
            own.sort_unstable_by_key(|&(_, index)| index);
            for ((word, _), code) in own.into_iter().zip(&mut free) {
                words.entry(word.as_str()).or_insert(code);
            }
        }
        if !words.is_empty() && tolerance >= 2f64.powi(970) {
            return Err(too_wide());
        }
        let mut moved = BTreeMap::new();
        if numbers().any(|number| Number::Float(number.to_f64()) != number) {
            moved.extend(numbers().filter_map(large_magnitude).map(|magnitude| (magnitude, 0.0)));
            let widest = (tolerance as u128).saturating_add(1);
            let (mut previous, mut place) = (LARGE, LARGE);
            for (&magnitude, code) in &mut moved {
                place += (magnitude - previous).min(widest);
                (previous, *code) = (magnitude, place as f64);
            }
            if place > 2 * LARGE || widest > LARGE {
                return Err(too_wide());
            }
        }
        Ok(Self { words, moved })
    }

    /// Makes NaN of empty fields, which is how an array holds a missing value.
    pub fn with_gaps_as_nan(mut self) -> Self {
        self.words.insert("", f64::NAN);
        self
    }

    /// Whether some numbers have codes other than their values.
    pub fn moves_numbers(&self) -> bool {
        !self.moved.is_empty()
    }

    /// The cells of one of the tables that these codes were made for.
    pub fn encode(&self, table: &Table) -> Decoded<Cells> {
        let mut words = vec![0.0; table.words.len()];
        table.words.iter().for_each(|(word, &index)| words[index] = self.words[word.as_str()]);
        table.cells(table.values.iter().map(|&value| match value {
            Value::Word(index) => words[index],
            Value::Number(number) => {
                let moved =
                    large_magnitude(number).and_then(|magnitude| self.moved.get(&magnitude));
                moved.map_or(number.to_f64(), |code| code.copysign(number.to_f64()))
            }
        }))
    }
}

/// The cells of a table that is not paired yet: its own numbers, if one type holds them all.
pub(crate) fn encode_alone(table: &Table) -> Decoded<Cells> {
    match table.array_type {
        Some(SampleType::U8) => table.cells(table.numbers().map(u8::nearest)),
        Some(SampleType::I32) => table.cells(table.numbers().map(i32::nearest)),
        Some(SampleType::I64) => table.cells(table.numbers().map(i64::nearest)),
        Some(SampleType::U64) => table.cells(table.numbers().map(u64::nearest)),
        Some(_) => table.cells(table.numbers().map(f64::nearest)),
        None => Codes::new([table].into_iter(), 0.0)?.encode(table),
    }
}

fn large_magnitude(number: Number) -> Option<u128> {
    let magnitude = match number {
        Number::Int(integer) => integer.unsigned_abs(),
        _ => number.to_f64().abs() as u128,
    };
    (LARGE..1 << 127).contains(&magnitude).then_some(magnitude)
}
