//! From the abstract syntax to the typed tree: identification, modes and coercions.
//!
//! Each unit is visited once. That gives its a priori [`Yield`], which its context then coerces. What a
//! definition means is worked out when it is first asked for, so declarations may come in any order, and
//! only the used part of the prelude costs anything.
//!
//! Needs: a stack in proportion to the depth of the syntax.
//! Promises: any syntax gives diagnostics and never a panic. A faulty construct gets the mode
//! [`ModeId::ERROR`], about which nothing more is said.

mod arguments;
mod bounds;
mod classes;
mod clauses;
mod declarers;
mod definitions;
mod denotations;
mod fault;
mod flexibility;
mod formulas;
mod gnu;
mod mode_declarations;
mod modules;
mod nest;
mod overloads;
mod packets;
mod prelude;
mod primaries;
mod report_forms;
mod separate;
mod series;
mod suggestions;
mod synonyms;
mod units;
mod warnings;
mod wording;
mod yields;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{self, Ast, Name};
use crate::diagnostic::Diagnostic;
use crate::interface::{Linking, Manifest};
use crate::modes::{ModeId, Modes};
use crate::source::{Sources, Span};
use crate::typed::{
    ClassId, Declaration, DeclarationId, Environ, Program, Range, RangeId, Routine, Unit, UnitId, UnitKind,
};
use classes::Inner;
use fault::{Fault, Liberty, Warning};
use nest::{DefinitionId, Found, Nest, ScopeId};
use separate::{Imports, Separate};
use yields::Yield;

/// The program and its manifest mean something only if neither the checker nor the parser reports an error.
pub struct Checked {
    pub program: Program,
    pub manifest: Manifest,
    pub diagnostics: Vec<Diagnostic>,
}

/// Checks all the packets. `is_parsed` says that the parser found no error.
/// The names and the listings of the interfaces are added to `ast` and `sources`.
pub fn check(ast: &mut Ast, sources: &mut Sources, linking: &Linking, is_parsed: bool) -> Checked {
    let imports = Imports::new(linking, &mut ast.names, sources);
    let mut checker = Checker { is_parsed, ..Checker::new(ast, sources, &imports) };
    checker.packets();
    checker.used_prelude();
    if is_parsed && !checker.has_errors() {
        checker.make_manifest();
    }
    if is_parsed && !checker.has_errors() {
        checker.warn_of_whole_program();
        checker.warn_of_genies_arguments();
    }
    checker.finish()
}

/// Checks every declaration of the prelude, used or not.
pub fn whole_prelude(ast: &Ast, sources: &Sources) -> Vec<Diagnostic> {
    let linking = Linking::default();
    let imports = Imports::new(&linking, &mut Default::default(), &mut Default::default());
    let mut checker = Checker::new(ast, sources, &imports);
    checker.check_independence(checker.here.scope);
    for &declaration in &ast.prelude {
        checker.declaration(declaration, &mut Default::default());
    }
    checker.finish().diagnostics
}

struct Checker<'a> {
    ast: &'a Ast,
    sources: &'a Sources,
    /// Whether the parser found no error.
    is_parsed: bool,
    program: Program,
    modes: Modes,
    nest: Nest,
    here: Place,
    faults: Vec<(Span, Fault)>,
    prelude: prelude::Prelude,
    holes: packets::Holes<'a>,
    inner: Inner,
    /// What the warnings need to know and the typed tree does not say.
    storage: warnings::Storage,
    definitions: SecondaryMap<ast::DeclarationId, Option<DefinitionId>>,
    declarers: SecondaryMap<ast::DeclarerId, Option<ModeId>>,
    operators: FxHashMap<formulas::Question, Found>,
    overloads: overloads::Overloads,
    /// The indicators that have been reported as undeclared.
    undeclared: FxHashSet<Name>,
    class_scopes: PrimaryMap<ClassId, ScopeId>,
    separate: Separate<'a>,
}

/// Where in the program the checker is.
#[derive(Clone, Copy)]
struct Place {
    scope: ScopeId,
    range: RangeId,
}

impl<'a> Checker<'a> {
    fn new(ast: &'a Ast, sources: &'a Sources, imports: &'a Imports<'a>) -> Checker<'a> {
        let (mut program, mut nest) = (Program::default(), Nest::default());
        let range = program.ranges.push(Range::within(None));
        let here = Place { scope: nest.open(None, range), range };
        let mut checker = Checker {
            ast,
            sources,
            is_parsed: true,
            program,
            modes: Modes::default(),
            nest,
            here,
            faults: Vec::new(),
            prelude: prelude::Prelude::new(&ast.names, here),
            holes: Default::default(),
            inner: Inner::Misplaced,
            storage: Default::default(),
            definitions: Default::default(),
            declarers: Default::default(),
            operators: Default::default(),
            overloads: Default::default(),
            undeclared: Default::default(),
            class_scopes: Default::default(),
            separate: Separate::new(imports),
        };
        ast.prelude.iter().for_each(|&declaration| checker.enter_declaration(here.scope, declaration));
        checker
    }

    fn finish(mut self) -> Checked {
        self.faults.sort_by_key(|(span, _)| (span.file, span.start));
        let words = wording::Words { names: &self.ast.names, modes: &self.modes };
        let diagnostics = words.of_all(&self.faults);
        let program = Program { modes: self.modes, habits: self.ast.habits, ..self.program };
        Checked { program, manifest: self.separate.manifest, diagnostics }
    }

    fn fault(&mut self, span: Span, fault: Fault) {
        self.faults.push((span, fault));
    }

    /// Warns of what Genie allows against the Report. In ga68's dialect it says nothing and allows nothing.
    fn allows(&mut self, span: Span, liberty: Liberty) -> bool {
        let is_allowed = !self.is_gnu(span);
        self.faults.extend(is_allowed.then_some((span, Fault::Warning(Warning::Liberty(liberty)))));
        is_allowed
    }

    /// Reports a fault, and gives a unit to stand for the construct.
    fn refuse(&mut self, span: Span, fault: Fault) -> UnitId {
        self.fault(span, fault);
        self.faulty(span)
    }

    /// Stands for a construct whose fault has been reported.
    fn faulty(&mut self, span: Span) -> UnitId {
        self.push(UnitKind::Skip, ModeId::ERROR, span)
    }

    fn push(&mut self, kind: UnitKind, mode: ModeId, span: Span) -> UnitId {
        self.program.units.push(Unit { kind, mode, span })
    }

    fn mode(&self, unit: UnitId) -> ModeId {
        self.program.units[unit].mode
    }

    /// An applied occurrence.
    fn apply(&mut self, declaration: DeclarationId, environ: Environ, span: Span) -> UnitId {
        let mode = self.program.declarations[declaration].mode;
        self.push(UnitKind::Applied { declaration, environ }, mode, span)
    }

    fn declare(&mut self, name: &str, span: Span, mode: ModeId, range: RangeId) -> DeclarationId {
        self.program.declarations.push(Declaration { name: name.into(), span, mode, range })
    }

    fn at<T>(&mut self, place: Place, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here, place);
        let result = check(self);
        self.here = outer;
        result
    }

    fn in_new_range<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let range = self.program.ranges.push(Range::within(Some(self.here.range)));
        self.at(Place { range, ..self.here }, check)
    }

    /// Lets the present range define indicators.
    fn open_scope(&mut self) -> ScopeId {
        self.here.scope = self.nest.open(Some(self.here.scope), self.here.range);
        self.here.scope
    }

    /// A routine text. `check` runs in the routine's range, and gives the parameters and the body.
    fn routine(
        &mut self,
        mode: ModeId,
        span: Span,
        check: impl FnOnce(&mut Self) -> (Vec<DeclarationId>, UnitId),
    ) -> UnitId {
        let inner = self.inner.enter_routine();
        let (range, (parameters, body)) = self.in_new_range(|this| (this.here.range, check(this)));
        self.inner = inner;
        let routine = self.program.routines.push(Routine {
            name: None,
            span,
            mode,
            range,
            parameters,
            body,
            symbol: None,
        });
        self.push(UnitKind::RoutineText(routine), mode, span)
    }

    /// A routine text with no parameters, for a unit whose elaboration is put off.
    fn thunk(&mut self, result: ModeId, span: Span, body: impl FnOnce(&mut Self) -> UnitId) -> UnitId {
        let mode = self.modes.procedure(Vec::new(), result);
        self.routine(mode, span, |this| (Vec::new(), body(this)))
    }
}
