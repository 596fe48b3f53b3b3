//! Huge and repetitive inputs, through the program.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use fastrand::Rng;
use gridmatch_bench::damage::speckle;
use gridmatch_bench::scenes::{self, array, crop, plane};
use gridmatch_io::write_npy;

use crate::options::Options;
use crate::program::Run;
use crate::report::{Section, duration, median, size};

/// What is searched, the arguments after `find`, and the number of matches.
const SEARCHES: [(&str, &str, usize); 13] = [
    ("Flat 4000², 200² flat but for one cell", "spot.npy flat.npy", 0),
    ("The same, k = 1", "spot.npy flat.npy -k 1", 3801 * 3801),
    ("Flat 4000², 200² flat", "flat-pattern.npy flat.npy", 3801 * 3801),
    ("The same, k = 5%", "flat-pattern.npy flat.npy -k 5%", 3801 * 3801),
    ("Rows of two values in turn", "rows-pattern.npy rows.npy", 1901 * 3801),
    ("Columns of two values in turn, k = 5%", "columns-pattern.npy columns.npy -k 5%", 3801 * 1901),
    ("Checkerboard", "checks-pattern.npy checks.npy", 1901 * 1901 + 1900 * 1900),
    ("Checkerboard, k = 5%", "checks-pattern.npy checks.npy -k 5%", 1901 * 1901 + 1900 * 1900),
    ("Checkerboard of 8² squares, k = 5%", "squares-pattern.npy squares.npy -k 5%", 2 * 238 * 238),
    ("Flat 4000², 200² flat, ks, k = 1", "flat-pattern.npy flat.npy -m ks -k 1", 3801 * 3801),
    (
        "523×768 in 2400×1080, k = 5%, `--max-memory 128M`",
        "tall-pattern.npy tall.npy -k 5% --max-memory 128M",
        1,
    ),
    ("80 MB of random bytes, 32², k = 5%", "huge-pattern.npy large.npy -k 5%", 1),
    ("800 MB of random bytes, 32², k = 5%", "huge-pattern.npy huge.npy -k 5%", 1),
];

fn folder(options: &Options) -> PathBuf {
    options.work.join("stress")
}

pub fn prepare(options: &Options) -> Result<()> {
    let folder = folder(options);
    std::fs::create_dir_all(&folder)?;
    let path = |name: &str| folder.join(format!("{name}.npy"));
    type Texture = fn(usize, usize) -> usize;
    let textures: [(&str, Texture); 5] = [
        ("flat", |_, _| 0),
        ("rows", |y, _| y),
        ("columns", |_, x| x),
        ("checks", |y, x| y + x),
        ("squares", |y, x| y / 8 + x / 8),
    ];
    for (name, texture) in textures {
        for (name, side) in [(name.into(), 4000), (format!("{name}-pattern"), 200)] {
            write_npy(path(&name), &plane([side; 2], |y, x| (texture(y, x) % 2) as u8))?;
        }
    }
    write_npy(path("spot"), &plane([200; 2], |y, x| u8::from((y, x) == (199, 199))))?;

    let rng = &mut Rng::with_seed(4);
    let tall = scenes::photo(rng, [2400, 1080]).view().map(|pixel| pixel[1]);
    write_npy(path("tall"), &tall)?;
    write_npy(
        path("tall-pattern"),
        &speckle(rng, crop(&tall, &[900, 200], &[523, 768]), 9000, |_| 0),
    )?;

    let mut huge = array(&[40_000, 20_000], |_| 0u8);
    rng.fill(huge.as_mut_slice());
    write_npy(path("huge"), &huge)?;
    write_npy(path("large"), huge.view().crop(&[0..4000, 0..20_000])?)?;
    Ok(write_npy(
        path("huge-pattern"),
        &speckle(rng, crop(&huge, &[3000, 9000], &[32, 32]), 30, |_| 0),
    )?)
}

pub fn run(options: &Options) -> Result<Section> {
    options.prepare("stress")?;
    let method = "`cargo xtask bench stress`. The whole command with `-c`, from start to exit, with its \
        default threads and the files in the page cache: the median of three runs, each with the \
        right count. Where `prlimit` exists, the process's data is limited to 256 MB. Peak memory \
        includes the pages of mapped files, which the system can drop at any time.";
    let mut section = Section::new(
        "Huge and repetitive inputs",
        method,
        &["Search", "Matches", "Time", "Peak memory"],
    );
    let has_prlimit = std::process::Command::new("prlimit").arg("--version").output().is_ok();
    let program = options.program.to_string_lossy();
    for (name, args, expected) in SEARCHES {
        eprintln!("timing {name}");
        let args: Vec<_> = ["--data=256000000", &program, "find", "-c"]
            .into_iter()
            .chain(args.split(' '))
            .collect();
        let (program, args) = if has_prlimit {
            (Path::new("prlimit"), &args[..])
        } else {
            (&*options.program, &args[2..])
        };
        let runs = (0..3)
            .map(|_| Run::of(program, &folder(options), args, &[]))
            .collect::<Result<Vec<_>>>()?;
        for run in &runs {
            let line: serde_json::Value = serde_json::from_str(&run.output).unwrap_or_default();
            ensure!(
                line["count"].as_u64().unwrap_or(0) == expected as u64,
                "{name}: {} is not {expected}",
                run.output
            );
        }
        section.rows.push(vec![
            name.into(),
            expected.to_string(),
            duration(median(runs.iter().map(|run| run.wall_seconds))),
            size(runs[0].peak_bytes),
        ]);
    }
    std::fs::remove_dir_all(folder(options))?;
    Ok(section)
}
