//! Lowers enclosed clauses.

use super::*;

impl Lowering<'_> {
    pub(super) fn clause(&mut self, kind: Kind, parts: Parts) -> Option<Unit> {
        Some(match kind {
            Kind::ClosedClause => Unit::Closed(parts.serial()?),
            Kind::CollateralClause => Unit::Collateral(parts.units().collect()),
            Kind::ParallelClause => Unit::Parallel(parts.units().collect()),
            Kind::ChoiceClause => self.choice(parts)?,
            Kind::AccessClause => Unit::Access { calls: parts.calls().collect(), clause: parts.unit()? },
            Kind::LoopClause => Unit::Loop(Box::new(Loop {
                counter: parts.token(Kind::Tag).map(Token::indicator),
                from: parts.after(Kind::From).unit(),
                by: parts.after(Kind::By).unit(),
                to: parts.after(Kind::To).unit().or(parts.after(Kind::Downto).unit()),
                downward: parts.has(Kind::Downto),
                while_part: parts.after(Kind::While).serial(),
                body: parts.after(Kind::Do).serial()?,
                until: parts.after(Kind::Until).serial(),
            })),
            _ => return None,
        })
    }

    /// The tree holds a chain of `ELIF`s side by side. They are nested here, from the last one outwards.
    fn choice(&mut self, parts: Parts) -> Option<Unit> {
        let [Part::Token(opener), inside @ .., Part::Token(closer)] = parts.0 else { return None };
        let style = match opener.kind {
            Kind::If => ChoiceStyle::If,
            Kind::Case => ChoiceStyle::Case,
            _ => ChoiceStyle::Brief,
        };
        let is_again = |part: &Part| part.is(|kind| matches!(kind, Kind::Elif | Kind::Ouse | Kind::BarColon));
        let mut further: Option<(Unit, Span)> = None;
        for link in inside.rsplit(is_again) {
            let mut sections = link.split(|part| part.is(|kind| kind.divides().is_some())).map(Parts);
            let (enquiry, cases) = (sections.next()?.serial()?, sections.next()?);
            let in_part = match (cases.serial(), cases.specified().next(), cases.unit()) {
                (Some(serial), ..) => InPart::Serial(serial),
                (_, None, _) => InPart::Units(cases.units().collect()),
                (_, Some(_), None) => InPart::Specified(cases.specified().collect()),
                (_, Some(_), Some(_)) => return None,
            };
            let out_part = match further {
                Some((unit, span)) => {
                    let phrases = vec![Phrase::Unit(self.ast.units.push(unit, span))];
                    Some(self.ast.serials.push(Serial { phrases }, span))
                }
                None => sections.next().and_then(Parts::serial),
            };
            let choice = Unit::Choice(Box::new(Choice { style, enquiry, in_part, out_part }));
            further = Some((choice, self.ast.span(enquiry).to(closer.span)));
        }
        further.map(|(choice, _)| choice)
    }
}

pub(super) fn specified(parts: Parts) -> Option<Specified> {
    Some(Specified {
        declarer: parts.declarer()?,
        tag: parts.token(Kind::Tag).map(Token::indicator),
        unit: parts.unit()?,
    })
}
