//! What USB 2.0 chapter 9 asks of the endpoints, and neither usb-device nor the HAL does.

use super::{bus::Bus, registers};
use usb_device::{
    class::{ControlIn, ControlOut, UsbClass},
    control::{Recipient, Request, RequestType},
};

/// The addresses of each interface's endpoints, in the order that usbd-serial allocates them.
const BY_INTERFACE: [&[u8]; 4] = [&[0x81], &[0x01, 0x82], &[0x83], &[0x02, 0x84]];

/// The endpoints from which a port takes data, and on which it sends.
#[inline(always)]
pub const fn of_port(port: usize) -> (usize, usize) {
    let data = BY_INTERFACE[2 * port + 1];
    (data[0] as usize, data[1] as usize & 0x0F)
}

/// Sees each standard request before usb-device answers it.
#[derive(Default)]
pub struct Endpoints {
    /// Whether a host has ever reset the bus. A charger does not.
    pub has_seen_host: bool,
}

impl UsbClass<Bus> for Endpoints {
    fn reset(&mut self) {
        self.has_seen_host = true;
    }

    fn control_in(&mut self, transfer: ControlIn<'_, '_, '_, Bus>) {
        if names_no_endpoint(transfer.request()) {
            transfer.reject().unwrap_or_default();
        }
    }

    fn control_out(&mut self, transfer: ControlOut<'_, '_, '_, Bus>) {
        let request = *transfer.request();
        if names_no_endpoint(&request) {
            return transfer.reject().unwrap_or_default();
        }
        // The host goes back to DATA0 after each of these: 9.1.1.5 and 9.4.5.
        match (request.request_type, request.recipient, request.request, request.value) {
            (RequestType::Standard, Recipient::Device, Request::SET_CONFIGURATION, 0 | 1) => {
                all().for_each(restart);
            }
            (RequestType::Standard, Recipient::Interface, Request::SET_INTERFACE, 0) => {
                let addresses = BY_INTERFACE.get(usize::from(request.index));
                addresses.into_iter().copied().flatten().copied().for_each(restart);
            }
            (RequestType::Standard, Recipient::Endpoint, Request::CLEAR_FEATURE, 0) => {
                all().filter(|&address| request.index == address.into()).for_each(restart);
            }
            _ => {}
        }
    }
}

fn all() -> impl Iterator<Item = u8> {
    BY_INTERFACE.into_iter().flatten().copied()
}

/// The HAL would panic at such a request.
fn names_no_endpoint(request: &Request) -> bool {
    let exists = [0x00, 0x80].into_iter().chain(all()).any(|each| request.index == each.into());
    request.recipient == Recipient::Endpoint && !exists
}

/// Ends a halt, and sets the data toggle to DATA0.
fn restart(address: u8) {
    registers().epstatusclr(usize::from(address & 0x07)).write(|w| match address & 0x80 {
        0 => w.dtglout().set_bit().stallrq0().set_bit(),
        _ => w.dtglin().set_bit().stallrq1().set_bit(),
    });
}
