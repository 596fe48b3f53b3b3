use serde_json::json;

use crate::*;

#[test]
fn a_match_in_json() {
    let desk = Desk::new();
    let found =
        desk.write("p", "ab\ncd").write("t", "\n.ab\n.cx").run("find p t -k 1 --json").json();
    let wanted = json!({"file": "t", "pattern": "p", "start": [1, 1], "end": [3, 3], "distance": 1, "score": 0.75});
    assert_eq!(found, [wanted]);
}

#[test]
fn people_get_the_coordinates_of_each_kind_of_file() {
    let desk = Desk::with_scene();
    desk.write("p", "b").write("t", "\n\nab").write("p.csv", "5").write("t.csv", "1,2,3\n4,5,6");
    desk.array("t.npy", &[1, 3], &[4u8, 5, 6]);
    for (files, line) in [
        ("icon.png scene.png", "scene.png: x=20 y=10 size=8x6 center=24,13"),
        ("p t", "t:3:2:"),
        ("p.csv t.csv", "t.csv: row=2 column=2"),
        ("p.csv t.npy", "t.npy: [0:1, 1:2]"),
    ] {
        assert_eq!(desk.run(&format!("find {files}")).stdout, format!("{line} errors=0 score=1\n"));
    }
}

#[test]
fn counts_and_silence() {
    let desk = Desk::new();
    desk.write("p", "a").write("three", "aaa").write("none", "b").write("one", "a");
    let run = |line: &str| {
        let run = desk.run(&format!("find p {line}"));
        (run.status, run.stdout)
    };
    assert_eq!(run("three -c"), (0, "3\n".into()));
    assert_eq!(run("three -c --max-count 2"), (0, "2\n".into()));
    assert_eq!(run("none -c"), (1, "".into()));
    assert_eq!(run("three none one -c"), (0, "three:3\none:1\n".into()));
    assert_eq!(run("three -c --json"), (0, "{\"file\":\"three\",\"count\":3}\n".into()));
    assert_eq!(run("three -q -c"), (0, "".into()));
    assert_eq!(run("none -q"), (1, "".into()));
    assert_eq!(run("absent one -q"), (0, "".into()));
    assert_eq!(run("absent none -q"), (2, "".into()));
}

#[test]
fn an_alignment_has_the_covered_box_and_the_edits() {
    let desk = Desk::new();
    desk.write("p", "abcdef")
        .write("changed", "..abXdef")
        .write("short", "..abdef")
        .write("long", "abc+def");
    let alignment = |line: &str| {
        desk.run(&format!("find p -k 1 --align --json {line}")).json()[0]["alignment"].clone()
    };
    let span = |start: u8, end: u8| json!({"start": [0, start], "end": [1, end]});
    let with = |mut covered: Value, edit| {
        covered["edits"] = json!([edit]);
        covered
    };
    let substitution =
        json!({"op": "substitute", "pattern": span(2, 3), "text": span(4, 5), "cost": 1});
    assert_eq!(alignment("changed"), with(span(2, 8), substitution.clone()));
    assert_eq!(alignment("changed --region :,1:"), with(span(2, 8), substitution));
    assert_eq!(
        alignment("short -m ks"),
        with(span(2, 7), json!({"op": "delete", "pattern": span(2, 3), "cost": 1}))
    );
    assert_eq!(
        alignment("long -m rc"),
        with(span(0, 7), json!({"op": "insert", "text": span(3, 4), "cost": 1}))
    );
}

#[test]
fn colour_comes_only_on_request_off_a_terminal() {
    let desk = Desk::with_scene();
    assert!(desk.run("find icon.png scene.png --color always").stdout.contains('\x1b'));
    assert!(!desk.run("find icon.png scene.png --color always --json").stdout.contains('\x1b'));
    let run = desk.run("find icon.png scene.png absent");
    assert!(!(run.stdout + &run.stderr).contains('\x1b'));
}

#[test]
fn the_program_describes_itself() {
    let desk = Desk::new();
    let names =
        Vec::from_iter(desk.run("algorithms --json").json().into_iter().map(|a| a["name"].clone()));
    assert_eq!(names, Vec::from_iter(gridmatch::Algorithm::ALL.iter().map(|a| a.name())));
    for (line, words) in [
        ("algorithms", "naive"),
        ("--help", "Examples:"),
        ("find --help", "gridmatch find icon.png"),
        ("--version", env!("CARGO_PKG_VERSION")),
        ("completions bash", "--no-overlap"),
        ("completions zsh", "rotations"),
        ("completions fish", "max-errors"),
        ("man", "\\-\\-no\\-overlap"),
    ] {
        let run = desk.run(line);
        assert!(run.status == 0 && run.stdout.contains(words), "{line}");
    }
}
