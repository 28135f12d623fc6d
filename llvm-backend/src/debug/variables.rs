//! Variables in DWARF, and the ranges of a function in which they are seen.
//!
//! inkwell's types cannot hold the nodes that `modes` makes, so this calls LLVM's C interface.

use super::DebugInfo;
use inkwell::basic_block::BasicBlock;
use inkwell::debug_info::{AsDIScope, DIScope, DISubprogram};
use inkwell::llvm_sys::core::{LLVMGlobalSetMetadata, LLVMValueAsMetadata};
use inkwell::llvm_sys::debuginfo::{
    LLVMDIBuilderCreateAutoVariable, LLVMDIBuilderCreateGlobalVariableExpression,
    LLVMDIBuilderCreateParameterVariable, LLVMDIBuilderInsertDeclareRecordAtEnd,
};
use inkwell::values::{AsValueRef, GlobalValue, PointerValue};
use middle::mir::{Reach, SourcePlace, Variable};

const DW_OP_DEREF: i64 = 6;

/// The ranges of one function that have variables, in the order in which they start.
#[derive(Default)]
pub struct Ranges<'ctx>(Vec<Range<'ctx>>);

struct Range<'ctx> {
    start: SourcePlace,
    end: SourcePlace,
    parent: Option<usize>,
    scope: DIScope<'ctx>,
}

impl<'ctx> Ranges<'ctx> {
    /// The innermost one round a place, and its file.
    pub(super) fn around(&self, place: SourcePlace) -> Option<(DIScope<'ctx>, u32)> {
        self.find(place, place).map(|index| (self.0[index].scope, self.0[index].start.file))
    }

    fn find(&self, start: SourcePlace, end: SourcePlace) -> Option<usize> {
        let last = self.0.partition_point(|range| range.start <= start).checked_sub(1);
        std::iter::successors(last, |&index| self.0[index].parent).find(|&index| end <= self.0[index].end)
    }
}

impl<'ctx> DebugInfo<'ctx, '_> {
    pub fn ranges<'a>(
        &self,
        function: DISubprogram<'ctx>,
        variables: impl Iterator<Item = &'a Variable>,
    ) -> Ranges<'ctx> {
        let bounds = variables.filter_map(|variable| {
            if let Reach::Range(start, end) = variable.reach { Some((start, end)) } else { None }
        });
        let mut bounds: Vec<_> = bounds.collect();
        bounds.sort_by_key(|&(start, end)| (start, std::cmp::Reverse(end)));
        bounds.dedup();
        let mut ranges = Ranges::default();
        for (start, end) in bounds {
            let parent = ranges.find(start, end);
            let outer = parent.map_or(function.as_debug_info_scope(), |parent| ranges.0[parent].scope);
            let block = self.builder.create_lexical_block(
                outer,
                self.files[start.file as usize],
                start.line,
                start.column,
            );
            ranges.0.push(Range { start, end, parent, scope: block.as_debug_info_scope() });
        }
        ranges
    }

    /// Says that a variable is in `storage`, or else where a pointer in `storage` points.
    pub fn declare(
        &self,
        variable: &Variable,
        (function, ranges): (DISubprogram<'ctx>, &Ranges<'ctx>),
        (storage, indirect): (PointerValue<'ctx>, bool),
        block: BasicBlock<'ctx>,
    ) {
        let range =
            if let Reach::Range(start, end) = variable.reach { ranges.find(start, end) } else { None };
        let scope = range.map_or(function.as_debug_info_scope(), |range| ranges.0[range].scope);
        let place = self.program.sites[variable.site];
        let location =
            self.builder.create_debug_location(self.context, place.line, place.column, scope, None);
        let expression =
            self.builder.create_expression(indirect.then_some(DW_OP_DEREF).into_iter().collect());
        let (builder, scope, file) =
            (self.builder.as_mut_ptr(), scope.as_mut_ptr(), self.files[place.file as usize].as_mut_ptr());
        let (name, length) = (variable.name.as_ptr().cast(), variable.name.len());
        // SAFETY: all the nodes are of this context, and the name has `length` bytes.
        unsafe {
            let mode = LLVMValueAsMetadata(self.modes[variable.description].as_value_ref());
            let declared = match variable.reach {
                Reach::Parameter(number) => LLVMDIBuilderCreateParameterVariable(
                    builder, scope, name, length, number, file, place.line, mode, 1, 0,
                ),
                _ => LLVMDIBuilderCreateAutoVariable(
                    builder, scope, name, length, file, place.line, mode, 1, 0, 0,
                ),
            };
            let (expression, location) = (expression.as_mut_ptr(), location.as_mut_ptr());
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                builder,
                storage.as_value_ref(),
                declared,
                expression,
                location,
                block.as_mut_ptr(),
            );
        }
    }

    pub fn declare_global(&self, variable: &Variable, global: GlobalValue<'ctx>) {
        let place = self.program.sites[variable.site];
        let (builder, file) = (self.builder.as_mut_ptr(), self.files[place.file as usize].as_mut_ptr());
        let (name, length) = (variable.name.as_ptr().cast(), variable.name.len());
        let expression = self.builder.create_expression(Vec::new()).as_mut_ptr();
        // SAFETY: all the nodes are of this context, and the name has `length` bytes.
        unsafe {
            let mode = LLVMValueAsMetadata(self.modes[variable.description].as_value_ref());
            let declared = LLVMDIBuilderCreateGlobalVariableExpression(
                builder,
                file,
                name,
                length,
                name,
                0,
                file,
                place.line,
                mode,
                1,
                expression,
                std::ptr::null_mut(),
                0,
            );
            LLVMGlobalSetMetadata(global.as_value_ref(), self.context.get_kind_id("dbg"), declared);
        }
    }
}
