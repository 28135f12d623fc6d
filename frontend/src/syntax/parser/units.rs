//! Units, tertiaries, secondaries and primaries.

use super::series::Place;
use super::{Fault, Kind, Mark, Parser, Wanted};

impl<'a> Parser<'a> {
    pub(super) fn unit(&mut self) {
        self.nested(|parser| {
            let mark = parser.mark();
            match parser.kind() {
                Kind::Skip => parser.single(Kind::SkipUnit),
                Kind::Operator if parser.is_at_skip_sign() => parser.single(Kind::SkipUnit),
                Kind::Goto => {
                    parser.bump();
                    let is_sound = parser.eat_or(Kind::Tag, Wanted::Label);
                    parser.finish_unit(mark, Kind::Jump, is_sound);
                }
                Kind::Nest => {
                    parser.bump();
                    parser.eat(Kind::BoldWord);
                    let is_sound = parser.eat_or(Kind::String, Wanted::HoleIndication);
                    parser.finish_unit(mark, Kind::Hole, is_sound);
                }
                Kind::Assert => {
                    parser.bump();
                    parser.enclosed_clause();
                    parser.finish(mark, Kind::Assertion);
                }
                Kind::Inner => parser.single(Kind::InnerUnit),
                Kind::Pref if !parser.starts_prefixed_routine() => parser.prefixed_block(mark),
                _ if parser.kind() == Kind::Pref || parser.starts_routine_text() => parser.routine_text(mark),
                _ => {
                    parser.chain(Kind::Orel, |parser| parser.chain(Kind::Andth, Parser::relation));
                    if parser.eat(Kind::Becomes) {
                        parser.unit();
                        parser.finish(mark, Kind::Assignation);
                    }
                }
            }
        });
    }

    pub(super) fn starts_unit(&self) -> bool {
        use Kind::*;
        let kind = self.kind();
        kind.closer().is_some() && kind != Def
            || kind.starts_loop()
            || matches!(
                kind,
                Tag | IntegralDigits | RealDigits | BitsDigits | String | True | False | Empty | Nil | Skip
            )
            || matches!(kind, Goto | Nest | Assert | Inner | Pref | Par | Access | Loc | Heap | New | This)
            || self.past_declarer(self.at).is_some()
    }

    /// The symbol or word of the operator at hand.
    pub(super) fn symbol(&self) -> &'a str {
        self.lexicon.names.text(self.token().name())
    }

    /// A `~` with no operand is `SKIP`.
    fn is_at_skip_sign(&self) -> bool {
        let next = self.ahead(1);
        self.symbol() == "~"
            && (next.ends_part()
                || matches!(next, Kind::Semicolon | Kind::Comma | Kind::Colon | Kind::Exit | Kind::Do))
    }

    pub(super) fn starts_routine_text(&self) -> bool {
        if self.after_declarer(self.at) == Some(Kind::Colon) {
            return true;
        }
        // Parameters, with a fault after them.
        self.starts_parameters(self.at) && {
            let after = self.past_brackets(self.at);
            let ends_with_parameter = self.kind_at(after - 2) == Kind::Tag
                && matches!(self.kind_at(after - 3), Kind::Comma | Kind::ModeWord | Kind::ClassWord);
            ends_with_parameter && (self.kind_at(after) == Kind::Colon || self.past_declarer(after).is_some())
        }
    }

    fn starts_parameters(&self, at: usize) -> bool {
        self.kind_at(at) == Kind::Open
            && matches!(self.after_declarer(at + 1), Some(Kind::Tag | Kind::Comma | Kind::Close))
    }

    pub(super) fn starts_prefixed_routine(&self) -> bool {
        self.kind() == Kind::Pref && self.after_declarer(self.at + 2) == Some(Kind::Colon)
    }

    fn routine_text(&mut self, mark: Mark) {
        let mut is_sound = self.optional_prefix();
        if self.kind() == Kind::Open
            && self.ahead(1) == Kind::Tag
            && matches!(self.ahead(2), Kind::Comma | Kind::Close)
        {
            let opener = self.at;
            self.bump();
            is_sound &= self.close(opener, Wanted::ParameterDeclarer);
        } else {
            is_sound &= !self.starts_parameters(self.at) || self.fields();
        }
        self.declarer();
        is_sound &= self.expect(Kind::Colon);
        self.unit();
        self.finish_unit(mark, Kind::RoutineText, is_sound);
    }

    fn prefixed_block(&mut self, mark: Mark) {
        let mut is_sound = self.optional_prefix() && self.optional_arguments();
        let opener = self.at;
        is_sound = is_sound && self.expect(Kind::Begin);
        if is_sound {
            self.series(Place::Serial);
            is_sound = self.close(opener, Wanted::Symbol(Kind::End));
        }
        self.finish_unit(mark, Kind::PrefixedBlock, is_sound);
    }

    fn optional_arguments(&mut self) -> bool {
        self.kind() != Kind::Open || self.list(Parser::unit)
    }

    /// `operand ANDTH operand ANDTH …`, grouped from the left.
    fn chain(&mut self, joint: Kind, operand: impl Fn(&mut Self)) {
        let mark = self.mark();
        operand(self);
        while self.eat(joint) {
            operand(self);
            self.finish(mark, Kind::ShortCircuit);
        }
    }

    fn relation(&mut self) {
        let mark = self.mark();
        self.tertiary();
        if self.eat(Kind::Is) || self.eat(Kind::Isnt) {
            self.tertiary();
            self.finish(mark, Kind::IdentityRelation);
        }
    }

    fn tertiary(&mut self) {
        if self.kind() == Kind::Nil {
            return self.single(Kind::Nihil);
        }
        let mark = self.mark();
        let takes_index = |kind| matches!(kind, Kind::Diag | Kind::Row | Kind::Col);
        if self.kind() != Kind::Trnsp && !takes_index(self.kind()) {
            self.formula(1);
            if !takes_index(self.kind()) {
                return;
            }
        }
        self.bump();
        self.nested(Parser::tertiary);
        self.finish(mark, Kind::RowFunction);
    }

    /// A formula whose dyadic operators have at least the priority `least`.
    fn formula(&mut self, least: u8) {
        let mark = self.mark();
        self.operand();
        while matches!(self.kind(), Kind::Operator | Kind::Equals) {
            let operator = *self.token();
            if operator.priority.max(1) < least {
                break;
            }
            if operator.priority == 0 && !operator.faulty {
                self.fault(operator.span, Fault::NoPriority);
                self.tokens[self.at].faulty = true;
            }
            self.bump();
            self.formula(operator.priority.max(1) + 1);
            self.finish(mark, Kind::DyadicFormula);
        }
    }

    fn operand(&mut self) {
        if self.kind() != Kind::Operator || self.symbol().starts_with(['<', '>', '/', '=', '*']) {
            return self.secondary();
        }
        let mark = self.mark();
        self.bump();
        self.nested(Parser::operand);
        self.finish(mark, Kind::MonadicFormula);
    }

    fn secondary(&mut self) {
        let mark = self.mark();
        match (self.kind(), self.ahead(1)) {
            (Kind::Tag, Kind::Of) => {
                self.bump();
                self.bump();
                self.nested(Parser::secondary);
                self.finish(mark, Kind::Selection);
            }
            // Genie's `NEW` is `HEAP`.
            (Kind::Loc | Kind::Heap | Kind::New, next)
                if (self.kind(), next) != (Kind::New, Kind::ClassWord) =>
            {
                self.bump();
                self.declarer();
                self.finish(mark, Kind::Generator);
            }
            _ => {
                self.primary(mark);
                while matches!(self.kind(), Kind::Open | Kind::Sub) && !self.is_at_row_declaration() {
                    let is_sound = self.list(Parser::indexer);
                    self.finish_unit(mark, Kind::CallOrSlice, is_sound);
                }
            }
        }
    }

    /// Bounds that stand apart, after a phrase that lacks its semicolon.
    fn is_at_row_declaration(&self) -> bool {
        matches!(self.kind_at(self.past_brackets(self.at)), Kind::ModeWord | Kind::Ref | Kind::Struct)
            && (self.starts_line()
                || self.kind() == Kind::Sub && self.previous().span.end < self.token().span.start)
            && self.starts_declaration(self.at)
    }

    fn indexer(&mut self) {
        let mark = self.mark();
        self.optional_bound();
        if self.eat(Kind::Colon) {
            self.optional_bound();
        }
        if self.eat(Kind::At) {
            self.unit();
        }
        self.finish(mark, Kind::Indexer);
    }

    fn primary(&mut self, mark: Mark) {
        use Kind::*;
        match self.kind() {
            Tag => self.single(Identifier),
            IntegralDigits | RealDigits | BitsDigits | String | True | False | Empty => {
                self.single(Denotation)
            }
            Long | Short if self.past_declarer(self.at).is_none() => {
                self.sizes();
                let is_sound = self.eat(IntegralDigits)
                    || self.eat(RealDigits)
                    || self.eat_or(BitsDigits, Wanted::Number);
                self.finish_unit(mark, Denotation, is_sound);
            }
            FormatOpen => self.format_text(mark),
            New => {
                self.bump();
                self.bump();
                let is_sound = self.optional_arguments();
                self.finish_unit(mark, ObjectGenerator, is_sound);
            }
            This => {
                self.bump();
                let is_sound = self.indication(Wanted::Class);
                self.finish_unit(mark, ThisObject, is_sound);
            }
            Open if !self.starts_cast_with_round_bounds() => self.enclosed_clause(),
            _ if self.past_declarer(self.at).is_some() => {
                self.declarer();
                self.enclosed_clause();
                self.finish(mark, Cast);
            }
            _ if self.starts_enclosed_clause() => self.enclosed_clause(),
            _ => {
                self.expected(Wanted::Unit);
                match self.kind() {
                    Nil | Skip | Invalid | ModuleWord | BoldWord => self.single(FaultyUnit),
                    _ => self.missing(FaultyUnit),
                }
            }
        }
    }

    fn starts_cast_with_round_bounds(&self) -> bool {
        self.after_declarer(self.at).is_some_and(|after| after != Kind::Tag)
    }

    fn format_text(&mut self, mark: Mark) {
        let opener = self.at;
        self.bump();
        loop {
            match self.kind() {
                Kind::FormatLetter | Kind::FormatSign | Kind::IntegralDigits | Kind::String => self.bump(),
                Kind::Open | Kind::Begin | Kind::If | Kind::Case | Kind::Access => {
                    self.nested(Parser::enclosed_clause)
                }
                _ => break,
            }
        }
        let is_sound = self.close(opener, Wanted::FormatItem);
        self.finish_unit(mark, Kind::FormatText, is_sound);
    }
}
