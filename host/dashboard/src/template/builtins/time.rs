//! Not filled in yet.
use super::*;
pub const FILTERS: &[Builtin] = &[];
pub const FILTERS_AND_FUNCTIONS: &[Builtin] = &[];
pub const FUNCTIONS: &[Builtin] = &[];
pub const METHODS: &[Builtin] = &[];
pub fn part_of_time(_: &Value, _: &str) -> Option<Value> {
    None
}
pub fn time_arithmetic(
    _: crate::template::tree::Operator,
    _: &Value,
    _: &Value,
) -> Option<Result<Value, Fault>> {
    None
}
pub fn formatted(
    _: &str,
    _: &jiff::ZonedDateTime,
    _: &crate::template::Dialect,
) -> Result<String, Fault> {
    Err(fail(""))
}
