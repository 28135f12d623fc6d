//! DWARF. Line tables are always written, since the runtime makes its backtraces from them.

mod modes;
mod variables;

pub use variables::Ranges;

use crate::machine::Machine;
use crate::{Emit, Options};
use cranelift_entity::PrimaryMap;
use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DILocation, DISubprogram, DWARFEmissionKind,
    DWARFSourceLanguage, DebugInfoBuilder,
};
use inkwell::module::Module;
use inkwell::values::MetadataValue;
use middle::mir::{DescriptionId, FunctionId, Linkage, Program, SiteId};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub struct DebugInfo<'ctx, 'mir> {
    context: &'ctx Context,
    program: &'mir Program,
    builder: DebugInfoBuilder<'ctx>,
    files: Vec<DIFile<'ctx>>,
    modes: PrimaryMap<DescriptionId, MetadataValue<'ctx>>,
    optimized: bool,
    inlined: RefCell<FxHashMap<(String, SiteId), DISubprogram<'ctx>>>,
}

impl<'ctx, 'mir> DebugInfo<'ctx, 'mir> {
    pub fn new(
        context: &'ctx Context,
        machine: &Machine,
        module: &Module<'ctx>,
        program: &'mir Program,
        options: &Options,
    ) -> Emit<Self> {
        // Without a debugger, the object does not depend on where it was built.
        let (kind, directory) = match options.debug {
            true => (DWARFEmissionKind::Full, options.directory.as_str()),
            false => (DWARFEmissionKind::LineTablesOnly, ""),
        };
        let mut functions = program.entry.into_iter().chain(program.functions.keys());
        let start = functions.find_map(|function| program.functions[function].site);
        let name = start.map_or("a68", |site| &program.files[program.sites[site].file as usize]);
        module.set_source_file_name(name);
        let optimized = options.level > 0;
        // Debuggers know no ALGOL 68, and C's expressions serve for its values.
        let language = DWARFSourceLanguage::C99;
        // As if for a profiler, or LLVM leaves the names of most routines out of mere line tables.
        let (builder, _) = module.create_debug_info_builder(
            true, language, name, directory, "a68llvm", optimized, "", 0, "", kind, 0, false, true, "", "",
        );
        let files = program.files.iter().map(|name| builder.create_file(name, directory)).collect();
        let modes = modes::translate(context, machine, program)?;
        Ok(Self { context, program, builder, files, modes, optimized, inlined: RefCell::default() })
    }

    /// None for what the program did not write: the prelude, and the compiler's own helpers.
    pub fn subprogram(&self, id: FunctionId) -> Option<DISubprogram<'ctx>> {
        let function = &self.program.functions[id];
        Some(self.routine(
            function.source_name.as_ref()?,
            function.site?,
            function.linkage == Linkage::Internal,
        ))
    }

    fn routine(&self, name: &str, start: SiteId, local: bool) -> DISubprogram<'ctx> {
        let place = self.program.sites[start];
        let file = self.files[place.file as usize];
        let ty = self.builder.create_subroutine_type(file, None, &[], DIFlags::ZERO);
        let (scope, line) = (file.as_debug_info_scope(), place.line);
        self.builder.create_function(
            scope,
            name,
            None,
            file,
            line,
            ty,
            local,
            true,
            line,
            DIFlags::ZERO,
            self.optimized,
        )
    }

    /// The place of `site` in the function that starts at `start`.
    pub fn location(
        &self,
        function: DISubprogram<'ctx>,
        ranges: &Ranges<'ctx>,
        start: SiteId,
        site: SiteId,
    ) -> DILocation<'ctx> {
        let place = self.program.sites[site];
        let whole = |routine: DISubprogram<'ctx>, start: SiteId| {
            (routine.as_debug_info_scope(), self.program.sites[start].file)
        };
        let ((mut scope, file), call) = match self.program.inlined.get(&site) {
            None => (ranges.around(place).unwrap_or(whole(function, start)), None),
            Some(inlined) => {
                let make = || self.routine(&inlined.routine, inlined.start, true);
                let routine = *self
                    .inlined
                    .borrow_mut()
                    .entry((inlined.routine.clone(), inlined.start))
                    .or_insert_with(make);
                (whole(routine, inlined.start), Some(self.location(function, ranges, start, inlined.call)))
            }
        };
        if place.file != file {
            let file = self.files[place.file as usize];
            scope = self.builder.create_lexical_block(scope, file, place.line, 0).as_debug_info_scope();
        }
        // A breakpoint on a routine must come after the code that puts its parameters in view.
        let line = if site == start && !self.program.variables.is_empty() { 0 } else { place.line };
        self.builder.create_debug_location(self.context, line, place.column, scope, call)
    }

    pub fn finish(&self) {
        self.builder.finalize();
    }
}
