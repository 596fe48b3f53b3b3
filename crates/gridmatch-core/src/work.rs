//! A step counter, so that tests can check a bound without a clock.
//!
//! Without the `count-work` feature, [`count`] compiles to nothing.

#[cfg(feature = "count-work")]
thread_local!(static STEPS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// Records `steps` cell reads or table steps on this thread.
#[inline(always)]
pub fn count(steps: usize) {
    #[cfg(feature = "count-work")]
    STEPS.set(STEPS.get() + steps as u64);
    let _ = steps;
}

/// Runs `job` and returns its result with the steps that it recorded on this thread.
#[cfg(feature = "count-work")]
pub fn measure<R>(job: impl FnOnce() -> R) -> (R, u64) {
    let before = STEPS.get();
    let result = job();
    (result, STEPS.get() - before)
}
