//! The body of one function: its blocks, its control flow, and the choice of code for each instruction.

mod arithmetic;
mod calls;
mod checks;
mod holds;
mod memory;
mod rows;
mod storage;
mod unions;
mod variables;

use crate::Emit;
use crate::debug::Ranges;
use crate::signature::Passing;
use crate::unit::Unit;
use cranelift_entity::SecondaryMap;
use inkwell::basic_block::BasicBlock;
use inkwell::builder::Builder;
use inkwell::debug_info::DISubprogram;
use inkwell::values::{BasicValue, BasicValueEnum, FunctionValue, IntValue, PhiValue, PointerValue};
use middle::mir::{Block, Callee, Function, FunctionId, Op, Site, Terminator, TypeId, Value, VariableId};
use rustc_hash::FxHashMap;

/// The scalars of one value.
type Scalars<'ctx> = Vec<BasicValueEnum<'ctx>>;

struct Body<'ctx, 'a> {
    unit: &'a Unit<'ctx, 'a>,
    id: FunctionId,
    function: &'a Function,
    llvm: FunctionValue<'ctx>,
    subprogram: Option<DISubprogram<'ctx>>,
    ranges: Ranges<'ctx>,
    /// Where the debugger finds the addresses of variables.
    slots: FxHashMap<VariableId, PointerValue<'ctx>>,
    builder: Builder<'ctx>,
    /// Stands in the block that holds the allocas.
    prologue: Builder<'ctx>,
    values: SecondaryMap<Value, Scalars<'ctx>>,
    blocks: SecondaryMap<Block, Option<BasicBlock<'ctx>>>,
    phis: SecondaryMap<Block, Vec<PhiValue<'ctx>>>,
    pads: SecondaryMap<Block, Option<BasicBlock<'ctx>>>,
    /// Addresses that may lie outside their rows.
    loose: SecondaryMap<Value, bool>,
    /// The storage for passing by pointer, which all calls share: the nth of each type.
    temporaries: FxHashMap<(TypeId, usize), PointerValue<'ctx>>,
    /// For each row that may borrow from the heap, where the borrowed pointer is.
    loans: FxHashMap<Value, PointerValue<'ctx>>,
    result: Option<PointerValue<'ctx>>,
    /// Of the instruction in hand.
    site: Option<Site>,
    landing: Option<Block>,
    next: Option<Value>,
}

pub fn translate<'ctx, 'a>(unit: &'a Unit<'ctx, 'a>, id: FunctionId) -> Emit {
    let function = &unit.program.functions[id];
    let order = function.reverse_postorder();
    let mut body = Body {
        unit,
        id,
        function,
        llvm: unit.functions[&id],
        subprogram: unit.debug.subprogram(id),
        ranges: Ranges::default(),
        slots: FxHashMap::default(),
        builder: unit.context.create_builder(),
        prologue: unit.context.create_builder(),
        values: SecondaryMap::new(),
        blocks: SecondaryMap::new(),
        phis: SecondaryMap::new(),
        pads: SecondaryMap::new(),
        loose: rows::loose_addresses(function, &order),
        temporaries: FxHashMap::default(),
        loans: FxHashMap::default(),
        result: None,
        site: None,
        landing: None,
        next: None,
    };
    body.begin(&order)?;
    order.iter().try_for_each(|&block| body.block(block))?;
    body.prologue.build_unconditional_branch(body.target(Function::ENTRY))?;
    Ok(())
}

impl<'ctx> Body<'ctx, '_> {
    fn begin(&mut self, order: &[Block]) -> Emit {
        let function = self.function;
        if let Some(subprogram) = self.subprogram {
            self.llvm.set_subprogram(subprogram);
        }
        self.prologue.position_at_end(self.new_block("entry"));
        let mut arguments = self.llvm.get_param_iter();
        if self.unit.function_signature(function).result == Passing::Pointer {
            self.result = arguments.next().map(BasicValueEnum::into_pointer_value);
        }
        for &parameter in function.parameters() {
            let count = self.unit.layouts.scalars(self.ty(parameter)).len();
            self.define(parameter, arguments.by_ref().take(count).collect());
        }
        for &block in order {
            self.blocks[block] = Some(self.new_block(&block.to_string()));
            if block == Function::ENTRY {
                continue;
            }
            self.builder.position_at_end(self.target(block));
            for &parameter in &function.blocks[block].parameters {
                let scalars = self.unit.layouts.scalars(self.ty(parameter));
                let phis = scalars.iter().map(|scalar| self.builder.build_phi(scalar.ty, ""));
                let phis = phis.collect::<Result<Vec<_>, _>>()?;
                self.define(parameter, phis.iter().map(|phi| phi.as_basic_value()).collect());
                self.phis[block].extend(phis);
            }
        }
        self.open_loans(order)?;
        self.open_variables(order)?;
        if let Some(start) = function.site {
            self.locate(Site::Source(start));
        }
        Ok(())
    }

    fn block(&mut self, block: Block) -> Emit {
        let data = &self.function.blocks[block];
        self.builder.position_at_end(self.target(block));
        self.landing = data.landing;
        for (place, &value) in data.instructions.iter().enumerate() {
            let instruction = &self.function.values[value];
            self.next = data.instructions.get(place + 1).copied();
            if !matches!(instruction.op, Op::Constant(_)) {
                self.locate(instruction.site);
                let scalars = self.instruction(value)?;
                self.define(value, scalars);
            }
        }
        self.terminator(&data.terminator)
    }

    fn instruction(&mut self, value: Value) -> Emit<Scalars<'ctx>> {
        let ty = self.ty(value);
        let one = |scalar: BasicValueEnum<'ctx>| vec![scalar];
        let none = |()| Vec::new();
        match self.function.values[value].op {
            Op::Parameter | Op::Constant(_) => Ok(self.scalars(value)),
            Op::Site => Ok(one(self.site_pointer().into())),
            Op::Binary(op, a, b) => self.binary(op, a, b).map(one),
            Op::Compare(comparison, a, b) => self.compare(comparison, a, b).map(|truth| one(truth.into())),
            Op::Convert(conversion, a) => self.convert(conversion, a, ty).map(one),
            Op::Intrinsic(intrinsic, a) => self.real_function(intrinsic, a).map(one),
            Op::Select { condition, then, otherwise } => {
                let pairs = self.scalars(then).into_iter().zip(self.scalars(otherwise));
                pairs.map(|(a, b)| Ok(self.builder.build_select(self.int(condition), a, b, "")?)).collect()
            }
            Op::Check(ref check) => self.check(check).map(none),
            Op::Proved(_) => Ok(Vec::new()),

            Op::Struct(ref fields) => Ok(fields.iter().flat_map(|&field| self.scalars(field)).collect()),
            Op::Field(whole, field) => {
                Ok(self.scalars(whole)[self.unit.layouts.field(self.ty(whole), field)].into())
            }
            Op::Unite { tag, member } => self.unite(tag, member, ty),
            Op::Environ(routine) => Ok(one(self.scalar(routine, 1))),
            Op::Tag(whole) | Op::Base(whole) | Op::Code(whole) => Ok(one(self.scalar(whole, 0))),
            Op::Member(union) => self.member(union, ty),
            Op::Reunite(union) => self.reunite(union, ty),
            Op::Routine { code, environ } => {
                let code = self.unit.functions[&code].as_global_value().as_pointer_value();
                Ok(vec![code.into(), self.scalar(environ, 0)])
            }
            Op::VirtualRoutine { code, environ } => Ok(vec![self.scalar(code, 0), self.scalar(environ, 0)]),

            Op::Row { base, ref dimensions } => self.row(base, dimensions),
            Op::Lower(row, n) => self.lower(row, n).map(|lower| one(lower.into())),
            Op::Upper(row, n) => Ok(one(self.scalar(row, crate::layout::upper(n)))),
            Op::Stride(row, n) => Ok(one(self.scalar(row, crate::layout::stride(n)))),
            Op::Step { base, index, stride } => {
                self.step(value, base, index, stride).map(|to| one(to.into()))
            }
            Op::View(same) | Op::Access { frame: same, .. } => Ok(self.scalars(same)),
            Op::Freeze { value, copy } | Op::Own { value, copy } => {
                self.call(Callee::Function(copy), &[value], ty)
            }
            Op::CopyRow { to, from, element, .. } => self.copy_row(to, from, element).map(none),
            Op::Reserve { variable, buffer, count } => self.reserve(variable, buffer, count).map(none),
            Op::Append { variable, tail } => self.append(value, variable, tail).map(none),

            Op::Generate { ty, placement } => {
                self.generate(value, ty, placement).map(|storage| one(storage.into()))
            }
            Op::GenerateRow { element, count, zeroed, placement } => {
                self.generate_row(value, element, count, zeroed, placement).map(|storage| one(storage.into()))
            }
            Op::FieldAddress { base, ty, field } => {
                let offset = self.unit.program.types.layout(ty).offsets[field];
                self.offset(self.pointer(base), offset, !self.loose[value]).map(|address| one(address.into()))
            }
            Op::Load(address) => self.load(self.pointer(address), ty, self.regions(value)),
            Op::Store { address, value: stored, .. } => self
                .store(self.pointer(address), self.ty(stored), &self.scalars(stored), self.regions(value))
                .map(none),
            Op::Describe { variable, address } => self.describe(variable, address).map(none),
            Op::Call { callee, ref arguments } => self.call(callee, arguments, ty),
        }
    }

    fn terminator(&mut self, terminator: &Terminator) -> Emit {
        match *terminator {
            Terminator::Unreachable => drop(self.builder.build_unreachable()?),
            Terminator::Jump(target, ref arguments) => {
                let scalars = arguments.iter().flat_map(|&argument| self.scalars(argument));
                for (phi, scalar) in self.phis[target].iter().zip(scalars) {
                    phi.add_incoming(&[(&scalar, self.here())]);
                }
                self.builder.build_unconditional_branch(self.target(target))?;
            }
            Terminator::Branch { condition, then, otherwise } => {
                self.builder.build_conditional_branch(
                    self.int(condition),
                    self.target(then),
                    self.target(otherwise),
                )?;
            }
            Terminator::Switch { value, ref cases, otherwise } => {
                let value = self.int(value);
                let case = |&(number, block): &(u64, Block)| {
                    (value.get_type().const_int(number, true), self.target(block))
                };
                self.builder.build_switch(
                    value,
                    self.target(otherwise),
                    &cases.iter().map(case).collect::<Vec<_>>(),
                )?;
            }
            Terminator::Return(value) => self.leave(value)?,
        }
        Ok(())
    }

    fn leave(&mut self, value: Value) -> Emit {
        self.close_loans()?;
        let scalars = self.scalars(value);
        if let Some(result) = self.result {
            self.store(result, self.ty(value), &scalars, &[])?;
        }
        match &scalars[..] {
            _ if self.result.is_some() || scalars.is_empty() => self.builder.build_return(None)?,
            [one] => self.builder.build_return(Some(one))?,
            several => self.builder.build_aggregate_return(several)?,
        };
        Ok(())
    }

    fn locate(&mut self, site: Site) {
        if self.site.replace(site) != Some(site)
            && let (Some(subprogram), Some(start), Site::Source(site)) =
                (self.subprogram, self.function.site, site)
        {
            self.builder.set_current_debug_location(self.unit.debug.location(
                subprogram,
                &self.ranges,
                start,
                site,
            ));
        }
    }

    fn site_pointer(&self) -> PointerValue<'ctx> {
        match self.site {
            Some(Site::Source(site)) => self.unit.site(site),
            _ => self.pointer(self.function.parameters()[0]),
        }
    }

    fn define(&mut self, value: Value, scalars: Scalars<'ctx>) {
        if let Some(name) = self.function.values[value].name.as_deref().filter(|_| self.unit.readable) {
            let parts = match self.unit.program.types.rank(self.ty(value)) {
                Some(_) => &[".base", ".before", ".upb", ".stride"][..],
                None => &[""; 4],
            };
            for (index, scalar) in scalars.iter().enumerate() {
                let constant = scalar.as_instruction_value().is_none()
                    && self.function.values[value].op != Op::Parameter;
                if !constant && scalar.get_name().is_empty() {
                    scalar.set_name(&format!(
                        "{name}{}",
                        parts[if index == 0 { 0 } else { (index - 1) % 3 + 1 }]
                    ));
                }
            }
        }
        self.values[value] = scalars;
    }

    fn ty(&self, value: Value) -> TypeId {
        self.function.values[value].ty
    }

    fn scalars(&self, value: Value) -> Scalars<'ctx> {
        match &self.function.values[value].op {
            Op::Constant(constant) => self.unit.scalar_constants(constant, self.ty(value)),
            _ => self.values[value].clone(),
        }
    }

    fn scalar(&self, value: Value, index: usize) -> BasicValueEnum<'ctx> {
        self.values[value].get(index).copied().unwrap_or_else(|| self.scalars(value)[index])
    }

    fn int(&self, value: Value) -> IntValue<'ctx> {
        self.scalar(value, 0).into_int_value()
    }

    fn pointer(&self, value: Value) -> PointerValue<'ctx> {
        self.scalar(value, 0).into_pointer_value()
    }

    fn target(&self, block: Block) -> BasicBlock<'ctx> {
        self.blocks[block].expect("the block is reachable")
    }

    fn here(&self) -> BasicBlock<'ctx> {
        self.builder.get_insert_block().expect("the builder stands in a block")
    }

    /// A block at the end of the function.
    fn new_block(&self, name: &str) -> BasicBlock<'ctx> {
        self.unit.context.append_basic_block(self.llvm, if self.unit.readable { name } else { "" })
    }

    /// A block that the present one can fall into.
    fn next_block(&self) -> BasicBlock<'ctx> {
        self.unit.context.insert_basic_block_after(self.here(), "")
    }
}
