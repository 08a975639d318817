//! Not filled in yet.
use super::*;
pub const FILTERS: &[Builtin] = &[];
pub const FILTERS_AND_FUNCTIONS: &[Builtin] = &[];
