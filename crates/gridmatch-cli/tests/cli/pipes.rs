//! A reader that takes its time, or leaves.

use std::io::{BufRead, BufReader};

use crate::*;

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let desk = Desk::new();
    desk.write("p", "a").write("t", "a".repeat(200_000));
    let mut child =
        desk.command("find p t").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(
        (first.as_str(), run.status, run.stderr.as_str()),
        ("t:1:1: errors=0 score=1", 0, "")
    );
}

#[test]
fn a_match_is_printed_while_later_input_is_awaited() {
    let desk = Desk::new();
    let mut command = desk.write("p", "a").command("find p p -");
    let mut child =
        command.stderr(Stdio::null()).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().starts_with("p:1:1:"));
    assert!(child.wait().unwrap().success());
}
