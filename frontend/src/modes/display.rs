//! Writes a mode as a formal declarer, by the program's own names.

use super::{AnyKind, Mode, ModeId, Modes};

/// What follows this many bytes is left out, since a mode can be exponentially longer than its declarations.
const LONGEST: usize = 200;

impl Modes {
    pub fn display(&self, id: ModeId) -> String {
        let mut text = String::new();
        self.write(id, false, &mut text);
        text
    }

    /// As [`Modes::display`], but with the outermost level written out, as in a mode declaration.
    pub fn unfold(&self, id: ModeId) -> String {
        if self.is_opaque(id) || matches!(self[id], Mode::Class(_)) {
            return self.display(id);
        }
        let mut text = String::new();
        self.write_outline(id, true, &mut text);
        text
    }

    /// The indication that a mode is known by.
    pub fn name_of(&self, id: ModeId) -> Option<&str> {
        self.names.get(&id).map(|name| &**name)
    }

    /// Offers the indication of a mode declaration for messages. The first stays, and plain modes keep their own.
    pub fn name(&mut self, id: ModeId, indication: &str) {
        let deserves = match self[id] {
            Mode::Struct(_) => self.complex_size(id).is_none(),
            Mode::Union(_) | Mode::Proc { .. } => true,
            Mode::Row { .. } => id != ModeId::TEXT && id != ModeId::STRING,
            // Every variable has a `REF` mode, and few are meant as that indication.
            Mode::Ref(_) => !self.entries[id].cycle.is_empty(),
            _ => false,
        };
        if deserves {
            self.names.entry(id).or_insert_with(|| indication.into());
        }
    }

    /// Only under a `REF` (`referred`) does `[] CHAR` differ from `STRING`.
    fn write(&self, id: ModeId, referred: bool, text: &mut String) {
        let referent_is_named = self.referent(id).is_some_and(|referent| self.names.contains_key(&referent));
        if let Some(name) = self.names.get(&id).filter(|_| !referent_is_named) {
            return text.push_str(name);
        }
        self.write_outline(id, referred, text);
    }

    fn write_outline(&self, id: ModeId, referred: bool, text: &mut String) {
        let sized = |size: i8, name: &str| {
            if size < 0 { "SHORT " } else { "LONG " }.repeat(size.unsigned_abs().into()) + name
        };
        if let Some(size) = self.complex_size(id) {
            return text.push_str(&sized(size, "COMPL"));
        }
        match &self[id] {
            _ if text.len() > LONGEST => text.push('…'),
            _ if id == ModeId::STRING || id == ModeId::TEXT && !referred => text.push_str("STRING"),
            Mode::Void => text.push_str("VOID"),
            Mode::Int(size) => text.push_str(&sized(*size, "INT")),
            Mode::Real(size) => text.push_str(&sized(*size, "REAL")),
            Mode::Bits(size) => text.push_str(&sized(*size, "BITS")),
            Mode::Bytes(size) => text.push_str(&sized(*size, "BYTES")),
            Mode::Bool => text.push_str("BOOL"),
            Mode::Char => text.push_str("CHAR"),
            Mode::Pointer => text.push_str("POINTER"),
            Mode::Any(AnyKind::Rows) => text.push_str("ROWS"),
            Mode::Any(AnyKind::Out) => text.push_str("SIMPLOUT"),
            Mode::Any(AnyKind::In) => text.push_str("SIMPLIN"),
            Mode::Any(AnyKind::Number) => text.push_str("NUMBER"),
            Mode::Class(_) => text.push_str("CLASS"),
            Mode::Error => text.push('?'),
            Mode::Ref(referent) => {
                text.push_str("REF ");
                self.write(*referent, true, text);
            }
            Mode::Row { rank, element, flexible } => {
                let commas = ",".repeat(usize::from(*rank) - 1);
                text.push_str(&format!("{}[{commas}] ", if *flexible { "FLEX " } else { "" }));
                self.write(*element, referred, text);
            }
            Mode::Struct(fields) => {
                text.push_str("STRUCT ");
                self.write_pack(fields.iter().map(|field| (field.mode, &*field.name)), referred, text);
            }
            Mode::Union(members) => {
                let mut members = members.clone();
                members.sort_by_key(|&member| (member == ModeId::VOID, member));
                text.push_str("UNION ");
                self.write_pack(members.into_iter().map(|member| (member, "")), false, text);
            }
            Mode::Proc { parameters, result } => {
                text.push_str("PROC ");
                if !parameters.is_empty() {
                    self.write_pack(parameters.iter().map(|&parameter| (parameter, "")), false, text);
                    text.push(' ');
                }
                self.write(*result, false, text);
            }
        }
    }

    fn write_pack<'a>(
        &self,
        items: impl Iterator<Item = (ModeId, &'a str)>,
        referred: bool,
        text: &mut String,
    ) {
        for (at, (mode, tag)) in items.enumerate() {
            text.push_str(if at == 0 { "(" } else { ", " });
            if text.len() > LONGEST {
                text.push('…');
                break;
            }
            self.write(mode, referred, text);
            if !tag.is_empty() {
                text.push_str(&format!(" {tag}"));
            }
        }
        text.push(')');
    }
}
