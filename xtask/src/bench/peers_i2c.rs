//! Other drivers' full redraws of a 20x4 through a PCF8574 at 100 kHz. Only the bus and the delays
//! that they ask for cost time.

use super::{Figure, I2C_BYTES, REDRAWS, code, i2c_limit, sample, shows_round};
use anyhow::{Context, Result, anyhow, ensure};
use embedded_hal::i2c::{ErrorKind, Operation};
use i2c_character_display::{CharacterDisplayPCF8574T, LcdDisplayType};
use lcd1602_driver::{
    command::DataWidth,
    lcd::{Basic, Config, Lcd},
    sender::I2cSender,
};
use lcdbridge_sim::model::Module;
use std::{cell::RefCell, time::Duration};

const ADDRESS: u8 = 0x27;
const CLOCK: Duration = Duration::from_micros(10);

/// The module, and the time. It is both a driver's bus and its delay.
#[derive(Clone, Copy)]
struct Bus<'a>(&'a RefCell<(Module, Duration)>);

type Draw<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;
/// Starts a driver, and passes on its way to draw all of DDRAM from address 0.
type Driver = fn(Bus<'_>, &mut dyn FnMut(Draw<'_>) -> Result<()>) -> Result<()>;

pub fn measure() -> Result<Vec<Figure>> {
    let drivers = [
        ("i2c-character-display", character_display as Driver),
        ("lcd1602-driver", lcd1602),
        ("hd44780-driver", hd44780),
    ];
    let measure = |(name, driver): (_, Driver)| {
        let state =
            RefCell::new((Module::new(&"20x4,via=pcf8574".parse()?), Duration::from_millis(50)));
        let mut samples = Vec::new();
        let mut redraw_all = |draw: Draw<'_>| {
            (1..=REDRAWS).try_for_each(|round| {
                let row = |row| (0..20).map(move |column| code(round, row, column));
                state.borrow_mut().0.take_activity();
                draw(&[0, 2, 1, 3].into_iter().flat_map(row).collect::<Vec<_>>())?;
                let (module, _) = &mut *state.borrow_mut();
                ensure!(shows_round(&module.glass().codes(), round), "the glass is wrong");
                samples.push(sample(module.take_activity()));
                Ok(())
            })
        };
        driver(Bus(&state), &mut redraw_all).context(name)?;
        Ok(Figure::new(
            "20x4-pcf8574",
            name,
            i2c_limit(I2C_BYTES, 100),
            samples,
            &state.into_inner().0,
        ))
    };
    drivers.into_iter().map(measure).collect()
}

fn failed<E>(_: E) -> anyhow::Error {
    anyhow!("a transfer failed")
}

fn character_display(bus: Bus<'_>, run: &mut dyn FnMut(Draw<'_>) -> Result<()>) -> Result<()> {
    let mut display = CharacterDisplayPCF8574T::new(bus, LcdDisplayType::Lcd20x4, bus);
    display.init().map_err(failed)?;
    run(&mut |codes| {
        display.set_cursor(0, 0).map_err(failed)?;
        display.print(str::from_utf8(codes)?).map(drop).map_err(failed)
    })
}

fn lcd1602(mut bus: Bus<'_>, run: &mut dyn FnMut(Draw<'_>) -> Result<()>) -> Result<()> {
    let mut delay = bus;
    let mut sender = I2cSender::new(&mut bus, ADDRESS);
    let mut display = Lcd::new(
        &mut sender,
        &mut delay,
        Config::default().set_data_width(DataWidth::Bit4),
        Some(super::peers::START_UP_POLL_US),
    );
    display.set_poll_interval(0);
    run(&mut |codes| {
        display.set_cursor_pos((0, 0));
        codes.iter().for_each(|&code| display.write_byte_to_cur(code));
        Ok(())
    })
}

fn hd44780(mut bus: Bus<'_>, run: &mut dyn FnMut(Draw<'_>) -> Result<()>) -> Result<()> {
    let mut display = hd44780_driver::HD44780::new_i2c(bus, ADDRESS, &mut bus).map_err(failed)?;
    run(&mut |codes| {
        display
            .set_cursor_pos(0, &mut bus)
            .and_then(|()| display.write_bytes(codes, &mut bus))
            .map_err(failed)
    })
}

impl embedded_hal::i2c::ErrorType for Bus<'_> {
    type Error = ErrorKind;
}

impl embedded_hal::i2c::I2c for Bus<'_> {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let (module, now) = &mut *self.0.borrow_mut();
        for operation in operations {
            *now += 10 * CLOCK;
            if !module.i2c_start(
                *now,
                address << 1 | u8::from(matches!(operation, Operation::Read(_))),
                CLOCK,
            ) {
                return Err(ErrorKind::Other);
            }
            match operation {
                Operation::Write(bytes) => {
                    for &byte in &**bytes {
                        *now += 9 * CLOCK;
                        module.i2c_write(*now, byte);
                    }
                }
                Operation::Read(bytes) => {
                    for byte in &mut **bytes {
                        *byte = module.i2c_read(*now);
                        *now += 9 * CLOCK;
                    }
                }
            }
        }
        *now += CLOCK;
        module.i2c_stop();
        Ok(())
    }
}

impl embedded_hal_02::blocking::i2c::Write for Bus<'_> {
    type Error = ErrorKind;

    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), ErrorKind> {
        embedded_hal::i2c::I2c::write(self, address, bytes)
    }
}

impl embedded_hal::delay::DelayNs for Bus<'_> {
    fn delay_ns(&mut self, nanos: u32) {
        self.0.borrow_mut().1 += Duration::from_nanos(nanos.into());
    }
}

impl embedded_hal_02::blocking::delay::DelayUs<u16> for Bus<'_> {
    fn delay_us(&mut self, micros: u16) {
        self.0.borrow_mut().1 += Duration::from_micros(micros.into());
    }
}

impl embedded_hal_02::blocking::delay::DelayMs<u8> for Bus<'_> {
    fn delay_ms(&mut self, millis: u8) {
        self.0.borrow_mut().1 += Duration::from_millis(millis.into());
    }
}
