//! Hints come only on a terminal, which Python's `pty` provides.

use crate::fixtures::{crop, scene};
use crate::*;

fn hints(desk: &Desk, line: &str) -> Vec<String> {
    let program = desk.command(line);
    let mut terminal = Command::new("python3");
    terminal
        .args(["-c", "import pty, sys; pty.spawn(sys.argv[1:])"])
        .arg(program.get_program())
        .args(program.get_args());
    let run = Run::from(terminal.current_dir(&desk.0).env("NO_COLOR", "1").output().unwrap());
    run.stdout
        .lines()
        .filter_map(|line| Some(line.split_once("hint: ")?.1.trim_end().into()))
        .collect()
}

#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "a hint does not name the emulator")]
fn each_hint_is_a_command_that_works() {
    let desk = Desk::new();
    let name = r#"-it's a "$(touch x)" \\ `y` *;é.png"#;
    let mut dim = scene(60, 40);
    dim.iter_mut().for_each(|level| *level /= 2);
    desk.picture(name, crop(&scene(60, 40), [20, 10, 8, 6])).picture("dim.png", dim);
    let run_hint = |hint: &String| {
        let command = hint.split_once(", run: ").unwrap().1;
        Run::from(Command::new("sh").args(["-c", command]).current_dir(&desk.0).output().unwrap())
    };
    let files = format!("-- {} dim.png", shlex::try_quote(name).unwrap());
    let [looser, why] = &hints(&desk, &format!("--color auto find {files}"))[..] else {
        panic!("two hints")
    };
    assert!(run_hint(looser).stdout.contains("x=20 y=10"), "{looser}");
    assert!(run_hint(why).stderr.contains("--min-score 0.9"), "{why}");

    let [why] = &hints(&desk, &format!("find -m ccc -s 0.99 {files}"))[..] else {
        panic!("one hint")
    };
    assert!(run_hint(why).stderr.contains("the closest place is x=20 y=10"), "{why}");
    assert!(!desk.path("x").exists());
}

#[test]
fn a_command_that_cannot_be_typed_again_is_not_shown() {
    let desk = Desk::new();
    desk.write("a\u{1b}.txt", "abc");
    assert_eq!(
        hints(&desk, "find -e x a\u{1b}.txt"),
        ["to see why nothing matches, add --explain"]
    );
}
