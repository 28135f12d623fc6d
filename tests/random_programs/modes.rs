//! The modes of a random program. A fixed row's mode includes its bounds, so no assignation can fail.

use std::rc::Rc;

use crate::generator::{Generator, either};

#[derive(Clone, PartialEq)]
pub enum Mode {
    Int,
    Real,
    Bool,
    Char,
    /// `SHORT INT`, and `INT` for Genie. It and the next give structures their padding.
    Short,
    Long,
    /// The lower bound and the length of each dimension.
    Row(Vec<(i64, i64)>, Rc<Mode>),
    /// From 1, and never empty.
    Flexible(Rc<Mode>),
    Structure(Rc<Declared>),
    Union(Rc<Declared>),
    /// A name on the heap, and never NIL.
    Pointer(Rc<Mode>),
    /// The name of a node, or NIL. Its one part is the node's item. Lists may share nodes, and be rings.
    List(Rc<Declared>),
    /// `PROC (INT) INT`, with no side effects.
    Function,
}

/// A mode with an indication, and its fields or its members.
#[derive(PartialEq)]
pub struct Declared {
    pub indication: String,
    pub parts: Vec<Mode>,
}

impl Declared {
    pub fn field(&self, index: usize) -> String {
        format!("{}{index}", self.indication.to_lowercase())
    }
}

impl Mode {
    pub fn actual(&self) -> String {
        match self {
            Mode::Row(dimensions, element) => {
                let bounds = dimensions.iter().map(|(lower, length)| {
                    format!(
                        "{lower} : {}{}",
                        lower + length - 1,
                        if length % 2 == 0 { " + zero" } else { "" }
                    )
                });
                format!("[{}] {}", list(bounds), element.actual())
            }
            Mode::Flexible(element) => format!("FLEX [1] {}", element.actual()),
            _ => self.formal(),
        }
    }

    pub fn formal(&self) -> String {
        self.without_bounds("")
    }

    pub fn reference(&self) -> String {
        format!("REF {}", self.without_bounds("FLEX "))
    }

    fn without_bounds(&self, flex: &str) -> String {
        match self {
            Mode::Int => "INT".to_string(),
            Mode::Real => "REAL".to_string(),
            Mode::Bool => "BOOL".to_string(),
            Mode::Char => "CHAR".to_string(),
            Mode::Short => either("SHORT INT", "INT"),
            Mode::Long => "LONG INT".to_string(),
            Mode::List(node) => format!("REF {}", node.indication),
            Mode::Row(dimensions, element) => {
                format!("[{}] {}", ",".repeat(dimensions.len() - 1), element.without_bounds(flex))
            }
            Mode::Flexible(element) => format!("{flex}[] {}", element.without_bounds(flex)),
            Mode::Structure(declared) | Mode::Union(declared) => declared.indication.clone(),
            Mode::Pointer(referent) => referent.reference(),
            Mode::Function => "PROC (INT) INT".to_string(),
        }
    }

    fn is_name(&self) -> bool {
        matches!(self, Mode::Pointer(_) | Mode::List(_))
    }

    /// About how many plain values one value holds.
    pub fn size(&self) -> u64 {
        match self {
            Mode::Row(dimensions, element) => {
                dimensions.iter().map(|&(_, length)| length as u64).product::<u64>() * element.size()
            }
            Mode::Flexible(element) => 4 * element.size(),
            Mode::Structure(declared) | Mode::Union(declared) => declared.parts.iter().map(Mode::size).sum(),
            Mode::Pointer(referent) => referent.size(),
            Mode::List(node) => 4 * node.parts[0].size(),
            _ => 1,
        }
    }
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

const LARGEST: u64 = 30;

impl Generator {
    /// Fills the pool of modes, and gives the declarations that it needs.
    pub fn declare_modes(&mut self) -> Vec<String> {
        self.modes =
            vec![Mode::Int, Mode::Int, Mode::Real, Mode::Bool, Mode::Char, Mode::Flexible(Mode::Char.into())];
        self.modes.extend([Mode::Short, Mode::Long].into_iter().filter(|_| self.random.u8(..3) == 0));
        let mut declarations = Vec::new();
        for letter in 'A'..='G' {
            let part = Rc::new(self.any_mode());
            let mode = match self.random.u8(..12) {
                0..=2 => Mode::Row(vec![self.dimension(6)], part),
                3 => Mode::Row(vec![self.dimension(3), self.dimension(3)], part),
                4 | 5 => Mode::Flexible(part),
                6 | 8 if !part.is_name() => Mode::Pointer(part),
                9 => Mode::List(
                    Declared { indication: format!("L{letter}"), parts: vec![(*part).clone()] }.into(),
                ),
                7 => Mode::Union(self.union(format!("U{letter}")).into()),
                _ => {
                    let parts = (0..self.random.u8(2..5)).map(|_| self.any_mode()).collect();
                    Mode::Structure(Declared { indication: format!("S{letter}"), parts }.into())
                }
            };
            if mode.size() <= LARGEST {
                declarations.extend(declaration(&mode));
                self.modes.push(mode);
            }
        }
        if self.is_small {
            let mut kept = vec![Mode::Int];
            kept.extend(self.modes.iter().rev().take(2).cloned());
            self.modes = kept;
        }
        declarations
    }

    pub fn any_mode(&mut self) -> Mode {
        self.modes[self.random.usize(..self.modes.len())].clone()
    }

    /// Mostly one that holds a row, since those are what the compiler borrows, copies and shares.
    pub fn large_mode(&mut self) -> Mode {
        (0..3).map(|_| self.any_mode()).max_by_key(Mode::size).expect("three were drawn")
    }

    pub fn dimension(&mut self, longest: i64) -> (i64, i64) {
        (if self.random.bool() { 1 } else { self.random.i64(-2..3) }, self.random.i64(2..=longest))
    }

    fn union(&mut self, indication: String) -> Declared {
        let mut parts = vec![Mode::Int, Mode::Bool];
        for _ in 0..3 {
            let member = self.any_mode();
            let is_new = parts.iter().all(|part| part.formal() != member.formal());
            let is_plain_to_genie = member.formal().contains("SHORT");
            if is_new && !is_plain_to_genie && !member.is_name() && !matches!(member, Mode::Union(_)) {
                parts.push(member);
            }
        }
        Declared { indication, parts }
    }
}

fn declaration(mode: &Mode) -> Option<String> {
    let fields = |declared: &Declared| {
        let parts = declared.parts.iter().enumerate();
        list(parts.map(|(index, part)| format!("{} {}", part.actual(), declared.field(index))))
    };
    let (declared, declarer) = match mode {
        Mode::Structure(declared) => (declared, format!("STRUCT ({})", fields(declared))),
        Mode::List(node) => (node, format!("STRUCT ({}, {} next)", fields(node), mode.formal())),
        Mode::Union(declared) => {
            (declared, format!("UNION ({})", list(declared.parts.iter().map(Mode::formal))))
        }
        _ => return None,
    };
    Some(format!("MODE {} = {declarer}", declared.indication))
}
