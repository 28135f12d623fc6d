//! Lowers units. `None` stands for a unit that a reported fault has spoilt.

use super::*;

impl Lowering<'_> {
    pub(super) fn unit(&mut self, kind: Kind, parts: Parts) -> Option<Unit> {
        let first = || self.applied(parts.tokens().next()?);
        let second = || self.applied(parts.tokens().nth(1)?);
        Some(match kind {
            Kind::Denotation => Unit::Denotation(self.denotation(parts)?),
            Kind::Identifier => Unit::Identifier(first()?.name),
            Kind::SkipUnit => Unit::Skip,
            Kind::Nihil => Unit::Nil,
            Kind::InnerUnit => Unit::Inner,
            Kind::Jump => Unit::Jump(second()?),
            Kind::ThisObject => Unit::This(second()?),
            Kind::MonadicFormula => Unit::Monadic { operator: first()?, operand: parts.unit()? },
            Kind::Assignation | Kind::IdentityRelation | Kind::DyadicFormula | Kind::ShortCircuit => {
                let (left, right) = parts.two_units()?;
                match parts.tokens().next()?.kind {
                    Kind::Becomes => Unit::Assignation { destination: left, source: right },
                    Kind::Is => Unit::IdentityRelation { negated: false, left, right },
                    Kind::Isnt => Unit::IdentityRelation { negated: true, left, right },
                    Kind::Andth => Unit::AndThen { left, right },
                    Kind::Orel => Unit::OrElse { left, right },
                    _ => Unit::Dyadic { operator: first()?, left, right },
                }
            }
            Kind::Generator => {
                Unit::Generator { leap: declarations::leap(parts), declarer: parts.declarer()? }
            }
            Kind::Selection => {
                Unit::Selection { field: parts.token(Kind::Tag)?.indicator(), secondary: parts.unit()? }
            }
            Kind::CallOrSlice => Unit::CallOrSlice {
                primary: parts.unit()?,
                square: parts.has(Kind::Sub),
                indexers: parts.indexers().collect(),
            },
            Kind::Cast => Unit::Cast { declarer: parts.declarer()?, clause: parts.unit()? },
            Kind::RoutineText => Unit::RoutineText(Box::new(RoutineText {
                prefix: parts.prefixes().next(),
                parameters: parts.fields().collect(),
                result: parts.declarer()?,
                body: parts.unit()?,
            })),
            Kind::FormatText => Unit::Format(Box::new(self.format_text(parts))),
            Kind::Hole => Unit::Hole(Box::new(Hole {
                language: parts.token(Kind::BoldWord).map(Token::indicator),
                indication: self.hole_indication(parts.token(Kind::String)?),
            })),
            Kind::Assertion
                if self.settings.keeps_assertion(parts.tokens().next()?.span, &self.ast.habits) =>
            {
                Unit::Assertion(parts.unit()?)
            }
            Kind::Assertion => Unit::Denotation(Denotation::Empty),
            Kind::RowFunction => {
                let function = match parts.tokens().next()?.kind {
                    Kind::Trnsp => RowFunction::Transpose,
                    Kind::Diag => RowFunction::Diagonal,
                    Kind::Row => RowFunction::Row,
                    _ => RowFunction::Column,
                };
                Unit::RowFunction { function, index: parts.first().unit(), row: parts.units().next_back()? }
            }
            Kind::ObjectGenerator => Unit::New { class: second()?, arguments: parts.units().collect() },
            Kind::PrefixedBlock => Unit::PrefixedBlock {
                class: parts.prefixes().next()?,
                arguments: parts.units().collect(),
                body: parts.serial()?,
            },
            _ => return self.clause(kind, parts),
        })
    }

    fn denotation(&self, parts: Parts) -> Option<Denotation> {
        let (size, token) = (self.size(parts), parts.tokens().next_back()?);
        let text = || self.lexicon.literal(token);
        Some(match token.kind {
            Kind::IntegralDigits => Denotation::Integral { size, digits: text().into() },
            Kind::RealDigits => Denotation::Real { size, text: text().into() },
            Kind::BitsDigits => {
                let (radix, digits) = text().split_once('r')?;
                Denotation::Bits { size, radix: radix.parse().ok()?, digits: digits.into() }
            }
            Kind::String => Denotation::String(text().into()),
            Kind::Empty => Denotation::Empty,
            kind => Denotation::Boolean(kind == Kind::True),
        })
    }

    fn format_text(&self, parts: Parts) -> FormatText {
        let mut text = FormatText { tokens: Vec::new(), units: Vec::new() };
        for part in parts.0 {
            match *part {
                Part::Token(token) => {
                    text.tokens.extend(self.format_token(token).map(|item| (item, token.span)))
                }
                Part::Unit(ref clause) => {
                    let takes_arguments =
                        matches!(text.tokens.last(), Some((FormatToken::Letter(b'g' | b'h'), _)));
                    let units = match &self.ast[*clause] {
                        Unit::Collateral(arguments) if takes_arguments && !arguments.is_empty() => arguments,
                        _ => std::slice::from_ref(clause),
                    };
                    text.tokens.extend(units.iter().map(|&unit| (FormatToken::Unit, self.ast.span(unit))));
                    text.units.extend(units);
                }
                _ => {}
            }
        }
        text
    }

    fn format_token(&self, token: &Token) -> Option<FormatToken> {
        Some(match token.kind {
            Kind::FormatLetter => FormatToken::Letter(token.value as u8),
            Kind::FormatSign => FormatToken::Sign(token.value as u8),
            Kind::IntegralDigits => {
                FormatToken::Number(self.lexicon.literal(token).parse().unwrap_or(u64::MAX))
            }
            Kind::String => FormatToken::Literal(self.lexicon.literal(token).into()),
            _ => return None,
        })
    }
}

pub(super) fn indexer(parts: Parts, span: Span) -> Indexer {
    let [first, upper, at] =
        [parts.first(), parts.after(Kind::Colon), parts.after(Kind::At)].map(Parts::unit);
    match (first, parts.has(Kind::Colon), at) {
        (Some(unit), false, None) => Indexer::Unit(unit),
        (None, false, None) => Indexer::Omitted(span),
        (lower, colon, at) => Indexer::Trimmer { lower, upper, at, colon, span },
    }
}
