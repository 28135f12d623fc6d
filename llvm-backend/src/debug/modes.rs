//! Modes as DWARF's types. They are written as IR text, since LLVM's C interface cannot describe a row whose
//! bounds are in a descriptor, nor a union with a tag.

use crate::Emit;
use crate::layout::{before, stride, upper};
use crate::machine::Machine;
use cranelift_entity::PrimaryMap;
use inkwell::context::Context;
use inkwell::values::MetadataValue;
use middle::mir::{Description, DescriptionId, Form, Program, Type};

pub fn translate<'ctx>(
    context: &'ctx Context,
    machine: &Machine,
    program: &Program,
) -> Emit<PrimaryMap<DescriptionId, MetadataValue<'ctx>>> {
    if program.descriptions.is_empty() {
        return Ok(PrimaryMap::new());
    }
    let mut text = format!("!modes = !{{{}}}\n", list(program.descriptions.keys().map(node)));
    for (id, description) in &program.descriptions {
        text += &format!("{} = {}\n", node(id), describe(program, description));
    }
    // The nodes belong to the context, and outlive the module.
    Ok(machine.parse(context, &text)?.get_global_metadata("modes").into_iter().collect())
}

fn describe(program: &Program, description: &Description) -> String {
    let (ty, layout) = (&program.types[description.ty], program.types.layout(description.ty));
    let head = format!("name: {}, size: {}", quote(&description.name), 8 * layout.size);
    let basic = |encoding: &str| format!("!DIBasicType({head}, encoding: DW_ATE_{encoding})");
    let structure = |members: String| {
        format!("distinct !DICompositeType(tag: DW_TAG_structure_type, {head}, elements: !{{{members}}})")
    };
    let size = |id: DescriptionId| program.types.layout(program.descriptions[id].ty).size;
    match (&description.form, ty) {
        (Form::Bits, _) => basic("unsigned"),
        (Form::Character, _) => basic("unsigned_char"),
        (Form::Plain, Type::Int(_)) => basic("signed"),
        (Form::Plain, Type::Real(128)) => {
            // The debugger tells binary128 from C's `long double` by its name.
            let real = r#"!DIBasicType(name: "_Float128", size: 128, encoding: DW_ATE_float)"#;
            format!(
                "!DIDerivedType(tag: DW_TAG_typedef, name: {}, baseType: {real})",
                quote(&description.name)
            )
        }
        (Form::Plain, Type::Real(_)) => basic("float"),
        (Form::Plain, Type::Bool) => basic("boolean"),
        (Form::Plain, Type::Pointer) => pointer("null"),
        (Form::Plain, Type::Routine) => {
            let code = pointer("!DISubroutineType(types: !{null})");
            structure(list([member("code", &code, 0, 8, ""), member("environ", &pointer("null"), 8, 8, "")]))
        }
        (Form::Plain, _) => structure(String::new()),
        (Form::Name(referent), _) => pointer(&node(*referent)),
        (Form::Row(element), _) => {
            let word = |scalar: usize, more: &str| {
                format!(
                    "!DIExpression(DW_OP_push_object_address, DW_OP_plus_uconst, {}, DW_OP_deref{more})",
                    8 * scalar
                )
            };
            let dimensions = (0..program.types.rank(description.ty).unwrap_or(0)).map(|n| {
                let lower = word(before(n), ", DW_OP_plus_uconst, 1");
                format!(
                    "!DISubrange(lowerBound: {lower}, upperBound: {}, stride: {})",
                    word(upper(n), ""),
                    word(stride(n), "")
                )
            });
            let (element, base, dimensions) = (node(*element), word(0, ""), list(dimensions));
            format!(
                "!DICompositeType(tag: DW_TAG_array_type, baseType: {element}, dataLocation: {base}, elements: !{{{dimensions}}})"
            )
        }
        (Form::Struct(fields), _) => {
            structure(list(fields.iter().zip(&layout.offsets).filter_map(|((name, field), &offset)| {
                field.map(|field| member(name, &node(field), offset, size(field), ""))
            })))
        }
        (Form::Union(members), _) => {
            let word = r#"!DIBasicType(name: "tag", size: 64, encoding: DW_ATE_unsigned)"#;
            let tag = member("", word, 0, 8, ", flags: DIFlagArtificial");
            let variants = list(members.iter().map(|&(tag, mode)| {
                let chosen = format!(", extraData: i64 {}", tag as i64);
                member(&program.descriptions[mode].name, &node(mode), layout.offsets[0], size(mode), &chosen)
            }));
            structure(format!(
                "!DICompositeType(tag: DW_TAG_variant_part, discriminator: {tag}, elements: !{{{variants}}})"
            ))
        }
    }
}

fn member(name: &str, ty: &str, offset: u64, size: u64, more: &str) -> String {
    let (name, offset, size) = (quote(name), 8 * offset, 8 * size);
    format!(
        "!DIDerivedType(tag: DW_TAG_member, name: {name}, baseType: {ty}, offset: {offset}, size: {size}{more})"
    )
}

fn pointer(to: &str) -> String {
    format!("!DIDerivedType(tag: DW_TAG_pointer_type, baseType: {to}, size: 64)")
}

fn node(id: DescriptionId) -> String {
    format!("!{}", id.as_u32())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.bytes().map(|byte| format!("\\{byte:02x}")).collect::<String>())
}
