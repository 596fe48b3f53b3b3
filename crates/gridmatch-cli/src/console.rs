//! Standard output, standard error and the progress bar, kept out of one another's way.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use anstream::AutoStream;
use anstyle::{AnsiColor, Style};
use clap::ColorChoice;
use gridmatch::Monitor;
use indicatif::{ProgressBar, ProgressStyle};

use crate::escape::Plain;

/// The longest that a printed line waits in the buffer.
const TICK: Duration = Duration::from_millis(50);
/// How long the program works before it shows a bar.
const PATIENCE: Duration = Duration::from_millis(600);
const BUFFER: usize = 1 << 16;
const BAR_STEPS: u64 = 1000;

pub struct Console {
    colored_output: bool,
    colored_errors: bool,
    has_terminal: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    lines: Vec<u8>,
    /// Why the output stopped, if it has.
    broken: Option<io::Error>,
    work: Option<Arc<Work>>,
    bar: Option<ProgressBar>,
}

/// The work on one file, as another thread sees it.
pub struct Work {
    name: String,
    pub monitor: Monitor,
    /// For a file that comes in bands, how much of it is done.
    banded: Mutex<Option<f64>>,
}

impl Work {
    pub fn set_fraction(&self, fraction: f64) {
        *lock(&self.banded) = Some(fraction);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Passes bytes through as they are, once a Windows console has been told to expect colours.
fn stream<S: anstream::stream::RawStream>(raw: S, colored: bool) -> AutoStream<S> {
    if colored { AutoStream::always(raw) } else { AutoStream::always_ansi(raw) }
}

impl Console {
    pub fn new(color: ColorChoice) -> Self {
        let colored = |detected| match color {
            ColorChoice::Auto => detected != anstream::ColorChoice::Never,
            color => color == ColorChoice::Always,
        };
        Self {
            colored_output: colored(AutoStream::choice(&io::stdout())),
            colored_errors: colored(AutoStream::choice(&io::stderr())),
            has_terminal: io::stderr().is_terminal(),
            state: Mutex::default(),
        }
    }

    /// `style`, if standard output is in colour.
    pub fn style(&self, style: Style) -> Style {
        if self.colored_output { style } else { Style::new() }
    }

    /// Prints whole lines to standard output.
    pub fn print(&self, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        let mut state = lock(&self.state);
        write(&mut state.lines)?;
        if state.lines.len() < BUFFER && state.broken.is_none() {
            Ok(())
        } else {
            self.drain(&mut state)
        }
    }

    pub fn flush(&self) -> io::Result<()> {
        self.drain(&mut lock(&self.state))
    }

    fn drain(&self, state: &mut State) -> io::Result<()> {
        if state.broken.is_none() && !state.lines.is_empty() {
            let mut out = stream(io::stdout(), self.colored_output);
            state.broken = state.without_bar(|| out.write_all(&state.lines).and(out.flush())).err();
        }
        state.lines.clear();
        state
            .broken
            .as_ref()
            .map_or(Ok(()), |error| Err(io::Error::new(error.kind(), error.to_string())))
    }

    pub fn error(&self, message: impl Display) {
        self.labelled("error", AnsiColor::Red, message);
    }

    pub fn note(&self, message: impl Display) {
        self.labelled("note", AnsiColor::Cyan, message);
    }

    /// Hints are meant for a person, and would be noise in a log.
    pub fn takes_hints(&self) -> bool {
        self.has_terminal
    }

    pub fn hint(&self, message: impl Display) {
        self.labelled("hint", AnsiColor::Yellow, message);
    }

    pub fn explanation(&self, message: impl Display) {
        self.labelled("why", AnsiColor::Cyan, message);
    }

    fn labelled(&self, label: &str, color: AnsiColor, message: impl Display) {
        let style = if self.colored_errors { color.on_default().bold() } else { Style::new() };
        self.report(format_args!(
            "gridmatch: {style}{label}{style:#}: {}",
            Plain(&message.to_string())
        ));
    }

    /// Prints a line to standard error, after the output that came before it.
    pub fn report(&self, line: impl Display) {
        let mut state = lock(&self.state);
        // A fault of standard output is kept for later; one of standard error has nowhere to go.
        let _ = self.drain(&mut state);
        let line = format!("{line}\n");
        let _ = state
            .without_bar(|| stream(io::stderr(), self.colored_errors).write_all(line.as_bytes()));
    }

    /// Says that work on the file called `name` begins.
    pub fn begin(&self, name: &str) -> Arc<Work> {
        let work = Work { name: name.into(), monitor: Monitor::new(), banded: Mutex::default() };
        lock(&self.state).work.insert(Arc::new(work)).clone()
    }

    /// Runs `job` while another thread passes its output on and shows its progress.
    pub fn attend<T>(&self, job: impl FnOnce() -> T) -> T {
        let (running, ended) = mpsc::channel::<()>();
        let started = Instant::now();
        let outcome = std::thread::scope(|scope| {
            // Without the thread, output only comes later.
            let _ =
                std::thread::Builder::new().stack_size(1 << 18).spawn_scoped(scope, move || {
                    while ended.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
                        self.tick(self.has_terminal && started.elapsed() > PATIENCE);
                    }
                });
            let _running = running;
            job()
        });
        lock(&self.state).bar.take().inspect(|bar| bar.finish_and_clear());
        outcome
    }

    fn tick(&self, show_bar: bool) {
        let mut state = lock(&self.state);
        let broken = self.drain(&mut state).is_err();
        let Some(work) = state.work.clone() else { return };
        if broken {
            work.monitor.cancel();
        } else if show_bar {
            let bar = state.bar.get_or_insert_with(new_bar);
            let fraction = lock(&work.banded).unwrap_or_else(|| work.monitor.progress());
            bar.set_position((fraction * BAR_STEPS as f64) as u64);
            bar.set_message(Plain(&work.name).to_string());
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {percent:>3}% {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "))
}

impl State {
    fn without_bar<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

#[cfg(test)]
mod tests {
    use indicatif::{ProgressDrawTarget, TermLike};

    use super::*;

    /// A terminal of 48 columns, which leaves 10 for the name.
    #[derive(Debug)]
    struct Screen(Arc<Mutex<String>>);

    macro_rules! ignore {
        ($($method:ident($($argument:ty)?)),*) => {
            $(fn $method(&self $(, _: $argument)?) -> io::Result<()> { Ok(()) })*
        };
    }

    impl TermLike for Screen {
        ignore!(move_cursor_up(usize), move_cursor_down(usize), move_cursor_left(usize));
        ignore!(move_cursor_right(usize), write_line(&str), clear_line(), flush());

        fn width(&self) -> u16 {
            48
        }

        fn write_str(&self, text: &str) -> io::Result<()> {
            lock(&self.0).push_str(text);
            Ok(())
        }
    }

    #[test]
    fn a_name_in_wide_characters_is_cut_to_the_line() {
        let (bar, shown) = (new_bar(), Arc::<Mutex<String>>::default());
        bar.set_draw_target(ProgressDrawTarget::term_like(Box::new(Screen(shown.clone()))));
        bar.set_message("画".repeat(20));
        assert_eq!(lock(&shown).matches('画').count(), 5);
    }
}
