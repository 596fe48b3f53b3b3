//! Times jobs in turns, and checks that they agree.

use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

const MIN_ROUNDS: usize = 5;

/// Rounds go on, past the least number, until this much time is spent.
const BUDGET: Duration = Duration::from_millis(400);

/// A short job repeats for this long in its turn. Beside a slow one it would get few runs, and one
/// interruption can spoil each.
const TURN: Duration = Duration::from_millis(20);

/// Each job's least time, in milliseconds. Panics if any run gives another answer than the first.
pub fn least_times<R: PartialEq + Debug>(jobs: &[&dyn Fn() -> R]) -> Vec<f64> {
    let (began, mut expected) = (Instant::now(), None);
    let mut least = vec![f64::INFINITY; jobs.len()];
    for round in 0.. {
        if round >= MIN_ROUNDS && began.elapsed() > BUDGET {
            break;
        }
        for (job, least) in jobs.iter().zip(&mut least) {
            let turn = Instant::now();
            loop {
                let start = Instant::now();
                let answer = black_box(job)();
                *least = least.min(start.elapsed().as_secs_f64() * 1e3);
                match &expected {
                    Some(expected) => assert_eq!(&answer, expected),
                    None => expected = Some(answer),
                }
                if turn.elapsed() >= TURN {
                    break;
                }
            }
        }
    }
    least
}

/// Cells drawn evenly from `symbols` values, which are letters if there are enough of those.
pub fn noise(rng: &mut fastrand::Rng, len: usize, symbols: usize) -> Vec<u8> {
    let first = if symbols <= 26 { b'a' } else { 0 };
    (0..len).map(|_| first + rng.usize(..symbols) as u8).collect()
}
