//! The signatures of one program, with the values to pass.

use fastrand::Rng;

const SIGNATURES: usize = 12;
const MOST_PARAMETERS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Fortran,
}

/// Sizes count as in ALGOL 68: SHORT is -1 and LONG is 1.
#[derive(Clone, Copy)]
pub enum Mode {
    Int(i8),
    Bits(i8),
    Real(i8),
    Compl(i8),
    Bool,
    Char,
    /// This one of `Program::structures`.
    Struct(usize),
    Text,
}

#[derive(Clone)]
pub struct Value {
    pub mode: Mode,
    /// A real is a seventh of it, which uses all its bits. A text is made of its digits.
    pub number: i64,
    pub parts: Vec<Value>,
}

pub struct Parameter {
    pub value: Value,
    /// If it is a name, what the callee assigns to it.
    pub assigned: Option<Value>,
}

pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Value,
    /// C takes the parameters after the first by `va_arg`.
    pub is_variadic: bool,
}

pub struct Program {
    pub language: Language,
    pub structures: Vec<Vec<Mode>>,
    pub signatures: Vec<Signature>,
}

impl Program {
    pub fn new(seed: u64, language: Language) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Self { language, structures: Vec::new(), signatures: Vec::new() };
        for count in [1, 1, 2, 2, 2, 3, 3, 4] {
            let fields = (0..count).map(|_| program.mode(rng)).collect();
            program.structures.push(fields);
        }
        program.signatures = (0..SIGNATURES).map(|_| program.signature(rng)).collect();
        program
    }

    /// How many checks both sides make together.
    pub fn checks(&self) -> usize {
        let parameters = self.signatures.iter().flat_map(|signature| &signature.parameters);
        let passed = parameters.flat_map(|parameter| parameter.assigned.iter().chain([&parameter.value]));
        let values = passed.chain(self.signatures.iter().map(|signature| &signature.result));
        2 * values.map(|value| value.leaves("", &|_, _, _| String::new()).len()).sum::<usize>()
    }

    fn signature(&self, rng: &mut Rng) -> Signature {
        let is_variadic = self.language == Language::C && rng.u8(..4) == 0;
        // A mode that comes often uses up one kind of register before the other.
        let favourite = self.mode(rng);
        let count = rng.usize(1..=MOST_PARAMETERS).max(rng.usize(1..=MOST_PARAMETERS));
        let parameter = |_| {
            let (mode, is_name) = match rng.u8(..10) {
                0 => (Mode::Text, false),
                1 => (self.mode(rng), true),
                2..5 => (favourite, false),
                _ => (self.mode(rng), false),
            };
            // C has no variable arguments of the small types.
            let mode = match mode {
                Mode::Real(-1) if is_variadic => Mode::Real(0),
                Mode::Int(-2) | Mode::Bits(-2) | Mode::Bool | Mode::Char if is_variadic => Mode::Int(0),
                _ => mode,
            };
            Parameter { value: self.value(mode, rng), assigned: is_name.then(|| self.value(mode, rng)) }
        };
        let parameters = (0..count).map(parameter).collect();
        Signature { parameters, result: self.value(self.mode(rng), rng), is_variadic }
    }

    fn mode(&self, rng: &mut Rng) -> Mode {
        match rng.u8(..12) {
            0..2 => Mode::Int(rng.i8(-2..=1)),
            2 => Mode::Bits(rng.i8(-2..=0)),
            3 => Mode::Bool,
            4 => Mode::Char,
            5..7 => Mode::Compl(rng.i8(-1..=1)),
            7..10 if !self.structures.is_empty() => Mode::Struct(rng.usize(..self.structures.len())),
            _ => Mode::Real(rng.i8(-1..=1)),
        }
    }

    fn value(&self, mode: Mode, rng: &mut Rng) -> Value {
        let mut signed = |bits: u32| (rng.i64(..) >> (64 - bits)) | 1;
        let number = match mode {
            Mode::Int(_) | Mode::Bits(_) => signed(mode.bits()),
            Mode::Bool => rng.i64(0..2),
            Mode::Char => rng.i64(1..256),
            Mode::Text => signed(48) >> rng.u8(..48),
            _ => signed(20),
        };
        let parts = match mode {
            Mode::Compl(size) => vec![Mode::Real(size); 2],
            Mode::Struct(index) => self.structures[index].clone(),
            _ => Vec::new(),
        };
        Value { mode, number, parts: parts.into_iter().map(|part| self.value(part, rng)).collect() }
    }
}

impl Mode {
    /// Of a number, or a part of a complex one, as foreign code has it.
    pub fn bits(self) -> u32 {
        match self {
            Mode::Int(0) => 32,
            Mode::Int(1) => 64,
            Mode::Int(size) | Mode::Bits(size) | Mode::Real(size) | Mode::Compl(size) => 16 << (size + 2),
            _ => 8,
        }
    }
}

impl Value {
    /// The parts that have none, each with the text that selects it. `select` takes the whole's text and mode,
    /// and the place of the part.
    pub fn leaves(&self, whole: &str, select: &dyn Fn(&str, Mode, usize) -> String) -> Vec<(String, &Value)> {
        if self.parts.is_empty() {
            return vec![(whole.into(), self)];
        }
        let parts = self.parts.iter().enumerate();
        parts.flat_map(|(place, part)| part.leaves(&select(whole, self.mode, place), select)).collect()
    }
}

/// The text of each item, which is told its place.
pub fn join<T>(items: &[T], separator: &str, text: impl Fn(usize, &T) -> String) -> String {
    items.iter().enumerate().map(|(place, item)| text(place, item)).collect::<Vec<_>>().join(separator)
}
