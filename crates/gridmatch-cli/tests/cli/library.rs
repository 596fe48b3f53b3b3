//! The Rust library gives the program's answers for files.

use gridmatch::{Error, Match, Model, Searcher, SearcherBuilder, View, find_in_file};
use gridmatch_io::{Document, Reader};

use crate::*;

fn desk() -> Desk {
    let desk = Desk::new();
    let pam = "P7\nWIDTH 2\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n";
    desk.write("icon.pam", [pam.as_bytes(), &[200, 0, 0, 255, 7, 7, 7, 0]].concat())
        .write("colors.ppm", "P3 3 1 255 0 0 0 200 0 0 90 90 90 ")
        .write("deep.ppm", "P3 1 1 65535 51400 0 0 ")
        .write("ragged.txt", "ab\nc\n")
        .write("page.txt", "ab.ab\ncx.dy\n")
        .write("words.csv", "cat,5\n")
        .write("table.csv", "cat,7\ndog,5\ncow,5\ncat,50\n");
    gridmatch_io::write_npy(desk.path("level.npy"), View::new(&[90u8], &[1, 1]).unwrap()).unwrap();
    desk
}

fn rows(matches: &[Match]) -> Vec<Vec<u64>> {
    let row = |found: &Match| {
        found.end().iter().chain([&found.distance()]).map(|&number| number as u64).collect()
    };
    matches.iter().map(row).collect()
}

#[test]
fn one_call_finds_what_the_program_does() {
    let (desk, plain) = (desk(), Searcher::builder);
    for (pattern, text, flags, options) in [
        ("icon.pam", "colors.ppm", "", plain()),
        ("deep.ppm", "colors.ppm", "", plain()),
        ("level.npy", "colors.ppm", "--gray", plain().gray(true)),
        ("ragged.txt", "page.txt", "", plain()),
        ("ragged.txt", "page.txt", "-m r -k 1", plain().model(Model::R).max_errors(1)),
        ("words.csv", "table.csv", "-t 3", plain().tolerance(3.0)),
    ] {
        let expected = desk.find(&format!("{pattern} {text} {flags}"));
        let found = find_in_file(desk.path(pattern), desk.path(text), &options).unwrap();
        assert!(!expected.is_empty(), "{pattern} {flags}");
        assert_eq!(rows(&found), expected, "{pattern} {flags}");
    }
}

#[test]
fn one_call_refuses_what_the_program_does() {
    let (desk, plain) = (desk(), Searcher::builder);
    for (pattern, text, flags, options, cause) in [
        ("ragged.txt", "colors.ppm", "", plain(), "cannot be compared"),
        ("level.npy", "colors.ppm", "", plain(), "is in colour"),
        ("ragged.txt", "page.txt", "-s 0.5", plain().min_score(0.5), "no correlation"),
        ("page.txt", "page.txt", "--scale 0.5", plain().scale(&[0.5]).best(1), "no averages"),
        // Nothing matches in these poses.
        ("page.txt", "ragged.txt", "--scale 1.5", plain().scale(&[1.5]), "no averages"),
        (
            "words.csv",
            "table.csv",
            "--angle 30",
            plain().angles("30".parse().unwrap()),
            "no averages",
        ),
    ] {
        desk.assert_refused(&format!("find {pattern} {text} {flags}"), &[cause]);
        let error = find_in_file(desk.path(pattern), desk.path(text), &options).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let missing = find_in_file(desk.path("none.png"), desk.path("page.txt"), &plain());
    assert!(matches!(
        missing,
        Err(Error::File { io_kind: Some(std::io::ErrorKind::NotFound), .. })
    ));
}

fn document(name: &str, content: &str) -> Document {
    Reader::new().open_text(name, content).unwrap().read_pattern().unwrap()
}

#[test]
fn a_document_brings_its_mask_and_its_grid_does_not() {
    let pattern = document("pattern", "a?\ncd").with_wildcard("?").unwrap();
    let text = document("text", "ab\ncd");
    let count = |searcher: Result<Searcher, _>| searcher.unwrap().count(&text).unwrap();
    assert_eq!(count(Searcher::builder().build(&pattern)), 1);
    assert_eq!(count(Searcher::builder().build(pattern.grid())), 0);
    // The mask would now lie on other cells.
    let turned = gridmatch::Grid::from(&pattern).flipped(0).unwrap();
    assert_eq!(Searcher::new(turned).unwrap().count(&document("text", "cx\na?")), Ok(0));
}

#[test]
fn two_whole_documents_are_compared_without_their_masks() {
    let picture = |cells| Reader::new().open_bytes("a.pgm", cells).unwrap().read().unwrap();
    let a = picture(b"P2 4 1 255 1 2 3 99 ").with_wildcard("99").unwrap();
    let b = picture(b"P2 4 1 255 1 2 3 0 ");
    let options = SearcherBuilder::default().model(Model::Ncc);
    assert_eq!(options.distance(&a, &b), Ok(1));
    assert_eq!(options.score(&a, &b), options.score(a.grid(), b.grid()));
}
