//! Checks that MIR is well formed.
//!
//! In each reachable block: every operand is defined before its use on all paths; operands and results have
//! the types that their operation asks for; jumps, calls and returns fit their targets; and every unchecked
//! operation is still where its ground has been passed.

use super::{
    Block, Callee, Check, Dominators, Function, Op, Placement, Program, Terminator, Type, TypeId, Value,
    ValueData,
};
use cranelift_entity::SecondaryMap;

/// The first fault, in words.
pub fn verify(program: &Program) -> Result<(), String> {
    program.functions.values().try_for_each(|function| {
        Verifier { program, function }.run().map_err(|fault| format!("in @{}: {fault}", function.name))
    })
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Verifier<'_> {
    fn run(&self) -> Result<(), String> {
        let dominators = Dominators::new(self.function);
        let mut home = SecondaryMap::<Value, Option<Block>>::new();
        for &block in &dominators.order {
            let data = &self.function.blocks[block];
            for &parameter in &data.parameters {
                home[parameter] = Some(block);
            }
            let defined = |home: &SecondaryMap<Value, Option<Block>>, value: Value| {
                matches!(self.function.values[value].op, Op::Constant(_))
                    || home[value].is_some_and(|home| dominators.dominates(home, block))
            };
            for &value in &data.instructions {
                let instruction = &self.function.values[value];
                let mut ready = true;
                instruction.op.for_each_operand(|operand| ready &= defined(&home, operand));
                if !ready {
                    return Err(format!("{value} uses a value that is not defined: {:?}", instruction.op));
                }
                if !self.fits(instruction) {
                    return Err(format!("{value} has wrong types: {:?}", instruction.op));
                }
                home[value] = Some(block);
            }
            if !data.terminator.operands().iter().all(|&operand| defined(&home, operand)) {
                return Err(format!("the end of {block} uses a value that is not defined"));
            }
            if !self.ends_well(&data.terminator) {
                return Err(format!("the end of {block} has wrong types: {:?}", data.terminator));
            }
        }
        self.function.hold(&self.program.types)
    }

    fn ty(&self, value: Value) -> TypeId {
        self.function.values[value].ty
    }

    fn types_are(&self, values: &[Value], types: impl IntoIterator<Item = TypeId>) -> bool {
        values.iter().map(|&value| self.ty(value)).eq(types)
    }

    fn fits(&self, instruction: &ValueData) -> bool {
        let types = &self.program.types;
        let result = instruction.ty;
        let is = |value: Value, ty: TypeId| self.ty(value) == ty;
        let ints = |values: &[Value]| values.iter().all(|&value| is(value, TypeId::I64));
        let rank = |value: Value| types.rank(self.ty(value));
        let number = |ty: TypeId| matches!(types[ty], Type::Bool | Type::Int(_) | Type::Real(_));
        let has_member = |union: TypeId, member| matches!(&types[union], Type::Union(members) if members.contains(&member));
        let union = |ty: TypeId| matches!(types[ty], Type::Union(_));
        let field = |ty: TypeId, field: usize| match &types[ty] {
            Type::Struct(fields) => fields.get(field).copied(),
            _ => None,
        };
        match instruction.op {
            Op::Parameter => false,
            Op::Constant(_) | Op::Proved(_) => true,
            Op::Site | Op::Generate { .. } => result == TypeId::POINTER,
            Op::Binary(_, a, b) => is(a, result) && is(b, result) && number(result),
            Op::Compare(_, a, b) => is(a, self.ty(b)) && result == TypeId::BOOL,
            Op::Convert(_, a) => number(self.ty(a)) && number(result),
            Op::Intrinsic(_, a) => is(a, result) && matches!(types[result], Type::Real(_)),
            Op::Select { condition, then, otherwise } => {
                is(condition, TypeId::BOOL) && is(then, result) && is(otherwise, result)
            }
            Op::Check(Check::Subscript { index, lower, upper }) => ints(&[index, lower, upper]),
            Op::Check(Check::NotNil(name)) => {
                matches!(types[self.ty(name)], Type::Pointer | Type::RowName { .. })
            }
            Op::Check(Check::Callable(routine)) => is(routine, TypeId::ROUTINE),
            Op::Check(Check::SameBounds { name, value }) => ints(&name) && ints(&value),
            Op::Check(Check::Holds { condition, ref values, .. }) => {
                is(condition, TypeId::BOOL) && ints(values) && values.len() <= 3
            }
            Op::Struct(ref values) => {
                matches!(&types[result], Type::Struct(fields) if self.types_are(values, fields.iter().copied()))
            }
            Op::Field(value, index) => field(self.ty(value), index) == Some(result),
            Op::Unite { tag, member } => tag != 0 && has_member(result, self.ty(member)),
            Op::Tag(value) => union(self.ty(value)) && result == TypeId::I64,
            Op::Member(value) => has_member(self.ty(value), result),
            Op::Reunite(value) => union(self.ty(value)) && union(result),
            Op::Routine { environ, .. } => is(environ, TypeId::POINTER) && result == TypeId::ROUTINE,
            Op::VirtualRoutine { code, environ } => {
                is(code, TypeId::POINTER) && is(environ, TypeId::POINTER) && result == TypeId::ROUTINE
            }
            Op::Code(routine) | Op::Environ(routine) => {
                is(routine, TypeId::ROUTINE) && result == TypeId::POINTER
            }
            Op::Row { base, ref dimensions } => {
                is(base, TypeId::POINTER)
                    && types.rank(result) == Some(dimensions.len())
                    && dimensions.iter().all(|each| ints(&[each.lower, each.upper, each.stride]))
            }
            Op::Base(row) => rank(row).is_some() && result == TypeId::POINTER,
            Op::Lower(row, n) | Op::Upper(row, n) | Op::Stride(row, n) => {
                rank(row) > Some(n) && result == TypeId::I64
            }
            Op::Step { base, index, stride } => is(base, TypeId::POINTER) && ints(&[index, stride]),
            Op::View(row) => rank(row).is_some() && rank(row) == types.rank(result),
            Op::Freeze { value, copy } | Op::Own { value, copy } => {
                is(value, result) && self.program.functions[copy].result == result
            }
            Op::CopyRow { to, from, element, .. } => {
                rank(to).is_some() && rank(to) == rank(from) && !types.layout(element).has_rows
            }
            Op::Append { variable, tail } => {
                is(variable, TypeId::POINTER) && (is(tail, TypeId::I8) || is(tail, TypeId::STRING))
            }
            Op::Reserve { variable, buffer, count } => {
                is(variable, TypeId::POINTER) && is(buffer, TypeId::POINTER) && ints(&[count])
            }
            Op::GenerateRow { count, placement, .. } => {
                let known = placement != Placement::Stack || self.function.integer(count).is_some();
                known && ints(&[count]) && result == TypeId::POINTER
            }
            Op::FieldAddress { base, ty, field: index } => {
                is(base, TypeId::POINTER) && field(ty, index).is_some()
            }
            Op::Load(address)
            | Op::Store { address, .. }
            | Op::Describe { address, .. }
            | Op::Access { frame: address, .. } => is(address, TypeId::POINTER),
            Op::Call { callee, ref arguments } => self.call_fits(callee, arguments, result),
        }
    }

    fn call_fits(&self, callee: Callee, arguments: &[Value], result: TypeId) -> bool {
        match callee {
            Callee::Function(callee) => {
                let callee = &self.program.functions[callee];
                let parameters = callee.parameters().iter().map(|&parameter| callee.values[parameter].ty);
                self.types_are(arguments, parameters) && callee.result == result
            }
            Callee::Routine(routine) => self.ty(routine) == TypeId::ROUTINE,
            Callee::External(callee) => {
                let callee = &self.program.externals[callee];
                self.types_are(arguments, callee.parameters.iter().copied()) && callee.result == result
            }
        }
    }

    fn ends_well(&self, terminator: &Terminator) -> bool {
        let parameters = |block: Block| &self.function.blocks[block].parameters;
        match *terminator {
            Terminator::Unreachable => true,
            Terminator::Jump(target, ref arguments) => {
                self.types_are(arguments, parameters(target).iter().map(|&parameter| self.ty(parameter)))
            }
            Terminator::Branch { condition, then, otherwise } => {
                self.ty(condition) == TypeId::BOOL
                    && parameters(then).is_empty()
                    && parameters(otherwise).is_empty()
            }
            Terminator::Switch { value, ref cases, otherwise } => {
                matches!(self.program.types[self.ty(value)], Type::Int(_))
                    && cases.iter().map(|case| case.1).chain([otherwise]).all(|to| parameters(to).is_empty())
            }
            Terminator::Return(value) => self.ty(value) == self.function.result,
        }
    }
}
