//! The searcher against the naive engine, and against definitions written out in the tests.

mod captures;
mod cases;
mod engines;
mod papers;
mod patterns;
mod poses;
mod scale;
mod scores;
mod selection;
