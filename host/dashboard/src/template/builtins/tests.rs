//! Not filled in yet.
use super::*;
pub const TESTS: &[Builtin] = &[];
