//! The handler of `SIGBUS`. It puts zeros in place of a mapped file that has lost pages, as Wayland's
//! servers do for their clients' buffers, and leaves every other fault to the handler before it.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::io;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::Mmap;

/// The handler may lock this, since a fault comes from the thread's own reading of a map, and no
/// thread reads one while it holds the lock.
static STATE: Mutex<State> = Mutex::new(State { maps: Vec::new(), displaced: None });

struct State {
    /// The addresses of each guarded map, and whether it has lost pages.
    maps: Vec<(Range<usize>, bool)>,
    /// What `SIGBUS` did before.
    displaced: Option<libc::sigaction>,
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It guards one map, and must be dropped before that is.
pub(super) struct Guard(Range<usize>);

impl Guard {
    pub fn new(pages: &Mmap) -> io::Result<Self> {
        let (mut state, start) = (state(), pages.as_ptr().addr());
        // It is set each time, since a host such as Python may have set its own meanwhile.
        let mut ours = default_action();
        ours.sa_sigaction = on_bus_error as *const () as libc::sighandler_t;
        ours.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        let before = set_action(&ours)?;
        if before.sa_sigaction != ours.sa_sigaction {
            state.displaced = Some(before);
        }
        let addresses = start..start + pages.len();
        state.maps.push((addresses.clone(), false));
        Ok(Self(addresses))
    }

    pub fn has_lost_pages(&self) -> bool {
        state().maps.iter().any(|(addresses, is_lost)| *is_lost && *addresses == self.0)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        state().maps.retain(|(addresses, _)| *addresses != self.0);
    }
}

fn default_action() -> libc::sigaction {
    // SAFETY: it is plain data, in which zeros mean `SIG_DFL`, no flags and an empty mask.
    unsafe { std::mem::zeroed() }
}

/// Sets what `SIGBUS` does, and returns what it did.
fn set_action(action: &libc::sigaction) -> io::Result<libc::sigaction> {
    let mut before = default_action();
    // SAFETY: both pointers are valid, and the action is the default, ours, or one that was set.
    match unsafe { libc::sigaction(libc::SIGBUS, action, &mut before) } {
        0 => Ok(before),
        _ => Err(io::Error::last_os_error()),
    }
}

extern "C" fn on_bus_error(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: under `SA_SIGINFO` the system passes a valid record.
    let (code, address) = unsafe { ((*info).si_code, (*info).si_addr().addr()) };
    let is_fault = matches!(code, libc::BUS_ADRALN | libc::BUS_ADRERR | libc::BUS_OBJERR);
    // A signal that was sent, and is no fault, can come while this thread holds the lock.
    let mut state = if is_fault { Some(state()) } else { STATE.try_lock().ok() };
    if let Some(state) = state.as_mut().filter(|_| is_fault)
        && let Some((addresses, is_lost)) =
            state.maps.iter_mut().find(|(addresses, _)| addresses.contains(&address))
        && replace_with_zeros(addresses)
    {
        *is_lost = true;
        return;
    }
    // It is taken, so that two handlers that each give way to the other end in the default.
    let displaced = state.and_then(|mut state| state.displaced.take());
    let _ = set_action(&displaced.unwrap_or_else(default_action));
    // A fault comes again by itself on return.
    if !is_fault {
        // SAFETY: it may be called in a handler.
        unsafe { libc::raise(libc::SIGBUS) };
    }
}

fn replace_with_zeros(addresses: &Range<usize>) -> bool {
    let start = std::ptr::without_provenance_mut(addresses.start);
    let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_FIXED;
    // SAFETY: these are the pages of a live map of ours, which is only read. They stay readable.
    unsafe { libc::mmap(start, addresses.len(), libc::PROT_READ, flags, -1, 0) == start }
}
