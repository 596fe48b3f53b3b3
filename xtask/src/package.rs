//! The published crates, tried as a user would get them.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Programs that each depend on one crate alone, with no default features, and print `[3]`.
const PROGRAMS: [(&str, &str); 2] = [
    (
        "gridmatch-1d",
        r#"use gridmatch_1d::{Match, Myers, Result, SliceSearch};
        fn main() -> Result<()> {
            let found: Vec<Match> = Myers::new(b"grid", 1)?.find_all(b"grd");
            Ok(println!("{:?}", found[0].end()))
        }"#,
    ),
    (
        "gridmatch",
        r#"use gridmatch::{Match, Result, Searcher};
        fn main() -> Result<()> {
            let found: Vec<Match> = Searcher::new(&b"ri"[..])?.find_all(&b"grid"[..])?;
            Ok(println!("{:?}", found[0].end()))
        }"#,
    ),
];

pub fn run(shell: &Shell) -> Result<()> {
    // Packed files have a fixed date, so Cargo would take an earlier build of them for fresh.
    let outside = shell.create_temp_dir()?;
    let target = outside.path().join("target");
    let _target = shell.push_env("CARGO_TARGET_DIR", &target);
    // The default members are the published crates. They are built below, and so only once.
    cmd!(shell, "cargo package --locked --allow-dirty --no-verify").run()?;

    let _outside = shell.push_dir(outside.path());
    let crates = unpack(shell, &target.join("package"))?;
    for (name, source) in PROGRAMS {
        build_on(shell, name, source)?;
    }
    install_command(shell)?;
    for name in crates {
        // A package must not hold tests that need files from outside it.
        cmd!(
            shell,
            "cargo check --quiet --all-targets --manifest-path {name}-{VERSION}/Cargo.toml"
        )
        .run()?;
    }
    Ok(())
}

/// Unpacks the packages in `folder`, has Cargo take them for the registry's, and names them.
fn unpack(shell: &Shell, folder: &Path) -> Result<Vec<String>> {
    let (mut crates, mut patches) = (Vec::new(), String::from("[patch.crates-io]\n"));
    for package in shell.read_dir(folder)? {
        let file = package.file_name().unwrap_or_default().to_string_lossy();
        let Some(name) = file.strip_suffix(&format!("-{VERSION}.crate")) else { continue };
        cmd!(shell, "tar -xzf {package}").run()?;
        for needed in ["README.md", "LICENSE-APACHE", "LICENSE-MIT"] {
            let text = shell.read_file(format!("{name}-{VERSION}/{needed}"))?;
            // Without symbolic links, a checkout has the link's target as the licence.
            ensure!(text.lines().count() > 1, "{name} has a stub for {needed}");
        }
        writeln!(patches, "{name}.path = '{name}-{VERSION}'")?;
        crates.push(name.to_owned());
    }
    shell.write_file(".cargo/config.toml", patches)?;
    Ok(crates)
}

fn build_on(shell: &Shell, name: &str, source: &str) -> Result<()> {
    let manifest = format!(
        "[package]\nname = 'on-{name}'\nedition = '2024'\n\
         [dependencies]\n{name} = {{ version = '{VERSION}', default-features = false }}\n"
    );
    shell.write_file(format!("on-{name}/Cargo.toml"), manifest)?;
    shell.write_file(format!("on-{name}/src/main.rs"), source)?;
    let output = cmd!(shell, "cargo run --quiet --manifest-path on-{name}/Cargo.toml").read()?;
    ensure!(output == "[3]", "the program on {name} printed {output:?}");
    Ok(())
}

fn install_command(shell: &Shell) -> Result<()> {
    cmd!(shell, "cargo install --quiet --debug --root . --path gridmatch-cli-{VERSION}").run()?;
    shell.write_file("pattern.txt", "ab\ncd\n")?;
    shell.write_file("text.txt", ".ab.ab\n.cd.cx\n")?;
    let program = shell.current_dir().join("bin/gridmatch");
    let output = cmd!(shell, "{program} find -k 1 --count pattern.txt text.txt").read()?;
    ensure!(output == "2", "the installed command printed {output:?}");
    Ok(())
}
