//! One LLVM module: its declarations, and what the functions' bodies share.

use crate::debug::DebugInfo;
use crate::layout::Layouts;
use crate::machine::Machine;
use crate::parts::{Division, Part, Symbol};
use crate::signature::{Signature, assumptions};
use crate::{Emit, Options};
use cranelift_entity::PrimaryMap;
use inkwell::GlobalVisibility;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::{FunctionValue, GlobalValue, IntValue, MetadataValue, PointerValue, UnnamedAddress};
use middle::mir::{
    self, Convention, External, ExternalId, FunctionId, GlobalId, Program, Region, SourcePlace, TypeId,
};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub struct Unit<'ctx, 'mir> {
    pub context: &'ctx Context,
    pub machine: &'mir Machine,
    pub program: &'mir Program,
    pub module: &'mir Module<'ctx>,
    pub layouts: Layouts<'ctx, 'mir>,
    pub debug: DebugInfo<'ctx, 'mir>,
    /// Whether someone will read the names of values and blocks.
    pub readable: bool,
    pub functions: FxHashMap<FunctionId, FunctionValue<'ctx>>,
    pub externals: PrimaryMap<ExternalId, FunctionValue<'ctx>>,
    pub globals: FxHashMap<GlobalId, GlobalValue<'ctx>>,
    pub sites: RefCell<FxHashMap<SourcePlace, PointerValue<'ctx>>>,
    pub files: RefCell<FxHashMap<u32, PointerValue<'ctx>>>,
    attributes: RefCell<FxHashMap<String, Vec<Attribute>>>,
    tags: RefCell<FxHashMap<Region, MetadataValue<'ctx>>>,
}

/// Where a symbol's name is known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Seen<'a> {
    Everywhere,
    /// With this after it.
    InParts(&'a str),
    Here,
}

/// LLVM calls these of its own accord, also with `f`, `l` or `f128` after them, so no routine may take their names.
const LIBRARY: &str = "main memcpy memmove memset memcmp bcmp strlen floor ceil trunc round roundeven rint \
    nearbyint sqrt cbrt fabs fmin fmax fmod copysign sin cos tan sincos exp exp2 exp10 log log2 log10 pow ldexp \
    puts putchar fputs fputc fwrite";

impl<'ctx, 'mir> Unit<'ctx, 'mir> {
    pub fn new(
        context: &'ctx Context,
        machine: &'mir Machine,
        program: &'mir Program,
        module: &'mir Module<'ctx>,
        options: &Options,
        readable: bool,
    ) -> Emit<Self> {
        Ok(Self {
            context,
            machine,
            program,
            module,
            layouts: Layouts::new(context, &program.types),
            debug: DebugInfo::new(context, machine, module, program, options)?,
            readable,
            functions: FxHashMap::default(),
            externals: PrimaryMap::new(),
            globals: FxHashMap::default(),
            sites: RefCell::default(),
            files: RefCell::default(),
            attributes: RefCell::default(),
            tags: RefCell::default(),
        })
    }

    /// Names that other objects know come first, so that it is the others that give way in a clash.
    pub fn declare(&mut self, division: &Division, part: &Part) -> Emit {
        let program = self.program;
        let is_known = |symbol| match symbol {
            Symbol::Function(id) => program.functions[id].linkage == mir::Linkage::Exported,
            Symbol::Global(id) => {
                program.globals[id].linkage == mir::Linkage::Exported || program.globals[id].initial.is_none()
            }
        };
        let (known, own): (Vec<Symbol>, _) = part.declared.iter().partition(|&&symbol| is_known(symbol));
        let (functions, globals): (Vec<Symbol>, _) =
            known.into_iter().partition(|symbol| matches!(symbol, Symbol::Function(_)));
        functions.into_iter().try_for_each(|symbol| self.declare_symbol(symbol, part, Seen::Everywhere))?;
        let externals = program.externals.values().map(|external| self.declare_external(external));
        self.externals = externals.collect::<Emit<_>>()?;
        globals.into_iter().try_for_each(|symbol| self.declare_symbol(symbol, part, Seen::Everywhere))?;
        own.into_iter().try_for_each(|symbol| {
            let seen =
                if division.shared.contains(&symbol) { Seen::InParts(&division.suffix) } else { Seen::Here };
            self.declare_symbol(symbol, part, seen)
        })
    }

    fn declare_symbol(&mut self, symbol: Symbol, part: &Part, seen: Seen) -> Emit {
        let is_defined = part.defined.contains(&symbol);
        let name = |name: &str| match seen {
            Seen::Everywhere => name.into(),
            // The assembler keeps names such as `.text` for itself.
            Seen::InParts(suffix) if name.starts_with('.') => format!("own{name}{suffix}"),
            Seen::InParts(suffix) => own_name(name) + suffix,
            Seen::Here => own_name(name),
        };
        let (declared, own_linkage) = match symbol {
            Symbol::Function(id) => {
                let function = &self.program.functions[id];
                let declared = self.declare_function(function, &name(&function.name), is_defined)?;
                self.functions.insert(id, declared);
                (declared.as_global_value(), Linkage::Internal)
            }
            Symbol::Global(id) => {
                let global = &self.program.globals[id];
                let declared = self.declare_global(global, &name(&global.name), is_defined);
                if seen == Seen::Here
                    && global.constant
                    && matches!(global.initial, Some(mir::Constant::Bytes(_)))
                {
                    declared.set_unnamed_address(UnnamedAddress::Global);
                }
                self.globals.insert(id, declared);
                (declared, if global.constant { Linkage::Private } else { Linkage::Internal })
            }
        };
        match seen {
            Seen::Everywhere => {}
            Seen::InParts(_) => declared.set_visibility(GlobalVisibility::Hidden),
            Seen::Here => declared.set_linkage(own_linkage),
        }
        Ok(())
    }

    fn declare_function(
        &self,
        function: &mir::Function,
        name: &str,
        is_defined: bool,
    ) -> Emit<FunctionValue<'ctx>> {
        let signature = self.function_signature(function);
        let declared = self.module.add_function(name, signature.ty, None);
        if is_defined {
            self.set_apart(declared.as_global_value(), ".text");
        }
        let apart = if function.stays_apart { "noinline " } else { "" };
        let always = format!(r#"{apart}uwtable "probe-stack"="inline-asm" {}"#, self.machine.attributes);
        self.describe(&signature, &always, |place, attribute| declared.add_attribute(place, attribute))?;
        Ok(declared)
    }

    /// With a section of its own, the linker can drop it. A closed program has lost what it does not use already.
    pub fn set_apart(&self, symbol: GlobalValue, section: &str) {
        if self.program.open {
            symbol.set_section(Some(&format!("{section}.{}", symbol.get_name().to_string_lossy())));
        }
    }

    /// One symbol may be declared with several modes, so each call says how it calls.
    fn declare_external(&self, external: &External) -> Emit<FunctionValue<'ctx>> {
        if let Some(known) = self.module.get_function(&external.symbol) {
            return Ok(known);
        }
        let signature = self.external_signature(external);
        let declared = self.module.add_function(&external.symbol, signature.ty, None);
        if external.convention == Convention::Runtime {
            let add = |place, attribute| declared.add_attribute(place, attribute);
            self.describe(&signature, assumptions(external), add)?;
        }
        Ok(declared)
    }

    fn declare_global(&self, global: &mir::Global, name: &str, is_defined: bool) -> GlobalValue<'ctx> {
        if global.initial.is_none() {
            let function = self.module.get_function(&global.name).map(FunctionValue::as_global_value);
            if let Some(known) = function.or_else(|| self.module.get_global(&global.name)) {
                return known;
            }
        }
        let declared = self.module.add_global(self.layouts.stored(global.ty), None, name);
        declared.set_constant(global.constant);
        let section = match (&global.initial, global.constant) {
            _ if !is_defined => None,
            (_, true) if self.program.types.layout(global.ty).has_pointers => Some(".data.rel.ro"),
            (_, true) => Some(".rodata"),
            (Some(mir::Constant::Zero), false) => Some(".bss"),
            (_, false) => Some(".data"),
        };
        section.into_iter().for_each(|section| self.set_apart(declared, section));
        declared.set_alignment(self.program.types.layout(global.ty).align as u32);
        declared
    }

    pub fn define_main(&self, entry: FunctionId) -> Emit {
        let int = self.context.i32_type();
        let main = self.module.add_function(
            "main",
            int.fn_type(&[int.into(), self.layouts.pointer.into()], false),
            None,
        );
        for attribute in self.attributes(AttributeLoc::Function, "uwtable")? {
            main.add_attribute(AttributeLoc::Function, attribute);
        }
        let builder = self.context.create_builder();
        builder.position_at_end(self.context.append_basic_block(main, ""));
        let program = self.functions[&entry].as_global_value().as_pointer_value().into();
        let arguments: Vec<_> = main.get_param_iter().map(Into::into).chain([program]).collect();
        let status = builder.build_call(self.runtime("a68_main"), &arguments, "status")?;
        builder.build_return(Some(&status.try_as_basic_value().unwrap_basic()))?;
        Ok(())
    }

    pub fn signature(
        &self,
        convention: Option<Convention>,
        parameters: &[TypeId],
        result: TypeId,
    ) -> Signature<'ctx> {
        Signature::new(self.context, &self.layouts, &self.program.types, convention, parameters, result)
    }

    pub fn function_signature(&self, function: &mir::Function) -> Signature<'ctx> {
        let parameters: Vec<TypeId> =
            function.parameters().iter().map(|&value| function.values[value].ty).collect();
        self.signature(None, &parameters, function.result)
    }

    pub fn external_signature(&self, external: &External) -> Signature<'ctx> {
        let signature = self.signature(Some(external.convention), &external.parameters, external.result);
        let foreign = external.convention == Convention::C && !external.effects.pure;
        if foreign { signature.variadic(self.context) } else { signature }
    }

    /// Gives a function or a call the attributes of its signature, and `more` of its own.
    pub fn describe(
        &self,
        signature: &Signature,
        more: &str,
        mut add: impl FnMut(AttributeLoc, Attribute),
    ) -> Emit {
        let parameters = (0..).map(AttributeLoc::Param).zip(signature.attributes.iter().copied());
        let others = [(AttributeLoc::Return, signature.result_attributes), (AttributeLoc::Function, more)];
        for (place, text) in parameters.chain(others).filter(|(_, text)| !text.is_empty()) {
            self.attributes(place, text)?.into_iter().for_each(|attribute| add(place, attribute));
        }
        Ok(())
    }

    /// Attributes are written as text, because their numbers change with LLVM's version.
    fn attributes(&self, place: AttributeLoc, text: &str) -> Emit<Vec<Attribute>> {
        if let Some(known) = self.attributes.borrow().get(text) {
            return Ok(known.clone());
        }
        let (sample, place) = match place {
            AttributeLoc::Function => (format!("declare void @sample() {text}"), place),
            _ => (format!("declare void @sample(ptr {text})"), AttributeLoc::Param(0)),
        };
        let module = self.machine.parse(self.context, &sample)?;
        let parsed: Vec<_> = module.get_functions().flat_map(|sample| sample.attributes(place)).collect();
        self.attributes.borrow_mut().insert(text.into(), parsed.clone());
        Ok(parsed)
    }

    /// An entry point that `runtime.ll` declares.
    pub fn runtime(&self, name: &str) -> FunctionValue<'ctx> {
        self.module.get_function(name).expect("runtime.ll declares it")
    }

    pub fn word(&self, number: i64) -> IntValue<'ctx> {
        self.layouts.word.const_int(number as u64, false)
    }

    /// The tag by which LLVM's type-based alias analysis tells a region from the others.
    pub fn tag(&self, region: Region) -> MetadataValue<'ctx> {
        *self.tags.borrow_mut().entry(region).or_insert_with(|| {
            let (context, zero) = (self.context, self.word(0).into());
            let root = context.metadata_node(&[context.metadata_string("regions").into()]);
            let ty = context.metadata_node(&[
                context.metadata_string(&region.to_string()).into(),
                root.into(),
                zero,
            ]);
            context.metadata_node(&[ty.into(), ty.into(), zero])
        })
    }
}

fn own_name(name: &str) -> String {
    let stems = ["", "f", "l", "f128"].map(|suffix| name.strip_suffix(suffix));
    let taken = LIBRARY.split(' ').any(|known| stems.contains(&Some(known))) || name.starts_with("llvm.");
    if taken { format!("own.{name}") } else { name.into() }
}
