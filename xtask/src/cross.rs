//! The Rust tests on other CPUs and on Windows, under emulators. It needs Debian or a relative.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use xshell::{Shell, cmd};

use crate::venv::target_dir;

#[derive(Debug, Args)]
pub struct Cross {
    /// The targets. The default is each in turn.
    targets: Vec<Target>,
    /// Run one round in this many of the searcher's random tests, under an emulated CPU.
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..))]
    haste: u32,
    /// For the test programs, such as the names of the tests to run.
    #[arg(last = true)]
    args: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Target {
    /// 64-bit ARM with NEON, under QEMU.
    Aarch64,
    /// Big-endian, under QEMU.
    S390x,
    /// 32-bit x86, on this CPU.
    I686,
    /// 64-bit Windows, under Wine.
    Windows,
}

struct Tools {
    triple: &'static str,
    linker: &'static str,
    /// What runs the target's programs.
    runner: &'static str,
    packages: &'static [&'static str],
}

/// Debian's own Rust, which has the standard library's source and so serves any target.
const DEBIAN_RUST: [&str; 3] = ["cargo-web", "rust-web-src", "rustc-web"];

impl Target {
    fn tools(self) -> Tools {
        match self {
            Self::Aarch64 => Tools {
                triple: "aarch64-unknown-linux-gnu",
                linker: "aarch64-linux-gnu-gcc",
                runner: "qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu",
                packages: &["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"],
            },
            Self::S390x => Tools {
                triple: "s390x-unknown-linux-gnu",
                linker: "s390x-linux-gnu-gcc",
                runner: "qemu-s390x -L /usr/s390x-linux-gnu",
                packages: &["gcc-s390x-linux-gnu", "libc6-dev-s390x-cross", "qemu-user"],
            },
            Self::I686 => Tools {
                triple: "i686-unknown-linux-gnu",
                linker: "i686-linux-gnu-gcc",
                runner: "/usr/i686-linux-gnu/lib/ld-linux.so.2 --library-path /usr/i686-linux-gnu/lib",
                packages: &["gcc-i686-linux-gnu", "libc6-dev-i386-cross"],
            },
            Self::Windows => Tools {
                triple: "x86_64-pc-windows-gnu",
                linker: "x86_64-w64-mingw32-gcc",
                runner: "wine",
                packages: &["gcc-mingw-w64-x86-64", "wine", "wine64"],
            },
        }
    }
}

impl Cross {
    pub fn run(&self, shell: &Shell) -> Result<()> {
        let all = if self.targets.is_empty() { Target::value_variants() } else { &self.targets };
        let mut failed = Vec::new();
        for &target in all {
            if let Err(error) = self.test(shell, target) {
                eprintln!("{error:#}");
                failed.push(target.tools().triple);
            }
        }
        ensure!(failed.is_empty(), "the tests failed for {}", failed.join(", "));
        Ok(())
    }

    fn test(&self, shell: &Shell, target: Target) -> Result<()> {
        let Tools { triple, linker, runner, packages } = target.tools();
        install(shell, packages)?;
        let has_std = cmd!(shell, "rustup target add {triple}").ignore_stderr().run().is_ok();
        let mut cargo = if has_std {
            cmd!(shell, "cargo test")
        } else {
            install(shell, &DEBIAN_RUST)?;
            cmd!(shell, "/usr/bin/cargo test -Zbuild-std")
                .envs([("RUSTC", "/usr/bin/rustc"), ("RUSTC_BOOTSTRAP", "1")])
        };
        let folder = shell.create_dir(target_dir(shell).join("cross"))?;
        if target == Target::Windows {
            let (libraries, source) = (folder.join("dlls"), "xtask/wine/bcryptprimitives.c");
            shell.create_dir(&libraries)?;
            cmd!(shell, "{linker} -shared {source} -o {libraries}/bcryptprimitives.dll").run()?;
            cargo = cargo.envs([("WINEPREFIX", folder.join("wine")), ("WINEPATH", libraries)]);
            cargo = cargo.env("WINEDEBUG", "-all");
        } else {
            // For the tests that start programs.
            cargo = cargo.env("GRIDMATCH_RUNNER", runner);
        }
        if runner.starts_with("qemu") {
            cargo = cargo.env("GRIDMATCH_HASTE", self.haste.to_string());
        }
        // Debian 12's QEMU swaps the halves of a fault's address for a big-endian program.
        let skipped = ["--skip", "mapped::", "--skip", "cut_short_during_the_search"];
        let skipped = if target == Target::S390x { &skipped[..] } else { &[] };
        let setting =
            |name| format!("CARGO_TARGET_{}_{name}", triple.to_uppercase().replace('-', "_"));
        Ok(cargo
            .args(["--locked", "--tests", "--no-fail-fast", "--target", triple, "--target-dir"])
            .arg(folder)
            .arg("--")
            .args(skipped)
            .args(&self.args)
            .env(setting("LINKER"), linker)
            .env(setting("RUNNER"), runner)
            .env("CARGO_INCREMENTAL", "0")
            .run()?)
    }
}

/// Installs those of Debian's `packages` that are missing.
fn install(shell: &Shell, packages: &[&str]) -> Result<()> {
    let is_missing = |name: &&&str| {
        let status = cmd!(shell, "dpkg-query --show --showformat='${Status}' {name}");
        !status.ignore_stderr().read().is_ok_and(|status| status == "install ok installed")
    };
    let missing = Vec::from_iter(packages.iter().filter(is_missing));
    if missing.is_empty() {
        return Ok(());
    }
    ensure!(Path::new("/usr/bin/apt-get").exists(), "apt-get is needed, to install {missing:?}");
    let is_root = cmd!(shell, "id -u").read()? == "0";
    let apt = || if is_root { cmd!(shell, "apt-get") } else { cmd!(shell, "sudo apt-get") };
    apt().arg("update").run()?;
    let command = apt().args(["install", "--yes", "--no-install-recommends"]).args(&missing);
    command.run().with_context(|| format!("cannot install {missing:?}"))
}
