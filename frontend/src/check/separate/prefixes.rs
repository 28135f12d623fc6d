//! Lets a module be the prefix of one in another object.
//!
//! An extension inherits all that is private, and its layer lies after the prefix's whole layer. An accessor
//! must depend on neither. So each module has a second interface, with a code of its own, for extensions only.

use crate::ast::Indicator;
use crate::check::Checker;
use crate::check::fault::Fault;
use crate::check::nest::ScopeId;
use crate::interface::Subject;
use crate::typed::Linkage;

impl Checker<'_> {
    /// Makes the second interface of each module that an interface describes.
    pub(super) fn export_prefixes(&mut self, is_wanted: impl Fn(&Subject) -> bool) {
        let mut waiting: Vec<_> = self.program.modules.keys().collect();
        // Each may describe private modules, which an extension can extend in turn.
        loop {
            let count = waiting.len();
            waiting.retain(|&module| {
                let Linkage::Exported(key) = &self.program.modules[module].linkage else { return true };
                let body = self.separate.by_key[&**key];
                let subject = self.as_prefix(body);
                if is_wanted(&subject) {
                    let interface = self.export(subject, self.place_of(body), None);
                    self.separate.manifest.prefixes.push(interface);
                }
                false
            });
            if waiting.len() == count {
                return;
            }
        }
    }

    /// Gives a module of another object its private declarations, since `applied` makes it a prefix.
    pub(in crate::check) fn import_prefix(&mut self, body: ScopeId, applied: Indicator) {
        match self.separate.find(&self.as_prefix(body)) {
            Some(import) => _ = self.import(import),
            None => self.fault(applied.span, Fault::CompiledPrefix(applied.name)),
        }
    }

    fn as_prefix(&self, body: ScopeId) -> Subject {
        Subject::Prefix { name: self.module_name(body).into(), key: self.separate.keys[&body].clone() }
    }
}
