//! Units that print a hash of a value, by which two runs are compared.

use crate::generator::{Generator, either};
use crate::modes::{Mode, list};
use crate::places::Use;

impl Generator {
    pub fn show_something(&mut self) -> String {
        match self.place(Use::Read, 0).filter(|_| self.own == 0) {
            Some(place) => self.show(&place.text, &place.mode),
            None => self.statement(0),
        }
    }

    pub fn show(&mut self, unit: &str, mode: &Mode) -> String {
        let mark = self.fresh("at ");
        format!("(INT hash = {}; print ((\"{mark} \", whole (hash, 0), newline)))", self.hash(unit, mode))
    }

    /// An INT that depends on every part and every bound of the unit's value. The unit is elaborated once.
    pub fn hash(&mut self, unit: &str, mode: &Mode) -> String {
        self.cost += self.repeats * mode.size();
        let (value, sum) = (self.fresh("h"), self.fresh("s"));
        let mix = |part: String| format!("{sum} := ({sum} * 31 + {part}) MOD 1000003");
        let steps = match mode {
            Mode::Int => return format!("INT ({unit})"),
            Mode::Real => return format!("ENTIER (64 * {unit})"),
            Mode::Bool | Mode::Char => return format!("ABS {unit}"),
            Mode::Short => return format!("({} {unit})", either("LENG", "")),
            Mode::Long => return format!("SHORTEN (ABS {unit} MOD LONG 1000003)"),
            Mode::List(node) => {
                let (formal, rest) = (mode.formal(), self.fresh("r"));
                let item = mix(self.hash(&format!("({} OF {rest})", node.field(0)), &node.parts[0]));
                format!(
                    "{formal} {rest} := {value}; TO 4 WHILE {formal} ({rest}) ISNT NIL DO {item}; {rest} := next OF {rest} OD"
                )
            }
            Mode::Function => return format!("{unit} (3)"),
            Mode::Pointer(referent) => {
                return self.hash(&format!("{} ({unit})", referent.reference()), referent);
            }
            Mode::Row(_, element) | Mode::Flexible(element) => {
                let rank = if let Mode::Row(dimensions, _) = mode { dimensions.len() } else { 1 };
                let counters: Vec<_> = (0..rank).map(|_| self.fresh("j")).collect();
                let inner = mix(format!(
                    "{} + {}",
                    counters.join(" + "),
                    self.hash(&format!("{value}[{}]", counters.join(", ")), element)
                ));
                counters.iter().enumerate().rfold(inner, |inner, (index, counter)| {
                    format!("FOR {counter} FROM {0} LWB {value} TO {0} UPB {value} DO {inner} OD", index + 1)
                })
            }
            Mode::Structure(declared) => {
                let fields = declared.parts.iter().enumerate();
                let fields = fields.map(|(index, part)| {
                    mix(self.hash(&format!("({} OF {value})", declared.field(index)), part))
                });
                fields.collect::<Vec<_>>().join("; ")
            }
            Mode::Union(declared) => {
                let cases = declared.parts.iter().enumerate().map(|(index, member)| {
                    let tag = self.fresh("u");
                    format!(
                        "({} {tag}): {}",
                        member.formal(),
                        mix(format!("{index} + {}", self.hash(&tag, member)))
                    )
                });
                format!("CASE {value} IN {} ESAC", list(cases))
            }
        };
        format!("({} {value} = {unit}; INT {sum} := 1; {steps}; {sum})", mode.formal())
    }
}
