//! The calling conventions: how each parameter and result travels, and what LLVM may assume of an external.

use crate::layout::Layouts;
use inkwell::context::Context;
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum, FunctionType};
use middle::mir::{Convention, Effects, External, Type, TypeId, Types};

/// A result with more scalars than this comes back through a pointer.
const MOST_RETURNED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    /// Each scalar by itself; as a result, several make one LLVM structure.
    Scalars,
    /// A pointer to a copy. For a result, it goes before the arguments.
    Pointer,
    /// C's `float _Complex`.
    Vector,
}

pub struct Signature<'ctx> {
    pub ty: FunctionType<'ctx>,
    pub parameters: Vec<Passing>,
    pub result: Passing,
    /// In IR text, for each LLVM parameter, and then for the result.
    pub attributes: Vec<&'static str>,
    pub result_attributes: &'static str,
}

impl<'ctx> Signature<'ctx> {
    /// With no convention, that of the program's own functions.
    pub fn new(
        context: &'ctx Context,
        layouts: &Layouts<'ctx, '_>,
        types: &Types,
        convention: Option<Convention>,
        parameters: &[TypeId],
        result: TypeId,
    ) -> Self {
        let vector = context.f32_type().vec_type(2);
        let mut llvm: Vec<(BasicTypeEnum, &str)> = Vec::new();
        if convention == Some(Convention::Runtime) {
            llvm.push((layouts.pointer.into(), ""));
        }
        let returned = match passing(types, convention, result) {
            Passing::Scalars if layouts.scalars(result).len() > MOST_RETURNED => Passing::Pointer,
            other => other,
        };
        if returned == Passing::Pointer {
            llvm.push((layouts.pointer.into(), "noalias nocapture"));
        }
        let passed: Vec<Passing> = parameters.iter().map(|&ty| passing(types, convention, ty)).collect();
        for (&ty, passing) in parameters.iter().zip(&passed) {
            match passing {
                Passing::Scalars => {
                    llvm.extend(layouts.scalars(ty).iter().map(|scalar| (scalar.ty, extension(scalar.ty))));
                }
                Passing::Pointer if convention == Some(Convention::C) => {
                    llvm.push((layouts.pointer.into(), "byval([2 x fp128]) align 16"));
                }
                Passing::Pointer => llvm.push((layouts.pointer.into(), "nocapture readonly")),
                Passing::Vector => llvm.push((vector.into(), "")),
            }
        }
        let inputs: Vec<BasicMetadataTypeEnum> = llvm.iter().map(|&(ty, _)| ty.into()).collect();
        let outputs: Vec<BasicTypeEnum> = layouts.scalars(result).iter().map(|scalar| scalar.ty).collect();
        let ty = match (returned, &outputs[..]) {
            (Passing::Pointer, _) | (_, []) => context.void_type().fn_type(&inputs, false),
            (Passing::Vector, _) => vector.fn_type(&inputs, false),
            (_, [one]) => one.fn_type(&inputs, false),
            (_, several) => context.struct_type(several, false).fn_type(&inputs, false),
        };
        let result_attributes = if result == TypeId::BOOL { "zeroext" } else { "" };
        let attributes = llvm.into_iter().map(|(_, attributes)| attributes).collect();
        Self { ty, parameters: passed, result: returned, attributes, result_attributes }
    }

    /// The same for a C function that may turn out to take further arguments, as `printf` does.
    pub fn variadic(mut self, context: &'ctx Context) -> Self {
        let inputs = self.ty.get_param_types();
        self.ty = match self.ty.get_return_type() {
            Some(result) => result.fn_type(&inputs, true),
            None => context.void_type().fn_type(&inputs, true),
        };
        self
    }
}

fn passing(types: &Types, convention: Option<Convention>, ty: TypeId) -> Passing {
    match (convention, &types[ty], types.layout(ty).size) {
        (None, ..) | (_, Type::Void | Type::Bool | Type::Pointer, _) => Passing::Scalars,
        (Some(Convention::Runtime), Type::Int(_) | Type::Real(_), ..=8) => Passing::Scalars,
        (Some(Convention::Runtime), ..) | (Some(Convention::C), Type::Struct(_), 32) => Passing::Pointer,
        (Some(Convention::C), Type::Struct(_), 8) => Passing::Vector,
        (Some(Convention::C), ..) => Passing::Scalars,
    }
}

fn extension(ty: BasicTypeEnum) -> &'static str {
    match ty {
        BasicTypeEnum::IntType(integer) if integer.get_bit_width() <= 8 => "zeroext",
        BasicTypeEnum::IntType(integer) if integer.get_bit_width() == 16 => "signext",
        _ => "",
    }
}

/// What LLVM may assume of a call of an external, as attributes in IR text.
pub fn assumptions(external: &External) -> &'static str {
    let Effects { pure, ref writes, calls, stops, .. } = external.effects;
    match external.convention {
        _ if calls && stops => "noreturn",
        Convention::C if calls => "nobuiltin",
        _ if calls => "",
        _ if stops => "noreturn cold nomerge memory(read, inaccessiblemem: readwrite)",
        // LLVM only pairs these two. Others it would rewrite or fold, and round otherwise than the library does.
        Convention::C if pure && matches!(&*external.symbol, "sin" | "cos") => {
            "nounwind willreturn nocallback nosync memory(none)"
        }
        Convention::C if pure => "nobuiltin nounwind willreturn nocallback nosync memory(none)",
        Convention::Runtime if writes.is_empty() => {
            "nounwind nocallback nosync memory(read, argmem: readwrite, inaccessiblemem: readwrite)"
        }
        _ => "nounwind nocallback nosync",
    }
}
