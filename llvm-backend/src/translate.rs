//! One LLVM module from one part of a program.

use crate::machine::Machine;
use crate::parts::{Division, Part, Symbol};
use crate::unit::Unit;
use crate::{Emit, Options, body};
use inkwell::context::Context;
use inkwell::module::Module;
use middle::mir::{Program, Reach};

pub fn part<'ctx>(
    context: &'ctx Context,
    machine: &Machine,
    program: &Program,
    (division, part): (&Division, &Part),
    options: &Options,
    readable: bool,
) -> Emit<Module<'ctx>> {
    let module = machine.parse(context, include_str!("runtime.ll"))?;
    let mut unit = Unit::new(context, machine, program, &module, options, readable)?;
    unit.declare(division, part)?;
    for variable in program.variables.values() {
        if let Reach::Global(global) = variable.reach
            && part.defined.contains(&Symbol::Global(global))
        {
            unit.debug.declare_global(variable, unit.globals[&global]);
        }
    }
    for &symbol in &part.defined {
        match symbol {
            Symbol::Function(id) => body::translate(&unit, id)?,
            Symbol::Global(id) => {
                let global = &program.globals[id];
                let initial = global.initial.as_ref().expect("an imported global is not defined");
                unit.globals[&id].set_initializer(&unit.stored_constant(initial, global.ty));
            }
        }
    }
    if let Some(entry) = program.entry.filter(|&entry| part.defined.contains(&Symbol::Function(entry))) {
        unit.define_main(entry)?;
    }
    unit.debug.finish();
    drop(unit);
    Ok(module)
}
