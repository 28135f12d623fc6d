//! The bytes of a template. They are part of the runtime's ABI; `rt`'s `transput::format::template` reads them.
//!
//! A template is a series of records. A record is a `Code`, a byte of flags (1: suppressed; 2: a fixed
//! count follows; 4: the index of a dynamic unit follows), and that number in LEB128. A literal's record
//! goes on with its length in LEB128 and its characters. A pattern is its own record, the records of its
//! frames and insertions, and `End`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Code {
    /// Starts a picture whose insertions wait for its pattern's value.
    Picture = b',',
    Open = b'(',
    Close = b')',
    Format = b'f',

    Literal = b'"',
    Space = b'x',
    Backspace = b'y',
    NewLine = b'l',
    NewPage = b'p',
    Column = b'k',
    Blank = b'q',

    Integral = b'I',
    Real = b'R',
    Complex = b'C',
    /// Its count is the radix.
    Bits = b'B',
    String = b'S',
    Boolean = b'T',
    BooleanChoice = b'U',
    IntegralChoice = b'V',
    General = b'G',
    Engineering = b'H',
    PercentWhole = b'D',
    PercentFixed = b'F',
    PercentFloat = b'E',
    PercentGeneral = b'N',
    PercentString = b'W',
    /// Its count is the radix.
    PercentBits = b'X',
    End = b';',

    Zero = b'z',
    Digit = b'd',
    Plus = b'+',
    Minus = b'-',
    /// In a `%` pattern, its count is the digits after the point.
    Point = b'.',
    Exponent = b'e',
    Imaginary = b'i',
    Character = b'a',
    /// An argument of `g` or `h`, or the width of a `%` pattern.
    Argument = b'w',
    /// Parts one choice from the next.
    Choice = b'|',
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Count {
    /// Counts as one.
    None,
    Fixed(u64),
    Unit(u64),
}

#[derive(Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
}

impl Writer {
    pub fn record(&mut self, code: Code, count: Count) {
        self.frame(code, count, false);
    }

    pub fn frame(&mut self, code: Code, count: Count, suppressed: bool) {
        let (flag, number) = match count {
            Count::None => (0, None),
            Count::Fixed(number) => (2, Some(number)),
            Count::Unit(index) => (4, Some(index)),
        };
        self.bytes.extend([code as u8, flag | u8::from(suppressed)]);
        if let Some(number) = number {
            self.number(number);
        }
    }

    pub fn text(&mut self, text: &[u8]) {
        self.number(text.len() as u64);
        self.bytes.extend_from_slice(text);
    }

    /// Puts a record without a count before those from `at` on.
    pub fn insert(&mut self, at: usize, code: Code) {
        self.bytes.splice(at..at, [code as u8, 0]);
    }

    pub fn length(&self) -> usize {
        self.bytes.len()
    }

    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }

    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}
