//! Declarations of every kind, module and class texts among them.

use super::series::Place;
use super::{Fault, Kind, Parser, Wanted};
use crate::syntax::outline::priority;

/// What the definitions of one declaration have in common.
#[derive(Clone, Copy, PartialEq)]
enum Common {
    Mode,
    Priority,
    Module,
    Class,
    Operation {
        has_plan: bool,
    },
    /// With no declarer, each source is a routine text.
    Identifier {
        has_declarer: bool,
        has_leap: bool,
        is_virtual: bool,
    },
}

impl Parser<'_> {
    pub(super) fn starts_declaration(&self, at: usize) -> bool {
        use Kind::*;
        match self.kind_at(at) {
            Pub | Virtual | Mode | Op | Prio | Module | Class => true,
            Loc | Heap | New => self.after_declarer(at + 1) == Some(Tag),
            _ => self.after_declarer(at) == Some(Tag),
        }
    }

    /// Declarations joined by commas.
    pub(super) fn declarations(&mut self) {
        self.declaration();
        while self.kind() == Kind::Comma && self.starts_declaration(self.at + 1) {
            self.bump();
            self.declaration();
        }
    }

    fn declaration(&mut self) {
        let mark = self.mark();
        self.eat(Kind::Pub);
        let flaws = self.flaws;
        let common = self.common();
        let (is_doubtful, start) = (self.flaws > flaws, self.at);
        let mut is_identity = None;
        self.definition(common, &mut is_identity);
        while self.kind() == Kind::Comma && !self.starts_declaration(self.at + 1) {
            self.bump();
            self.definition(common, &mut is_identity);
        }
        if is_doubtful {
            self.lose_definitions(start);
        }
        self.finish(mark, Kind::Declaration);
    }

    fn common(&mut self) -> Common {
        let is_virtual = self.eat(Kind::Virtual);
        if is_virtual && self.kind() != Kind::Proc {
            self.expected(Wanted::Symbol(Kind::Proc));
        }
        let keywords = [
            (Kind::Mode, Common::Mode),
            (Kind::Prio, Common::Priority),
            (Kind::Module, Common::Module),
            (Kind::Class, Common::Class),
        ];
        if let Some((_, common)) = keywords.into_iter().find(|&(keyword, _)| self.eat(keyword)) {
            return common;
        }
        if self.eat(Kind::Op) {
            let has_plan = self.kind() == Kind::Open;
            if has_plan {
                let mark = self.mark();
                let kind = self.plan();
                self.finish(mark, kind);
            }
            return Common::Operation { has_plan };
        }
        let has_leap = self.eat(Kind::Loc) || self.eat(Kind::Heap) || self.eat(Kind::New);
        let has_declarer = self.ahead(1) != Kind::Tag || !self.eat(Kind::Proc);
        if has_declarer {
            self.declarer();
        }
        Common::Identifier { has_declarer, has_leap, is_virtual }
    }

    /// `is_identity` says what the first definition of an identifier was.
    fn definition(&mut self, common: Common, is_identity: &mut Option<bool>) {
        use Kind::*;
        let is_word = self.is_at_bold_word();
        let (is_named, wanted) = match common {
            Common::Identifier { .. } => (self.kind() == Tag, Wanted::Tag),
            Common::Priority | Common::Operation { .. } => {
                (is_word || matches!(self.kind(), Operator | Equals), Wanted::Operator)
            }
            Common::Mode | Common::Module | Common::Class => (is_word, Wanted::BoldWord),
        };
        if !is_named {
            self.expected(wanted);
            return self.skip_until(|kind| matches!(kind, Semicolon | Comma) || kind.ends_part());
        }
        let (mark, name) = (self.mark(), *self.token());
        self.bump();
        let is_sound = match common {
            Common::Identifier { has_declarer, has_leap, is_virtual } => {
                let sign = *self.token();
                let has_equals = sign.kind == Equals;
                if has_leap && has_equals {
                    self.fault(sign.span, Fault::GeneratorInIdentity);
                } else if *is_identity.get_or_insert(has_equals) != has_equals {
                    self.fault(name.span, Fault::MixedDefinitions { is_identity: has_equals });
                } else if is_virtual && !has_equals {
                    self.expected(Wanted::Symbol(Equals));
                }
                if self.eat(Equals) || self.eat(Becomes) {
                    self.source(has_declarer);
                    true
                } else if has_declarer
                    && matches!(self.kind(), Open | Sub)
                    && !self.starts_declaration(self.at)
                {
                    // The tag may have swallowed the start of the next phrase, or of its own source.
                    let names = &self.lexicon.names;
                    self.lost
                        .extend(names.halves(name.name()).filter_map(|(head, _)| names.find_spelt(head)));
                    self.expected(Wanted::AfterTag);
                    false
                } else {
                    has_declarer || self.expect(Equals)
                }
            }
            _ => self.is_defined_as() && self.bold_definition(common),
        };
        if !is_sound {
            self.lost.insert(name.name());
            self.skip_until(|kind| matches!(kind, Semicolon | Comma) || kind.ends_part());
        }
        self.finish(mark, if is_sound { Definition } else { Skipped });
    }

    fn is_at_bold_word(&self) -> bool {
        matches!(self.kind(), Kind::ModeWord | Kind::ClassWord | Kind::ModuleWord)
            || self.kind() == Kind::Operator
                && self.symbol().starts_with(|first: char| first.is_ascii_alphabetic())
    }

    /// Takes the `=`, or a `:=` that stands for it. Says whether what it defines seems to follow.
    fn is_defined_as(&mut self) -> bool {
        use Kind::*;
        self.expect(Equals)
            || self.eat(Becomes)
            || matches!(self.kind(), Pref | Def | Access | Struct | Union)
    }

    fn bold_definition(&mut self, common: Common) -> bool {
        match common {
            Common::Priority => {
                let is_digit = self.kind() == Kind::IntegralDigits
                    && priority(self.lexicon.literal(self.token())).is_some();
                if is_digit {
                    self.bump()
                } else {
                    self.expected(Wanted::Priority)
                }
                return is_digit;
            }
            Common::Module => return self.module_text(),
            Common::Class => return self.class_text(),
            Common::Operation { has_plan } => self.source(has_plan),
            _ => {
                let flaws = self.flaws;
                self.declarer();
                return self.flaws == flaws;
            }
        }
        true
    }

    fn source(&mut self, may_be_any_unit: bool) {
        let (mark, flaws) = (self.mark(), self.flaws);
        if !may_be_any_unit && !self.starts_routine_text() && !self.starts_prefixed_routine() {
            self.expected(Wanted::RoutineText);
        }
        self.unit();
        let is_whole = matches!(self.kind(), Kind::Semicolon | Kind::Comma)
            || self.kind().ends_part()
            || self.starts_line();
        if self.flaws > flaws || !is_whole {
            self.finish(mark, Kind::FaultyUnit);
        }
    }

    fn module_text(&mut self) -> bool {
        let mark = self.mark();
        let is_sound = (self.kind() != Kind::Access || self.revelation())
            && self.optional_prefix()
            && self.text_body(true);
        self.finish(mark, Kind::ModuleText);
        is_sound
    }

    fn class_text(&mut self) -> bool {
        let mark = self.mark();
        let is_sound =
            self.optional_prefix() && (self.kind() != Kind::Open || self.fields()) && self.text_body(false);
        self.finish(mark, Kind::ClassText);
        is_sound
    }

    /// `DEF … [POSTLUDE …] FED`
    fn text_body(&mut self, is_module: bool) -> bool {
        let opener = self.at;
        let mut is_sound = self.expect(Kind::Def);
        if is_sound {
            self.nested(|parser| {
                parser.series(Place::Text);
                if is_module && parser.eat(Kind::Postlude) {
                    parser.series(Place::Text);
                }
            });
            is_sound = self.close(opener, Wanted::Symbol(Kind::Fed));
        }
        if !is_sound {
            // What the text publishes is lost with it.
            self.faults.give_up_on_modes();
        }
        is_sound
    }

    /// `ACCESS A, PUB B`
    pub(super) fn revelation(&mut self) -> bool {
        let mark = self.mark();
        self.bump();
        let mut is_sound = true;
        while is_sound {
            self.eat(Kind::Pub);
            is_sound = self.indication(Wanted::Module);
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.finish(mark, Kind::Revelation);
        is_sound
    }

    /// `PREF C`
    pub(super) fn optional_prefix(&mut self) -> bool {
        if self.kind() != Kind::Pref {
            return true;
        }
        let mark = self.mark();
        self.bump();
        let is_sound = self.indication(Wanted::Class);
        self.finish(mark, Kind::Prefix);
        is_sound
    }

    /// The name of a module or a class. The checker says so if the word means something else.
    pub(super) fn indication(&mut self, wanted: Wanted) -> bool {
        let is_word = self.is_at_bold_word();
        if is_word {
            self.bump()
        } else {
            self.expected(wanted)
        }
        is_word
    }
}
