//! The HAL's USB bus, with its faults on endpoint 0 worked round.
//!
//! The chip takes a SETUP into bank 0 at any moment, even while that bank is full, and a host may
//! send one microseconds after the last status stage. So nothing that belongs to the end of one
//! transfer may touch either bank:
//!
//! - The empty status packet is never read. The HAL would clear RXSTP or the byte count of a
//!   SETUP that had replaced it. It stays in the bank until the next SETUP does so.
//! - No empty packet follows data that fills the request. The host does not ask for one, and it
//!   could be taken for the next request's answer.

use super::registers;
use atsamd_hal::usb::UsbBus as HalBus;
use core::sync::atomic::{AtomicU16, Ordering::Relaxed};
use usb_device::{
    Result, UsbDirection, UsbError,
    bus::{PollResult, UsbBus},
    endpoint::{EndpointAddress, EndpointType},
};

/// The size of usb-device's control buffer. It neither takes nor refuses a longer write.
const LONGEST_WRITE: u16 = 256;
/// Stands for a request with no data to read, whose only packet is the status.
const NO_LIMIT: u16 = u16::MAX;

pub struct Bus {
    hal: HalBus,
    /// Bytes that the host will still take in this control transfer.
    unsent: AtomicU16,
}

impl Bus {
    pub fn new(hal: HalBus) -> Self {
        Self { hal, unsent: AtomicU16::new(NO_LIMIT) }
    }
}

impl UsbBus for Bus {
    fn read(&self, endpoint: EndpointAddress, buffer: &mut [u8]) -> Result<usize> {
        if buffer.is_empty() {
            return Err(UsbError::WouldBlock);
        }
        let is_setup = endpoint.index() == 0 && registers().epintflag(0).read().rxstp().bit();
        let length = self.hal.read(endpoint, buffer)?;
        if let (true, &[kind, _, _, _, _, _, low, high]) = (is_setup, &buffer[..length]) {
            let (reads, asked) = (kind & 0x80 != 0, u16::from_le_bytes([low, high]));
            self.unsent.store(if reads && asked > 0 { asked } else { NO_LIMIT }, Relaxed);
            if !reads && asked > LONGEST_WRITE {
                registers().epstatusset(0).write(|w| w.stallrq0().set_bit().stallrq1().set_bit());
                return Err(UsbError::WouldBlock);
            }
        }
        Ok(length)
    }

    fn write(&self, endpoint: EndpointAddress, packet: &[u8]) -> Result<usize> {
        if endpoint.index() == 0 {
            match self.unsent.load(Relaxed) {
                0 => return Ok(0),
                unsent => self.unsent.store(unsent.saturating_sub(packet.len() as u16), Relaxed),
            }
        }
        self.hal.write(endpoint, packet)
    }

    /// The HAL says whether a stall was ever sent, not whether the endpoint is halted.
    fn is_stalled(&self, endpoint: EndpointAddress) -> bool {
        let status = registers().epstatus(endpoint.index() % 8).read();
        if endpoint.is_in() { status.stallrq1().bit() } else { status.stallrq0().bit() }
    }

    fn set_stalled(&self, endpoint: EndpointAddress, stalled: bool) {
        self.hal.set_stalled(endpoint, stalled);
    }

    fn alloc_ep(
        &mut self,
        direction: UsbDirection,
        address: Option<EndpointAddress>,
        kind: EndpointType,
        packet_size: u16,
        interval: u8,
    ) -> Result<EndpointAddress> {
        self.hal.alloc_ep(direction, address, kind, packet_size, interval)
    }

    fn enable(&mut self) {
        self.hal.enable();
    }

    fn reset(&self) {
        self.hal.reset();
    }

    fn set_device_address(&self, address: u8) {
        self.hal.set_device_address(address);
    }

    fn suspend(&self) {
        self.hal.suspend();
    }

    fn resume(&self) {
        self.hal.resume();
    }

    fn poll(&self) -> PollResult {
        self.hal.poll()
    }
}
