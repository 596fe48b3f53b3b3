//! The rows for `gridmatch-1d`.

use fastrand::Rng;
use gridmatch_1d::{
    AhoCorasick, LandauVishkin, Match, MultiSearch, Myers, PartitionFilter, SliceSearch,
    levenshtein,
};

use crate::row::Row;
use crate::textbook;
use crate::timing::{least_times, noise};

const TEXT_LEN: usize = 4_000_000;

fn ends(found: Vec<Match>) -> Vec<(usize, usize)> {
    assert!(!found.is_empty(), "every search has something to find");
    found.iter().map(|found| (found.end()[0], found.distance())).collect()
}

/// A piece from the middle of `text`, with two cells changed.
fn damaged_piece(text: &[u8], len: usize) -> Vec<u8> {
    let mut piece = text[text.len() / 2..][..len].to_vec();
    (piece[len / 3], piece[len / 2]) = (text[0], text[1]);
    piece
}

pub fn rows(rng: &mut Rng) -> Vec<Row> {
    let mut dna = || Vec::from_iter((0..TEXT_LEN).map(|_| b"ACGT"[rng.usize(..4)]));
    let (dna, letters) = (dna(), noise(rng, TEXT_LEN, 26));
    let mut rows = Vec::new();
    let mut add = |ours: &str, beside, floor, times: Vec<f64>| {
        rows.push(Row { ours: ours.into(), beside, floor, times: [times[0], times[1]] });
    };

    let plain = "Myers' recurrence for one word";
    let pattern = damaged_piece(&dna, 48);
    let ours = || ends(Myers::new(&pattern, 6).unwrap().find_all(&dna));
    let times = least_times(&[&ours, &|| textbook::myers(&pattern, &dna, 6)]);
    add("`Myers`, 48 bytes, k = 6, in DNA", plain, Some(0.9), times);

    let pattern = damaged_piece(&letters, 32);
    let ours = || ends(PartitionFilter::new(&pattern, 3).unwrap().find_all(&letters));
    let times = least_times(&[&ours, &|| textbook::myers(&pattern, &letters, 3)]);
    add("`PartitionFilter`, 32 of 26 letters, k = 3", plain, Some(2.0), times);

    let (a, mut alike) = (&letters[..8000], letters[..8000].to_vec());
    for _ in 0..40 {
        alike.remove(rng.usize(..alike.len()));
        alike.insert(rng.usize(..alike.len()), b'.');
    }
    let bytes = noise(rng, 16_000, 256);
    for (name, a, b) in [
        ("26 letters", a, &letters[8000..16_000]),
        ("DNA", &dna[..8000], &dna[8000..16_000]),
        ("any value", &bytes[..8000], &bytes[8000..]),
        ("26 letters, 80 edits apart", a, &alike),
    ] {
        let peer =
            || rapidfuzz::distance::levenshtein::distance(a.iter().copied(), b.iter().copied());
        let times = least_times(&[&|| levenshtein(a, b), &peer]);
        add(&format!("`levenshtein`, 8,000 bytes of {name}"), "`rapidfuzz` 0.5", Some(0.8), times);
    }

    for count in [1, 8] {
        let words: Vec<_> = letters[TEXT_LEN / 2..].chunks(16).take(count).collect();
        let generic = || ends(AhoCorasick::new(&words).unwrap().find_all(&letters));
        let for_bytes = || ends(AhoCorasick::for_bytes(&words).unwrap().find_all(&letters));
        let name = format!("`AhoCorasick::new`, {count} × 16 of 26 letters");
        add(&name, "`for_bytes`", Some(0.5), least_times(&[&generic, &for_bytes]));
    }

    let mut repeat = b"CAG".repeat(TEXT_LEN / 30);
    for _ in 0..repeat.len() / 1000 {
        let at = rng.usize(..repeat.len());
        repeat[at] = b'T';
    }
    for (name, text, len) in [
        ("32 of 26 letters, k = 4", &letters, 32),
        ("32 bytes, k = 4, in DNA", &dna, 32),
        ("2,000 bytes, k = 4, in 400 kB of `CAG` with 0.1% changed", &repeat, 2000),
    ] {
        let pattern = damaged_piece(text, len);
        let ours = || ends(LandauVishkin::new(&pattern, 4).unwrap().find_all(text));
        let times = least_times(&[&ours, &|| textbook::mismatches(&pattern, text, 4)]);
        add(&format!("`LandauVishkin`, {name}"), "The naive loop", None, times);
    }
    rows
}
