//! A format text as steps to interpret, decoded once from the bytes that `frontend::format` defines.

use std::sync::atomic::Ordering::{Acquire, Release};

use crate::error::fail;
use crate::layout::{Site, Template};
use crate::memory;

#[derive(Debug)]
pub enum Step {
    /// The insertions from here to the next pattern wait for that pattern's value.
    Picture,
    Insertion(Frame),
    Pattern(Pattern),
    /// A collection, with its replicator and the index of the step after its end.
    Open(Frame, usize),
    /// The end of a collection, with the index of its first step.
    Close(usize),
    /// A format pattern, with the index of its dynamic unit.
    Format(usize),
}

#[derive(Debug)]
pub struct Pattern {
    pub class: Class,
    /// Its count is the radix of a bits pattern.
    pub head: Frame,
    pub frames: Vec<Frame>,
    /// Whether some frame has a dynamic replicator.
    pub dynamic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Integral,
    Real,
    Complex,
    Bits,
    String,
    Boolean,
    BooleanChoice,
    IntegralChoice,
    General,
    Engineering,
    Percent(Percent),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Percent {
    Whole,
    Fixed,
    Float,
    General,
    String,
    Bits,
}

/// A frame, an insertion or an argument.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The letter or sign of the format text, or one of the constants below.
    pub marker: u8,
    pub suppressed: bool,
    pub count: i64,
    /// The index of the dynamic unit that gives the count instead.
    pub unit: Option<usize>,
    pub literal: &'static [u8],
}

pub const LITERAL: u8 = b'"';
pub const ARGUMENT: u8 = b'w';
const NEXT_CHOICE: u8 = b'|';
const END: u8 = b';';

impl Frame {
    pub fn is_insertion(&self) -> bool {
        matches!(self.marker, LITERAL | b'x' | b'y' | b'l' | b'p' | b'k' | b'q')
    }

    pub fn is_digit(&self) -> bool {
        matches!(self.marker, b'z' | b'd')
    }

    pub fn is_sign(&self) -> bool {
        matches!(self.marker, b'+' | b'-')
    }
}

impl Pattern {
    pub fn choices(&self) -> impl Iterator<Item = &[Frame]> {
        self.frames.split(|frame| frame.marker == NEXT_CHOICE)
    }

    /// The insertions after the last frame.
    pub fn trailing_insertions(&self) -> &[Frame] {
        match self.class {
            Class::BooleanChoice | Class::IntegralChoice => &[],
            _ => self.frames.rsplit(|frame| !frame.is_insertion()).next().unwrap_or_default(),
        }
    }

    /// The pattern as a message names it.
    pub fn title(&self) -> &'static str {
        match self.class {
            Class::Integral => "an integral pattern",
            Class::Real => "a real pattern",
            Class::Complex => "a complex pattern",
            Class::Bits => "a bits pattern",
            Class::String => "a string pattern",
            Class::Boolean | Class::BooleanChoice => "a boolean pattern",
            Class::IntegralChoice => "a choice pattern",
            Class::General | Class::Engineering => "a general pattern with arguments",
            Class::Percent(_) => "this `%` pattern",
        }
    }
}

#[inline]
pub fn steps(site: &Site, template: &Template) -> &'static [Step] {
    // SAFETY: only `remember` sets the cache, to steps that live as long as the template.
    match unsafe { template.cache.load(Acquire).cast::<Vec<Step>>().as_ref() } {
        Some(steps) => steps,
        None => remember(site, template),
    }
}

#[cold]
fn remember(site: &Site, template: &Template) -> &'static [Step] {
    let steps = decode(template.bytes()).unwrap_or_else(|| fail(site, format_args!("the format is damaged")));
    let steps = memory::store_dropping(site, steps);
    template.cache.store(steps.cast(), Release);
    // SAFETY: the collector sees the cache, since the template is a static of the program.
    unsafe { &*steps }
}

fn decode(mut bytes: &'static [u8]) -> Option<Vec<Step>> {
    let (mut steps, mut openings) = (Vec::new(), Vec::new());
    while !bytes.is_empty() {
        let head = record(&mut bytes)?;
        let step = match head.marker {
            b',' => Step::Picture,
            b'f' => Step::Format(head.unit?),
            b'(' => {
                openings.push((steps.len(), head));
                Step::Open(head, 0)
            }
            b')' => {
                let (index, replicator) = openings.pop()?;
                steps[index] = Step::Open(replicator, steps.len() + 1);
                Step::Close(index + 1)
            }
            _ if head.is_insertion() => Step::Insertion(head),
            _ => Step::Pattern(pattern(head, &mut bytes)?),
        };
        steps.push(step);
    }
    openings.is_empty().then_some(steps)
}

fn pattern(head: Frame, bytes: &mut &'static [u8]) -> Option<Pattern> {
    let class = match head.marker {
        b'I' => Class::Integral,
        b'R' => Class::Real,
        b'C' => Class::Complex,
        b'B' => Class::Bits,
        b'S' => Class::String,
        b'T' => Class::Boolean,
        b'U' => Class::BooleanChoice,
        b'V' => Class::IntegralChoice,
        b'G' => Class::General,
        b'H' => Class::Engineering,
        b'D' => Class::Percent(Percent::Whole),
        b'F' => Class::Percent(Percent::Fixed),
        b'E' => Class::Percent(Percent::Float),
        b'N' => Class::Percent(Percent::General),
        b'W' => Class::Percent(Percent::String),
        b'X' => Class::Percent(Percent::Bits),
        _ => return None,
    };
    let mut frames = Vec::new();
    while let Some(frame) = Some(record(bytes)?).filter(|frame| frame.marker != END) {
        frames.push(frame);
    }
    Some(Pattern { class, head, dynamic: frames.iter().any(|frame| frame.unit.is_some()), frames })
}

fn record(bytes: &mut &'static [u8]) -> Option<Frame> {
    let (marker, flags) = (*bytes.split_off_first()?, *bytes.split_off_first()?);
    let count = if flags & 2 == 0 { 1 } else { number(bytes)? as i64 };
    let unit = if flags & 4 == 0 { None } else { Some(number(bytes)?) };
    let length = if marker == LITERAL { number(bytes)? } else { 0 };
    Some(Frame { marker, suppressed: flags & 1 == 1, count, unit, literal: bytes.split_off(..length)? })
}

fn number(bytes: &mut &[u8]) -> Option<usize> {
    let mut number = 0;
    for shift in (0..63).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
