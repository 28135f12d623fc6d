//! Cuts a very long function into pieces that run one after another.
//!
//! LLVM's time and memory grow faster than the size of a function. A particular program of 20,000 phrases becomes
//! `piece1 (carrier); piece2 (carrier); …`, and the pieces are compiled apart, on all cores.
//!
//! Why it is right: a cut is made only before a block that every way to the end passes, and from beyond which no jump
//! leads back. So each piece is entered once, at its start. A value that a later piece uses is stored in the carrier
//! where it is defined, and cleared for the collector after its last use. Storage then outlives its piece, so it all goes to the heap, until `place` has looked at it.

use super::holds::{HOLD, HOLD_SLOT};
use crate::analysis::Analyses;
use crate::mir::{
    Block, BlockData, Callee, Constant, Copier, Dominators, Function, FunctionId, Linkage, Op, Placement,
    Premise, Program, Site, Terminator, Type, TypeId, Value,
};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

/// A function is cut if it has room for this many pieces.
const FEWEST: usize = 4;

pub fn run(program: &mut Program, _: &mut Analyses) -> bool {
    let mut changed = false;
    for id in program.functions.keys() {
        let (function, room) = (&program.functions[id], program.limits.part);
        let size: usize = function.blocks.values().map(|data| data.instructions.len()).sum();
        if size > FEWEST * room && can_be_cut(program, function) {
            program.edit(id, |program, function| split(program, function, room));
            changed = true;
        }
    }
    changed
}

/// A landing, a debugger and what is held for foreign code all need the one activation.
fn can_be_cut(program: &Program, function: &Function) -> bool {
    let is_hold = |(_, value)| match *function.op(value) {
        Op::Call { callee: Callee::External(id), .. } => {
            [HOLD, HOLD_SLOT].contains(&&*program.externals[id].symbol)
        }
        _ => false,
    };
    function.site.is_some()
        && program.variables.is_empty()
        && function.blocks.values().all(|data| data.landing.is_none())
        && !function.instructions().any(is_hold)
}

fn split(program: &mut Program, function: &mut Function, room: usize) {
    shorten_blocks(function, room);
    let mut pieces = pieces(function, room);
    if pieces.len() < 2 {
        return;
    }
    for index in 1..pieces.len() {
        let [earlier, later] = pieces.get_disjoint_mut([index - 1, index]).expect("they are neighbours");
        part(function, earlier, later);
    }
    let site = function.site.map_or(Site::Caller, Site::Source);
    let parameters = std::mem::take(&mut function.blocks[Function::ENTRY].parameters);
    let Carrier { fields, ty: carrier, dead } = carried(program, function, &pieces);
    let last = pieces.len() - 1;
    let callees: Vec<(FunctionId, TypeId)> = (0..=last)
        .map(|index| {
            let result = if index == last { function.result } else { TypeId::VOID };
            connect(function, &pieces[index], (&fields, carrier), &dead[index], site);
            let mut piece = Function {
                name: format!("{}.piece.{}", function.name, index + 1),
                linkage: Linkage::Internal,
                source_name: function.source_name.clone(),
                site: function.site,
                blocks: PrimaryMap::new(),
                values: PrimaryMap::new(),
                result,
                stays_apart: true,
            };
            Copier::default().copy(function, &pieces[index], &mut piece);
            piece.record_grounds();
            (program.functions.push(piece), result)
        })
        .collect();

    // The pieces stand for it in a backtrace.
    (function.source_name, function.site, function.blocks) = (None, None, PrimaryMap::new());
    let old = std::mem::take(&mut function.values);
    let entry = function.blocks.push(BlockData::default());
    let base = function.append(
        entry,
        Op::Generate { ty: carrier, placement: Placement::Heap },
        TypeId::POINTER,
        site,
    );
    for parameter in parameters {
        let value = function.values.push(old[parameter].clone());
        function.blocks[entry].parameters.push(value);
        if let Some(&field) = fields.get(&parameter) {
            let address =
                function.append(entry, Op::FieldAddress { base, ty: carrier, field }, TypeId::POINTER, site);
            function.append(entry, Op::Store { address, value, initial: false }, TypeId::VOID, site);
        }
    }
    for (callee, result) in callees {
        let call = Op::Call { callee: Callee::Function(callee), arguments: vec![base] };
        function.blocks[entry].terminator = Terminator::Return(function.append(entry, call, result, site));
    }
    function.record_grounds();
}

fn shorten_blocks(function: &mut Function, room: usize) {
    for block in function.reverse_postorder() {
        while function.blocks[block].instructions.len() > room {
            let data = &mut function.blocks[block];
            let instructions = data.instructions.split_off(data.instructions.len() - room);
            let rest = BlockData {
                instructions,
                terminator: std::mem::take(&mut data.terminator),
                ..Default::default()
            };
            function.blocks[block].terminator = Terminator::Jump(function.blocks.push(rest), Vec::new());
        }
    }
    function.record_grounds();
}

/// The blocks of each piece, its first block first.
fn pieces(function: &Function, room: usize) -> Vec<Vec<Block>> {
    let dominators = Dominators::new(function);
    let returns = |block: &&Block| matches!(function.blocks[**block].terminator, Terminator::Return(_));
    let mut ends = dominators.order.iter().filter(returns);
    let end = ends.next().or(dominators.order.last()).copied();
    if ends.next().is_some() {
        return Vec::new();
    }
    // The *spine* is the blocks that dominate the end. Each other block has the level of the last one over it.
    let mut spine: Vec<Block> = std::iter::successors(end, |&block| dominators.parent(block)).collect();
    spine.reverse();
    let mut levels = SecondaryMap::<Block, usize>::new();
    spine.iter().enumerate().for_each(|(level, &block)| levels[block] = level);
    let mut members = vec![Vec::new(); spine.len()];
    for &block in &dominators.order {
        levels[block] = levels[block].max(dominators.parent(block).map_or(0, |above| levels[above]));
        members[levels[block]].push(block);
    }
    let (mut pieces, mut size, mut reach) = (vec![Vec::new()], 0, 0);
    for (level, blocks) in members.into_iter().enumerate() {
        // `reach` is the last level from which a jump leads back to an earlier one than this.
        if size >= room && reach < level {
            pieces.push(Vec::new());
            size = 0;
        }
        for &block in &blocks {
            size += function.blocks[block].instructions.len() + 1;
            reach = dominators.predecessors[block].iter().fold(reach, |reach, &from| reach.max(levels[from]));
        }
        pieces.last_mut().expect("there is a piece from the start").extend(blocks);
    }
    pieces
}

/// Ends one piece with a return, and gives the next a first block that nothing jumps to.
fn part(function: &mut Function, earlier: &mut Vec<Block>, later: &mut Vec<Block>) {
    let first = later[0];
    let parameters = function.blocks[first].parameters.clone();
    let parameters: Vec<Value> =
        parameters.iter().map(|&old| function.values.push(function.values[old].clone())).collect();
    let terminator = Terminator::Return(function.add_constant(Constant::Zero, TypeId::VOID));
    later.insert(0, function.add_block(first, Terminator::Jump(first, parameters.clone())));
    let last = function.blocks.push(BlockData { parameters, terminator, ..Default::default() });
    for &block in earlier.iter() {
        let targets = function.blocks[block].terminator.targets_mut();
        targets.into_iter().filter(|target| **target == first).for_each(|target| *target = last);
    }
    earlier.push(last);
}

struct Carrier {
    /// Of each value that is used outside its own piece.
    fields: FxHashMap<Value, usize>,
    ty: TypeId,
    /// For each piece, the values with pointers that no later one uses.
    dead: Vec<Vec<Value>>,
}

fn carried(program: &mut Program, function: &mut Function, pieces: &[Vec<Block>]) -> Carrier {
    let mut homes = SecondaryMap::<Value, Option<usize>>::new();
    for (index, piece) in pieces.iter().enumerate() {
        for data in piece.iter().map(|&block| &function.blocks[block]) {
            data.parameters.iter().chain(&data.instructions).for_each(|&value| homes[value] = Some(index));
        }
    }
    let (mut fields, mut last_uses) = (FxHashMap::default(), Vec::new());
    for (index, block) in
        pieces.iter().enumerate().flat_map(|(index, piece)| piece.iter().map(move |&block| (index, block)))
    {
        function.blocks[block].counted = None;
        let mut used = function.blocks[block].terminator.operands().to_vec();
        for &value in &function.blocks[block].instructions {
            match &mut function.values[value].op {
                Op::Generate { placement, .. } | Op::GenerateRow { placement, .. } => {
                    *placement = Placement::Heap
                }
                Op::Proved(premise) => *premise = Premise::Everything,
                _ => {}
            }
            function.op(value).for_each_operand(|operand| used.push(operand));
        }
        for value in used {
            if homes[value] != Some(index) && !matches!(function.op(value), Op::Constant(_)) {
                let field = *fields.entry(value).or_insert(last_uses.len());
                last_uses.resize(fields.len(), (value, index));
                last_uses[field].1 = index;
            }
        }
    }
    let mut dead = vec![Vec::new(); pieces.len()];
    for &(value, index) in &last_uses {
        dead[index].extend(program.types.layout(function.ty(value)).has_pointers.then_some(value));
    }
    let ty =
        program.types.intern(Type::Struct(last_uses.iter().map(|&(value, _)| function.ty(value)).collect()));
    Carrier { fields, ty, dead }
}

/// Gives a piece the carrier as its parameter, with the loads of what it uses and the stores of what it defines.
fn connect(
    function: &mut Function,
    piece: &[Block],
    (fields, ty): (&FxHashMap<Value, usize>, TypeId),
    dead: &[Value],
    site: Site,
) {
    let data = piece.iter().map(|&block| &function.blocks[block]);
    let own: rustc_hash::FxHashSet<Value> =
        data.flat_map(|data| data.parameters.iter().chain(&data.instructions)).copied().collect();
    let base = function.add(Op::Parameter, TypeId::POINTER, site);
    function.blocks[piece[0]].parameters = vec![base];
    for &block in piece {
        let address = |function: &mut Function, field, site| {
            function.append(block, Op::FieldAddress { base, ty, field }, TypeId::POINTER, site)
        };
        let load = |function: &mut Function, operand: &mut Value, site| {
            if let Some(&field) = fields.get(operand).filter(|_| !own.contains(operand)) {
                let address = address(function, field, site);
                *operand = function.append(block, Op::Load(address), function.ty(*operand), site);
            }
        };
        let store = |function: &mut Function, value: Value| {
            if let Some(&field) = fields.get(&value) {
                let site = function.values[value].site;
                let address = address(function, field, site);
                function.append(block, Op::Store { address, value, initial: false }, TypeId::VOID, site);
            }
        };
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        function.blocks[block]
            .parameters
            .clone()
            .into_iter()
            .for_each(|parameter| store(function, parameter));
        for value in instructions {
            let (mut op, site) = (function.op(value).clone(), function.values[value].site);
            op.for_each_operand_mut(|operand| load(function, operand, site));
            function.values[value].op = op;
            function.blocks[block].instructions.push(value);
            store(function, value);
        }
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        terminator.operands_mut().iter_mut().for_each(|operand| load(function, operand, site));
        for &old in dead.iter().filter(|_| matches!(terminator, Terminator::Return(_))) {
            let (address, value) = (
                address(function, fields[&old], site),
                function.add_constant(Constant::Zero, function.ty(old)),
            );
            function.append(block, Op::Store { address, value, initial: false }, TypeId::VOID, site);
        }
        function.blocks[block].terminator = terminator;
    }
}
