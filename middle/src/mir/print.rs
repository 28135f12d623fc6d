//! MIR as text, for `--emit mir` and `--emit layout`.

use super::{
    Block, Callee, Check, Constant, FrameKind, FrameLayout, Function, Op, Program, Terminator, Type, TypeId,
    Value,
};
use std::fmt::{self, Display, Formatter};

/// How many structures and unions deep a type is written out.
const DEEPEST: usize = 5;

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for frame in &self.frames {
            self.write_frame(out, frame)?;
        }
        for global in self.globals.values() {
            let kind = if global.constant { "constant" } else { "global" };
            let initial = global.initial.as_ref().map_or("imported".into(), |value| self.constant(value));
            writeln!(out, "{kind} @{}: {} = {initial}", global.name, self.type_name(global.ty))?;
        }
        for function in self.functions.values() {
            write!(out, "\n{}", Printer { program: self, function })?;
        }
        Ok(())
    }
}

impl Program {
    /// The layouts of the objects and the invocation frames.
    pub fn layouts(&self) -> impl Display {
        fmt::from_fn(|out| {
            let mut frames = self.frames.iter().filter(|frame| !matches!(frame.kind, FrameKind::Range));
            frames.try_for_each(|frame| self.write_frame(out, frame))
        })
    }

    fn write_frame(&self, out: &mut Formatter, frame: &FrameLayout) -> fmt::Result {
        let name = &frame.name;
        match &frame.kind {
            FrameKind::Range => writeln!(out, "frame {name}")?,
            FrameKind::Invocation => writeln!(out, "invocation frame {name}")?,
            FrameKind::Object { dr, drinv } => {
                let row = |table: &[u32]| join(table, " ", u32::to_string);
                writeln!(out, "class {name} level {} dr ({}) drinv ({})", dr.len(), row(dr), row(drinv))?;
            }
        }
        let Type::Struct(types) = &self.types[frame.ty] else { return Ok(()) };
        let layout = self.types.layout(frame.ty);
        for ((field, &ty), offset) in frame.fields.iter().zip(types).zip(&layout.offsets) {
            writeln!(out, "{offset:6}  {field}: {}", self.type_name(ty))?;
        }
        writeln!(out, "{:6}  bytes in all", layout.size)
    }

    pub fn type_name(&self, ty: TypeId) -> String {
        self.type_name_to(ty, DEEPEST)
    }

    fn type_name_to(&self, ty: TypeId, depth: usize) -> String {
        let list = |types: &[TypeId], between| match depth {
            0 => "...".into(),
            _ => join(types, between, |&ty| self.type_name_to(ty, depth - 1)),
        };
        let commas = |rank: u8| ",".repeat(usize::from(rank) - 1);
        match &self.types[ty] {
            Type::Void => "void".into(),
            Type::Bool => "bool".into(),
            Type::Int(bits) => format!("i{bits}"),
            Type::Real(bits) => format!("f{bits}"),
            Type::Pointer => "ptr".into(),
            Type::Routine => "routine".into(),
            Type::Struct(fields) => format!("{{{}}}", list(fields, ", ")),
            Type::Union(members) => format!("<{}>", list(members, " | ")),
            Type::Row { rank, element } => {
                format!("[{}]{}", commas(*rank), self.type_name_to(*element, depth))
            }
            Type::RowName { rank, .. } => format!("ref[{}]", commas(*rank)),
            Type::Array { element, count } => format!("{count} x {}", self.type_name_to(*element, depth)),
        }
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::Zero => "zero".into(),
            Constant::Int(value) => value.to_string(),
            Constant::Real(text) => text.to_string(),
            Constant::Global(global) => format!("@{}", self.globals[*global].name),
            Constant::Function(function) => format!("@{}", self.functions[*function].name),
            Constant::Site(site) => format!("site {}:{}", self.sites[*site].line, self.sites[*site].column),
            Constant::Bytes(bytes) => format!("\"{}\"", bytes.escape_ascii()),
            Constant::Aggregate(parts) => format!("{{{}}}", join(parts, ", ", |part| self.constant(part))),
            Constant::Row { base, uppers } => {
                format!("@{}[{}]", self.globals[*base].name, join(uppers, ", ", |upper| format!("1:{upper}")))
            }
        }
    }
}

struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let function = self.function;
        writeln!(out, "function @{} -> {}", function.name, self.program.type_name(function.result))?;
        for block in function.reverse_postorder() {
            self.write_block(out, block)?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn write_block(&self, out: &mut Formatter, block: Block) -> fmt::Result {
        let data = &self.function.blocks[block];
        write!(out, "{block}({}):", join(&data.parameters, ", ", |&value| self.typed(value)))?;
        if let Some(counted) = data.counted {
            let [from, by, to] = [counted.from, counted.by, counted.to].map(|value| self.value(value));
            write!(out, " from {from} by {by} to {to}")?;
        }
        if let Some(landing) = data.landing {
            write!(out, " lands at {landing}")?;
        }
        writeln!(out)?;
        for &value in &data.instructions {
            let instruction = &self.function.values[value];
            match instruction.op {
                Op::Constant(_) => {}
                ref op if instruction.ty == TypeId::VOID => writeln!(out, "    {}", self.op(op))?,
                ref op => writeln!(out, "    {} = {}", self.typed(value), self.op(op))?,
            }
        }
        let operands = self.values(data.terminator.operands());
        match &data.terminator {
            Terminator::Unreachable => writeln!(out, "    unreachable"),
            Terminator::Jump(target, _) => writeln!(out, "    jump {target}({operands})"),
            Terminator::Branch { then, otherwise, .. } => {
                writeln!(out, "    branch {operands}, {then}, {otherwise}")
            }
            Terminator::Switch { cases, otherwise, .. } => {
                let cases = join(cases, ", ", |(value, target)| format!("{value}: {target}"));
                writeln!(out, "    switch {operands} [{cases}], {otherwise}")
            }
            Terminator::Return(_) => writeln!(out, "    return {operands}"),
        }
    }

    fn op(&self, op: &Op) -> String {
        if let Op::Call { callee, arguments } = op {
            let callee = match *callee {
                Callee::Function(function) => format!("@{}", self.program.functions[function].name),
                Callee::Routine(routine) => self.value(routine),
                Callee::External(external) => format!("@{}", self.program.externals[external].symbol),
            };
            return format!("call {callee}({})", self.values(arguments));
        }
        let mut operands = Vec::new();
        op.for_each_operand(|value| operands.push(value));
        format!("{} {}", self.mnemonic(op), self.values(&operands)).trim_end().into()
    }

    fn mnemonic(&self, op: &Op) -> String {
        let ty = |ty: &TypeId| self.program.type_name(*ty);
        match op {
            Op::Binary(op, ..) => word(op),
            Op::Compare(comparison, ..) => word(comparison),
            Op::Intrinsic(intrinsic, _) => word(intrinsic),
            Op::Convert(conversion, _) => format!("convert.{}", word(conversion)),
            Op::Check(Check::Holds { fault, .. }) => format!("check.{}", word(fault)),
            Op::Check(check) => format!("check.{}", variant(check)),
            Op::Proved(premise) => format!("proved.{}", variant(premise)),
            Op::Field(_, n) | Op::Lower(_, n) | Op::Upper(_, n) | Op::Stride(_, n) => {
                format!("{}.{n}", variant(op))
            }
            Op::FieldAddress { field, .. } => format!("field_address.{field}"),
            Op::Unite { tag, .. } => format!("unite.{tag}"),
            Op::Routine { code, .. } => format!("routine @{},", self.program.functions[*code].name),
            Op::Generate { ty: what, placement } => format!("generate.{} {}", word(placement), ty(what)),
            Op::GenerateRow { element, placement, .. } => {
                format!("generate_row.{} {},", word(placement), ty(element))
            }
            Op::Describe { variable, .. } => format!("describe {},", self.program.variables[*variable].name),
            Op::Store { initial: true, .. } => "initialize".into(),
            Op::Access { module, invoked, .. } => {
                format!("{} {module},", if *invoked { "invoke" } else { "share" })
            }
            _ => variant(op),
        }
    }

    fn value(&self, value: Value) -> String {
        let data = &self.function.values[value];
        match (&data.op, &data.name) {
            (Op::Constant(constant), _) => self.program.constant(constant),
            (_, Some(name)) => format!("{value}.{name}"),
            _ => value.to_string(),
        }
    }

    fn values(&self, values: &[Value]) -> String {
        join(values, ", ", |&value| self.value(value))
    }

    fn typed(&self, value: Value) -> String {
        format!("{}: {}", self.value(value), self.program.type_name(self.function.values[value].ty))
    }
}

fn join<T>(items: &[T], between: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(between)
}

/// `Add(Fails)` as `add.fails`.
fn word(item: &impl fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{item:?}").replace('(', ".").replace(')', "").chars() {
        if letter.is_uppercase() && text.ends_with(char::is_alphabetic) {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

/// The name of an enum's variant, without its contents.
fn variant(item: &impl fmt::Debug) -> String {
    word(item).split(['.', ' ']).next().unwrap_or_default().into()
}
