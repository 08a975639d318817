//! Not filled in yet.
use super::*;
pub fn printf(_: &str, _: &Value) -> Result<Value, Fault> {
    Err(fail(""))
}
