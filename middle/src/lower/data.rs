//! Globals: static storage, constant data, and the symbols of other objects.

use super::Lowerer;
use crate::mir::{Constant, Global, GlobalId, Linkage, Type, TypeId};

impl Lowerer<'_> {
    /// `stem`, with a number if it is taken.
    pub(super) fn unique_name(&mut self, stem: String) -> String {
        let uses = self.made.names.entry(stem.clone()).or_default();
        *uses += 1;
        if *uses == 1 { stem } else { format!("{stem}_{uses}") }
    }

    pub(super) fn global(&mut self, stem: String, ty: TypeId, initial: Constant, constant: bool) -> GlobalId {
        let name = self.unique_name(stem);
        self.mir.globals.push(Global {
            name,
            linkage: Linkage::Internal,
            ty,
            initial: Some(initial),
            constant,
        })
    }

    /// A constant global with that content.
    pub(super) fn data(&mut self, stem: &str, ty: TypeId, content: Constant) -> GlobalId {
        let key = (ty, content);
        if let Some(&global) = self.made.data.get(&key) {
            return global;
        }
        let global = self.global(format!(".{stem}"), ty, key.1.clone(), true);
        self.made.data.insert(key, global);
        global
    }

    pub(super) fn array(&mut self, stem: &str, element: TypeId, parts: Vec<Constant>) -> GlobalId {
        let ty = self.mir.types.intern(Type::Array { element, count: parts.len() as u64 });
        self.data(stem, ty, Constant::Aggregate(parts))
    }

    pub(super) fn bytes(&mut self, stem: &str, bytes: &[u8]) -> GlobalId {
        let ty = self.mir.types.intern(Type::Array { element: TypeId::I8, count: bytes.len() as u64 });
        self.data(stem, ty, Constant::Bytes(bytes.into()))
    }

    /// The address of code or data in another object.
    pub(super) fn import(&mut self, symbol: String) -> Constant {
        Constant::Global(*self.made.imports.entry(symbol).or_insert_with_key(|name| {
            let (name, linkage) = (name.clone(), Linkage::Exported);
            self.mir.globals.push(Global { name, linkage, ty: TypeId::I8, initial: None, constant: false })
        }))
    }
}
