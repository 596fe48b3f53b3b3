//! Full disks, odd file names, changing files and memory limits.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;

use crate::fixtures::{hash, npy_header};
use crate::*;

/// It allows 128 MiB of data, unless QEMU runs the program, which needs more for itself.
const LITTLE_MEMORY: &str = "case $GRIDMATCH_RUNNER in qemu*) ;; *) ulimit -d 131072 ;; esac";

impl Desk {
    /// Runs the program after a shell has run `setup`.
    fn run_after(&self, setup: &str, line: &str) -> Run {
        let script = format!("{setup}; exec $GRIDMATCH_RUNNER \"$0\" {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_gridmatch")]).current_dir(&self.0);
        shell.output().unwrap().into()
    }

    /// An array of zeros that takes no room on disk, but for the `marks` at these offsets.
    fn sparse(&self, name: &str, header: &[u8], size: u64, marks: &[(u64, &[u8])]) {
        let file = File::create(self.path(name)).unwrap();
        file.set_len(header.len() as u64 + size).unwrap();
        file.write_all_at(header, 0).unwrap();
        for (offset, bytes) in marks {
            file.write_all_at(bytes, header.len() as u64 + offset).unwrap();
        }
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let desk = Desk::with_scene();
    for line in ["find icon.png scene.png", "distance icon.png icon.png", "algorithms", "--help"] {
        let run = desk.run_after("exec >/dev/full", line);
        assert!(
            run.status == 2 && run.stderr.contains("standard output"),
            "{line}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_write_that_fails_halfway_leaves_no_half_file() {
    let desk = Desk::with_scene();
    desk.write("old.npy", "old");
    for output in ["--annotate new.png", "--map old.npy"] {
        let run = desk
            .run_after("trap '' XFSZ; ulimit -f 1", &format!("find icon.png scene.png {output}"));
        assert!(run.status == 2 && run.stderr.contains("cannot write"), "{}", run.stderr);
    }
    assert_eq!(fs::read_dir(&desk.0).unwrap().count(), 3);
    assert_eq!(fs::read(desk.path("old.npy")).unwrap(), b"old");
}

#[test]
fn no_control_character_gets_through() {
    let desk = Desk::new();
    let name = "a\x1b[2J\n\"\\\x7f\u{9b}\u{202e}é";
    desk.write("p", "a").write(name, "a");
    let run = |args: &[&OsStr]| Run::from(desk.command("find p").args(args).output().unwrap());
    let (name_arg, absent) = (OsStr::new(name), format!("{name}!"));
    let json = run(&[name_arg, "--json".as_ref()]);
    assert_eq!(json.json()[0]["file"], name);
    for run in [
        json,
        run(&[name_arg]),
        run(&[absent.as_ref()]),
        run(&["p".as_ref(), "-k".as_ref(), name_arg]),
    ] {
        let text = run.stdout + &run.stderr;
        assert!(
            text.contains('é') && !text.contains(['\x1b', '\x7f', '\u{9b}', '\u{202e}']),
            "{text:?}"
        );
    }
    let invalid = OsStr::from_bytes(b"\xff");
    fs::write(desk.0.path().join(invalid), "a").unwrap();
    assert_eq!(run(&[invalid, "--json".as_ref()]).json()[0]["file"], "\u{fffd}");
}

#[test]
fn a_link_that_loops_is_not_followed() {
    let desk = Desk::new();
    desk.write("p", "a").write("d/t", "a");
    std::os::unix::fs::symlink("..", desk.path("d/up")).unwrap();
    assert_eq!(desk.find("p d"), [[1, 1, 0]]);
}

#[test]
fn arrays_larger_than_the_memory_allowed_are_searched() {
    let desk = Desk::new();
    let row = Vec::from_iter((0..40).map(|x| hash(x) as u16 | 1));
    desk.array("p.npy", &[1, 40], &row);
    for (descr, bytes) in
        [("<u2", u16::to_le_bytes as fn(u16) -> [u8; 2]), (">u2", u16::to_be_bytes)]
    {
        let mark = Vec::from_iter(row.iter().flat_map(|&cell| bytes(cell)));
        desk.sparse(
            "t.npy",
            &npy_header(descr, "10000, 10000"),
            200_000_000,
            &[(199_999_920, &mark)],
        );
        let run = desk.run_after(LITTLE_MEMORY, "find p.npy t.npy -k 5% --threads 2 --json");
        assert_eq!(run.matches(), [[10000, 10000, 0]], "{descr}: {}", run.stderr);
    }
}

#[test]
fn a_png_larger_than_the_memory_allowed_is_searched() {
    let desk = Desk::new();
    let mut encoder = png::Encoder::new(File::create(desk.path("scan.png")).unwrap(), 14000, 14000);
    encoder.set_depth(png::BitDepth::One);
    encoder.set_compression(png::Compression::Fastest);
    let mut bits = vec![0; 14000 * 14000 / 8];
    *bits.last_mut().unwrap() = 0b1011_0011;
    encoder.write_header().unwrap().write_image_data(&bits).unwrap();
    desk.write("p.pbm", "P1 8 2 11111111 01001100");
    let run = desk.run_after(LITTLE_MEMORY, "find p.pbm scan.png --threads 2 --json");
    assert_eq!(run.matches(), [[14000, 14000, 0]], "{}", run.stderr);
}

#[test]
fn a_mapped_file_that_is_cut_short_during_the_search_is_an_error() {
    let desk = Desk::new();
    desk.array("p.npy", &[1, 2], &[0u8; 2]).array("next.npy", &[1, 2], &[0u8; 2]);
    desk.sparse("t.npy", &npy_header("|u1", "2000, 2000"), 2000 * 2000, &[]);
    let mut command = desk.command("find p.npy t.npy next.npy --max-memory 4M");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The search waits for its matches to be read.
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().starts_with("t.npy"));
    File::create(desk.path("t.npy")).unwrap();
    assert!(lines.last().unwrap().starts_with("next.npy"));
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(
        run.status == 2 && run.stderr.contains("t.npy: the file was cut short"),
        "{}",
        run.stderr
    );
}

#[test]
#[cfg(target_pointer_width = "64")]
fn positions_past_four_billion_cells_are_right() {
    let desk = Desk::new();
    desk.array("p.npy", &[3], &[1u8, 2, 3]);
    desk.sparse(
        "t.npy",
        &npy_header("|u1", "5000000000,"),
        5_000_000_000,
        &[(4_999_999_990, &[1, 2, 3])],
    );
    assert_eq!(desk.find("p.npy t.npy --region 4999000000:"), [[4_999_999_993, 0]]);
}

#[test]
fn matches_are_not_held() {
    let desk = Desk::new();
    desk.array("p.npy", &[20, 20], &[0u8; 400]);
    desk.sparse("t.npy", &npy_header("|u1", "2019, 2019"), 2019 * 2019, &[]);
    let run = desk.run_after(LITTLE_MEMORY, "find p.npy t.npy -c --threads 2");
    assert_eq!(run.stdout, "4000000\n", "{}", run.stderr);
}
