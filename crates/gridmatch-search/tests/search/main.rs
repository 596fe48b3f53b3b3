//! The searcher against the naive engine, and against definitions written out in the tests.

mod captures;
mod cases;
mod damage;
mod engines;
mod filters;
mod forms;
mod papers;
mod patterns;
mod poses;
mod scale;
mod scenes;
mod score_filters;
mod score_work;
mod scores;
mod selection;
mod tally;
mod tight;
mod verdicts;
