use std::fmt;
use std::str::FromStr;

use gridmatch_core::{Error, Result, parse_name};

macro_rules! algorithms {
    ($($(#[$attribute:meta])* $variant:ident $name:literal: $summary:literal, $accepts:literal, $bounds:literal;)*) => {
        /// A way to search. All of them find the same matches.
        ///
        /// One that is forced either runs or is refused with the reason.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Algorithm {
            $(#[doc = concat!($summary, ". Accepts ", $accepts, ".")] $(#[$attribute])* $variant),*
        }

        impl Algorithm {
            /// Every algorithm.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that [`FromStr`] accepts.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// What it does, in a line for people.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary),* }
            }

            /// The searches that it can serve, in a line for people.
            pub const fn accepts(self) -> &'static str {
                match self { $(Self::$variant => $accepts),* }
            }

            /// Its time, for a text of N cells, a pattern of M cells and side m, and k errors.
            pub const fn bounds(self) -> &'static str {
                match self { $(Self::$variant => $bounds),* }
            }
        }
    };
}

algorithms! {
    #[default]
    Auto "auto": "Chooses among the vector engines", "every search", "that of the engine chosen";
    AnchorRows "anchor-rows": "Looks for the edges of the pattern's rows in a few text rows",
        "hamming, a pattern with an edge in some row, or if k > 0 in 8 (k + 1) rows or more",
        "about N (k + 1) / m; hands over to bit-plane";
    BitPlane "bit-plane": "Counts sure mismatches on one bit a cell, 512 positions at a time",
        "hamming, a pattern in which more than k cells fall on one side of a threshold or the other",
        "about N (k + 1) / 512; hands over to sliding-count";
    SlidingCount "sliding-count": "Counts in vector lanes, by differences where the pattern repeats",
        "hamming", "O(N M / lanes) at worst; O(N m / lanes) if the pattern is flat";
    MyersLanes "myers-lanes": "Myers' bit vectors along 16 text rows at a time",
        "ks", "O(N M / 512) at worst";
    Wavefront "wavefront": "Line-cover and counting filters, then the table in vector lanes",
        "r, c, rc", "O(N M / lanes) at worst";
    Naive "naive": "The definition, for tests and baselines", "every search", "O(N M)";
    AhoCorasick "aho-corasick": "Aho and Corasick's automaton",
        "1-D, hamming, k = 0, plain equality", "O(M + N)";
    LandauVishkin "landau-vishkin": "Landau and Vishkin's merging of mismatch tables",
        "1-D, hamming, plain equality", "O(k (M log M + N))";
    Sellers "sellers": "Sellers' table, a column at a time, with Ukkonen's cut-off",
        "1-D, ks, plain equality", "O(k N) on average; O(N M) at worst";
    Myers "myers": "Myers' bit vectors, for a pattern of any length",
        "1-D, ks, plain equality", "O(N + k N / 64) on average; O(N M / 64) at worst";
    PartitionFilter "partition-filter": "Finds one of k + 1 pieces exactly, then verifies",
        "1-D, ks, k < M, plain equality", "O(N) on average at small k; O(N M) at worst";
    BirdBaker "bird-baker": "Bird and Baker's automata, which take away one axis at a time",
        "2-D or more, hamming, k = 0, plain equality", "O(M + N)";
    BaezaYatesRegnier "baeza-yates-regnier": "Searches every m-th row for all of the pattern's rows",
        "2-D or more, hamming, k = 0, plain equality", "O(N m / M) on average; O(N M) at worst";
    RegnierDuel "regnier-duel": "Régnier's slabs, in which candidates duel at witness cells",
        "2-D, hamming, k = 0, plain equality", "O(M m + N), whatever the alphabet";
    RankaHeywood "ranka-heywood": "Ranka and Heywood's merging of mismatch tables along bands",
        "2-D, hamming, plain equality", "O((k + m) (m log m + N))";
    ZdarekMelichar "zdarek-melichar": "Žďárek and Melichar's automata for columns and their sum",
        "2-D, hamming, plain equality", "O(N M)";
    KsDp "ks-dp": "Krithivasan and Sitalakshmi's table", "ks, plain equality", "O(N M)";
    KsPartition "ks-partition": "Searches sampled rows by exact partitioning, then verifies",
        "2-D, ks, k < M, plain equality", "O(N k log m / M) on average at small k; O(N M) at worst";
    KsAutomata "ks-automata": "Searches sampled rows by superimposed automata, then verifies",
        "2-D, ks, k < M, plain equality", "O(N k) or less on average; O(N M) at worst";
    KsCounting "ks-counting": "Searches sampled rows by counting, then verifies",
        "2-D, ks, k < M, plain equality",
        "O(N k log m / 64 m) on average for a large alphabet; O(N M) at worst";
    KsOneError "ks-one-error": "Searches sampled rows by Muth and Manber's hashing, then verifies",
        "2-D, ks, k < M, k under twice the pattern's rows, plain equality",
        "O(N k) on average; O(N M) at worst";
    KsHybrid "ks-hybrid": "Chooses among ks-partition, ks-automata and ks-counting",
        "2-D, ks, k < M, plain equality", "that of the filter chosen";
    RcDp "rc-dp": "Navarro and Baeza-Yates' table, tiled, with lower dimensions precomputed",
        "r, c, rc, plain equality", "O(N M)";
    PieceFilter "piece-filter": "Finds one piece of the pattern exactly, then verifies",
        "2-D or more, any model, k < M / the longest side, plain equality",
        "O(N k m / M) on average at small k; O(N M) at worst";
    StrictPieceFilter "strict-piece-filter": "As piece-filter, but verifies only where enough pieces match",
        "2-D or more, any model, k < M / the longest side, plain equality",
        "O(N k m / M) on average at small k; O(N M) at worst";
    Pyramid "pyramid": "Bounds the scores of ever smaller boxes of positions, and never misses",
        "ncc, ccc", "about N at a high score; hands over to fft";
    Fft "fft": "Scores every position by fast Fourier transforms of patches",
        "ncc, ccc", "O(N log M), and O(M) for each match";
    KeyIndex "key-index": "Compares each text cell with each of the pattern's keys once, and adds up bits",
        "hamming", "O(N M / 256), whatever the text and k; hands over to sliding-count";
}

impl Algorithm {
    /// The error for a search that it cannot serve.
    pub(crate) fn refusal(self) -> Error {
        Error::unsupported(self.name(), format!("it accepts {}", self.accepts()))
    }

    /// Whether this is one of the vector engines, or the choice among them.
    pub(crate) fn is_vectorised(self) -> bool {
        use Algorithm::{AnchorRows, Auto, BitPlane, MyersLanes, SlidingCount, Wavefront};
        matches!(self, Auto | AnchorRows | BitPlane | SlidingCount | MyersLanes | Wavefront)
            || matches!(self, Self::KeyIndex | Self::Pyramid | Self::Fft)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse_name("algorithm", name, Self::ALL, Self::name)
    }
}
