//! Each rule is broken by one nanosecond, and kept by none to spare.

use crate::driver::Driver;
use lcdbridge_sim::model::Rule;

fn ready() -> Driver {
    let mut lcd = Driver::after("40x4", &[0x38]);
    lcd.set(|pins| (pins.data, pins.driven) = (0x80, 0xFF)).wait(5000);
    lcd
}

fn reading() -> Driver {
    let mut lcd = ready();
    lcd.set(|pins| (pins.rw, pins.driven) = (true, 0)).wait(5000);
    lcd
}

fn holds_from(rule: Rule, least: u64, start: fn() -> Driver, act: impl Fn(&mut Driver, u64)) {
    for (nanos, expected) in [(least - 1, vec![rule]), (least, vec![])] {
        let mut lcd = start();
        act(&mut lcd, nanos);
        assert_eq!(lcd.broken_rules(), expected, "{nanos} ns");
    }
}

#[test]
fn enable_timing() {
    holds_from(Rule::EnableHigh, 450, ready, |lcd, nanos| {
        lcd.enable(true).wait(nanos).enable(false);
    });
    holds_from(Rule::EnableCycle, 1000, reading, |lcd, nanos| {
        lcd.enable(true).wait(450).enable(false).wait(nanos - 450).enable(true);
    });
}

#[test]
fn address_timing() {
    holds_from(Rule::AddressSetUp, 140, ready, |lcd, nanos| {
        lcd.set(|pins| pins.rs = true).wait(nanos).enable(true);
    });
    holds_from(Rule::AddressHold, 20, reading, |lcd, nanos| {
        lcd.enable(true).wait(500).enable(false).wait(nanos).set(|pins| pins.rw = false);
    });
    let mut lcd = ready();
    lcd.enable(true).wait(200).set(|pins| pins.rs = true);
    assert_eq!(lcd.broken_rules(), [Rule::AddressHold]);
}

#[test]
fn data_timing() {
    holds_from(Rule::DataSetUp, 195, ready, |lcd, nanos| {
        lcd.enable(true).wait(500).set(|pins| pins.data = 0x81).wait(nanos).enable(false);
    });
    holds_from(Rule::DataHold, 10, ready, |lcd, nanos| {
        lcd.enable(true).wait(500).enable(false).wait(nanos).set(|pins| pins.data = 0);
    });
    holds_from(Rule::ReadTooEarly, 360, reading, |lcd, nanos| {
        lcd.enable(true).wait(nanos);
        lcd.module.sample(lcd.now);
    });
}

#[test]
fn start_up_timing() {
    holds_from(
        Rule::PowerOnWait,
        40_000_000,
        || Driver::cold("16x2"),
        |lcd, nanos| {
            lcd.wait(nanos - 500).pulse(false, Some(0x30));
        },
    );
    for (first, second) in [(None, Some(100_000)), (Some(4_100_000), None)] {
        let least = if first.is_none() { 4_100_000 } else { 100_000 };
        holds_from(
            Rule::StartUpGap,
            least,
            || Driver::after("16x2", &[]),
            |lcd, nanos| {
                for gap in [1500, first.unwrap_or(nanos), second.unwrap_or(nanos)] {
                    lcd.wait(gap - 1500).pulse(false, Some(0x30));
                }
            },
        );
    }
}

#[test]
fn a_write_while_busy_is_lost() {
    let mut lcd = Driver::after("16x2", &[0x38, 0x0C]);
    lcd.pulse(true, Some(b'a'));
    lcd.wait(30_000).write(b"bc");
    assert_eq!((lcd.broken_rules(), &*lcd.text()[0]), (vec![Rule::Busy], "ac"));
}

#[test]
fn a_data_read_while_busy_is_too_early() {
    let mut lcd = ready();
    lcd.pulse(false, Some(0x80));
    lcd.read();
    assert_eq!(lcd.broken_rules(), [Rule::Busy]);
}

#[test]
fn contention_with_the_board_or_the_other_controller() {
    let mut lcd = ready();
    lcd.set(|pins| pins.rw = true).wait(500).enable(true);
    assert_eq!(lcd.broken_rules(), [Rule::Contention]);
    let mut lcd = reading();
    lcd.set(|pins| pins.enable = [true, true]);
    assert_eq!(lcd.broken_rules(), [Rule::Contention]);
}

#[test]
fn data_at_an_address_that_does_not_exist() {
    let mut lcd = Driver::after("16x2", &[0x38, 0x80 | 0x28]);
    lcd.write(b"x");
    assert_eq!(lcd.broken_rules(), [Rule::NoSuchAddress]);
}
