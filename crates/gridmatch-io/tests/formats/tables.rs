use gridmatch_io::DecimalMark;

use crate::*;

#[test]
fn separators_quotes_and_decimal_marks_make_no_difference() {
    let spellings = [
        ("t.csv", "1234.5,-2\n0.25,3\n"),
        ("T.CSV", " 1234.50 , -2.0\r\n.25,+3\r\n\r\n"),
        ("t.csv", "1234,5;-2\n0,25;3"),
        ("t.csv", "1.234,5;−2\n2,5E-1;003"),
        ("t.csv", "\"1,234.5\", \"-2\"\n0.25,3"),
        ("t.csv", "\"1234,5\",-2\n\"0,25\",3"),
        ("t.csv", "1\u{a0}234,5\t-2\n0,25\t3"),
        ("t.csv", "1'234.5|-2\n0.25|3"),
        ("t.csv", "1.2345e+03 -2.0e+00 \n  2.5e-01  3.0e+00"),
        ("t.csv", "sep=;\n1234.5;-2\n0.25;3"),
        ("t.csv", "１２３４．５,(2)\n0.25,３"),
        ("t.csv", "1234,5;2,00-\n0,25;3"),
        ("t.tsv", "1234,5\t-2\n0,25\t3"),
    ];
    for (name, text) in spellings {
        for bytes in [text.into(), texts::utf16(text, false)] {
            let table = read(name, bytes);
            assert_eq!(table.shape(), [2, 2], "{text}");
            assert_eq!(values(&table), [1234.5, -2.0, 0.25, 3.0], "{text}");
        }
    }
}

#[test]
fn the_separator_is_the_one_that_runs_through_the_table() {
    let shape = |name, text| read(name, text).shape().to_vec();
    assert_eq!(shape("t.csv", "a;b,1,2\nc;d,3,4"), [2, 3]);
    assert_eq!(shape("t.csv", "a;b;c;1,5"), [1, 4]);
    assert_eq!(values(&read_pattern("t.csv", "1,5;2,5\n3,5"))[..3], [1.5, 2.5, 3.5]);
    assert_eq!(values(&read("t.csv", "1,2\n3,4\nx;y,5"))[..4], [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(shape("t.csv", "\"a;b;c\",\"d\ne\""), [1, 2]);
    assert_eq!(shape("t.csv", "1,5\n2,5"), [2, 2]);
    assert_eq!(shape("t.tsv", "1,5\n2,5"), [2, 1]);
    assert_eq!(shape("t.csv", "New York\nOslo"), [2, 1]);
}

#[test]
fn a_mark_that_could_be_either_is_settled_by_the_table_or_refused() {
    assert_eq!(values(&read("t.csv", "1.234;0,5")), [1234.0, 0.5]);
    assert_eq!(values(&read("t.csv", "1.234;0.5")), [1.234, 0.5]);
    assert_eq!(values(&read("t.csv", "1.234,7")), [1.234, 7.0]);
    assert_refused("t.csv", "7;7\n1.234;7", ErrorKind::AmbiguousNumber, "1.234 in row 2");
    assert_refused("t.tsv", "1,234\t7", ErrorKind::AmbiguousNumber, "1,234");
    let told = Reader::new().decimal_mark(DecimalMark::Point);
    assert_eq!(values(&try_read(&told, "t.tsv", b"1,234\t7").unwrap()), [1234.0, 7.0]);
}

#[test]
fn empty_rows_keep_their_place() {
    let cells = values(&read("t.csv", "\n1,\n\n2\n"));
    let empty = cells[0];
    assert_eq!(cells, [empty, empty, 1.0, empty, empty, empty, 2.0, empty]);
    let pattern = read_pattern("p.csv", "\n1,\n\n2\n");
    assert_eq!(values(pattern.mask().unwrap()), floats(&[1, 1, 1, 0, 1, 0]));
}

#[test]
fn a_pattern_with_trailing_separators_is_doubted() {
    assert!(read_pattern("p.csv", "1,2,\n3,4,").doubts()[0].contains("empty field"));
    assert!(read_pattern("p.csv", "1,2,\n3,4,5").doubts().is_empty());
    assert!(read("t.csv", "1,2,\n3,4,").doubts().is_empty());
}

#[test]
fn a_pattern_under_a_comment_is_doubted() {
    assert!(read_pattern("p.csv", "# x y\n1 2").doubts()[0].contains("starts with #"));
    assert!(read_pattern("p.csv", "#,x\n1,2").doubts().is_empty());
    assert!(read("t.csv", "# x y\n1 2").doubts().is_empty());
}

#[test]
fn a_quote_that_never_closes_is_refused() {
    assert_refused("t.csv", "1,2\n3,\"4\n5,6", ErrorKind::Damaged, "line 2");
}

#[test]
fn integers_lose_nothing() {
    let table = read("t.csv", format!("{},9007199254740993.0", u64::MAX));
    assert_eq!(numbers(&table), [u64::MAX, 9007199254740993].map(Number::from));
}

/// For each field of the one-row `text`, whether it matches the one field of `pattern`.
fn matches(pattern: &str, text: &str, tolerance: f64) -> Vec<bool> {
    let reader = Reader::new().tolerance(tolerance);
    let pair = reader.pair(&[read_pattern("p.csv", pattern)], read("t.csv", text)).unwrap();
    let (patterns, text) = pair.into_parts();
    let wanted = numbers(&patterns[0])[0];
    let near = |cell: Number| match (cell, wanted) {
        (Number::Int(a), Number::Int(b)) => a.abs_diff(b) <= tolerance as u128,
        _ => cell == wanted || (cell.to_f64() - wanted.to_f64()).abs() <= tolerance,
    };
    numbers(&text.into_document().unwrap()).into_iter().map(near).collect()
}

#[test]
fn words_match_by_equality_whatever_the_tolerance() {
    assert_eq!(matches("b", "a, b ,\"b\",B,1,", 1e100), [false, true, true, false, false, false]);
    assert_eq!(matches("1.5", "a,1,1.50,2.1,nan", 0.5), [false, true, true, false, false]);
    assert_eq!(matches("\"say \"\"é\"\"\"", "x,say \"e\u{301}\"", 0.0), [false, true]);
    assert_eq!(matches("1e999", "1e999,2e999,inf", 0.0), [true, false, false]);
    let long = "9".repeat(60);
    assert_eq!(matches(&long, &format!("0{long}.0,{}8", &long[1..]), 0.0), [true, false]);
}

#[test]
fn large_integers_among_words_compare_exactly() {
    fn property(base: i64, offsets: Vec<i8>, tolerance: u8) -> bool {
        let base = i128::from(base) << (base & 7);
        let fields: String =
            offsets.iter().map(|&o| format!("{},", base + i128::from(o))).collect();
        let near = offsets.iter().map(|offset| offset.unsigned_abs() <= tolerance);
        let found = matches(&base.to_string(), &(fields + "id"), tolerance.into());
        found == near.chain([false]).collect::<Vec<_>>()
    }
    let seeded = quickcheck::Gen::from_size_and_seed(20, 1);
    quickcheck::QuickCheck::new().rng(seeded).quickcheck(property as fn(_, _, _) -> _);
    let around = "4503599627370495,4503599627370497,-4503599627370497,9007199254740993,x";
    assert_eq!(matches("4503599627370496", around, 1.0), [true, true, false, false, false]);
}

#[test]
fn a_comment_is_a_row_with_no_say_in_the_separator() {
    for table in ["# x, y; z\n1 2\n3 4\n", "# x; y; z\n# a; b\n1,2\n3,4\n", "# \"x\n1\t2\n3\t4\n"] {
        let table = read("t.csv", table);
        let (cells, width) = (values(&table), table.shape()[1]);
        assert_eq!(cells[cells.len() - width..][..2], [3.0, 4.0]);
    }
}

#[test]
fn an_empty_field_is_nan_against_an_array() {
    let array = read("a", arrays::npy("'<f4'", false, "1,", &f32::NAN.to_le_bytes()));
    let (_, table) = Reader::new().pair(&[array], read("t.csv", "1,,word")).unwrap().into_parts();
    let table = values(&table.into_document().unwrap());
    assert_eq!(Vec::from_iter(table.iter().map(|cell| cell.is_nan())), [false, true, false]);
}

#[test]
fn a_comment_opens_no_quote_and_has_no_say_in_the_decimal_mark() {
    for header in ["# at 1,5 kV", "# in \"mm", "# 1,234 runs"] {
        let cells = values(&read("t.csv", format!("{header}\n1.250 2.500 3.750 4.000")));
        assert_eq!(cells[4..], [1.25, 2.5, 3.75, 4.0], "{header}");
    }
}
