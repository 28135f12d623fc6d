//! Sources that are free of errors.

use frontend::Analyzed;
use frontend::diagnostic::Diagnostic;
use frontend::interface::{Compiled, Manifest};
use frontend::source::{Position, Sources};
use frontend::typed::{self, UnitKind};

use crate::faults::Faults;
use crate::objects::Hole;

pub struct Checked {
    pub sources: Sources,
    pub warnings: Vec<Diagnostic>,
    pub program: typed::Program,
    /// What an object made from the sources offers and needs.
    pub manifest: Manifest,
    /// The objects and interface files that the sources were checked against.
    pub against: Vec<Compiled>,
}

impl Checked {
    /// Takes what the front end has accepted, if the modes of its foreign holes can cross the border too.
    pub(crate) fn new(analyzed: Analyzed, foreign_int: u8) -> Result<Checked, Faults> {
        let Analyzed { sources, program, manifest, compiled, mut diagnostics } = analyzed;
        let options = middle::Options { foreign_int, ..Default::default() };
        diagnostics.extend(program.iter().flat_map(|program| middle::check_foreign_holes(program, &options)));
        match program.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)) {
            Some(program) => {
                Ok(Checked { sources, warnings: diagnostics, program, manifest, against: compiled })
            }
            None => Err(Faults::new(diagnostics, sources)),
        }
    }

    /// The name of the source that holds the particular program.
    pub fn program_file(&self) -> Option<&str> {
        Some(self.sources.name(self.program.units[self.program.particular?].span.file))
    }

    pub fn holes(&self) -> Vec<Hole> {
        let holes = self.program.units.values().filter_map(|unit| match &unit.kind {
            UnitKind::Foreign { language, name } => {
                let Position { line, column } = self.sources.position(unit.span);
                Some(Hole {
                    name: name.to_string(),
                    symbol: middle::foreign_symbol(*language, name),
                    place: format!("{}:{line}:{column}", self.sources.name(unit.span.file)),
                    span: Some(unit.span),
                })
            }
            _ => None,
        });
        holes.collect()
    }
}
