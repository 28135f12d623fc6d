//! What pragmats say about the whole program, whichever packet holds them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pragmats {
    /// The largest that any packet asks for.
    pub precision: Option<u32>,
    /// Whether assertions are kept, if a pragmat says. The last one holds.
    pub assertions: Option<bool>,
    /// The lines that the program prints before it starts.
    pub echoes: Vec<String>,
    /// An unfinished last line of output gets its line end.
    pub regression: bool,
}

impl Pragmats {
    /// What these say together with those of packets that come later.
    pub fn followed_by(self, later: &Pragmats) -> Pragmats {
        Pragmats {
            precision: self.precision.max(later.precision),
            assertions: later.assertions.or(self.assertions),
            echoes: [&self.echoes[..], &later.echoes].concat(),
            regression: self.regression || later.regression,
        }
    }

    pub fn drops_assertions(&self) -> bool {
        self.assertions == Some(false)
    }
}
