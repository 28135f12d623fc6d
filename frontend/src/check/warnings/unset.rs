//! Finds reads of a variable that certainly come before it is given a value.
//!
//! The units are walked in the order of their elaboration. A read counts if it is the variable's first use,
//! unless a later use, which may give it a value, could be elaborated earlier: in another routine, in an
//! earlier turn of a loop, or by way of a jump.

use rustc_hash::FxHashMap;

use crate::check::fault::Warning;
use crate::check::prelude::is_in_prelude;
use crate::modes::{Mode, Modes};
use crate::source::Span;
use crate::typed::{DeclarationId, Phrase, Program, UnitId, UnitKind};

pub fn reads(program: &Program, modes: &Modes) -> Vec<(Span, Warning)> {
    let mut walk = Walk { program, modes, path: Vec::new(), variables: FxHashMap::default() };
    // A module or class comes before the range round it, so that its uses of that range's variables cast doubt.
    walk.within(Around::Routine, &program.units_of_texts());
    program.particular.into_iter().for_each(|unit| walk.unit(unit));
    let reads = walk.variables.into_iter().filter_map(|(variable, uses)| {
        let declaration = &program.declarations[variable];
        let is_exposed = program.ranges[declaration.range].exposed.is_some();
        let span = uses.first_read.filter(|_| uses.declared.is_some() && !uses.is_doubtful && !is_exposed)?;
        Some((span, Warning::ReadBeforeValue { name: declaration.name.clone(), declared: declaration.span }))
    });
    reads.collect()
}

struct Walk<'a> {
    program: &'a Program,
    modes: &'a Modes,
    /// The constructs round the present unit that bear on the order of elaboration.
    path: Vec<Around>,
    variables: FxHashMap<DeclarationId, Uses>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Around {
    Choice,
    Loop,
    Labels,
    Routine,
}

#[derive(Default)]
struct Uses {
    /// The length of the path at its declaration, if it has no initial value.
    declared: Option<usize>,
    first_read: Option<Span>,
    /// Whether what follows the first read in the text may be elaborated before it.
    may_be_overtaken: bool,
    /// Whether it may have a value at the first read.
    is_doubtful: bool,
}

impl Walk<'_> {
    fn unit(&mut self, id: UnitId) {
        let program = self.program;
        match &program.units[id].kind {
            &UnitKind::Applied { declaration, .. } => self.may_write(declaration),
            &UnitKind::Dereference(name) if self.read(name) => {}
            &UnitKind::Assignation { destination, source } => {
                [source, destination].into_iter().for_each(|unit| self.unit(unit))
            }
            UnitKind::Call { routine, arguments } if self.is_update(*routine) => {
                self.read(arguments[0]);
                arguments.iter().for_each(|&argument| self.unit(argument));
            }
            &UnitKind::RoutineText(routine) => {
                self.within(Around::Routine, &[program.routines[routine].body])
            }
            UnitKind::Serial { phrases, .. } => self.series(phrases),
            kind @ (UnitKind::Conditional { .. } | UnitKind::Case { .. } | UnitKind::Conformity { .. }) => {
                let parts = kind.parts();
                self.unit(parts[0]);
                self.within(Around::Choice, &parts[1..]);
            }
            UnitKind::Loop(text) => {
                [text.from, text.by, text.to].into_iter().flatten().for_each(|unit| self.unit(unit));
                self.within(Around::Loop, &[text.turn]);
            }
            kind => kind.parts().into_iter().for_each(|unit| self.unit(unit)),
        }
    }

    fn within(&mut self, construct: Around, units: &[UnitId]) {
        self.path.push(construct);
        units.iter().for_each(|&unit| self.unit(unit));
        self.path.pop();
    }

    fn series(&mut self, phrases: &[Phrase]) {
        let depth = self.path.len();
        if phrases.iter().any(|phrase| matches!(phrase, Phrase::Label(_))) {
            self.path.push(Around::Labels);
        }
        for phrase in phrases {
            phrase.parts().into_iter().for_each(|unit| self.unit(unit));
            // A row has bounds from the start, and a structure may hold one.
            if let &Phrase::Variable { declaration, source: None, .. } = phrase
                && let Some(referent) = self.modes.referent(self.program.declarations[declaration].mode)
                && !matches!(self.modes[referent], Mode::Row { .. } | Mode::Struct(_))
            {
                self.variables.entry(declaration).or_default().declared = Some(depth);
            }
        }
        self.path.truncate(depth);
    }

    /// Whether a routine is a standard operator such as `+:=`, which reads its left operand.
    fn is_update(&self, routine: UnitId) -> bool {
        let UnitKind::Applied { declaration, .. } = self.program.units[routine].kind else { return false };
        let declaration = &self.program.declarations[declaration];
        is_in_prelude(declaration.span)
            && (declaration.name.ends_with(":=") || declaration.name.ends_with("AB"))
    }

    /// Notes a read, if the name is an identifier.
    fn read(&mut self, name: UnitId) -> bool {
        let unit = &self.program.units[name];
        let UnitKind::Applied { declaration, .. } = unit.kind else { return false };
        if let Some(uses) = self.variables.get_mut(&declaration).filter(|uses| uses.first_read.is_none())
            && let Some(path) = uses.declared.and_then(|depth| self.path.get(depth..))
        {
            uses.first_read = Some(unit.span);
            // The first turn of a loop comes to all that no further choice or loop holds.
            let in_loop = path.iter().skip_while(|&&around| around != Around::Loop).count();
            uses.may_be_overtaken =
                in_loop > 1 || path.contains(&Around::Labels) || path.contains(&Around::Routine);
        }
        true
    }

    fn may_write(&mut self, variable: DeclarationId) {
        if self.modes.referent(self.program.declarations[variable].mode).is_none() {
            return;
        }
        let uses = self.variables.entry(variable).or_default();
        uses.is_doubtful = uses.is_doubtful || uses.first_read.is_none() || uses.may_be_overtaken || {
            let path = uses.declared.and_then(|depth| self.path.get(depth..));
            path.is_none_or(|path| path.contains(&Around::Routine))
        };
    }
}
