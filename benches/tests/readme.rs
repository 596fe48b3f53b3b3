//! The README's Rust example. It is here since a published crate cannot reach outside its folder, and
//! alone in its program since it changes the current folder.

#[rustfmt::skip]
fn example() -> gridmatch::Result<()> {
    let options = gridmatch::Searcher::builder().min_score(0.9);
    let found = gridmatch::find_in_file("docs/samples/gear.png", "docs/samples/screen.png", &options)?;
    assert_eq!(found[0].center(), Some((1003, 52)));
    Ok(())
}

#[test]
fn the_readme_shows_an_example_that_runs() {
    let lines = |text: &'static str, after: &str, until: &str| {
        let lines = text.lines().skip_while(|line| !line.starts_with(after)).skip(1);
        Vec::from_iter(lines.map(str::trim).take_while(|&line| line != until))
    };
    let shown = lines(include_str!("../../README.md"), "```rust", "```");
    assert_eq!(shown, lines(include_str!("readme.rs"), "fn example", "Ok(())"));
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).unwrap();
    example().unwrap();
}
