//! A fault put into words, and its rendering for people and for editors.
//!
//! Needs: spans that lie on character boundaries of the [`Sources`] given at rendering.
//! Promises: the first location printed is the primary label's, as `file:line:column`.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;

use crate::source::{FileId, Position, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    /// The first is the primary one. A fault with no place in a source has none.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub hints: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    /// May be empty, to mark the place only.
    pub message: String,
}

impl Diagnostic {
    pub fn error(title: impl Into<String>) -> Diagnostic {
        let (labels, notes, hints) = Default::default();
        Diagnostic { severity: Severity::Error, title: title.into(), labels, notes, hints }
    }

    pub fn warning(title: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(title) }
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.hints.push(hint.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The primary label's place.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    /// The text for people, with excerpts of the source. It ends with a line end.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut files: Vec<FileId> = Vec::new();
        for label in &self.labels {
            if !files.contains(&label.span.file) {
                files.push(label.span.file);
            }
        }
        let group = Group::with_title(level.primary_title(&self.title))
            .elements(files.into_iter().map(|file| self.snippet(sources, file)))
            .elements(self.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(self.hints.iter().map(|hint| Level::HELP.with_name("hint").message(hint)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }

    /// Only the labelled lines are handed on, so that the cost does not grow with the file.
    fn snippet<'a>(
        &'a self,
        sources: &'a Sources,
        file: FileId,
    ) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
        let labels = || self.labels.iter().enumerate().filter(move |(_, label)| label.span.file == file);
        let first = sources.line(file, labels().map(|(_, label)| label.span.start).min().unwrap_or(0));
        let last = sources.line(file, labels().map(|(_, label)| label.span.end).max().unwrap_or(0));
        let lines = sources.line_span(file, first).to(sources.line_span(file, last));
        // The renderer knows no lone CR. Each replacement keeps the length, and so the offsets.
        let text = sources.excerpt(lines).replace("\r\n", " \n").replace('\r', "\n");
        let annotations = labels().map(|(index, Label { span, message })| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span((span.start - lines.start) as usize..(span.end - lines.start) as usize)
                .label((!message.is_empty()).then_some(message.as_str()))
        });
        Snippet::source(text).path(sources.name(file)).line_start(first as usize).annotations(annotations)
    }

    /// The form for editors, with lines and columns in place of offsets.
    pub fn located<'a>(&'a self, sources: &'a Sources) -> impl Serialize + 'a {
        let locate = |Label { span, message }: &'a Label| LocatedLabel {
            place: Place { file: sources.name(span.file), start: sources.position(*span) },
            end: sources.position(Span { start: span.end, ..*span }),
            message,
        };
        let labels: Vec<_> = self.labels.iter().map(locate).collect();
        Located {
            severity: self.severity,
            message: &self.title,
            place: labels.first().map(|label| label.place),
            labels,
            notes: &self.notes,
            hints: &self.hints,
            rendered: self.render(sources, false),
        }
    }
}

#[derive(Serialize)]
struct Located<'a> {
    severity: Severity,
    message: &'a str,
    #[serde(flatten)]
    place: Option<Place<'a>>,
    labels: Vec<LocatedLabel<'a>>,
    notes: &'a [String],
    hints: &'a [String],
    rendered: String,
}

#[derive(Serialize)]
struct LocatedLabel<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    end: Position,
    message: &'a str,
}

#[derive(Clone, Copy, Serialize)]
struct Place<'a> {
    file: &'a str,
    #[serde(flatten)]
    start: Position,
}
