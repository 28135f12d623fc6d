//! Emits instructions and blocks, and folds what is plain to see.

use super::Lowerer;
use super::environ::Frame;
use super::jumps::{Guard, Label};
use crate::constants::wrap;
use crate::mir::{
    BinaryOp, Block, BlockData, Callee, Check, Comparison, Constant, Convention, Conversion, Effects,
    External, Fault, Op, Overflow, Placement, Site, SiteId, SourcePlace, Terminator, Type, TypeId, Value,
    ValueData,
};
use cranelift_entity::PrimaryMap;
use frontend::source::Span;
use frontend::typed::{ClassId, DeclarationId, RangeId, RoutineId};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Body {
    pub blocks: PrimaryMap<Block, BlockData>,
    pub values: PrimaryMap<Value, ValueData>,
    block: Option<Block>,
    known: FxHashMap<(TypeId, Constant), Value>,
    /// The place in the program to blame; none in a prelude routine, which blames its caller.
    pub span: Option<Span>,
    /// How many prelude units are round the one in hand. They leave `span` alone.
    pub in_prelude: u32,
    pub inlining: Vec<RoutineId>,
    pub bindings: FxHashMap<DeclarationId, Value>,
    /// For the name of a row, a plainer descriptor of the same elements.
    pub shown: FxHashMap<Value, Value>,
    pub frames: FxHashMap<RangeId, Value>,
    /// The text of each range, for a debugger.
    pub extents: FxHashMap<RangeId, Span>,
    pub environ: Option<Frame>,
    pub layer: Option<Layer>,
    pub labels: FxHashMap<DeclarationId, Label>,
    pub guards: Vec<Guard>,
    pub loop_ends: Vec<Label>,
}

/// What the body of a class is handed besides its object.
#[derive(Clone, Copy)]
pub struct Layer {
    pub class: ClassId,
    pub prototype: Value,
    pub display: Value,
}

impl Lowerer<'_> {
    pub(super) fn emit(&mut self, op: Op, ty: TypeId) -> Value {
        let value = self.define(op, ty);
        let block = self.current_block();
        self.body.blocks[block].instructions.push(value);
        value
    }

    fn define(&mut self, op: Op, ty: TypeId) -> Value {
        let site = self.body.span.map_or(Site::Caller, |span| Site::Source(self.site(span)));
        self.body.values.push(ValueData { op, ty, site, name: None, ground: None })
    }

    pub(super) fn site(&mut self, span: Span) -> SiteId {
        *self.made.sites.entry(span).or_insert_with(|| {
            let position = self.sources.position(span);
            self.mir.sites.push(SourcePlace {
                file: span.file.as_u32(),
                line: position.line,
                column: position.column,
            })
        })
    }

    pub(super) fn op(&self, value: Value) -> &Op {
        &self.body.values[value].op
    }

    pub(super) fn ty(&self, value: Value) -> TypeId {
        self.body.values[value].ty
    }

    pub(super) fn name_value(&mut self, value: Value, name: &str) {
        let data = &mut self.body.values[value];
        if data.name.is_none() && !matches!(data.op, Op::Constant(_)) {
            data.name = Some(name.into());
        }
    }

    pub(super) fn current_block(&self) -> Block {
        self.body.block.expect("a function starts with a block")
    }

    pub(super) fn new_block(&mut self) -> Block {
        let landing = self.body.guards.last().map(|guard| guard.landing);
        self.body.blocks.push(BlockData { landing, ..Default::default() })
    }

    pub(super) fn parameter(&mut self, block: Block, ty: TypeId) -> Value {
        let value = self.define(Op::Parameter, ty);
        self.body.blocks[block].parameters.push(value);
        value
    }

    pub(super) fn switch_to(&mut self, block: Block) {
        self.body.block = Some(block);
    }

    /// Ends the block. What follows, until the next `switch_to`, is never reached.
    pub(super) fn terminate(&mut self, terminator: Terminator) {
        let block = self.current_block();
        self.body.blocks[block].terminator = terminator;
        self.body.block = None;
    }

    pub(super) fn jump(&mut self, target: Block, arguments: Vec<Value>) {
        self.terminate(Terminator::Jump(target, arguments));
    }

    /// Goes on in a fresh block.
    pub(super) fn split_block(&mut self) {
        let next = self.new_block();
        self.jump(next, Vec::new());
        self.switch_to(next);
    }

    /// Goes on in a block that nothing reaches, after a jump or a call that never returns.
    pub(super) fn go_on_unreached(&mut self) {
        let next = self.new_block();
        self.switch_to(next);
    }

    /// Goes on if `condition` is `wanted`, and else to `otherwise`.
    pub(super) fn go_on_if(&mut self, condition: Value, wanted: bool, otherwise: Block) {
        let next = self.new_block();
        let (then, otherwise) = if wanted { (next, otherwise) } else { (otherwise, next) };
        self.terminate(Terminator::Branch { condition, then, otherwise });
        self.switch_to(next);
    }

    pub(super) fn only_if(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        let end = self.new_block();
        self.go_on_if(condition, true, end);
        then(self);
        self.jump(end, Vec::new());
        self.switch_to(end);
    }

    pub(super) fn constant(&mut self, constant: Constant, ty: TypeId) -> Value {
        let constant = match (constant, &self.mir.types[ty]) {
            (Constant::Int(value), &Type::Int(bits)) => Constant::Int(wrap(value, bits)),
            (Constant::Zero, Type::Int(_) | Type::Bool) => Constant::Int(0),
            (constant, _) => constant,
        };
        let key = (ty, constant);
        if let Some(&value) = self.body.known.get(&key) {
            return value;
        }
        let value = self.define(Op::Constant(key.1.clone()), ty);
        self.body.known.insert(key, value);
        value
    }

    pub(super) fn zero(&mut self, ty: TypeId) -> Value {
        self.constant(Constant::Zero, ty)
    }

    pub(super) fn empty(&mut self) -> Value {
        self.zero(TypeId::VOID)
    }

    pub(super) fn null(&mut self) -> Value {
        self.zero(TypeId::POINTER)
    }

    pub(super) fn int(&mut self, value: impl TryInto<i128>) -> Value {
        self.constant(Constant::Int(value.try_into().unwrap_or(i128::MAX)), TypeId::I64)
    }

    pub(super) fn truth(&mut self, value: bool) -> Value {
        self.constant(Constant::Int(value.into()), TypeId::BOOL)
    }

    pub(super) fn known_int(&self, value: Value) -> Option<i128> {
        match self.op(value) {
            Op::Constant(Constant::Int(known)) => Some(*known),
            _ => None,
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let ty = self.ty(a);
        let is_bool = ty == TypeId::BOOL;
        let folded = match (op, self.known_int(a), self.known_int(b)) {
            (BinaryOp::Add(_) | BinaryOp::Subtract(_) | BinaryOp::Or, _, Some(0)) => return a,
            (BinaryOp::Add(_) | BinaryOp::Or, Some(0), _) => return b,
            (BinaryOp::Multiply(_), _, Some(1)) => return a,
            (BinaryOp::Multiply(_), Some(1), _) => return b,
            (BinaryOp::And, _, Some(1)) | (BinaryOp::Or, Some(1), _) if is_bool => return a,
            (BinaryOp::And, Some(1), _) | (BinaryOp::Or, _, Some(1)) if is_bool => return b,
            (BinaryOp::And, Some(0), _) | (BinaryOp::And, _, Some(0)) => Some(0),
            (BinaryOp::Add(_), Some(a), Some(b)) => a.checked_add(b),
            (BinaryOp::Subtract(_), Some(a), Some(b)) => a.checked_sub(b),
            (BinaryOp::Multiply(_), Some(a), Some(b)) => a.checked_mul(b),
            (BinaryOp::Maximum, Some(a), Some(b)) => Some(a.max(b)),
            (BinaryOp::Xor, Some(a), Some(b)) => Some(a ^ b),
            _ => None,
        };
        match folded {
            Some(value) if is_bool || wrap(value, self.bits(ty)) == value => {
                self.constant(Constant::Int(value), ty)
            }
            _ => self.emit(Op::Binary(op, a, b), ty),
        }
    }

    pub(super) fn bits(&self, ty: TypeId) -> u8 {
        match self.mir.types[ty] {
            Type::Int(bits) | Type::Real(bits) => bits,
            _ => 1,
        }
    }

    /// For bounds, counts and sizes that are known to fit.
    pub(super) fn add(&mut self, a: Value, b: Value) -> Value {
        self.binary(BinaryOp::Add(Overflow::Impossible), a, b)
    }

    pub(super) fn subtract(&mut self, a: Value, b: Value) -> Value {
        self.binary(BinaryOp::Subtract(Overflow::Impossible), a, b)
    }

    pub(super) fn multiply(&mut self, a: Value, b: Value) -> Value {
        self.binary(BinaryOp::Multiply(Overflow::Impossible), a, b)
    }

    /// What an overflow of the program's own arithmetic does.
    pub(super) fn overflow(&self) -> Overflow {
        if self.options.checked { Overflow::Fails } else { Overflow::Wraps }
    }

    pub(super) fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        let (Some(x), Some(y)) = (self.known_int(a), self.known_int(b)) else {
            return self.emit(Op::Compare(comparison, a, b), TypeId::BOOL);
        };
        self.truth(comparison.holds(x, y))
    }

    pub(super) fn compare_with(&mut self, comparison: Comparison, a: Value, b: i128) -> Value {
        let b = self.constant(if b == 0 { Constant::Zero } else { Constant::Int(b) }, self.ty(a));
        self.compare(comparison, a, b)
    }

    pub(super) fn not(&mut self, value: Value) -> Value {
        let ones = if self.ty(value) == TypeId::BOOL { 1 } else { -1 };
        let ones = self.constant(Constant::Int(ones), self.ty(value));
        self.binary(BinaryOp::Xor, value, ones)
    }

    pub(super) fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        match self.known_int(condition) {
            Some(0) => otherwise,
            Some(_) => then,
            None => self.emit(Op::Select { condition, then, otherwise }, self.ty(then)),
        }
    }

    pub(super) fn convert(&mut self, conversion: Conversion, value: Value, ty: TypeId) -> Value {
        match self.known_int(value) {
            _ if self.ty(value) == ty => value,
            Some(known) if matches!(self.mir.types[ty], Type::Int(_)) && conversion != Conversion::Bits => {
                let spare =
                    if conversion == Conversion::Unsigned { 128 - self.bits(self.ty(value)) } else { 0 };
                self.constant(Constant::Int((known.cast_unsigned() << spare >> spare).cast_signed()), ty)
            }
            _ => self.emit(Op::Convert(conversion, value), ty),
        }
    }

    pub(super) fn check(&mut self, check: Check) {
        if self.options.checked {
            self.emit(Op::Check(check), TypeId::VOID);
        }
    }

    /// `values` are integers, for the message.
    pub(super) fn require(&mut self, condition: Value, fault: Fault, values: &[Value]) {
        if self.options.checked && self.known_int(condition) != Some(1) {
            let values =
                values.iter().map(|&value| self.convert(Conversion::Signed, value, TypeId::I64)).collect();
            self.check(Check::Holds { condition, fault, values });
        }
    }

    pub(super) fn is_surely_a_name(&self, name: Value) -> bool {
        use Op::{FieldAddress, Generate, Row, Step, View};
        matches!(
            self.op(name),
            Generate { .. }
                | FieldAddress { .. }
                | Step { .. }
                | Row { .. }
                | View(_)
                | Op::Constant(Constant::Global(_))
        )
    }

    pub(super) fn require_name(&mut self, name: Value) {
        if !self.is_surely_a_name(name) {
            self.check(Check::NotNil(name));
        }
    }

    pub(super) fn field(&mut self, structure: Value, field: usize) -> Value {
        if let Op::Struct(fields) = self.op(structure) {
            return fields[field];
        }
        let ty = self.field_type(self.ty(structure), field);
        self.emit(Op::Field(structure, field), ty)
    }

    pub(super) fn field_type(&self, structure: TypeId, field: usize) -> TypeId {
        let Type::Struct(fields) = &self.mir.types[structure] else {
            unreachable!("only structures have fields")
        };
        fields[field]
    }

    pub(super) fn field_address(&mut self, base: Value, ty: TypeId, field: usize) -> Value {
        self.emit(Op::FieldAddress { base, ty, field }, TypeId::POINTER)
    }

    pub(super) fn load_field(&mut self, base: Value, ty: TypeId, field: usize) -> Value {
        let address = self.field_address(base, ty, field);
        self.load(address, self.field_type(ty, field))
    }

    pub(super) fn step(&mut self, base: Value, index: Value, stride: Value) -> Value {
        self.emit(Op::Step { base, index, stride }, TypeId::POINTER)
    }

    pub(super) fn load(&mut self, address: Value, ty: TypeId) -> Value {
        self.emit(Op::Load(address), ty)
    }

    pub(super) fn store(&mut self, address: Value, value: Value, initial: bool) {
        self.emit(Op::Store { address, value, initial }, TypeId::VOID);
    }

    pub(super) fn generate(&mut self, ty: TypeId) -> Value {
        self.emit(Op::Generate { ty, placement: Placement::Heap }, TypeId::POINTER)
    }

    /// Storage that nothing points to once the function has returned.
    pub(super) fn temporary(&mut self, ty: TypeId) -> Value {
        self.emit(Op::Generate { ty, placement: Placement::Stack }, TypeId::POINTER)
    }

    /// Fresh storage that holds `value`.
    pub(super) fn boxed(&mut self, value: Value) -> Value {
        let address = self.generate(self.ty(value));
        self.store(address, value, true);
        address
    }

    pub(super) fn call_external(
        &mut self,
        symbol: &str,
        convention: Convention,
        effects: Effects,
        arguments: Vec<Value>,
        result: TypeId,
    ) -> Value {
        let parameters = arguments.iter().map(|&argument| self.ty(argument)).collect();
        let stops = effects.stops;
        let external = External { symbol: symbol.into(), convention, parameters, result, effects };
        let externals = &mut self.mir.externals;
        let id = *self.made.externals.entry(external).or_insert_with_key(|new| externals.push(new.clone()));
        let value = self.emit(Op::Call { callee: Callee::External(id), arguments }, result);
        if stops {
            self.terminate(Terminator::Unreachable);
            self.go_on_unreached();
        }
        value
    }

    pub(super) fn call_runtime(
        &mut self,
        symbol: &str,
        effects: Effects,
        arguments: Vec<Value>,
        result: TypeId,
    ) -> Value {
        self.call_external(symbol, Convention::Runtime, effects, arguments, result)
    }
}
