//! Not filled in yet.
use super::*;
pub const FILTERS: &[Builtin] = &[];
pub const TESTS: &[Builtin] = &[];
pub fn parse(_: &str) -> Result<(), Fault> {
    Ok(())
}
