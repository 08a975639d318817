//! The library's errors name commands as their cures. These name steps of the page.

use lcdbridge::Error;
use lcdbridge_guide::displays::SecondError;
use serde::Serialize;

/// Why a command failed, in words that suit a page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Trouble {
    /// `None` if there is no bridge. The script has the words, since it can lose the worker too.
    message: Option<String>,
    /// Whether the port is of no more use.
    pub is_final: bool,
}

impl Trouble {
    /// The worker was replaced, and the bridge went with it.
    pub fn no_bridge() -> Self {
        Self { message: None, is_final: true }
    }
}

impl From<SecondError> for Trouble {
    fn from(error: SecondError) -> Self {
        match error {
            SecondError::Bridge(error) => error.into(),
            other => format!("That size needs a second display, but {other}.").into(),
        }
    }
}

impl From<String> for Trouble {
    fn from(message: String) -> Self {
        Self { message: Some(message), is_final: false }
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        let message = match error {
            Error::TextPort(_) => {
                "That is the bridge's text port. A bridge has two ports, which may have the same \
                 name. Connect again, and choose the other one."
            }
            Error::NotABridge(_) => {
                "That port does not answer as a bridge. Choose another, or put the firmware on the \
                 board as step 1 says."
            }
            Error::LinkLost(_) => {
                "The board was unplugged, or it restarted. Plug it in, and connect again."
            }
            Error::Timeout => {
                "The board has stopped answering. Unplug it, plug it in, and connect again."
            }
            Error::BadReply => {
                "The board's answer was not understood. Put this page's firmware on it, as step 1 \
                 says."
            }
            Error::OldFirmware(feature) => {
                return format!("The firmware is too old for {feature}. Update it as step 1 says.")
                    .into();
            }
            other => return format!("The board refused: {other}.").into(),
        };
        Self { message: Some(message.into()), is_final: true }
    }
}
