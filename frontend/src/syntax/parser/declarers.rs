//! Declarers, and the look-ahead that tells them from units.

use super::{Kind, Parser, Wanted};

impl Parser<'_> {
    pub(super) fn declarer(&mut self) {
        self.nested(|parser| {
            let mark = parser.mark();
            let kind = parser.declarer_parts();
            parser.finish(mark, kind);
        });
    }

    fn declarer_parts(&mut self) -> Kind {
        let sound = |is_sound, kind| if is_sound { kind } else { Kind::FaultyDeclarer };
        match self.kind() {
            Kind::Void => {
                self.bump();
                Kind::VoidDeclarer
            }
            Kind::Long | Kind::Short | Kind::ModeWord | Kind::ClassWord => {
                self.sizes();
                sound(
                    self.eat(Kind::ClassWord) || self.eat_or(Kind::ModeWord, Wanted::Declarer),
                    Kind::Indication,
                )
            }
            Kind::Ref => {
                self.bump();
                self.declarer();
                Kind::ReferenceDeclarer
            }
            Kind::Flex if !matches!(self.ahead(1), Kind::Sub | Kind::Open) => {
                self.bump();
                self.declarer();
                Kind::FlexibleDeclarer
            }
            Kind::Flex | Kind::Sub | Kind::Open => {
                self.eat(Kind::Flex);
                let is_sound = self.list(Parser::bounds);
                self.declarer();
                sound(is_sound, Kind::RowDeclarer)
            }
            Kind::Struct => {
                self.bump();
                sound(self.is_at_pack() && self.fields(), Kind::StructureDeclarer)
            }
            Kind::Union => {
                self.bump();
                sound(self.is_at_pack() && self.list(Parser::declarer), Kind::UnionDeclarer)
            }
            Kind::Proc => {
                self.bump();
                self.plan()
            }
            _ => {
                self.expected(Wanted::Declarer);
                Kind::FaultyDeclarer
            }
        }
    }

    /// `[(declarers)] declarer`, after `PROC` or `OP`.
    pub(super) fn plan(&mut self) -> Kind {
        let has_parameters = self.kind() == Kind::Open && self.past_declarer(self.at + 1).is_some();
        let is_sound = !has_parameters || self.list(Parser::parameter_declarer);
        self.declarer();
        if is_sound { Kind::ProcedureDeclarer } else { Kind::FaultyDeclarer }
    }

    fn parameter_declarer(&mut self) {
        self.declarer();
        if self.kind() == Kind::Tag {
            self.expected(Wanted::NoParameterName);
        }
    }

    /// Any number of `LONG`s, or of `SHORT`s.
    pub(super) fn sizes(&mut self) {
        let size = self.kind();
        while matches!(size, Kind::Long | Kind::Short) && self.eat(size) {}
    }

    fn bounds(&mut self) {
        let mark = self.mark();
        self.optional_bound();
        if self.eat(Kind::Colon) {
            self.optional_bound();
        }
        self.finish(mark, Kind::Bounds);
    }

    pub(super) fn optional_bound(&mut self) {
        if !matches!(self.kind(), Kind::Colon | Kind::Comma | Kind::At | Kind::Bus | Kind::Close) {
            self.unit();
        }
    }

    fn is_at_pack(&mut self) -> bool {
        if self.kind() != Kind::Open {
            self.expected(Wanted::Symbol(Kind::Open));
        }
        self.kind() == Kind::Open
    }

    /// `(declarer tag, tag, declarer tag)`: the fields of a structure, or formal parameters.
    pub(super) fn fields(&mut self) -> bool {
        let mark = self.mark();
        let first = self.at + 1;
        let mut are_named = true;
        let is_sound = self.list(|parser| {
            if parser.at == first || parser.kind() != Kind::Tag {
                parser.declarer();
            }
            are_named &= parser.eat_or(Kind::Tag, Wanted::Tag);
        });
        self.finish(mark, Kind::Fields);
        is_sound && are_named
    }

    /// Items with commas between them, in the brackets that start here.
    pub(super) fn list(&mut self, mut item: impl FnMut(&mut Self)) -> bool {
        let opener = self.at;
        self.bump();
        item(self);
        self.rest_of_list(opener, item)
    }

    pub(super) fn rest_of_list(&mut self, opener: usize, mut item: impl FnMut(&mut Self)) -> bool {
        while self.eat(Kind::Comma) {
            item(self);
        }
        let closer = self.tokens[opener].kind.closer().expect("a list starts with a bracket");
        self.close(opener, Wanted::CommaOr(closer))
    }

    /// The index after the declarer that starts at `at`, if one does.
    pub(super) fn past_declarer(&self, mut at: usize) -> Option<usize> {
        // Before a tag, a declarer that lacks its last part still makes a declaration.
        let mut is_certain = false;
        loop {
            let kind = self.kind_at(at);
            at = match kind {
                Kind::Void | Kind::ModeWord | Kind::ClassWord => return Some(at + 1),
                Kind::Struct | Kind::Union if self.kind_at(at + 1) == Kind::Open => {
                    return Some(self.past_brackets(at + 1));
                }
                Kind::Ref
                | Kind::Flex
                | Kind::Proc
                | Kind::Long
                | Kind::Short
                | Kind::Struct
                | Kind::Union => at + 1,
                Kind::Sub | Kind::Open => self.past_brackets(at),
                _ => return (is_certain && kind == Kind::Tag).then_some(at),
            };
            is_certain |= kind != Kind::Open;
        }
    }

    /// The kind of the token after the declarer that starts at `at`, if one does.
    pub(super) fn after_declarer(&self, at: usize) -> Option<Kind> {
        self.past_declarer(at).map(|end| self.kind_at(end))
    }
}
