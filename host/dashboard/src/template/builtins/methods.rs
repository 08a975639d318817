//! Not filled in yet.
use super::*;
pub const METHODS: &[Builtin] = &[];
