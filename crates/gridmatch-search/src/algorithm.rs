use std::fmt;
use std::str::FromStr;

use gridmatch_core::{Error, Result, parse_name};

macro_rules! algorithms {
    ($($variant:ident $name:literal: $summary:literal, $accepts:literal, $bounds:literal;)*) => {
        /// A way to search. All of them find the same matches.
        ///
        /// One that is forced either runs or is refused with the reason.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Algorithm {
            $(#[doc = concat!($summary, ". Accepts ", $accepts, ".")] $variant),*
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
    Auto "auto": "Chooses among the vector engines", "every search", "that of the engine chosen";
    AnchorRows "anchor-rows": "Looks for the edges of the pattern's rows in a few text rows",
        "hamming, k = 0, a pattern with an edge in some row", "about N / m; hands over to bit-plane";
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
