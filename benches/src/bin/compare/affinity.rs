//! On a shared machine, one core can be half as fast as the next for minutes.

/// Runs `job` on one core, with every process that it starts. Only Linux is asked.
pub fn on_one_core<T>(job: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
        if let Ok(all) = sched_getaffinity(None)
            && let Some(core) = (0..CpuSet::MAX_CPU).rfind(|&core| all.is_set(core))
        {
            let mut one = CpuSet::new();
            one.set(core);
            let set = |cores| sched_setaffinity(None, cores).expect("cores that were ours");
            set(&one);
            let outcome = job();
            set(&all);
            return outcome;
        }
    }
    job()
}
