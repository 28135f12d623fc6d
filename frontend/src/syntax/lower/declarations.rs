//! Lowers declarations and declarers.

use super::*;

impl Lowering<'_> {
    pub(super) fn declaration(&mut self, parts: Parts, span: Span, made: &mut Vec<Part>) {
        use Kind::*;
        let is_name = |part: &Part| {
            part.is(|kind| matches!(kind, Tag | ModeWord | ClassWord | ModuleWord | Operator | Equals))
        };
        let (common, definitions) =
            parts.0.split_at(parts.0.iter().position(is_name).unwrap_or(parts.0.len()));
        let common = Parts(common);
        let public = common.token(Pub).map(|token| token.span);
        for definition in definitions.split(|part| part.is(|kind| kind == Comma)) {
            let [Part::Token(name), rest @ ..] = definition else { continue };
            let Some(kind) = self.definition(common, Parts(rest)) else { continue };
            let end = match rest.last() {
                Some(&Part::Unit(unit)) => self.ast.span(unit),
                Some(&Part::Declarer(declarer)) => self.ast.span(declarer),
                Some(Part::Token(token)) => token.span,
                _ => name.span,
            };
            let span =
                if made.is_empty() { Span { end: span.start, ..span }.to(end) } else { name.span.to(end) };
            let declaration = crate::ast::Declaration { indicator: name.indicator(), public, kind };
            made.push(Part::Phrase(Phrase::Declaration(self.ast.declarations.push(declaration, span))));
        }
    }

    /// `rest` follows the defining occurrence.
    fn definition(&self, common: Parts, rest: Parts) -> Option<DeclarationKind> {
        let declarer = common.declarer();
        Some(match rest.0.last() {
            Some(Part::Text(text)) => text.clone(),
            Some(&Part::Declarer(declarer)) => DeclarationKind::Mode(declarer),
            Some(Part::Token(digits)) => {
                DeclarationKind::Priority(self.lexicon.literal(digits).parse().ok()?)
            }
            _ if common.has(Kind::Op) => DeclarationKind::Operation { plan: declarer, source: rest.unit()? },
            _ if rest.has(Kind::Equals) && !common.has(Kind::Loc) && leap(common) == Leap::Local => {
                DeclarationKind::Identity {
                    declarer,
                    source: rest.unit()?,
                    is_virtual: common.has(Kind::Virtual),
                }
            }
            _ => DeclarationKind::Variable { leap: leap(common), declarer, source: rest.unit() },
        })
    }

    pub(super) fn declarer(&self, kind: Kind, parts: Parts) -> Option<Declarer> {
        Some(match kind {
            Kind::VoidDeclarer => Declarer::Void,
            Kind::Indication => Declarer::Indication {
                size: self.size(parts),
                name: self.applied(parts.tokens().next_back()?)?.name,
            },
            Kind::ReferenceDeclarer => Declarer::Reference(parts.declarer()?),
            Kind::FlexibleDeclarer => Declarer::Flexible(parts.declarer()?),
            Kind::RowDeclarer => Declarer::Row {
                flexible: parts.has(Kind::Flex),
                dimensions: parts.bounds().collect(),
                element: parts.declarer()?,
            },
            Kind::StructureDeclarer => Declarer::Structure(parts.fields().collect()),
            Kind::UnionDeclarer => Declarer::Union(parts.declarers().collect()),
            Kind::ProcedureDeclarer => {
                let mut parameters: Vec<_> = parts.declarers().collect();
                let result = parameters.pop()?;
                Declarer::Procedure { parameters, result }
            }
            _ => return None,
        })
    }
}

pub(super) fn leap(parts: Parts) -> Leap {
    if parts.has(Kind::Heap) || parts.has(Kind::New) { Leap::Heap } else { Leap::Local }
}

pub(super) fn text(kind: Kind, parts: Parts) -> Option<DeclarationKind> {
    let (prefix, body) = (parts.prefixes().next(), parts.serial()?);
    Some(if kind == Kind::ModuleText {
        let (calls, postlude) = (parts.calls().collect(), parts.serials().nth(1));
        DeclarationKind::Module(Box::new(ModuleText { calls, prefix, prelude: body, postlude }))
    } else {
        DeclarationKind::Class(Box::new(ClassText { prefix, parameters: parts.fields().collect(), body }))
    })
}

pub(super) fn calls(parts: Parts) -> impl Iterator<Item = ModuleCall> {
    let pairs = parts.tokens().zip(parts.tokens().skip(1));
    pairs.filter(|(_, word)| !matches!(word.kind, Kind::Pub | Kind::Comma)).map(|(before, word)| ModuleCall {
        module: word.indicator(),
        public: (before.kind == Kind::Pub).then_some(before.span),
    })
}

pub(super) fn fields(parts: Parts) -> impl Iterator<Item = Field> {
    let mut latest = None;
    parts.0.iter().filter_map(move |part| match *part {
        Part::Declarer(declarer) => {
            latest = Some(declarer);
            None
        }
        Part::Token(tag) if tag.kind == Kind::Tag => Some(Field { declarer: latest?, tag: tag.indicator() }),
        _ => None,
    })
}

pub(super) fn bounds(parts: Parts) -> Bounds {
    if parts.has(Kind::Colon) {
        Bounds { lower: parts.first().unit(), upper: parts.after(Kind::Colon).unit() }
    } else {
        Bounds { lower: None, upper: parts.unit() }
    }
}
