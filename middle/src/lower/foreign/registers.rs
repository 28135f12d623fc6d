//! Where the x86-64 convention puts each argument and result of C and FORTRAN.
//!
//! A value is cut into words of eight bytes. Up to two words travel in registers, but only if there are registers
//! for both: in `f (REAL x, COMPL a, b, c, d)`, `d` goes to the stack although an eighth real register is free.
//! LLVM deals with scalars one by one, so it is given only lists that it cannot get wrong: the words in integer
//! registers, those in real registers and then, once all six integer registers are filled, the stack as integers.

use crate::lower::Lowerer;
use crate::mir::{BinaryOp, Comparison, Conversion, Function, Op, Type, TypeId, Value};

const INTEGER_REGISTERS: usize = 6;
const REAL_REGISTERS: usize = 8;
const MOST_IN_REGISTERS: u64 = 16;

/// The words of a call in LLVM's order, some of them mere padding.
struct Arrangement {
    words: Vec<TypeId>,
    /// For each argument, where its words are among those.
    places: Vec<Vec<usize>>,
}

impl Lowerer<'_> {
    /// The words to call a foreign function with.
    pub(super) fn send_arguments(&mut self, arguments: &[Value]) -> Vec<Value> {
        let types: Vec<_> = arguments.iter().map(|&argument| self.ty(argument)).collect();
        let Arrangement { words, places } = self.arrange(&types);
        let mut sent: Vec<_> = words.iter().map(|&ty| self.zero(ty)).collect();
        for (&argument, places) in arguments.iter().zip(places) {
            let types: Vec<_> = places.iter().map(|&place| words[place]).collect();
            for (place, word) in places.into_iter().zip(self.cut(argument, &types)) {
                sent[place] = word;
            }
        }
        sent
    }

    /// Gives the function in hand the parameters by which foreign code passes values of these types.
    pub(super) fn receive_arguments(&mut self, types: &[TypeId]) -> Vec<Value> {
        let Arrangement { words, places } = self.arrange(types);
        let words: Vec<_> = words.into_iter().map(|ty| self.parameter(Function::ENTRY, ty)).collect();
        let mut arguments = Vec::new();
        for (&ty, places) in types.iter().zip(places) {
            let words: Vec<_> = places.into_iter().map(|place| words[place]).collect();
            arguments.push(self.assemble(&words, ty));
        }
        arguments
    }

    /// Whether such a result goes to a place whose address comes before the arguments, and is the result in its stead.
    pub(super) fn is_too_large(&self, ty: TypeId) -> bool {
        self.mir.types.layout(ty).size > MOST_IN_REGISTERS
    }

    /// What a result that is not too large comes back as.
    pub(super) fn returned_type(&mut self, ty: TypeId) -> TypeId {
        match self.register_words(ty)[..] {
            [] => TypeId::VOID,
            [word] => word,
            ref words => self.struct_of(words),
        }
    }

    pub(super) fn send_result(&mut self, value: Value) -> Value {
        let (types, ty) = (self.register_words(self.ty(value)), self.returned_type(self.ty(value)));
        match self.cut(value, &types)[..] {
            [] => value,
            [word] => word,
            ref words => self.emit(Op::Struct(words.into()), ty),
        }
    }

    pub(super) fn receive_result(&mut self, returned: Value, ty: TypeId) -> Value {
        let words = match self.register_words(ty).len() {
            0 => return returned,
            1 => vec![returned],
            count => (0..count).map(|index| self.field(returned, index)).collect(),
        };
        self.assemble(&words, ty)
    }

    fn arrange(&mut self, types: &[TypeId]) -> Arrangement {
        let [integer, real, stack] = [0, 1, 2];
        let mut areas: [Vec<TypeId>; 3] = Default::default();
        let mut places = Vec::new();
        for &ty in types {
            let (size, align) = (self.mir.types.layout(ty).size, self.mir.types.layout(ty).align);
            let words = self.register_words(ty).into_iter();
            let mut words: Vec<_> =
                words.map(|word| (if self.is_real(word) { real } else { integer }, word)).collect();
            let needs = |area: usize| areas[area].len() + words.iter().filter(|word| word.0 == area).count();
            if self.is_too_large(ty) || needs(integer) > INTEGER_REGISTERS || needs(real) > REAL_REGISTERS {
                let start = areas[stack].len().next_multiple_of(align.div_ceil(8) as usize);
                areas[stack].resize(start, TypeId::I64);
                let word = if ty == TypeId::POINTER { ty } else { TypeId::I64 };
                words = vec![(stack, word); size.div_ceil(8) as usize];
            }
            let mut put = |(area, word): (usize, TypeId)| {
                areas[area].push(word);
                (area, areas[area].len() - 1)
            };
            places.push(words.into_iter().map(&mut put).collect::<Vec<_>>());
        }
        if !areas[stack].is_empty() {
            areas[integer].resize(INTEGER_REGISTERS, TypeId::I64);
        }
        let starts = [0, areas[integer].len(), areas[integer].len() + areas[real].len()];
        let place = |&(area, index): &(usize, usize)| starts[area] + index;
        let places = places.iter().map(|words| words.iter().map(place).collect()).collect();
        Arrangement { words: areas.concat(), places }
    }

    /// A word is a real if all its parts are. A LONG REAL is one word of 16 bytes.
    fn register_words(&mut self, ty: TypeId) -> Vec<TypeId> {
        let (parts, double) = (self.mir.types.slots(ty), self.mir.types.intern(Type::Real(64)));
        if let [(_, only)] = parts[..]
            && (self.is_real(only) || only == TypeId::POINTER || only == TypeId::I32)
        {
            return vec![only];
        }
        let word = |index: u64| {
            let mut within = parts.iter().filter(|(offset, _)| offset / 8 == index);
            if within.all(|&(_, part)| self.is_real(part)) { double } else { TypeId::I64 }
        };
        (0..self.mir.types.layout(ty).size.min(MOST_IN_REGISTERS).div_ceil(8)).map(word).collect()
    }

    /// The value as words of these types.
    fn cut(&mut self, value: Value, types: &[TypeId]) -> Vec<Value> {
        let mut parts = Vec::new();
        self.open_structures(value, &mut parts);
        if let ([part], [ty]) = (&parts[..], types)
            && self.ty(*part) == *ty
        {
            return parts;
        }
        let mut words = vec![self.int(0); types.len()];
        for (part, (offset, ty)) in parts.into_iter().zip(self.mir.types.slots(self.ty(value))) {
            let bits = self.as_integer(part);
            for half in 0..self.mir.types.layout(ty).size.div_ceil(8) {
                let piece = self.shifted(BinaryOp::ShiftRight, bits, 64 * half);
                let piece = self.convert(Conversion::Unsigned, piece, TypeId::I64);
                let piece = self.shifted(BinaryOp::ShiftLeft, piece, offset % 8 * 8);
                let index = (offset / 8 + half) as usize;
                words[index] = self.binary(BinaryOp::Or, words[index], piece);
            }
        }
        words.into_iter().zip(types).map(|(word, &ty)| self.convert(Conversion::Bits, word, ty)).collect()
    }

    fn open_structures(&mut self, value: Value, parts: &mut Vec<Value>) {
        match &self.mir.types[self.ty(value)] {
            Type::Void => {}
            Type::Struct(fields) => {
                for index in 0..fields.len() {
                    let field = self.field(value, index);
                    self.open_structures(field, parts);
                }
            }
            _ => parts.push(value),
        }
    }

    /// The reverse of `cut`. Bits that are no part of the value may be anything, since callers extend as they please.
    fn assemble(&mut self, words: &[Value], ty: TypeId) -> Value {
        self.assemble_at(words, 0, ty)
    }

    fn assemble_at(&mut self, words: &[Value], offset: u64, ty: TypeId) -> Value {
        if let Type::Struct(fields) = self.mir.types[ty].clone() {
            let parts = fields.into_iter().zip(self.mir.types.layout(ty).offsets.clone());
            let parts = parts.map(|(field, start)| self.assemble_at(words, offset + start, field)).collect();
            return self.emit(Op::Struct(parts), ty);
        }
        let (index, size) = (offset as usize / 8, self.mir.types.layout(ty).size);
        if self.ty(words[index]) == ty {
            return words[index];
        }
        let integer = self.mir.types.intern(Type::Int(8 * size as u8));
        let word = self.as_integer(words[index]);
        let bits = self.shifted(BinaryOp::ShiftRight, word, offset % 8 * 8);
        let mut bits = self.convert(Conversion::Unsigned, bits, integer);
        if size > 8 {
            let high = self.convert(Conversion::Unsigned, words[index + 1], integer);
            let high = self.shifted(BinaryOp::ShiftLeft, high, 64);
            bits = self.binary(BinaryOp::Or, bits, high);
        }
        match ty {
            TypeId::BOOL => self.compare_with(Comparison::NotEqual, bits, 0),
            _ => self.convert(Conversion::Bits, bits, ty),
        }
    }

    /// A real's bits; anything else as it is.
    pub(super) fn as_integer(&mut self, value: Value) -> Value {
        let Type::Real(bits) = self.mir.types[self.ty(value)] else { return value };
        let ty = self.mir.types.intern(Type::Int(bits));
        self.convert(Conversion::Bits, value, ty)
    }

    fn shifted(&mut self, shift: BinaryOp, value: Value, bits: u64) -> Value {
        if bits == 0 {
            return value;
        }
        let bits = self.int(bits);
        let bits = self.convert(Conversion::Unsigned, bits, self.ty(value));
        self.binary(shift, value, bits)
    }

    fn is_real(&self, ty: TypeId) -> bool {
        matches!(self.mir.types[ty], Type::Real(_))
    }
}
