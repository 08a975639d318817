//! Not filled in yet.
use super::*;
pub const FILTERS: &[Builtin] = &[];
pub const FUNCTIONS: &[Builtin] = &[];
