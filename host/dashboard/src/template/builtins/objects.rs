//! Not filled in yet.
use super::*;
pub const FILTERS: &[Builtin] = &[];
pub const FILTERS_AND_FUNCTIONS: &[Builtin] = &[];
pub const FUNCTIONS: &[Builtin] = &[];
pub const METHODS: &[Builtin] = &[];
pub fn object_from(
    _: Arguments,
    _: &mut crate::template::World,
) -> Result<crate::value::Fields, Fault> {
    Err(fail(""))
}
