//! Enclosed clauses.

use super::series::Place;
use super::{Kind, Mark, Parser, Wanted};

/// The symbols of one style of choice clause.
struct Style {
    then: Kind,
    again: Kind,
    otherwise: Kind,
    closer: Kind,
}

const CONDITIONAL: Style =
    Style { then: Kind::Then, again: Kind::Elif, otherwise: Kind::Else, closer: Kind::Fi };
const CASE: Style = Style { then: Kind::In, again: Kind::Ouse, otherwise: Kind::Out, closer: Kind::Esac };
const BRIEF: Style =
    Style { then: Kind::Bar, again: Kind::BarColon, otherwise: Kind::Bar, closer: Kind::Close };

impl Parser<'_> {
    pub(super) fn starts_enclosed_clause(&self) -> bool {
        use Kind::*;
        matches!(self.kind(), Open | Begin | If | Case | Par | Access) || self.kind().starts_loop()
    }

    pub(super) fn enclosed_clause(&mut self) {
        let (mark, opener) = (self.mark(), self.at);
        match self.kind() {
            Kind::Open | Kind::Begin => self.pack(mark),
            kind @ (Kind::If | Kind::Case) => {
                self.bump();
                let style = if kind == Kind::If { &CONDITIONAL } else { &CASE };
                self.series(Place::Enquiry(style.then));
                self.choice(mark, opener, style);
            }
            Kind::Par => {
                self.bump();
                let is_pack = matches!(self.kind(), Kind::Open | Kind::Begin);
                let is_sound = if is_pack { self.list(Parser::unit) } else { self.expect(Kind::Begin) };
                self.finish_unit(mark, Kind::ParallelClause, is_sound);
            }
            Kind::Access => {
                let is_sound = self.revelation();
                self.nested(Parser::enclosed_clause);
                self.finish_unit(mark, Kind::AccessClause, is_sound);
            }
            kind if kind.starts_loop() => {
                let is_sound = self.loop_parts();
                self.finish_unit(mark, Kind::LoopClause, is_sound);
            }
            _ => {
                self.expected(Wanted::EnclosedClause);
                self.missing(Kind::FaultyUnit);
            }
        }
    }

    /// A closed, collateral or brief choice clause.
    fn pack(&mut self, mark: Mark) {
        let (opener, is_brief) = (self.at, self.kind() == Kind::Open);
        self.bump();
        let is_vacuum = self.at + 1 == self.past_brackets(opener);
        if is_vacuum || self.series(if is_brief { Place::Pack } else { Place::SerialOrList }) {
            let is_sound = self.rest_of_list(opener, Parser::unit);
            self.finish_unit(mark, Kind::CollateralClause, is_sound);
        } else if is_brief && self.kind() == Kind::Bar {
            self.choice(mark, opener, &BRIEF);
        } else {
            let is_sound = self.close(opener, Wanted::Symbol(if is_brief { Kind::Close } else { Kind::End }));
            self.finish_unit(mark, Kind::ClosedClause, is_sound);
        }
    }

    /// All that follows the first enquiry.
    fn choice(&mut self, mark: Mark, opener: usize, style: &Style) {
        let mut levels = 1;
        let mut is_sound = self.in_part(style);
        while is_sound && self.eat(style.again) {
            self.series(Place::Enquiry(style.then));
            is_sound = self.in_part(style);
            levels += 1;
        }
        let mut wanted = Wanted::Symbol(style.closer);
        if is_sound && self.eat(style.otherwise) {
            self.series(Place::Serial);
        } else if style.then == Kind::In {
            wanted = Wanted::CommaOr(style.closer);
        }
        is_sound &= self.close(opener, wanted);
        self.finish_levels(mark, if is_sound { Kind::ChoiceClause } else { Kind::FaultyUnit }, levels);
    }

    fn in_part(&mut self, style: &Style) -> bool {
        if !self.expect(style.then) {
            return false;
        }
        if style.then == Kind::Then {
            self.series(Place::Serial);
            return true;
        }
        let case = if self.starts_specification() { Parser::specified_unit } else { Parser::unit };
        if style.then == Kind::In || self.starts_specification() {
            case(self);
        } else if !self.series(Place::SerialOrList) {
            return true;
        }
        while self.eat(Kind::Comma) {
            case(self);
        }
        if self.kind() == Kind::Semicolon && self.ahead(1).ends_part() {
            self.remark(self.token().span, super::Fault::SuperfluousSemicolon { before: self.ahead(1) });
            self.bump();
        }
        true
    }

    fn starts_specification(&self) -> bool {
        self.kind() == Kind::Open
            && self.kind_at(self.past_brackets(self.at)) == Kind::Colon
            && self.past_declarer(self.at + 1).is_some()
    }

    fn specified_unit(&mut self) {
        let (mark, opener) = (self.mark(), self.at);
        let mut is_sound = self.starts_specification();
        if is_sound {
            self.bump();
            self.declarer();
            self.eat(Kind::Tag);
            is_sound = self.close(opener, Wanted::Symbol(Kind::Close));
            self.eat(Kind::Colon);
        } else {
            self.expected(Wanted::Specification);
        }
        self.unit();
        self.finish_unit(mark, Kind::Specification, is_sound);
    }

    fn loop_parts(&mut self) -> bool {
        let mut is_sound = !self.eat(Kind::For) || self.eat_or(Kind::Tag, Wanted::Tag);
        for words in [[Kind::From; 2], [Kind::By; 2], [Kind::To, Kind::Downto]] {
            if words.into_iter().any(|word| self.eat(word)) {
                self.unit();
            }
        }
        if self.eat(Kind::While) {
            self.series(Place::Enquiry(Kind::Do));
        }
        if self.kind() != Kind::Do {
            self.expected(Wanted::Symbol(Kind::Do));
            self.skip_until(|kind| matches!(kind, Kind::Do | Kind::Semicolon) || kind.ends_part());
            is_sound = false;
        }
        let opener = self.at;
        if self.eat(Kind::Do) {
            self.series(Place::Serial);
            if self.eat(Kind::Until) {
                self.series(Place::Enquiry(Kind::Od));
            }
            is_sound &= self.close(opener, Wanted::Symbol(Kind::Od));
        }
        is_sound
    }
}
