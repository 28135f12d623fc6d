//! From the parser's steps to the arenas of the abstract syntax.
//!
//! Needs: the tokens that were parsed, which hold the names, the literals and the spans.
//! Promises: it works bottom-up with a stack of its own, so the tree's height costs no recursion.

mod clauses;
mod declarations;
mod units;

use rustc_hash::FxHashSet;

use super::kind::Kind;
use super::lexer::Settings;
use super::steps::Step;
use super::token::{Lexicon, Token};
use crate::ast::*;
use crate::source::{FileId, Span};

pub struct Lowering<'a> {
    pub ast: &'a mut Ast,
    pub lexicon: &'a Lexicon,
    /// Names whose declarations may have been skipped. Their uses become errors.
    pub lost: &'a FxHashSet<Name>,
    pub settings: &'a Settings,
}

/// What a token or a node has become, while it waits for the node above.
enum Part<'t> {
    Token(&'t Token),
    Unit(UnitId),
    Declarer(DeclarerId),
    Serial(SerialId),
    Phrase(Phrase),
    Field(Field),
    Bounds(Bounds),
    Indexer(Indexer),
    Call(ModuleCall),
    Prefix(Indicator),
    Specified(Specified),
    /// A module or class declaration, but for its name.
    Text(DeclarationKind),
}

impl Part<'_> {
    /// Whether it is a token of such a kind.
    fn is(&self, test: impl Fn(Kind) -> bool) -> bool {
        matches!(self, Part::Token(token) if test(token.kind))
    }
}

/// The children of the node at hand.
#[derive(Clone, Copy)]
struct Parts<'p, 't>(&'p [Part<'t>]);

macro_rules! select {
    ($($method:ident: $variant:ident -> $value:ty;)*) => {$(
        fn $method(self) -> impl DoubleEndedIterator<Item = $value> {
            self.0.iter().filter_map(|part| match part {
                Part::$variant(value) => Some(*value),
                _ => None,
            })
        }
    )*};
}

impl<'t> Parts<'_, 't> {
    select! {
        tokens: Token -> &'t Token;
        units: Unit -> UnitId;
        declarers: Declarer -> DeclarerId;
        serials: Serial -> SerialId;
        fields: Field -> Field;
        bounds: Bounds -> Bounds;
        indexers: Indexer -> Indexer;
        calls: Call -> ModuleCall;
        prefixes: Prefix -> Indicator;
        specified: Specified -> Specified;
    }

    fn token(self, kind: Kind) -> Option<&'t Token> {
        self.tokens().find(|token| token.kind == kind)
    }

    fn has(self, kind: Kind) -> bool {
        self.token(kind).is_some()
    }

    fn unit(self) -> Option<UnitId> {
        self.units().next()
    }

    fn two_units(self) -> Option<(UnitId, UnitId)> {
        Some((self.unit()?, self.units().nth(1)?))
    }

    fn declarer(self) -> Option<DeclarerId> {
        self.declarers().next()
    }

    fn serial(self) -> Option<SerialId> {
        self.serials().next()
    }

    /// The one part that follows the first token of this kind, or none.
    fn after(self, kind: Kind) -> Self {
        let at = self.0.iter().position(|part| part.is(|found| found == kind));
        Parts(at.and_then(|at| self.0.get(at + 1..at + 2)).unwrap_or(&[]))
    }

    fn first(self) -> Self {
        Parts(self.0.get(..1).unwrap_or(&[]))
    }
}

impl Lowering<'_> {
    pub fn file(&mut self, steps: &[Step], tokens: &[Token]) {
        let (mut parts, mut made) = (Vec::new(), Vec::new());
        // The first part and the first token of each token and node that waits for its parent.
        let (mut starts, mut read) = (Vec::new(), 0);
        for &Step { kind, children, end, .. } in steps {
            while read < end as usize {
                starts.push((parts.len(), read));
                parts.push(Part::Token(&tokens[read]));
                read += 1;
            }
            let first = starts.drain(starts.len() - children as usize..).next();
            let (first_part, first_token) = first.unwrap_or((parts.len(), read));
            starts.push((first_part, first_token));
            let span = tokens[first_token].span;
            let span = if read > first_token { span.to(tokens[read - 1].span) } else { span };
            // A definition needs what its declaration has in common, so its parts stay.
            if kind != Kind::Definition {
                self.node(kind, Parts(&parts[first_part..]), span, &mut made);
                parts.truncate(first_part);
                parts.append(&mut made);
            }
        }
    }

    fn node(&mut self, kind: Kind, parts: Parts, span: Span, made: &mut Vec<Part>) {
        use Kind as K;
        match kind {
            K::Skipped => {}
            K::Packet => self.packet(parts, span),
            K::Series => {
                let phrases = parts.0.iter().filter_map(|part| match *part {
                    Part::Unit(unit) => Some(Phrase::Unit(unit)),
                    Part::Phrase(phrase) => Some(phrase),
                    _ => None,
                });
                made.push(Part::Serial(self.ast.serials.push(Serial { phrases: phrases.collect() }, span)));
            }
            K::Label => {
                made.extend(parts.token(K::Tag).map(|tag| Part::Phrase(Phrase::Label(tag.indicator()))))
            }
            K::Completer => made.push(Part::Phrase(Phrase::Exit(span))),
            K::Declaration => self.declaration(parts, span, made),
            K::ModuleText | K::ClassText => made.extend(declarations::text(kind, parts).map(Part::Text)),
            K::Revelation => made.extend(declarations::calls(parts).map(Part::Call)),
            K::Prefix => made.extend(parts.tokens().nth(1).map(|class| Part::Prefix(class.indicator()))),
            K::Fields => made.extend(declarations::fields(parts).map(Part::Field)),
            K::Bounds => made.push(Part::Bounds(declarations::bounds(parts))),
            K::Indexer => made.push(Part::Indexer(units::indexer(parts, span))),
            K::Specification => made.extend(clauses::specified(parts).map(Part::Specified)),
            _ if (K::VoidDeclarer..=K::FaultyDeclarer).contains(&kind) => {
                let declarer = self.declarer(kind, parts).unwrap_or(Declarer::Error);
                made.push(Part::Declarer(self.ast.declarers.push(declarer, span)));
            }
            _ => {
                let unit = self.unit(kind, parts).unwrap_or(Unit::Error);
                made.push(Part::Unit(self.ast.units.push(unit, span)));
            }
        }
    }

    fn packet(&mut self, parts: Parts, span: Span) {
        let Some(series) = parts.serial() else { return };
        let phrases = &self.ast[series].phrases;
        let declarations = || {
            phrases.iter().filter_map(|phrase| match *phrase {
                Phrase::Declaration(declaration) => Some(declaration),
                _ => None,
            })
        };
        if span.file == FileId::PRELUDE {
            self.ast.prelude = declarations().collect();
            return;
        }
        let is_enclosed = |unit: &Unit| {
            use Unit::*;
            matches!(unit, Closed(_) | Collateral(_) | Parallel(_) | Choice(_) | Loop(_) | Access { .. })
        };
        let body = match phrases[..] {
            [Phrase::Unit(unit)] if is_enclosed(&self.ast[unit]) => PacketBody::Clause(unit),
            // The parser lets only modules make up a whole packet.
            _ if declarations().count() == phrases.len() => PacketBody::Modules(declarations().collect()),
            _ => PacketBody::Clause(self.ast.units.push(Unit::Closed(series), self.ast.span(series))),
        };
        let egg = parts.token(Kind::String).map(|text| self.hole_indication(text));
        self.ast.packets.push(Packet { span, egg, body });
    }

    /// The number of `LONG`s, less the number of `SHORT`s.
    fn size(&self, parts: Parts) -> Size {
        let step = |token: &Token| match token.kind {
            Kind::Long => 1,
            Kind::Short if token.span.file == FileId::PRELUDE || !self.ast.habits.short_modes_are_plain => -1,
            _ => 0,
        };
        parts.tokens().map(step).fold(0, Size::saturating_add)
    }

    fn hole_indication(&self, text: &Token) -> HoleIndication {
        HoleIndication { text: self.lexicon.literal(text).to_string(), span: text.span }
    }

    /// An applied occurrence, unless a fault has made its meaning unknown.
    fn applied(&self, token: &Token) -> Option<Indicator> {
        (!token.faulty && !self.lost.contains(&token.name())).then(|| token.indicator())
    }
}
