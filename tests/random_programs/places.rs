//! Identifiers, and the slices and selections of them: the values and names that make programs alias.

use crate::generator::{Generator, Meaning};
use crate::modes::{Mode, list};

#[derive(Clone)]
pub struct Place {
    /// A primary.
    pub text: String,
    pub mode: Mode,
    /// It is part of a flexible row, so its name may not be kept or passed on.
    pub is_transient: bool,
    /// It is, or lies in, a row that is part of another value.
    pub is_inner: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Read,
    Assign,
    /// As a name to keep.
    Share,
}

impl Generator {
    /// A place of any mode.
    pub fn place(&mut self, usage: Use, depth: u32) -> Option<Place> {
        let root = self.root(usage)?;
        Some(self.within(root, usage, depth))
    }

    /// The place, or some part of it.
    pub fn within(&mut self, mut place: Place, usage: Use, depth: u32) -> Place {
        while self.random.u8(..3) > 0 {
            match self.part(&place, usage) {
                Some(part) => place = part,
                None => break,
            }
        }
        self.shares_inner_rows |= usage == Use::Share && place.is_inner;
        Place { text: self.fill(&place.text, depth), ..place }
    }

    pub fn place_of(&mut self, wanted: &Mode, usage: Use, depth: u32) -> Option<String> {
        for _ in 0..12 {
            let mut next = self.root(usage);
            while let Some(place) = next {
                if let Some(text) = self.fit(&place, wanted, usage) {
                    self.shares_inner_rows |= usage == Use::Share && place.is_inner;
                    return Some(self.fill(&text, depth));
                }
                next = self.part(&place, usage);
            }
        }
        None
    }

    /// While a place is sought, `?` stands for an INT that is known only at run time.
    fn fill(&mut self, text: &str, depth: u32) -> String {
        match depth.checked_sub(1) {
            Some(below) if text.contains('?') => text.replace('?', &self.int(below)),
            _ => text.replace('?', &self.integral(0)),
        }
    }

    fn root(&mut self, usage: Use) -> Option<Place> {
        let (text, mode) =
            self.pick(if usage == Use::Read { 0 } else { self.own }, |meaning| match meaning {
                Meaning::Variable(mode) => Some(mode.clone()),
                Meaning::Constant(mode) if usage == Use::Read && *mode != Mode::Function => {
                    Some(mode.clone())
                }
                _ => None,
            })?;
        Some(Place { text, mode, is_transient: false, is_inner: false })
    }

    /// The place itself, or a trim of it, if that can have the wanted mode.
    fn fit(&mut self, place: &Place, wanted: &Mode, usage: Use) -> Option<String> {
        let text = &place.text;
        match (&place.mode, wanted) {
            (Mode::Row(have, element), Mode::Row(want, wanted_element))
                if element == wanted_element
                    && have.len() == want.len()
                    && have.iter().zip(want).all(|(have, want)| have.1 >= want.1)
                    && have != want =>
            {
                let trimmers: Vec<_> =
                    have.iter().zip(want).map(|(&have, &want)| self.trimmer(have, want)).collect();
                Some(format!("{text}[{}]", list(trimmers)))
            }
            (Mode::Row(have, element), Mode::Flexible(wanted_element))
                if element == wanted_element && have.len() == 1 && usage == Use::Read =>
            {
                Some(format!("{text}[@ 1]"))
            }
            (mode, _) => (mode == wanted).then(|| text.clone()),
        }
    }

    fn part(&mut self, whole: &Place, usage: Use) -> Option<Place> {
        let text = &whole.text;
        let mut is_transient = whole.is_transient;
        let (text, mode) = match &whole.mode {
            Mode::Structure(declared) => {
                let index = self.random.usize(..declared.parts.len());
                (format!("({} OF {text})", declared.field(index)), declared.parts[index].clone())
            }
            Mode::Row(dimensions, element) => self.part_of_row(text, dimensions, element),
            Mode::Flexible(element) if usage != Use::Share => {
                is_transient = true;
                (format!("{text}[1 + ? MOD UPB {text}]"), (**element).clone())
            }
            // Even an own pointer may lead to what others see.
            Mode::Pointer(referent) if usage == Use::Read || self.own == 0 => {
                is_transient = false;
                (format!("{} ({text})", referent.reference()), (**referent).clone())
            }
            _ => return None,
        };
        let is_trim = matches!((&whole.mode, &mode), (Mode::Row(_, old), Mode::Row(_, new)) if old == new);
        let is_inner = whole.is_inner || matches!(mode, Mode::Row(..)) && !is_trim;
        Some(Place { text, mode, is_transient, is_inner })
    }

    fn part_of_row(&mut self, row: &str, dimensions: &[(i64, i64)], element: &Mode) -> (String, Mode) {
        if let Mode::Structure(declared) = element
            && self.random.u8(..4) == 0
        {
            let index = self.random.usize(..declared.parts.len());
            let mode = Mode::Row(dimensions.to_vec(), declared.parts[index].clone().into());
            return (format!("({} OF {row})", declared.field(index)), mode);
        }
        let (mut indexers, mut kept) = (Vec::new(), Vec::new());
        for &dimension in dimensions {
            indexers.push(match self.random.u8(..6) {
                0 if dimensions.len() > 1 => {
                    kept.push(dimension);
                    String::new()
                }
                1 => {
                    let part = self.dimension(dimension.1);
                    kept.push(part);
                    self.trimmer(dimension, part)
                }
                _ => self.subscript(dimension),
            });
        }
        let mode = if kept.is_empty() { element.clone() } else { Mode::Row(kept, element.clone().into()) };
        (format!("{row}[{}]", list(indexers)), mode)
    }

    fn trimmer(&mut self, (lower, length): (i64, i64), (at, wanted): (i64, i64)) -> String {
        let first = self.subscript((lower, length - wanted + 1));
        format!(
            "{first} : {first} + {}{}",
            wanted - 1,
            if at == 1 { String::new() } else { format!(" @ {at}") }
        )
    }

    /// A counter, where one fits, since that is what lets the optimizer drop the check.
    fn subscript(&mut self, (lower, length): (i64, i64)) -> String {
        let counter = self.pick(0, |meaning| match meaning {
            Meaning::Counter(values) if values.end() - values.start() < length => {
                Some(lower - values.start())
            }
            _ => None,
        });
        match counter {
            Some((counter, shift)) if self.random.u8(..4) > 0 => {
                format!("{counter} + {}", shift + self.slip())
            }
            _ if self.random.bool() => self.random.i64(lower..lower + length).to_string(),
            _ => format!("{lower} + (? + {}) MOD {length}", self.random.u8(..6)),
        }
    }
}
