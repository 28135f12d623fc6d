//! Series of phrases, and the rules on where labels, completers and declarations may stand in them.

use super::{Fault, Kind, Parser, Span, Token, Wanted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Packet,
    Serial,
    /// After `BEGIN` or `|`, where a comma may turn out to follow the first unit.
    SerialOrList,
    /// After `(`, where a bar may also follow.
    Pack,
    /// With the symbol that ends it.
    Enquiry(Kind),
    /// Of a module or a class. The checker sees to its labels.
    Text,
}

impl Place {
    fn ends_phrase(self, kind: Kind) -> bool {
        matches!(kind, Kind::Semicolon | Kind::Exit)
            || kind.ends_part()
            || kind == Kind::Do && self == Place::Enquiry(Kind::Do)
    }
}

/// What the phrases so far have been.
#[derive(Default)]
struct Phrases {
    count: usize,
    first_label: Option<Span>,
    last_declaration: Option<Span>,
    has_other_than_modules: bool,
    has_declaration_after_label: bool,
    /// The symbol that ends the enquiry has been asked for.
    may_lack_follower: bool,
}

impl Parser<'_> {
    /// Says whether it took only the first unit of a list, and so made no node.
    pub(super) fn series(&mut self, place: Place) -> bool {
        let mark = self.mark();
        let (was_quiet, flaws) = (self.quiet, self.flaws);
        let mut phrases = Phrases::default();
        let may_be_empty = place == Place::Text || self.kind() == Kind::Until;
        let mut goes_on = !(may_be_empty && self.kind().ends_part());
        while goes_on {
            self.phrase(place, &mut phrases);
            let is_one_unit =
                phrases.count == 1 && phrases.first_label.or(phrases.last_declaration).is_none();
            if is_one_unit && self.kind() == Kind::Comma && matches!(place, Place::SerialOrList | Place::Pack)
            {
                return true;
            }
            goes_on = self.go_on(place);
        }
        self.check_series(place, &phrases);
        self.quiet |= was_quiet || phrases.may_lack_follower && place != Place::Enquiry(self.kind());
        // A fault spoils only its own phrase, unless these brackets may be something other than a series.
        if phrases.count > 1 || !matches!(place, Place::Pack | Place::SerialOrList) {
            self.flaws = flaws;
        }
        self.finish(mark, Kind::Series);
        false
    }

    fn phrase(&mut self, place: Place, phrases: &mut Phrases) {
        phrases.count += 1;
        while self.kind() == Kind::Tag && self.ahead(1) == Kind::Colon {
            phrases.first_label.get_or_insert(self.token().span);
            let mark = self.mark();
            self.bump();
            self.bump();
            self.finish(mark, Kind::Label);
        }
        let (mark, first, start, flaws) = (self.mark(), *self.token(), self.at, self.flaws);
        phrases.has_other_than_modules |= first.kind != Kind::Module;
        phrases.last_declaration = None;
        if self.starts_declaration(self.at) {
            let follows_dropped_bracket = self.at > 0 && self.previous().faulty && !self.previous().borrowed;
            self.declarations();
            let span = first.span.to(self.previous().span);
            if let Some(label) = phrases.first_label
                && !std::mem::replace(&mut phrases.has_declaration_after_label, true)
            {
                self.fault(span, Fault::DeclarationAfterLabel { label });
            }
            phrases.last_declaration = Some(span);
            let is_mended = |token: &Token| token.faulty && token.kind.opener().is_some();
            let is_doubtful =
                self.flaws > flaws && (first.faulty || self.tokens[start..self.at].iter().any(is_mended));
            if is_doubtful || follows_dropped_bracket {
                self.lose_definitions(start);
            }
        } else {
            self.unit();
            if self.flaws > flaws {
                self.finish(mark, Kind::FaultyUnit);
            }
        }
        let may_be_list = phrases.count == 1 && matches!(place, Place::SerialOrList | Place::Pack);
        if place.ends_phrase(self.kind())
            || self.kind() == Kind::Comma && may_be_list && phrases.last_declaration.is_none()
        {
            return;
        }
        let may_be_defined = phrases.last_declaration.is_some()
            && self.kind() == Kind::Tag
            && !self.starts_line()
            && matches!(self.ahead(1), Kind::Becomes | Kind::Equals | Kind::Comma | Kind::Semicolon);
        if may_be_defined {
            self.lost.insert(self.token().name());
        }
        let wanted = match place {
            _ if self.kind() == Kind::Comma => Wanted::SemicolonNotComma,
            _ if may_be_defined => Wanted::CommaOr(Kind::Semicolon),
            Place::Enquiry(follower) if phrases.last_declaration.is_none() => Wanted::SemicolonOr(follower),
            _ => Wanted::Semicolon,
        };
        phrases.may_lack_follower |= matches!(wanted, Wanted::SemicolonOr(_));
        self.expected(wanted);
        let is_headless = phrases.last_declaration.is_none() && self.past_declarer(start).is_some();
        let may_start_phrase = self.starts_declaration(self.at) || self.starts_line() && self.starts_unit();
        // A phrase that took no token must not be tried again.
        if self.kind() == Kind::Comma && !is_headless || may_start_phrase && self.at > start {
            return;
        }
        self.skip_until(|kind| place.ends_phrase(kind));
        if phrases.last_declaration.is_none() {
            self.finish(mark, Kind::FaultyUnit);
        }
    }

    /// Takes what separates two phrases, and says whether another follows.
    fn go_on(&mut self, place: Place) -> bool {
        if !place.ends_phrase(self.kind()) {
            // The semicolon that has been asked for is taken as read.
            if self.kind() == Kind::Comma {
                self.expected(Wanted::SemicolonNotComma);
                self.bump();
            }
            return true;
        }
        let mut separated = false;
        while self.kind() == Kind::Semicolon {
            let semicolon = self.token().span;
            self.quiet = false;
            self.bump();
            separated = true;
            let next = *self.token();
            let is_usual = place == Place::Packet || next.kind == Kind::Until || next.borrowed;
            if (next.kind.ends_part() || matches!(next.kind, Kind::Semicolon | Kind::Exit))
                && !is_usual
                && !self.previous().borrowed
            {
                self.remark(semicolon, Fault::SuperfluousSemicolon { before: next.kind });
            }
        }
        if self.kind() != Kind::Exit {
            return separated && !self.kind().ends_part();
        }
        let exit = self.token().span;
        self.single(Kind::Completer);
        if self.kind() != Kind::Tag || self.ahead(1) != Kind::Colon {
            self.fault(exit, Fault::CompleterWithoutLabel);
            while self.eat(Kind::Semicolon) {}
        }
        !self.kind().ends_part()
    }

    fn check_series(&mut self, place: Place, phrases: &Phrases) {
        let is_enquiry =
            matches!(place, Place::Enquiry(_)) || place == Place::Pack && self.kind() == Kind::Bar;
        if let Some(label) = phrases.first_label.filter(|_| is_enquiry) {
            self.remark(label, Fault::LabelInEnquiry);
        }
        let may_end_with_declaration = match place {
            Place::Text => true,
            Place::Packet => !phrases.has_other_than_modules,
            _ => self.kind() == Kind::Until,
        };
        if let Some(declaration) = phrases.last_declaration.filter(|_| !may_end_with_declaration) {
            self.quiet |= self.token().faulty;
            self.fault(declaration, Fault::EndsWithDeclaration);
            self.missing(Kind::FaultyUnit);
        }
    }

    /// Whether a line ends between the previous token and the next.
    pub(super) fn starts_line(&self) -> bool {
        let (previous, next) = (self.previous().span, self.token().span);
        previous.file != next.file
            || self.sources.line(next.file, previous.end) != self.sources.line(next.file, next.start)
    }
}
