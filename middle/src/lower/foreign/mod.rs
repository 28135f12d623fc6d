//! Calls of C and FORTRAN, by the conventions of gcc and gfortran.
//!
//! Needs: `check_foreign_holes` has found no fault.
//! Promises: the callee never changes a value argument; a name whose storage already lies as the callee
//! wants it is passed as it is, and any other is copied in and out.

mod callback;
mod cells;
mod holding;
mod plain;
mod registers;

pub use holding::Dealings;

use super::Lowerer;
use super::rows::Descriptor;
use super::task::Task;
use crate::crossing::{Border, Form, foreign_symbol};
use crate::mir::{BinaryOp, Comparison, Constant, Convention, Effects, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{Language, UnitId, UnitKind};

enum Target<'a> {
    Symbol(&'a str),
    Pointer(Value),
}

/// What is left to do when the call returns.
enum Afterwards {
    Variable { name: Value, stand_in: Value, mode: ModeId },
    Row { copied: Value, name: Descriptor, stand_in: Descriptor, element: ModeId },
    Release(Value),
}

#[derive(Default)]
struct Passed {
    arguments: Vec<Value>,
    /// FORTRAN's hidden ones, which follow all the others.
    lengths: Vec<Value>,
    afterwards: Vec<Afterwards>,
}

impl<'a> Lowerer<'a> {
    /// The yield of a foreign hole.
    pub(super) fn foreign(&mut self, hole: UnitId) -> Value {
        let mode = self.mode_of(hole);
        match self.kind(hole) {
            UnitKind::Foreign { language, name } if name.starts_with('&') => {
                let address = self.import(foreign_symbol(*language, name));
                self.constant(address, TypeId::POINTER)
            }
            UnitKind::Foreign { language, name } if !matches!(self.mode(mode), Mode::Proc { .. }) => {
                let address = self.import(foreign_symbol(*language, name));
                let address = self.constant(address, TypeId::POINTER);
                self.load_foreign(address, mode, self.border(*language))
            }
            _ => self.site_routine(Task::Wrapper(hole)),
        }
    }

    fn border(&self, language: Language) -> Border<'a> {
        Border::new(self.program, language, &self.options)
    }

    pub(super) fn call_foreign(&mut self, hole: UnitId, arguments: Vec<Value>) -> Value {
        let UnitKind::Foreign { language, name } = self.kind(hole) else {
            unreachable!("only holes have no text")
        };
        self.call_target(
            Target::Symbol(&foreign_symbol(*language, name)),
            self.mode_of(hole),
            *language,
            arguments,
        )
    }

    /// The code of a routine that foreign code has handed over. Its environ is the foreign address.
    pub(super) fn pointer_function(&mut self, mode: ModeId, language: Language) -> Value {
        let pointer = self.next_parameter(TypeId::POINTER, "pointer");
        let arguments = self.signature(mode).0.iter().map(|&mode| self.next_argument(mode)).collect();
        self.call_target(Target::Pointer(pointer), mode, language, arguments)
    }

    fn call_target(
        &mut self,
        target: Target,
        mode: ModeId,
        language: Language,
        arguments: Vec<Value>,
    ) -> Value {
        let (border, (modes, result)) = (self.border(language), self.signature(mode));
        let mut passed = Passed::default();
        // A CHARACTER function is handed a place for its result, and that place's length.
        let character =
            (language == Language::Fortran && result == ModeId::CHAR).then(|| self.temporary(TypeId::I8));
        if let Some(place) = character {
            passed.arguments = vec![place, self.int(1)];
        }
        let cells = border.is_cells(result).then(|| self.places_for_cells());
        let result_type = if cells.is_some() { TypeId::VOID } else { self.register_type(result, border) };
        let place = character.or_else(|| {
            let place = self.is_too_large(result_type).then(|| self.temporary(result_type));
            passed.arguments.extend(place);
            place
        });
        for (&mode, value) in modes.iter().zip(arguments) {
            self.pass(value, mode, border, &mut passed);
        }
        let Passed { mut arguments, lengths, afterwards } = passed;
        arguments.extend(lengths);
        arguments.extend(cells.into_iter().flatten());
        let arguments = self.send_arguments(&arguments);
        let writes =
            (0..arguments.len()).filter(|&index| self.ty(arguments[index]) == TypeId::POINTER).collect();
        // C may keep a pointer; FORTRAN only hands one on to a routine, or back.
        let may_keep = |&mode: &ModeId| matches!(border.form(mode), Some(Form::Routine | Form::Variable(_)));
        let keeps = language == Language::C
            || may_keep(&result)
            || modes.iter().any(|&mode| matches!(border.form(mode), Some(Form::Routine)));
        let effects = Effects { writes, keeps, calls: true, ..Default::default() };
        let returned = if place.is_some() { TypeId::VOID } else { self.returned_type(result_type) };

        self.hand_over(language);
        let symbol = match target {
            Target::Symbol(symbol) => symbol,
            Target::Pointer(pointer) => {
                self.call_runtime("a68_aim", callback::KEEPS, vec![pointer], TypeId::VOID);
                "a68_call_aimed"
            }
        };
        self.share_errno("a68_give_errno", language);
        let value = self.call_external(symbol, Convention::C, effects, arguments, returned);
        self.share_errno("a68_take_errno", language);
        let value = match place {
            Some(place) => self.load(place, result_type),
            None => self.receive_result(value, result_type),
        };
        let value = match cells {
            Some(places) => self.take_cells(places),
            None => self.take_register(value, result, border),
        };
        afterwards.into_iter().for_each(|step| self.finish(step, border));
        value
    }

    /// `errno` is given whenever C is entered, and taken whenever it is left.
    fn share_errno(&mut self, entry: &str, language: Language) {
        if language == Language::C && self.dealings.may_read_errno {
            self.call_runtime(entry, Effects::default(), Vec::new(), TypeId::VOID);
        }
    }

    /// Each language has its own buffers, so the last to write must flush before another does.
    fn hand_over(&mut self, language: Language) {
        let code = if language == Language::C { 1 } else { 2 };
        let writer = self.import("a68_writer".into());
        let writer = self.constant(writer, TypeId::POINTER);
        let writer = self.load(writer, TypeId::I8);
        let differs = self.compare_with(Comparison::NotEqual, writer, code);
        self.only_if(differs, |this| {
            let code = this.constant(Constant::Int(code), TypeId::I32);
            this.call_external("a68_hand_over", Convention::C, Effects::default(), vec![code], TypeId::VOID);
        });
    }

    fn pass(&mut self, value: Value, mode: ModeId, border: Border, passed: &mut Passed) {
        if border.is_cells(mode) {
            return passed.arguments.extend(self.give_cells(value));
        }
        let is_fortran = border.language == Language::Fortran;
        let form = border.form(mode).expect("the mode can cross");
        let mut length = self.int(1);
        let argument = match form {
            Form::Plain if is_fortran => {
                let value = self.export_plain(value, mode, border);
                let place = self.temporary(self.ty(value));
                self.store(place, value, true);
                place
            }
            Form::Plain => self.give_register(value, mode, border),
            Form::Variable(referent) if border.is_shared(referent) => self.give_register(value, mode, border),
            Form::Variable(referent) => self.pass_variable(value, referent, border, passed),
            Form::Row { is_name: false, .. } if form.is_text() && !is_fortran => {
                self.give_register(value, mode, border)
            }
            Form::Row { element, is_name, .. } => {
                let row = if self.ty(value) == TypeId::POINTER {
                    self.descriptor_of(value, mode)
                } else {
                    self.descriptor(value)
                };
                if form.is_text() {
                    length = self.extent(row.dimensions[0].lower, row.dimensions[0].upper);
                }
                if is_name {
                    self.pass_row_name(row, element, border, passed)
                } else {
                    self.export_row(&row, element, border).base
                }
            }
            Form::Routine => {
                let pointer = self.give_register(value, mode, border);
                passed.afterwards.push(Afterwards::Release(pointer));
                pointer
            }
        };
        passed.arguments.push(argument);
        if is_fortran && self.has_hidden_length(mode, border) {
            passed.lengths.push(length);
        }
    }

    fn has_hidden_length(&self, mode: ModeId, border: Border) -> bool {
        match border.form(mode) {
            Some(Form::Variable(element) | Form::Row { element, .. }) => element == ModeId::CHAR,
            Some(Form::Routine) => self.signature(mode).1 == ModeId::CHAR,
            _ => mode == ModeId::CHAR,
        }
    }

    fn pass_variable(&mut self, name: Value, mode: ModeId, border: Border, passed: &mut Passed) -> Value {
        let (ours, theirs) = (self.type_of(mode), self.foreign_type(mode, border));
        let (stand_in, exists) = (self.temporary(theirs), self.compare_with(Comparison::NotEqual, name, 0));
        self.only_if(exists, |this| {
            let value = this.load(name, ours);
            let value = this.export_plain(value, mode, border);
            this.store(stand_in, value, false);
        });
        passed.afterwards.push(Afterwards::Variable { name, stand_in, mode });
        let null = self.null();
        self.select(exists, stand_in, null)
    }

    /// NIL has a null base and no elements, so it crosses as NULL.
    fn pass_row_name(
        &mut self,
        name: Descriptor,
        element: ModeId,
        border: Border,
        passed: &mut Passed,
    ) -> Value {
        let (size, mut in_place) =
            (self.foreign_type(element, border), self.truth(border.is_shared(element)));
        let mut stride = self.int(self.size_of(size));
        let mut dimensions = name.dimensions.clone();
        for index in fastest_first(dimensions.len(), border) {
            let dimension = &mut dimensions[index];
            let extent = self.extent(dimension.lower, dimension.upper);
            let (fits, single) = (
                self.compare(Comparison::Equal, dimension.stride, stride),
                self.compare_with(Comparison::Less, extent, 2),
            );
            let fits = self.binary(BinaryOp::Or, fits, single);
            in_place = self.binary(BinaryOp::And, in_place, fits);
            dimension.stride = stride;
            stride = self.multiply(stride, extent);
        }
        let is_nil = self.compare_with(Comparison::Equal, name.base, 0);
        let as_it_is = self.binary(BinaryOp::Or, in_place, is_nil);
        let (copied, blocks) = (self.not(as_it_is), [self.new_block(), self.new_block()]);
        self.terminate(crate::mir::Terminator::Branch {
            condition: copied,
            then: blocks[0],
            otherwise: blocks[1],
        });
        let base = self.join_as(TypeId::POINTER, &blocks, |this, arm| match arm {
            0 => this.export_row(&name, element, border).base,
            _ if border.is_shared(element) => {
                this.lend(name.base);
                name.base
            }
            _ => this.null(),
        });
        passed.afterwards.push(Afterwards::Row {
            copied,
            name,
            stand_in: Descriptor { base, dimensions },
            element,
        });
        base
    }

    /// A copy in the order and the form that the language wants.
    fn export_row(&mut self, row: &Descriptor, element: ModeId, border: Border) -> Descriptor {
        let (ours, theirs) = (self.type_of(element), self.foreign_type(element, border));
        let copy =
            self.new_row_in_order(theirs, &row.bounds(), fastest_first(row.dimensions.len(), border), false);
        self.for_each_element([&copy, row], &mut |this, [to, from]| {
            let value = this.load(from, ours);
            let value = this.export_plain(value, element, border);
            this.store(to, value, true);
        });
        copy
    }

    fn finish(&mut self, step: Afterwards, border: Border) {
        let copy_out = |this: &mut Self, [to, from]: [Value; 2], mode: ModeId| {
            let value = this.load_foreign(from, mode, border);
            this.store(to, value, false);
        };
        match step {
            Afterwards::Variable { name, stand_in, mode } => {
                let exists = self.compare_with(Comparison::NotEqual, name, 0);
                self.only_if(exists, |this| copy_out(this, [name, stand_in], mode));
            }
            Afterwards::Row { copied, name, stand_in, element } => self.only_if(copied, |this| {
                this.for_each_element([&name, &stand_in], &mut |this, pair| copy_out(this, pair, element));
            }),
            Afterwards::Release(pointer) => {
                self.call_runtime("a68_release_callback", Effects::default(), vec![pointer], TypeId::VOID);
            }
        }
    }
}

/// FORTRAN's first subscript runs fastest, and C's last.
fn fastest_first(rank: usize, border: Border) -> impl Iterator<Item = usize> + use<> {
    let language = border.language;
    (0..rank).map(move |index| if language == Language::Fortran { index } else { rank - 1 - index })
}
