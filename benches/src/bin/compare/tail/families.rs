//! The kinds of search that the tail draws.

pub struct Family {
    pub name: &'static str,
    /// One is drawn for each search.
    pub options: &'static [&'static str],
    pub longest_side: usize,
    /// The least speeds that will do, as multiples of the peer's: the median's, then the worst's.
    pub floors: [f64; 2],
}

const fn family(
    name: &'static str,
    options: &'static [&'static str],
    longest_side: usize,
    floors: [f64; 2],
) -> Family {
    Family { name, options, longest_side, floors }
}

pub const SHORTEST_SIDE: usize = 16;

pub const FAMILIES: [Family; 8] = [
    family("exact", &[""], 200, [50.0, 4.0]),
    family("few", &["-k 5%", "-k 10% -t 16"], 200, [10.0, 1.0]),
    family("loose", &["-k 20% -t 32", "-k 30% -t 8"], 200, [2.0, 0.2]),
    family("best", &["--best 1", "--best 1 -t 32", "--best 5 -t 16 --no-overlap"], 200, [1.0, 0.1]),
    family("ks", &["-m ks -k 5%", "-m ks -k 10% -t 16"], 48, [3.0, 0.7]),
    family("r-c", &["-m c -k 5%", "-m r -k 5% -t 16"], 48, [1.0, 0.2]),
    family("rc", &["-m rc -k 5%", "-m rc -k 5% -t 16"], 48, [0.5, 0.04]),
    family(
        "score",
        &["-s 0.9", "-s 0.7 --no-overlap", "-m ncc --best 1", "-m ccc"],
        200,
        [8.0, 0.7],
    ),
];
