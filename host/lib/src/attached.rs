//! What the system says about a bridge on USB.

/// A bridge on USB.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attached {
    /// Its serial number, if the system reports it.
    pub serial: Option<String>,
    /// The port that this library talks to.
    pub port: String,
    /// The port for plain text and Matrix Orbital commands.
    pub text_port: Option<String>,
    /// Whether the system said which port is which. If not, the two may be the other way round.
    pub(crate) is_sure: bool,
}

impl Attached {
    pub(crate) fn has_serial(&self, serial: &str) -> bool {
        self.serial.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(serial))
    }
}
