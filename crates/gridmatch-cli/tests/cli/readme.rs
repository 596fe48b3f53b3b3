//! Keeps the README's commands true.

use crate::*;

#[test]
fn the_readme_s_commands_print_what_it_shows() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
    let readme = fs::read_to_string(format!("{root}/README.md")).unwrap();
    let lines = Vec::from_iter(readme.lines());
    let examples = Vec::from_iter(lines.windows(2).filter(|pair| pair[0].starts_with("$ ")));
    assert_eq!(examples.len(), 4);
    for pair in examples {
        let arguments = &pair[0][pair[0].find("find").unwrap()..];
        let run = Run::from(Desk::new().command(arguments).current_dir(root).output().unwrap());
        assert_eq!(run.stdout.trim_end(), pair[1]);
    }
}
