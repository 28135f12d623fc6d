//! The patterns that are made of frames: integral, real, complex, bits and string patterns.
//!
//! Promises: the insertions after a pattern's last frame are encoded as part of the pattern, since
//! zero suppression reaches into them.

use super::template::{Code, Count};
use super::{Fault, Parser};

impl<S: Copy> Parser<'_, S> {
    pub(super) fn framed_pattern(&mut self) -> Result<(), Fault<S>> {
        match self.frame_marker() {
            Some(b'a') => {
                self.out.record(Code::String, Count::None);
                while self.frame_marker() == Some(b'a') {
                    self.frame(Code::Character)?;
                }
            }
            Some(b'r') if self.marker() == Some(b'r') => self.bits_pattern()?,
            Some(b'z' | b'd' | b'+' | b'-' | b'.') => {
                let start = self.out.length();
                let mut code = self.number()?;
                if self.frame_marker() == Some(b'i') {
                    self.frame(Code::Imaginary)?;
                    self.number()?;
                    code = Code::Complex;
                }
                self.out.insert(start, code);
                if matches!(self.frame_marker(), Some(b'+' | b'-' | b'.')) {
                    return self
                        .fault("the pattern before this frame is complete; put a comma between the two");
                }
            }
            _ => return self.fault("`s` must be followed by one of the frames `a d z . e i`"),
        }
        self.out.record(Code::End, Count::None);
        Ok(())
    }

    fn bits_pattern(&mut self) -> Result<(), Fault<S>> {
        let span = self.span();
        let radix = self.replicator()?;
        if !matches!(radix, Count::Fixed(2..=16) | Count::Unit(_)) {
            return Err(Fault {
                span,
                message: "`r` must follow a radix from 2 to 16, as in `16r4d`".into(),
            });
        }
        self.at += 1;
        self.out.record(Code::Bits, radix);
        self.insertions()?;
        if !self.digits()? {
            return self.fault("a bits pattern needs `d` or `z` frames after its radix");
        }
        Ok(())
    }

    /// An integral or a real pattern; tells which.
    fn number(&mut self) -> Result<Code, Fault<S>> {
        let mut digits = self.signed_digits()?;
        let mut code = Code::Integral;
        if self.frame_marker() == Some(b'.') {
            self.frame(Code::Point)?;
            digits |= self.digits()?;
            code = Code::Real;
        }
        if !digits {
            return self.fault("a `d` or `z` frame is missing here");
        }
        if self.frame_marker() == Some(b'e') {
            self.frame(Code::Exponent)?;
            if !self.signed_digits()? {
                return self.fault("an exponent needs `d` or `z` frames");
            }
            code = Code::Real;
        }
        Ok(code)
    }

    /// An optional sign mould and an optional integral mould; tells whether there was the latter.
    fn signed_digits(&mut self) -> Result<bool, Fault<S>> {
        let digits = self.digits()?;
        match self.frame_marker() {
            Some(b'+') => self.frame(Code::Plus)?,
            Some(b'-') => self.frame(Code::Minus)?,
            _ => return Ok(digits),
        }
        Ok(self.digits()? || digits && self.frame_marker() == Some(b'.'))
    }

    fn digits(&mut self) -> Result<bool, Fault<S>> {
        let start = self.at;
        loop {
            match self.frame_marker() {
                Some(b'z') => self.frame(Code::Zero)?,
                Some(b'd') => self.frame(Code::Digit)?,
                _ => return Ok(self.at > start),
            }
        }
    }

    /// One frame, and the insertions after it.
    fn frame(&mut self, code: Code) -> Result<(), Fault<S>> {
        if self.replicator_length() > 0 && !matches!(code, Code::Zero | Code::Digit | Code::Character) {
            return self.fault("of the frames, only `a`, `d` and `z` take a replicator");
        }
        if self.marker() == Some(b's') && matches!(code, Code::Plus | Code::Minus) {
            return self.fault("a sign cannot be suppressed");
        }
        let count = self.replicator()?;
        let suppressed = self.take(b's');
        self.at += 1;
        self.out.frame(code, count, suppressed);
        self.insertions().map(drop)
    }

    /// The marker that follows any replicator and any `s`.
    fn frame_marker(&self) -> Option<u8> {
        match self.marker() {
            Some(b's') => self.marker_at(self.at + self.replicator_length() + 1),
            marker => marker,
        }
    }
}
