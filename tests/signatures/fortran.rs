//! The FORTRAN side.

use crate::signature::{Mode, Parameter, Program, Signature, Value, join};

const CHECKING: &str = "integer :: checks = 0
contains
subroutine check(holds, what)
logical holds
character(*) what
checks = checks + 1
if (.not. holds) print *, what, ' reaches FORTRAN wrong'
end
end module
integer function their_checks()
use shared
their_checks = checks
end
";

pub fn text(program: &Program) -> String {
    let structures = join(&program.structures, "", |index, fields| {
        let fields = join(fields, "", |place, &field| format!("{} f{place}\n", name_of(field)));
        format!("type s{index}\nsequence\n{fields}end type\n")
    });
    format!("module shared\n{structures}{CHECKING}{}", join(&program.signatures, "", procedures))
}

fn procedures(index: usize, signature: &Signature) -> String {
    let Signature { parameters, result, .. } = signature;
    let each = |separator, text: &dyn Fn(String, &Parameter) -> String| {
        join(parameters, separator, |place, parameter| text(format!("p{place}"), parameter))
    };
    let names = each(",", &|name, _| name);
    let formals = each("", &|name, parameter| format!("{} {name}\n", name_of(parameter.value.mode)));
    let body = each("", &|name, Parameter { value, assigned }| {
        checks(index, &name, value) + &assigned.iter().map(|new| assignments(&name, new)).collect::<String>()
    });
    let variables = each("", &|name, Parameter { value, .. }| match value.mode {
        Mode::Text => format!("character(len({})) {name}\n", constant(value)),
        mode => format!("{} {name}\n", name_of(mode)),
    });
    let values = each("", &|name, parameter| assignments(&name, &parameter.value));
    let changed = each("", &|name, parameter| {
        parameter.assigned.iter().map(|value| checks(index, &name, value)).collect()
    });
    let (yields, returned, result) =
        (name_of(result.mode), checks(index, "r", result), assignments("r", result));
    format!(
        "function callee{index}({names}) result(r)\nuse shared\n{yields} r\n{formals}{body}{result}end
subroutine caller{index}(f)\nuse shared\n{yields}, external :: f\n{yields} r\n{variables}{values}r = f({names})
{returned}{changed}end\n"
    )
}

fn leaves<'a>(name: &str, value: &'a Value) -> Vec<(String, &'a Value)> {
    value.leaves(name, &|whole, mode, place| match mode {
        Mode::Compl(_) => format!("{whole}%{}", ["re", "im"][place]),
        _ => format!("{whole}%f{place}"),
    })
}

fn assignments(name: &str, value: &Value) -> String {
    join(&leaves(name, value), "", |_, (part, value)| format!("{part} = {}\n", constant(value)))
}

fn checks(index: usize, name: &str, value: &Value) -> String {
    join(&leaves(name, value), "", |_, (part, value)| {
        let holds = match value.mode {
            Mode::Bool => format!("{part} .eqv. {}", constant(value)),
            Mode::Text => format!("{part} // '.' == {} // '.'", constant(value)),
            _ => format!("{part} == {}", constant(value)),
        };
        format!("call check({holds}, '{index}: {part}')\n")
    })
}

fn name_of(mode: Mode) -> String {
    let kind = mode.bits() / 8;
    match mode {
        Mode::Int(_) | Mode::Bits(_) => format!("integer({kind})"),
        Mode::Real(_) => format!("real({kind})"),
        Mode::Compl(_) => format!("complex({kind})"),
        Mode::Bool => "logical".into(),
        Mode::Char => "character".into(),
        Mode::Struct(index) => format!("type(s{index})"),
        Mode::Text => "character(*)".into(),
    }
}

/// Of a value that has no parts.
fn constant(value: &Value) -> String {
    let (number, kind) = (value.number, value.mode.bits() / 8);
    match value.mode {
        Mode::Real(_) => format!("({number}.0_{kind} / 7)"),
        Mode::Bool => if number == 1 { ".true." } else { ".false." }.into(),
        Mode::Char => format!("char({number})"),
        Mode::Text => format!("'t{number}'"),
        _ => format!("({number}_{kind})"),
    }
}
