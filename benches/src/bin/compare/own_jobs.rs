//! The jobs that anyone can run from a clone. Their answers come from a plain algorithm, from the
//! definition of a score, or from where the pattern was planted.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::answer::Found;
use crate::corpus::{Case, Map};
use crate::options::Options;
use crate::pictures::Folder;
use crate::program::Run;
use crate::{own_inputs, score_answers};

/// Name, text, options, peers, floor and goal.
type Job = (&'static str, &'static str, &'static str, &'static str, f64, f64);

#[rustfmt::skip]
const JOBS: [Job; 27] = [
    ("icon-exact", "screen-4k.png", "", "memmem", 4.0, 20.0),
    ("icon-damaged", "screen-4k.png", "-k 5%", "opencv corrmatch", 10.0, 40.0),
    ("icon-masked", "screen-4k.png", "-t 8 -k 2%", "opencv", 100.0, 400.0),
    ("large-pattern", "screen-4k.png", "-k 5%", "opencv corrmatch", 12.0, 40.0),
    ("hundred-patterns", "screen-1080p.png", "-k 1%", "opencv", 150.0, 400.0),
    ("scanned-word", "scan.png", "-k 10%", "opencv", 15.0, 80.0),
    ("binary-noise", "noise.png", "-k 35%", "opencv corrmatch", 4.0, 10.0),
    ("lossy-photo", "photo.png", "-t 16 -k 10%", "opencv corrmatch", 2.0, 15.0),
    ("best-match", "photo.png", "-t 16 --best 1", "opencv corrmatch", 1.5, 8.0),
    ("volume-block", "volume.npy", "-k 5%", "scikit-image", 200.0, 1000.0),
    ("ks-slipped-rows", "screen-1080p.png", "-m ks -k 5%", "opencv", 5.0, 20.0),
    ("rc-few-errors", "screen-1080p.png", "-m rc -k 12", "opencv", 8.0, 30.0),
    ("rc-lost-row", "screen-1080p.png", "-m rc -k 48", "opencv", 3.0, 10.0),
    ("dna", "genome.txt", "-m ks -k 6", "sassy", 1.0, 2.0),
    ("dark-damaged", "dark-4k.png", "-k 5%", "opencv corrmatch", 10.0, 40.0),
    ("wallpaper-exact", "wallpaper-4k.png", "", "memmem", 4.0, 20.0),
    ("wallpaper-damaged", "wallpaper-4k.png", "-k 5%", "opencv corrmatch", 10.0, 40.0),
    ("score-screen", "screen-4k.png", "-s 0.9 --no-overlap", "opencv-ncc", 25.0, 60.0),
    ("score-masked", "screen-4k.png", "-s 0.9 --no-overlap", "opencv-ncc", 40.0, 150.0),
    ("score-scan", "scan.png", "-s 0.7 --no-overlap", "opencv-ncc", 10.0, 30.0),
    ("score-photo", "photo.png", "-s 0.9", "opencv-ncc", 5.0, 15.0),
    ("score-best", "photo.png", "-m ncc --best 1", "opencv-ncc corrmatch-ncc", 2.5, 8.0),
    ("score-volume", "volume.npy", "-s 0.8", "scikit-image", 25.0, 200.0),
    ("score-map", "gray-1080p.png", "-m ncc", "opencv-map", 1.5, 3.0),
    ("any-angle", "photo.png", "-s 0.9 --angle any --no-overlap", "opencv-ncc", 15.0, 100.0),
    ("best-angle", "photo.png", "-m ncc --angle any --best 1", "opencv-ncc corrmatch-turning", 4.0, 15.0),
    ("any-size", "screen-1080p.png", "-s 0.75 --scale 0.5:2 --best 1", "opencv-ncc", 8.0, 50.0),
];

/// A prime, so that the samples of a map fall in every column.
const MAP_STEP: usize = 101;

/// Writes the files of the jobs into `folder`, and gives the jobs with the answers that are known.
/// Answers are slow to work out, so they are kept while the jobs stay the same.
pub fn write_inputs(folder: &Path) -> Result<Vec<Case>> {
    let mut cases: Vec<_> = JOBS.iter().map(case).collect();
    let old = Case::read_all(folder).unwrap_or_default();
    if old.iter().map(|case| &case.args).eq(cases.iter().map(|case| &case.args)) {
        for (case, old) in cases.iter_mut().zip(old) {
            (case.matches, case.scores, case.map) = (old.matches, old.scores, old.map);
        }
    } else {
        fs::create_dir_all(folder)?;
        own_inputs::write(&Folder(folder), &mut Rng::with_seed(1))?;
        Case::write_all(folder, &cases)?;
    }
    Ok(cases)
}

/// Writes the jobs into `folder`, with the answers to those that will run.
pub fn write(folder: &Path, options: &Options) -> Result<()> {
    let mut cases = write_inputs(folder)?;
    for case in cases.iter_mut().filter(|case| options.selects(case)) {
        if case.matches.is_empty() && case.places.is_empty() {
            eprintln!("working out the answer to {}", case.name);
            work_out(case, folder, &options.program)?;
            ensure!(
                !case.matches.is_empty(),
                "{} does not find what was cut from its text",
                case.name
            );
        }
    }
    Case::write_all(folder, &cases)
}

fn work_out(case: &mut Case, folder: &Path, program: &Path) -> Result<()> {
    if case.is_scored() {
        return score_answers::work_out(case, folder);
    }
    let reference = match case.value_of("-m") {
        Some("rc") => "rc-dp",
        Some(_) => "naive",
        None if case.has("-k") || case.has("--best") => "sliding-count",
        None => "baeza-yates-regnier",
    };
    let answer = Run::of(program, folder, &case.args, &["--algorithm", reference])?.answer()?;
    case.matches = answer.matches.iter().map(Found::row).collect();
    Ok(())
}

fn case(&(name, text, options, peers, floor, goal): &Job) -> Case {
    let patterns = match name {
        "hundred-patterns" => (0..100).map(|index| format!("-p glyphs-{index}.png ")).collect(),
        _ => format!("{name}.{}", text.rsplit('.').next().unwrap_or_default()),
    };
    let words = |line: &str| line.split_whitespace().map(String::from).collect();
    Case {
        name: name.into(),
        args: words(&format!("find {patterns} {text} {options}")),
        places: own_inputs::planted(name).into_iter().collect(),
        map: (name == "score-map").then(|| Map { step: MAP_STEP, scores: Vec::new() }),
        peers: words(peers),
        floor: Some(floor),
        goal: Some(goal),
        ..Case::default()
    }
}
