//! Other drivers' full redraws of a 20x4. Each gets its text in address order, after one address
//! set, and its own code costs no time.

use super::{
    CELLS, Figure, REDRAWS, Sample, code, limit, sample, shows_round,
    wires::{Bus, Line, Port, Wire},
};
use anyhow::{Context, Result, anyhow, ensure};
use hd44780_driver::{HD44780, bus::DataBus};
use lcd1602_driver::{
    command::DataWidth,
    lcd::{Basic, Config, Lcd},
    sender::{ParallelSender, SendCommand},
};
use std::{cell::RefCell, time::Duration};

/// The shortest poll interval that lcd1602-driver takes for its start-up.
pub const START_UP_POLL_US: u32 = 10;

pub fn measure(case: &'static str) -> Result<Vec<Figure>> {
    type Driver = fn(&RefCell<Bus>, u32) -> Result<Vec<Sample>>;
    let lines = if case.ends_with("8bit") { 8 } else { 4 };
    let drivers =
        [("lcd", lcd_crate as Driver), ("lcd1602-driver", lcd1602), ("hd44780-driver", hd44780)];
    let measure = |(driver, run): (_, Driver)| {
        let bus = RefCell::new(Bus::new(&format!("20x4,bus={lines}").parse()?));
        let samples = run(&bus, lines).context(driver)?;
        Ok(Figure::new(case, driver, limit(CELLS, 270), samples, &bus.into_inner().module))
    };
    drivers.into_iter().map(measure).collect()
}

fn redraws(bus: &RefCell<Bus>, mut draw: impl FnMut(&[u8]) -> Result<()>) -> Result<Vec<Sample>> {
    let redraw = |round| {
        let row = |row| (0..20).map(move |column| code(round, row, column));
        let in_address_order: Vec<_> = [0, 2, 1, 3].into_iter().flat_map(row).collect();
        bus.borrow_mut().now += Duration::from_millis(2);
        bus.borrow_mut().module.take_activity();
        draw(&in_address_order)?;
        let module = &mut bus.borrow_mut().module;
        ensure!(shows_round(&module.glass().codes(), round), "the glass is wrong");
        Ok(sample(module.take_activity()))
    };
    (1..=REDRAWS).map(redraw).collect()
}

fn lcd_crate(bus: &RefCell<Bus>, lines: u32) -> Result<Vec<Sample>> {
    let mut display = lcd::Display::new(Port(bus, lines));
    display.init(lcd::FunctionLine::Line2, lcd::FunctionDots::Dots5x8);
    display.display(
        lcd::DisplayMode::DisplayOn,
        lcd::DisplayCursor::CursorOff,
        lcd::DisplayBlink::BlinkOff,
    );
    redraws(bus, |codes| {
        display.position(0, 0);
        display.print(str::from_utf8(codes)?);
        Ok(())
    })
}

fn wires(bus: &RefCell<Bus>) -> ([Wire<'_>; 3], [Wire<'_>; 8]) {
    let control = [Line::RegisterSelect, Line::ReadWrite, Line::Enable].map(|line| Wire(bus, line));
    (control, std::array::from_fn(|line| Wire(bus, Line::Data(line as u8))))
}

fn lcd1602(bus: &RefCell<Bus>, lines: u32) -> Result<Vec<Sample>> {
    fn run<'a>(
        mut sender: impl SendCommand<Wire<'a>, true>,
        mut delay: Wire<'a>,
        width: DataWidth,
    ) -> Result<Vec<Sample>> {
        let bus = delay.0;
        let mut display = Lcd::new(
            &mut sender,
            &mut delay,
            Config::default().set_data_width(width),
            Some(START_UP_POLL_US),
        );
        display.set_poll_interval(0);
        redraws(bus, |codes| {
            display.set_cursor_pos((0, 0));
            codes.iter().for_each(|&code| display.write_byte_to_cur(code));
            Ok(())
        })
    }
    bus.borrow_mut().is_open_drain = true;
    bus.borrow_mut().module.fit_strong_pull_ups();
    let ([rs, rw, e], [d0, d1, d2, d3, d4, d5, d6, d7]) = wires(bus);
    match lines {
        4 => run(
            ParallelSender::new_4pin(rs, rw, e, d4, d5, d6, d7, None::<Wire>),
            rs,
            DataWidth::Bit4,
        ),
        _ => run(
            ParallelSender::new_8pin(rs, rw, e, d0, d1, d2, d3, d4, d5, d6, d7, None::<Wire>),
            rs,
            DataWidth::Bit8,
        ),
    }
}

fn hd44780(bus: &RefCell<Bus>, lines: u32) -> Result<Vec<Sample>> {
    fn run(
        display: hd44780_driver::error::Result<HD44780<impl DataBus>>,
        mut delay: Wire<'_>,
    ) -> Result<Vec<Sample>> {
        let failed = |_| anyhow!("a pin failed");
        let mut display = display.map_err(failed)?;
        redraws(delay.0, |codes| {
            display
                .set_cursor_pos(0, &mut delay)
                .and_then(|()| display.write_bytes(codes, &mut delay))
                .map_err(failed)
        })
    }
    let ([rs, mut delay, e], [d0, d1, d2, d3, d4, d5, d6, d7]) = wires(bus);
    match lines {
        4 => run(HD44780::new_4bit(rs, e, d4, d5, d6, d7, &mut delay), delay),
        _ => run(HD44780::new_8bit(rs, e, d0, d1, d2, d3, d4, d5, d6, d7, &mut delay), delay),
    }
}
