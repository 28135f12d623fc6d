//! From ALGOL 68 text to a typed tree.
