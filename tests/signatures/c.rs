//! The C side.

use crate::signature::{Mode, Parameter, Program, Signature, Value, join};

const START: &str = r#"#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
typedef float real32;
typedef double real64;
typedef __float128 real128;
typedef _Complex float complex32;
typedef _Complex double complex64;
typedef __typeof__(__builtin_complex((real128)0, (real128)0)) complex128;
static int checks;
static void check(int holds, const char *what) { checks++; if (!holds) printf("%s reaches C wrong\n", what); }
int their_checks(void) { return checks; }
"#;

pub fn text(program: &Program) -> String {
    let structures = join(&program.structures, "", |index, fields| {
        let fields = join(fields, " ", |place, &field| format!("{} f{place};", name_of(field)));
        format!("typedef struct {{ {fields} }} s{index};\n")
    });
    format!("{START}{structures}{}", join(&program.signatures, "", functions))
}

fn functions(index: usize, signature: &Signature) -> String {
    let Signature { parameters, result, is_variadic } = signature;
    let formal = |parameter: &Parameter| {
        format!("{}{}", name_of(parameter.value.mode), if parameter.assigned.is_some() { " *" } else { "" })
    };
    let each = |separator, text: &dyn Fn(String, &Parameter) -> String| {
        join(parameters, separator, |place, parameter| text(format!("p{place}"), parameter))
    };
    let (formals, fetches) = if *is_variadic {
        let fetches = join(&parameters[1..], "", |place, parameter| {
            format!("{0} p{1} = va_arg(list, {0});\n", formal(parameter), place + 1)
        });
        let fetches = format!("va_list list; va_start(list, p0);\n{fetches}va_end(list);\n");
        (format!("{} p0, ...", formal(&parameters[0])), fetches)
    } else {
        (each(", ", &|name, parameter| format!("{} {name}", formal(parameter))), String::new())
    };
    let body = each("", &|name, Parameter { value, assigned }| match assigned {
        Some(new) => format!("{}*{name} = {};\n", checks(index, &format!("(*{name})"), value), constant(new)),
        None => checks(index, &name, value),
    });
    let variables = each("", &|name, Parameter { value, .. }| {
        format!("{} {name} = {};\n", name_of(value.mode), constant(value))
    });
    let types = each(", ", &|_, parameter| formal(parameter));
    let arguments =
        each(", ", &|name, parameter| if parameter.assigned.is_some() { format!("&{name}") } else { name });
    let changed = each("", &|name, parameter| {
        parameter.assigned.iter().map(|value| checks(index, &name, value)).collect()
    });
    let (yields, returned, result) =
        (name_of(result.mode), checks(index, "result", result), constant(result));
    format!(
        "{yields} callee{index}({formals}) {{\n{fetches}{body}return {result};\n}}
void caller{index}({yields} (*f)({types})) {{\n{variables}{yields} result = f({arguments});\n{returned}{changed}}}\n"
    )
}

fn checks(index: usize, name: &str, value: &Value) -> String {
    let select = |whole: &str, mode, place: usize| match mode {
        Mode::Compl(_) => format!("{} {whole}", ["__real__", "__imag__"][place]),
        _ => format!("{whole}.f{place}"),
    };
    join(&value.leaves(name, &select), "", |_, (part, value)| {
        let holds = match value.mode {
            Mode::Text => format!("!strcmp({part}, {})", constant(value)),
            _ => format!("{part} == {}", constant(value)),
        };
        format!("check({holds}, \"{index}: {part}\");\n")
    })
}

fn name_of(mode: Mode) -> String {
    match mode {
        Mode::Int(_) => format!("int{}_t", mode.bits()),
        Mode::Bits(_) => format!("uint{}_t", mode.bits()),
        Mode::Real(_) => format!("real{}", mode.bits()),
        Mode::Compl(_) => format!("complex{}", mode.bits()),
        Mode::Bool => "_Bool".into(),
        Mode::Char => "char".into(),
        Mode::Struct(index) => format!("s{index}"),
        Mode::Text => "const char *".into(),
    }
}

fn constant(value: &Value) -> String {
    let (name, number) = (name_of(value.mode), value.number);
    let parts = join(&value.parts, ", ", |_, part| constant(part));
    match value.mode {
        Mode::Real(_) => format!("({name}){number} / 7"),
        Mode::Compl(_) => format!("__builtin_complex({parts})"),
        Mode::Struct(_) => format!("({name}){{{parts}}}"),
        Mode::Text => format!("\"t{number}\""),
        _ => format!("({name}){number}L"),
    }
}
