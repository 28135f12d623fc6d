//! The data that only the link can settle, since any object may bear on it.

use frontend::interface::{Manifest, Pragmats};
use middle::mir::{Constant, Global, Linkage, Program, Type, TypeId};

/// An object that defines it, if there is any. The manifests come in the order of their packets.
pub fn object(manifests: &[&Manifest]) -> Result<Option<Vec<u8>>, llvm_backend::Error> {
    let mut program = Program::default();
    let pragmats = manifests.iter().fold(Pragmats::default(), |all, it| all.followed_by(&it.pragmats));
    if pragmats != Pragmats::default() {
        define_pragmats(&mut program, &pragmats);
    }
    for symbol in manifests.iter().flat_map(|manifest| &manifest.awaited_inners) {
        let is_in_egg = manifests.iter().flat_map(|it| &it.inners).any(|inner| inner.symbol == *symbol);
        define(&mut program, symbol, TypeId::I8, Constant::Int(is_in_egg.into()));
    }
    if program.globals.is_empty() {
        return Ok(None);
    }
    Ok(Some(
        llvm_backend::compile(&program, &Default::default(), llvm_backend::Output::Object)?.pieces.remove(0),
    ))
}

/// As the runtime's `pragmats` reads them.
fn define_pragmats(program: &mut Program, pragmats: &Pragmats) {
    let echoes: String = pragmats.echoes.iter().map(|line| format!("{line}\n")).collect();
    let numbers = [
        pragmats.precision.unwrap_or(0).into(),
        pragmats.drops_assertions().into(),
        pragmats.regression.into(),
        echoes.len() as i128,
    ];
    let text = program.types.intern(Type::Array { element: TypeId::I8, count: echoes.len() as u64 });
    let ty = program.types.intern(Type::Struct([&numbers.map(|_| TypeId::I64)[..], &[text]].concat()));
    let parts = numbers.map(Constant::Int).into_iter().chain([Constant::Bytes(echoes.as_bytes().into())]);
    define(program, "a68_pragmats", ty, Constant::Aggregate(parts.collect()));
}

fn define(program: &mut Program, symbol: &str, ty: TypeId, content: Constant) {
    let (name, initial) = (symbol.into(), Some(content));
    program.globals.push(Global { name, linkage: Linkage::Exported, ty, initial, constant: true });
}
