//! Why packets are refused, as data.

use std::path::Path;

use frontend::diagnostic::Diagnostic;
use frontend::source::Sources;

/// Diagnostics, with the texts that their spans point into.
pub struct Report {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// At least one error, among the warnings that were found with it.
pub struct Faults {
    /// In the order in which to show them. A source that was checked apart has one of its own.
    pub reports: Vec<Report>,
}

impl Faults {
    pub(crate) fn new(diagnostics: Vec<Diagnostic>, sources: Sources) -> Faults {
        Faults { reports: vec![Report { sources, diagnostics }] }
    }

    pub(crate) fn after(mut self, earlier: impl IntoIterator<Item = Report>) -> Faults {
        self.reports.splice(..0, earlier);
        self
    }
}

/// For an error that has no place in a source.
impl From<Diagnostic> for Faults {
    fn from(error: Diagnostic) -> Faults {
        Faults::new(vec![error], Sources::default())
    }
}

pub fn cannot_read(path: &Path, why: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot read {}: {why}", path.display()))
}

/// The system's words for an error, without Rust's "(os error 2)".
pub fn cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    let mut text = text.split(" (os error").next().unwrap_or_default().to_string();
    if let Some(initial) = text.get_mut(..1) {
        initial.make_ascii_lowercase();
    }
    text
}
