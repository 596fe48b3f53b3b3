//! The searcher against the naive engine, and against definitions written out in the tests.

mod cases;
mod engines;
mod papers;
mod patterns;
mod scale;
mod selection;
