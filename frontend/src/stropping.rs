//! The stropping regimes and the dialects.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// How bold words are told from tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Stropping {
    /// `BEGIN INT total := 0 END`
    Upper,
    /// `'BEGIN' 'INT' TOTAL := 0 'END'`
    Quote,
    /// `.BEGIN .INT TOTAL := 0 .END`
    Point,
    /// `begin int total := 0 end`
    Supper,
}

/// Whose extensions and string breaks apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dialect {
    Genie,
    Gnu,
}

impl FromStr for Stropping {
    type Err = String;

    fn from_str(word: &str) -> Result<Stropping, String> {
        match word {
            "upper" => Ok(Stropping::Upper),
            "quote" => Ok(Stropping::Quote),
            "point" => Ok(Stropping::Point),
            "supper" => Ok(Stropping::Supper),
            _ => Err("expected upper, quote, point or supper".to_string()),
        }
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(word: &str) -> Result<Dialect, String> {
        match word {
            "genie" => Ok(Dialect::Genie),
            "gnu" => Ok(Dialect::Gnu),
            _ => Err("expected genie or gnu".to_string()),
        }
    }
}
