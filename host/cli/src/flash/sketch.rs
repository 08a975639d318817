//! A board that runs an Arduino sketch, which goes to its bootloader at a "1200-baud touch".
//!
//! The touch also erases the sketch, so a board gets it only if the user has chosen that board.

use anyhow::{Context, Result};
use lcdbridge_boards::Board;
use serialport::{SerialPortInfo, SerialPortType};
use std::path::Path;

const TOUCH_BAUD: u32 = 1200;
/// The USB ids that the boards' Arduino cores give a sketch.
const IDS: [(u16, u16, Board); 5] = [
    (0x239A, 0x800B, Board::Feather),
    (0x239A, 0x801B, Board::Feather),
    (0x239A, 0x800F, Board::ItsyBitsy),
    (0x239A, 0x80CB, Board::QtPy),
    (0x2886, 0x802F, Board::Xiao),
];

#[derive(Debug, PartialEq, Eq)]
pub struct Sketch {
    pub port: String,
    pub board: Board,
}

impl Sketch {
    /// The one board with a sketch that fits what the user has named, if there is just one.
    pub fn among(
        ports: Vec<SerialPortInfo>,
        board: Option<Board>,
        device: Option<&str>,
    ) -> Option<Self> {
        let real = |path: &str| Path::new(path).canonicalize().unwrap_or(path.into());
        let sketches = ports.into_iter().filter_map(|port| {
            let SerialPortType::UsbPort(usb) = port.port_type else { return None };
            let &(.., board) = IDS.iter().find(|id| (id.0, id.1) == (usb.vid, usb.pid))?;
            Some(Self { port: port.port_name, board })
        });
        // macOS lists each port twice, once in this form.
        let mut fitting = sketches.filter(|sketch| {
            !sketch.port.starts_with("/dev/tty.")
                && board.is_none_or(|board| board == sketch.board)
                && device.is_none_or(|device| real(device) == real(&sketch.port))
        });
        fitting.next().filter(|_| fitting.next().is_none())
    }

    /// Sends the board to its bootloader.
    pub fn touch(&self) -> Result<()> {
        let mut port = serialport::new(&self.port, TOUCH_BAUD)
            .open()
            .with_context(|| format!("cannot open {}", self.port))?;
        // Closing the port lowers DTR too, and the board may be gone before this returns.
        port.write_data_terminal_ready(false).unwrap_or_default();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flash::tests::usb_port;

    #[test]
    fn only_the_one_board_that_fits_is_chosen() {
        let (xiao, qtpy) = (usb_port("COM3", 0x2886, 0x802F), usb_port("COM4", 0x239A, 0x80CB));
        let stranger = usb_port("COM5", 0x2341, 0x0043);
        let chosen = |ports: &[&SerialPortInfo], board, device| {
            let ports = ports.iter().copied().cloned().collect();
            Sketch::among(ports, board, device).map(|sketch| sketch.board)
        };
        assert_eq!(chosen(&[&xiao, &stranger], None, None), Some(Board::Xiao));
        assert_eq!(chosen(&[&xiao, &qtpy], None, None), None);
        assert_eq!(chosen(&[&xiao, &qtpy], Some(Board::QtPy), None), Some(Board::QtPy));
        assert_eq!(chosen(&[&xiao, &qtpy], None, Some("COM3")), Some(Board::Xiao));
        assert_eq!(chosen(&[&xiao], Some(Board::Feather), None), None);
        assert_eq!(chosen(&[&xiao, &stranger], None, Some("COM5")), None);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn the_touch_sets_1200_baud() {
        use serialport::{SerialPort, TTYPort};
        let (board, port) = TTYPort::pair().unwrap();
        assert_ne!(board.baud_rate().unwrap(), 1200);
        Sketch { port: port.name().unwrap(), board: Board::Xiao }.touch().unwrap();
        assert_eq!(board.baud_rate().unwrap(), 1200);
    }
}
