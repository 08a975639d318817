//! The rules of I²C, and the modules that have it built in, driven with their makers' own bytes.

use lcdbridge_sim::model::{Module, Rule};
use std::time::Duration;

struct Master {
    module: Module,
    now: Duration,
    period: Duration,
}

impl Master {
    /// A 16x2 that has had its power for 50 ms, on a bus at 100 kHz.
    fn new(options: &str) -> Self {
        let module = Module::new(&format!("16x2,{options}").parse().unwrap());
        Self { module, now: Duration::from_millis(50), period: Duration::from_micros(10) }
    }

    /// One transfer. Returns whether every byte was acknowledged.
    fn write(&mut self, address: u8, bytes: &[u8]) -> bool {
        self.now += 10 * self.period;
        let is_acknowledged = self.module.i2c_start(self.now, address << 1, self.period)
            && bytes.iter().all(|&byte| {
                self.now += 9 * self.period;
                self.module.i2c_write(self.now, byte)
            });
        self.module.i2c_stop();
        is_acknowledged
    }

    fn instruct(&mut self, instructions: &[u8]) -> &mut Self {
        instructions.iter().for_each(|&byte| assert!(self.write(0x3E, &[0x80, byte])));
        self
    }

    fn set(&mut self, address: u8, pairs: &[[u8; 2]]) -> [f32; 3] {
        pairs.iter().for_each(|pair| assert!(self.write(address, pair), "{pair:02X?}"));
        self.module.light().unwrap()
    }

    fn wait(&mut self, millis: u64) -> &mut Self {
        self.now += Duration::from_millis(millis);
        self
    }

    fn rules(&self) -> Vec<Rule> {
        self.module.violations().iter().map(|violation| violation.rule).collect()
    }

    /// Writes an H at the top left, and returns whether the glass shows it.
    fn shows_text(&mut self) -> bool {
        self.write(0x3E, &[0x80, 0x80, 0x40, b'H']);
        self.module.glass().dots()[0][0] == [0x11, 0x11, 0x11, 0x1F, 0x11, 0x11, 0x11, 0]
    }
}

#[test]
fn an_aip31068_loses_a_byte_that_comes_early() {
    // Data takes 61.1 µs at 190 kHz, which nine clocks last at 147 kHz.
    for (nanos, shown, rules) in [(6800, b"abc", &[][..]), (6780, b"ac ", &[Rule::Busy])] {
        let mut master = Master::new("via=aip31068,khz=190");
        master.instruct(&[0x28, 0x0C, 0x06]).period = Duration::from_nanos(nanos);
        assert!(master.write(0x3E, b"\x80\xC0\x40abc"));
        assert_eq!(
            (&master.module.glass().codes()[1][..3], &master.rules()[..]),
            (&shown[..], rules)
        );
    }
    let mut master = Master::new("via=aip31068");
    assert_eq!(master.instruct(&[0x01, 0x06]).rules(), [Rule::Busy]);
    let mut master = Master::new("via=aip31068");
    master.now = Duration::from_millis(49);
    assert!(!master.instruct(&[0x28]).wait(1).instruct(&[0x0C]).shows_text(), "it has one line");
    assert_eq!(master.rules(), [Rule::PowerOnWait]);
}

#[test]
fn a_read_hangs_the_bus() {
    for via in ["via=aip31068", "via=st7032"] {
        let Master { mut module, now, period } = Master::new(via);
        assert!(module.i2c_start(now, 0x3E << 1 | 1, period));
        (0..100).for_each(|_| module.i2c_clock());
        assert_eq!(
            (module.i2c_lines()[0], module.violations()[0].rule),
            (Some(false), Rule::I2cRead)
        );
    }
}

#[test]
fn the_clock_is_held_to_each_chips_rating() {
    for (via, address, shortest) in [
        ("pcf8574", 0x27, 10_000),
        ("mcp23008", 0x20, 2500),
        ("rgb-plate", 0x20, 2500),
        ("aip31068", 0x3E, 2500),
        ("st7032", 0x3E, 2500),
    ] {
        for (nanos, rules) in [(shortest - 1, &[Rule::I2cClock][..]), (shortest, &[])] {
            let mut master = Master::new(&format!("via={via}"));
            master.period = Duration::from_nanos(nanos);
            assert!(master.write(address, &[]));
            assert_eq!(master.rules(), rules, "{via}, {nanos} ns");
        }
    }
}

#[test]
fn a_line_that_is_driven_high_breaks_a_rule_unless_nothing_is_on_it() {
    for (options, rules) in
        [("via=st7032", &[Rule::I2cDrivenHigh][..]), ("via=st7032,fault=no-module", &[])]
    {
        let mut master = Master::new(options);
        master.module.i2c_driven_high(master.now);
        assert_eq!(master.rules(), rules, "{options}");
    }
}

#[test]
fn an_old_grove_is_blank_on_3_3_volts() {
    for (volts, shows) in [("5", true), ("3.3", false)] {
        let mut master = Master::new(&format!("via=aip31068,light=pca9632,volts={volts}"));
        assert_eq!(master.instruct(&[0x28, 0x0C]).shows_text(), shows);
    }
}

#[test]
fn an_st7032_needs_its_follower_and_the_right_booster() {
    // The AQM0802's bytes, and the WO1602I's for 5 V. Both are meant for 4.5 V.
    for (volts, power) in [("3.3", [0x14, 0x70, 0x56, 0x6C]), ("5", [0x14, 0x79, 0x50, 0x6C])] {
        let mut master = Master::new(&format!("via=st7032,volts={volts}"));
        master.instruct(&[0x38, 0x39]).instruct(&power).wait(200).instruct(&[0x38, 0x0C]);
        assert!(master.shows_text() && master.rules().is_empty());
        assert!((master.module.glass_volts().unwrap() - 4.5).abs() < 0.05);
    }
    for (volts, bytes, shows, rules) in [
        ("3.3", &[0x38, 0x0C][..], false, &[][..]),
        ("3.3", &[0x39, 0x0C, 0x52, 0x6C], false, &[]),
        ("3.3", &[0x39, 0x56, 0x6C, 0x0C], true, &[Rule::FollowerWait]),
        ("5", &[0x39, 0x54], false, &[Rule::Booster]),
        ("3.3", &[0x28, 0x3C, 0x3A], false, &[Rule::ForbiddenBits; 3]),
    ] {
        let mut master = Master::new(&format!("via=st7032,volts={volts}"));
        assert_eq!((master.instruct(bytes).shows_text(), &master.rules()[..]), (shows, rules));
    }
}

#[test]
fn an_st7032_takes_glyphs_only_in_its_first_table_and_shows_as_many_as_its_maker_chose() {
    let arrow = [0x04, 0x04, 0x04, 0x04, 0x15, 0x0E, 0x04, 0];
    for (rom, table, shows_glyph) in
        [("st7032", 0x38, true), ("st7032", 0x39, false), ("st7032-6", 0x38, false)]
    {
        let mut master = Master::new(&format!("rom={rom},via=st7032"));
        master.instruct(&[0x39, 0x56, 0x6C]).wait(200).instruct(&[0x0C, table, 0x70]);
        master.write(0x3E, &[0x40, 1, 2, 3, 4, 5, 6, 7, 8]);
        master.write(0x3E, &[0x80, 0x80, 0x40, 6]);
        let dots = &master.module.glass().dots()[0][0];
        assert_eq!(
            (*dots == [1, 2, 3, 4, 5, 6, 7, 8], *dots == arrow),
            (shows_glyph, rom == "st7032-6")
        );
    }
}

#[test]
fn each_light_chip_follows_its_registers() {
    let mut pca = Master::new("via=aip31068,light=pca9633");
    assert_eq!(pca.set(0x60, &[[4, 255], [8, 0xAA]]), [0.0; 3], "it starts asleep");
    assert!(pca.write(0x70, &[]) && !pca.write(0x60, &[0x0D]));
    assert_eq!(pca.set(0x60, &[[0, 0], [2, 51]]), [1.0, 0.0, 0.2]);
    assert!(!pca.write(0x70, &[]) && pca.rules() == [Rule::LightWakeUp]);

    let mut sgm = Master::new("via=aip31068,light=sgm31323");
    assert_eq!(sgm.set(0x30, &[[4, 0x05], [6, 0xBF], [7, 0]]), [1.0, 1.0 / 192.0, 0.0]);
    assert!(!sgm.write(0x30, &[0, 7]) && sgm.module.light() == Some([0.0; 3]));

    let mut sn = Master::new("via=aip31068,light=sn3193");
    assert_eq!(
        sn.set(0x6B, &[[0, 0x20], [3, 4], [4, 255]]),
        [0.0; 3],
        "levels wait for register 7"
    );
    assert_eq!(sn.set(0x6B, &[[7, 0]]), [1.0; 3]);

    let mut dfrobot = Master::new("via=aip31068,light=dfrobot");
    assert_eq!(dfrobot.set(0x2D, &[[1, 255], [3, 51]]), [1.0, 0.0, 0.2]);
}
