//! All that the compiler says on standard error: diagnostics, progress and timings.
//!
//! Promises: colour and progress appear only on a terminal. Under `--message-format json`, every line is
//! one object.

use std::io::{IsTerminal, Write, stderr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use frontend::diagnostic::Diagnostic;
use frontend::source::Sources;
use packets::{Checked, Faults, Report};

use crate::arguments::MessageFormat;

/// A build that is quicker than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

/// The work has failed, and the user has been told why.
pub struct Reported {
    status: u8,
}

impl Reported {
    pub fn status(&self) -> u8 {
        self.status
    }

    /// Blames the command line rather than the files.
    pub fn for_usage(self) -> Reported {
        Reported { status: 2 }
    }
}

pub type Outcome<T> = Result<T, Reported>;

pub struct Reporter {
    format: MessageFormat,
    is_terminal: bool,
    colour: bool,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    activity: Option<String>,
    is_ticking: bool,
    is_on_screen: bool,
    transcript: String,
}

impl Reporter {
    pub fn new(format: MessageFormat) -> Reporter {
        let is_terminal = format == MessageFormat::Human
            && stderr().is_terminal()
            && env::var_os("TERM").is_none_or(|name| name != "dumb");
        let colour = is_terminal && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Reporter { format, is_terminal, colour, state: Arc::default() }
    }

    pub fn format(&self) -> MessageFormat {
        self.format
    }

    pub fn has_colour(&self) -> bool {
        self.colour
    }

    /// Prints the diagnostics, and fails if any is an error.
    pub fn report(&self, diagnostics: &[Diagnostic], sources: &Sources) -> Outcome<()> {
        diagnostics.iter().for_each(|diagnostic| self.print(diagnostic, sources));
        if diagnostics.iter().any(Diagnostic::is_error) { Err(Reported { status: 1 }) } else { Ok(()) }
    }

    /// Prints why packets were refused.
    pub fn refuse(&self, faults: Faults) -> Reported {
        for Report { sources, diagnostics } in &faults.reports {
            diagnostics.iter().for_each(|diagnostic| self.print(diagnostic, sources));
        }
        Reported { status: 1 }
    }

    /// Prints all that checking has found, and goes on if there is no error.
    pub fn accept(&self, checked: Result<Checked, Faults>) -> Outcome<Checked> {
        let checked = checked.map_err(|faults| self.refuse(faults))?;
        self.report(&checked.warnings, &checked.sources)?;
        Ok(checked)
    }

    /// Prints an error that has no place in a source.
    pub fn fail(&self, error: Diagnostic) -> Reported {
        self.print(&error, &Sources::default());
        Reported { status: 1 }
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.print(&warning, &Sources::default());
    }

    fn print(&self, diagnostic: &Diagnostic, sources: &Sources) {
        self.say(&match self.format {
            MessageFormat::Human => diagnostic.render(sources, self.colour),
            MessageFormat::Json => {
                serde_json::to_string(&diagnostic.located(sources)).expect("a diagnostic is plain data")
                    + "\n"
            }
        });
    }

    pub fn timing(&self, name: &str, time: Duration) {
        let milliseconds = time.as_secs_f64() * 1e3;
        self.say(&match self.format {
            MessageFormat::Human => format!("{milliseconds:10.2} ms  {name}\n"),
            MessageFormat::Json => {
                format!("{}\n", serde_json::json!({ "pass": name, "milliseconds": milliseconds }))
            }
        });
    }

    /// Prints text that is in the chosen format already.
    pub fn say(&self, text: &str) {
        let mut state = lock(&self.state);
        state.erase();
        state.transcript += text;
        write(text);
    }

    /// All that has been said so far.
    pub fn transcript(&self) -> String {
        lock(&self.state).transcript.clone()
    }

    /// Notes what the compiler is doing now, to be shown if the build turns out to be long.
    pub fn progress(&self, activity: &str) {
        if !self.is_terminal {
            return;
        }
        let mut state = lock(&self.state);
        state.activity = Some(activity.to_string());
        if !std::mem::replace(&mut state.is_ticking, true) {
            let (state, start) = (self.state.clone(), Instant::now());
            // Without the thread there is no progress to see, and no other harm.
            let _ = thread::Builder::new().spawn(move || {
                thread::sleep(PATIENCE);
                loop {
                    lock(&state).show(start.elapsed());
                    thread::sleep(TICK);
                }
            });
        }
    }

    /// Takes the progress line off the screen.
    pub fn finish(&self) {
        let mut state = lock(&self.state);
        state.activity = None;
        state.erase();
    }
}

impl State {
    fn show(&mut self, elapsed: Duration) {
        if let Some(activity) = &self.activity {
            write(&format!("{ERASE_LINE}{:5.1} s  {activity}", elapsed.as_secs_f64()));
            self.is_on_screen = true;
        }
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.is_on_screen) {
            write(ERASE_LINE);
        }
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write(text: &str) {
    // With standard error gone, the status is all that is left to tell.
    let _ = stderr().write_all(text.as_bytes());
}
