//! Works out the plain values that are known at compile time.

use crate::mir::Constant;
use frontend::modes::{Mode, ModeId};
use frontend::typed::{DeclarationId, Denotation, Environ, Primitive, Program, UnitId, UnitKind};

/// The yield of `unit`, if elaborating it could neither fail nor do anything else.
/// `known` gives the declarations that are constants.
pub fn plain(
    program: &Program,
    known: &impl Fn(DeclarationId) -> Option<Constant>,
    unit: UnitId,
) -> Option<Constant> {
    let unit = &program.units[prelude_source(program, unit)];
    let apply = |operator: UnitId, operands: &[UnitId]| {
        let name = builtin(program, operator)?;
        let operands = operands.iter().map(|&operand| plain(program, known, operand));
        fold(program, name, &operands.collect::<Option<Vec<_>>>()?, unit.mode)
    };
    match &unit.kind {
        UnitKind::Denotation(Denotation::Bool(value)) => Some(Constant::Int((*value).into())),
        UnitKind::Denotation(Denotation::Char(value)) => Some(Constant::Int((*value).into())),
        UnitKind::Denotation(Denotation::Integer(value)) => Some(Constant::Int(value.cast_signed())),
        UnitKind::Denotation(Denotation::Real(text)) => Some(Constant::Real(text.clone())),
        UnitKind::Applied { declaration, environ: Environ::Lexical | Environ::Invocation { .. } } => {
            known(*declaration)
        }
        UnitKind::Call { routine, arguments } => apply(*routine, arguments),
        UnitKind::Widen { operand, by } => apply(program.prelude[by], &[*operand]),
        _ => None,
    }
}

/// Any value would do, but programs for Genie meet its 1 for an INT, as in `[~] INT` or a choice with no `ELSE`.
pub fn skip(program: &Program, mode: ModeId) -> Constant {
    match &program.modes[mode] {
        Mode::Int(..=1) => Constant::Int(1),
        Mode::Struct(fields) if !program.modes.is_opaque(mode) => {
            let parts: Vec<_> = fields.iter().map(|field| skip(program, field.mode)).collect();
            if parts.iter().all(|part| *part == Constant::Zero) {
                Constant::Zero
            } else {
                Constant::Aggregate(parts)
            }
        }
        _ => Constant::Zero,
    }
}

fn fold(program: &Program, name: &str, operands: &[Constant], mode: ModeId) -> Option<Constant> {
    use Constant::{Int, Real};
    match (&program.modes[mode], name, operands) {
        (Mode::Real(_), "neg", [Real(text)]) if !text.starts_with('-') => {
            Some(Real(format!("-{text}").into()))
        }
        (Mode::Real(_), "convert", [Int(value)]) => Some(Real(format!("{value}.0").into())),
        (&Mode::Int(size @ ..=1), ..) => {
            let value = match (name, operands) {
                ("convert", &[Int(a)]) => a,
                ("neg", &[Int(a)]) => a.checked_neg()?,
                ("add", &[Int(a), Int(b)]) => a.checked_add(b)?,
                ("sub", &[Int(a), Int(b)]) => a.checked_sub(b)?,
                ("mul", &[Int(a), Int(b)]) => a.checked_mul(b)?,
                ("over", &[Int(a), Int(b)]) => a.checked_div(b)?,
                _ => return None,
            };
            fits(value, width(size)).then_some(Int(value))
        }
        _ => None,
    }
}

/// The bits in an unboxed mode of that size.
pub fn width(size: i8) -> u8 {
    16 << (size + 2)
}

pub fn fits(value: i128, bits: u8) -> bool {
    wrap(value, bits) == value
}

/// The signed number that has the same low bits.
pub fn wrap(value: i128, bits: u8) -> i128 {
    value << (128 - bits) >> (128 - bits)
}

/// The unit that a prelude identifier or operator stands for; any other unit stands for itself.
pub fn prelude_source(program: &Program, mut unit: UnitId) -> UnitId {
    while let UnitKind::Applied { declaration, .. } = &program.units[unit].kind
        && let Some(&source) = program.prelude.get(declaration)
    {
        unit = source;
    }
    unit
}

/// The name of the open code that `routine` stands for.
pub fn builtin(program: &Program, routine: UnitId) -> Option<&str> {
    match &program.units[prelude_source(program, routine)].kind {
        UnitKind::Primitive(Primitive::Builtin(name)) => Some(name),
        _ => None,
    }
}
