//! USB: two CDC-ACM serial ports.

mod bus;
mod endpoints;

use atsamd_hal::{
    clock::GenericClockController,
    gpio::Pins,
    pac::{self, Pm, usb::Device as Registers},
    usb::UsbBus,
};
use bus::Bus;
use cortex_m::singleton;
use endpoints::Endpoints;
use lcdbridge_core::board::PACKET;
use lcdbridge_protocol::usb::{PRODUCT, PRODUCT_ID, Port, VENDOR_ID};
use usb_device::{bus::UsbBusAllocator, device::UsbRev, prelude::*};
use usbd_serial::CdcAcmClass;

/// Opening the command port at this speed, and closing it, starts the bootloader.
const TOUCH_BAUD: u32 = 1200;
/// The most that a USB 2.0 port must give, since the backlight may take much of it.
const CURRENT_MA: usize = 500;

pub struct Usb {
    device: UsbDevice<'static, Bus>,
    endpoints: Endpoints,
    ports: [CdcAcmClass<'static, Bus>; 2],
}

/// The chip's 128-bit serial number, written as its bootloader writes it.
pub fn serial_number() -> Option<&'static str> {
    let digits = singleton!(: [u8; 32] = [0; 32])?;
    for (pair, byte) in digits.as_chunks_mut().0.iter_mut().zip(atsamd_hal::serial_number()) {
        *pair = [byte >> 4, byte & 0x0F].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]);
    }
    str::from_utf8(digits).ok()
}

#[inline(always)]
fn registers() -> &'static Registers {
    // SAFETY: the registers are always mapped, and no interrupt handler shares them.
    unsafe { (*pac::Usb::ptr()).device() }
}

impl Usb {
    pub fn new(
        usb: pac::Usb,
        pins: Pins,
        clocks: &mut GenericClockController,
        pm: &mut Pm,
        serial: &'static str,
    ) -> Option<Self> {
        let main_clock = clocks.gclk0();
        let clock = clocks.usb(&main_clock)?;
        let bus = Bus::new(UsbBus::new(&clock, pm, pins.pa24, pins.pa25, usb));
        let bus = &*singleton!(: UsbBusAllocator<Bus> = UsbBusAllocator::new(bus))?;
        let ports = ["lcdbridge commands", "lcdbridge text"].map(|name| {
            CdcAcmClass::new_with_interface_names(bus, PACKET as u16, Some(name), None)
        });
        let strings = StringDescriptors::default()
            .manufacturer(PRODUCT)
            .product(PRODUCT)
            .serial_number(serial);
        let device = UsbDeviceBuilder::new(bus, UsbVidPid(VENDOR_ID, PRODUCT_ID))
            .strings(&[strings])
            .and_then(|builder| builder.max_packet_size_0(PACKET as u8)?.max_power(CURRENT_MA))
            .ok()?
            .usb_rev(UsbRev::Usb200)
            .composite_with_iads()
            .build();
        Some(Self { device, endpoints: Endpoints::default(), ports })
    }

    /// Whether [`Self::poll`] has anything to do. A poll takes nearly a character's time, and the
    /// data endpoints work without one, so only a bus reset or the control endpoint counts.
    #[inline(always)]
    pub fn needs_poll(&self) -> bool {
        let control = registers().epintflag(0).read();
        control.rxstp().bit() | control.trcpt0().bit() | control.trcpt1().bit()
            || registers().intflag().read().eorst().bit()
    }

    pub fn poll(&mut self) {
        let [command, text] = &mut self.ports;
        self.device.poll(&mut [&mut self.endpoints, command, text]);
    }

    /// Whether the host has set the command port to 1200 baud and dropped DTR.
    pub fn is_touched(&self) -> bool {
        let port = &self.ports[Port::Command as usize];
        port.line_coding().data_rate() == TOUCH_BAUD && !port.dtr()
    }

    /// Whether a host has granted the current that was asked for, and is awake.
    pub fn has_full_power(&self) -> bool {
        self.is_configured() && !registers().fsmstatus().read().fsmstate().is_suspend()
    }

    pub fn has_seen_host(&self) -> bool {
        self.endpoints.has_seen_host
    }

    #[inline(always)]
    pub fn receive(&mut self, port: Port, packet: &mut [u8; PACKET]) -> usize {
        // Asking the class costs ten times this.
        if registers().epstatus(endpoints::of_port(port as usize).0).read().bk0rdy().bit_is_clear()
        {
            return 0;
        }
        self.ports[port as usize].read_packet(packet).unwrap_or(0)
    }

    pub fn transmit(&mut self, port: Port, packet: &[u8]) -> bool {
        self.is_configured() && self.ports[port as usize].write_packet(packet).is_ok()
    }

    pub fn has_unsent(&self, port: Port) -> bool {
        registers().epstatus(endpoints::of_port(port as usize).1).read().bk1rdy().bit()
    }

    pub fn is_open(&self, port: Port) -> bool {
        self.ports[port as usize].dtr()
    }

    fn is_configured(&self) -> bool {
        self.device.state() == UsbDeviceState::Configured
    }
}
