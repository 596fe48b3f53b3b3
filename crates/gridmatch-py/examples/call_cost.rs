//! The Rust side of `benches/python/call_cost.py`.
//!
//! The arguments are `find` or `reuse`, the errors allowed and the number of calls. Standard input
//! is the bytes of an 8×8 pattern and a 64×64 text. It prints a call's seconds and its matches.

use std::error::Error;
use std::hint::black_box;
use std::io::Read;
use std::time::Instant;

use gridmatch::{Searcher, View};

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let [call, max_errors, calls] = &args[..] else { return Err("expected 3 arguments".into()) };
    let (max_errors, calls): (usize, u32) = (max_errors.parse()?, calls.parse()?);
    let mut cells = [0; 8 * 8 + 64 * 64];
    std::io::stdin().read_exact(&mut cells)?;
    let (pattern, text) = (View::new(&cells[..64], &[8, 8])?, View::new(&cells[64..], &[64, 64])?);

    let build = || Searcher::builder().max_errors(max_errors).build(black_box(&pattern));
    let (searcher, reuses) = (build()?, call == "reuse");
    let matches = searcher.count(&text)?;
    let started = Instant::now();
    for _ in 0..calls {
        black_box(if reuses { searcher.find_all(&text) } else { build()?.find_all(&text) }?);
    }
    println!("{} {matches}", started.elapsed().as_secs_f64() / f64::from(calls));
    Ok(())
}
