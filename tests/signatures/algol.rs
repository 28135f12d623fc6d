//! The ALGOL 68 side. It calls each `callee`, and hands each `caller` a routine of the same mode.

use crate::signature::{Language, Mode, Parameter, Program, Signature, Value, join};

pub fn text(program: &Program) -> String {
    let language = if program.language == Language::C { "C" } else { "FORTRAN" };
    let structures = join(&program.structures, "", |index, fields| {
        let fields = join(fields, ", ", |place, &field| format!("{} f{place}", declarer(field)));
        format!("MODE S{index} = STRUCT ({fields});\n")
    });
    let calls = join(&program.signatures, "", |index, signature| calls(index, signature, language));
    format!(
        r#"{structures}INT checks := 0;
PROC check = (BOOL holds, STRING what) VOID: (checks +:= 1; (NOT holds | print ((what, " arrives wrong", newline))));
{calls}PROC INT their checks = NEST {language} "their_checks";
print ((whole (checks + their checks, 0), " checks", newline))
"#
    )
}

fn calls(index: usize, signature: &Signature, language: &str) -> String {
    let Signature { parameters, result, .. } = signature;
    let formal = |parameter: &Parameter| {
        format!(
            "{}{}",
            if parameter.assigned.is_some() { "REF " } else { "" },
            declarer(parameter.value.mode)
        )
    };
    let each = |separator, text: &dyn Fn(String, &Parameter) -> String| {
        join(parameters, separator, |place, parameter| text(format!("p{place}"), parameter))
    };
    let (modes, yields) = (each(", ", &|_, parameter| formal(parameter)), declarer(result.mode));
    let variables = each("", &|name, Parameter { value, assigned }| match assigned {
        Some(_) => format!("{} {name} := {};\n", declarer(value.mode), denotation(value)),
        None => String::new(),
    });
    let arguments = each(", ", &|name, Parameter { value, assigned }| match assigned {
        Some(_) => name,
        None => denotation(value),
    });
    let changed = each("", &|name, parameter| {
        parameter.assigned.iter().map(|value| checks(index, &name, value)).collect()
    });
    let formals = each(", ", &|name, parameter| format!("{} {name}", formal(parameter)));
    let body = each("", &|name, Parameter { value, assigned }| {
        let assignation = assigned.as_ref().map(|new| format!("{name} := {};\n", denotation(new)));
        checks(index, &name, value) + &assignation.unwrap_or_default()
    });
    let (returned, result) = (checks(index, "result", result), denotation(result));
    format!(
        r#"BEGIN MODE F = PROC ({modes}) {yields};
F callee = NEST {language} "callee{index}"; PROC (F) VOID caller = NEST {language} "caller{index}";
{variables}{yields} result = callee ({arguments});
{returned}{changed}caller (({formals}) {yields}: ({body}{result}))
END;
"#
    )
}

fn checks(index: usize, name: &str, value: &Value) -> String {
    let select = |whole: &str, mode, place: usize| match mode {
        Mode::Compl(_) => format!("{} OF {whole}", ["re", "im"][place]),
        _ => format!("f{place} OF {whole}"),
    };
    join(&value.leaves(name, &select), "", |_, (part, value)| {
        let holds = match value.mode {
            Mode::Char => format!("ABS {part} = {}", value.number),
            _ => format!("{part} = ({})", denotation(value)),
        };
        format!("check ({holds}, \"{index}: {part}\");\n")
    })
}

fn declarer(mode: Mode) -> String {
    match mode {
        Mode::Int(size) => sized(size, "INT"),
        Mode::Bits(size) => sized(size, "BITS"),
        Mode::Real(size) => sized(size, "REAL"),
        Mode::Compl(size) => sized(size, "COMPL"),
        Mode::Bool => "BOOL".into(),
        Mode::Char => "CHAR".into(),
        Mode::Struct(index) => format!("S{index}"),
        Mode::Text => "STRING".into(),
    }
}

fn denotation(value: &Value) -> String {
    let (number, sign) = (value.number, if value.number < 0 { "-" } else { "" });
    match value.mode {
        Mode::Int(size) => format!("{sign}{}", sized(size, &number.abs().to_string())),
        Mode::Bits(size) => {
            sized(size, &format!("16r{:x}", number as u64 & u64::MAX >> (64 - value.mode.bits())))
        }
        Mode::Real(size) => {
            format!("{sign}{} / {}", sized(size, &format!("{}.0", number.abs())), sized(size, "7.0"))
        }
        Mode::Bool => if number == 1 { "TRUE" } else { "FALSE" }.into(),
        Mode::Char => format!("REPR {number}"),
        Mode::Text => format!("\"t{number}\""),
        // There is no display of one field.
        Mode::Struct(_) if value.parts.len() == 1 => {
            format!("({} one; f0 OF one := {}; one)", declarer(value.mode), denotation(&value.parts[0]))
        }
        Mode::Compl(_) | Mode::Struct(_) => {
            format!("({})", join(&value.parts, ", ", |_, part| denotation(part)))
        }
    }
}

fn sized(size: i8, word: &str) -> String {
    format!("{}{word}", if size < 0 { "SHORT " } else { "LONG " }.repeat(size.unsigned_abs().into()))
}
