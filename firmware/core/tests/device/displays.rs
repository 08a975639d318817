//! A second display, on the pins or on I²C.

use crate::desk::{Desk, TestRig, ms};
use lcdbridge::{
    Bridge,
    DisplayNumber::{self, First, Second},
    Error, Health, I2cAddress, Key, Level, Notice, Refusal, StartupScreen, Via, Wall, Wiring,
    sim::{Cable, Rig},
};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{
    SettingsFlash, Simulator,
    model::{Module, Upset},
};

on_both!(
    each_display_shows_its_own_text_and_notice,
    an_unplugged_display_does_not_disturb_the_other,
    a_display_that_is_absent_from_shared_pins_is_missing,
    each_display_is_repaired,
    a_backpack_at_another_address_is_never_taken_unasked,
    a_second_display_is_set_up_and_saved_apart,
    the_keys_and_the_text_port_stay_the_firsts,
);
on_simulator!(
    ways_that_cannot_work_are_refused,
    a_spec_can_leave_only_the_second_display_unset,
    an_absent_display_is_drawn_on_once_it_is_plugged_in,
    saves_of_both_displays_outlast_each_other_and_power_cuts,
    the_halves_of_a_wall_time_out_together,
    a_display_that_goes_out_of_use_keeps_no_notice_or_figure,
);

const ON_I2C: &str = "16x2,via=pcf8574+20x4,via=pcf8574,address=0x26";
const PAIRS: [&str; 8] = [
    "16x2+40x4",
    "40x4,bus=8+20x4,bus=8,khz=190",
    "20x4,rw=grounded+16x2,rw=grounded",
    "20x4+16x2,rw=grounded",
    ON_I2C,
    "16x2,via=mcp23008+40x4,via=pcf8574",
    "16x2,via=aip31068+16x2,via=rgb-plate",
    "20x4,via=pcf8574+16x2,via=st7032",
];

impl<C: TestRig> Desk<C> {
    fn on(&mut self, display: DisplayNumber) -> &mut Bridge {
        self.bridge.choose_display(Some(display)).unwrap();
        &mut self.bridge
    }

    fn with_module<T>(&self, display: DisplayNumber, look: impl FnOnce(&mut Module) -> T) -> T {
        look(self.rig().module_of(display).unwrap())
    }

    /// The top row of each glass, without the spaces round it.
    fn tops(&self) -> [String; 2] {
        let top = |module: &mut Module| {
            let glass = module.glass();
            let lit = |cell: &&lcdbridge_sim::Cell| cell.pattern().iter().any(|&dots| dots != 0);
            let cells = glass.rows().next().unwrap().iter().filter(lit);
            cells.map(|cell| char::from(cell.code)).collect()
        };
        DisplayNumber::BOTH.map(|display| self.with_module(display, top))
    }

    fn strike(&self, display: DisplayNumber, upset: Upset) {
        let now = self.rig().now();
        self.with_module(display, |module| module.upset(now, 0, upset));
    }

    fn write_both(&mut self, texts: [&str; 2]) {
        for (display, text) in DisplayNumber::BOTH.into_iter().zip(texts) {
            self.on(display).write(text).unwrap();
        }
    }

    #[track_caller]
    fn assert_sound(&self, display: DisplayNumber, case: &str) {
        assert_eq!(self.rig().failure(), None, "{case}");
        assert_eq!(self.with_module(display, |module| module.violations().to_vec()), [], "{case}");
    }
}

fn each_display_shows_its_own_text_and_notice<C: TestRig>() {
    for spec in PAIRS {
        let mut desk = Desk::<C>::new(spec);
        desk.write_both(["one", "two"]);
        assert_eq!(desk.tops(), ["one", "two"], "{spec}");
        let mut notice = Notice::new("Alert");
        (notice.duration, notice.align) = (Some(ms(200)), lcdbridge::Align::Left);
        desk.on(Second).notify(&notice).unwrap();
        let screen = desk.on(First).screen();
        let mut screen = screen.expiring(ms(150), "--");
        screen.put((0, 0), "21.5");
        desk.bridge.present(&screen).unwrap();
        assert_eq!(desk.tops(), ["21.5", "Alert"], "{spec}");
        desk.wait(400);
        let [first, second] = desk.tops();
        assert!(!first.contains("21") && second == "two", "{spec}: {first:?}, {second:?}");
        desk.assert_no_violation();
    }
}

fn an_unplugged_display_does_not_disturb_the_other<C: TestRig>() {
    for (spec, gone) in
        [(ON_I2C, First), (ON_I2C, Second), ("16x2+20x4", First), ("16x2+20x4", Second)]
    {
        let (mut desk, case) = (Desk::<C>::new(spec), format!("{spec}, {gone}"));
        desk.write_both(["one", "two"]);
        desk.strike(gone, Upset::Unplugged(true));
        let (now, stays) = (desk.rig().now(), gone.other());
        desk.with_module(stays, |module| module.watch_for(now, module.glass()));
        desk.wait(700);
        let now = desk.rig().now();
        let wrongness = desk.with_module(stays, |module| module.wrongness(now));
        assert_eq!(wrongness, Default::default(), "{case}");
        let refusal = desk.on(gone).write("back").unwrap_err();
        assert!(matches!(refusal, Error::Refused(Refusal::Module { health: Health::Missing, .. })));
        let start = desk.rig().now();
        desk.on(stays).write("on").unwrap();
        assert!(desk.rig().now() - start < ms(20), "{case}");
        assert_eq!(desk.bridge.info().unwrap().repairs, 0, "{case}");
        desk.strike(gone, Upset::Unplugged(false));
        desk.wait(500);
        let tops = desk.tops();
        assert_eq!([&tops[gone as usize], &tops[stays as usize]], ["back", "on"], "{case}");
        desk.assert_sound(stays, &case);
    }
}

/// The other's pull-ups hold the lines high, as those of a module with R/W grounded would.
fn a_display_that_is_absent_from_shared_pins_is_missing<C: TestRig>() {
    for (spec, absent) in
        [("16x2+16x2,fault=no-module", Second), ("16x2,fault=no-module+16x2", First)]
    {
        let mut desk = Desk::<C>::new(spec);
        let bridge = desk.on(absent);
        let info = bridge.info().unwrap();
        assert_eq!((&info.health[..], info.wiring), (&[Health::Missing][..], Wiring::Unknown));
        for outcome in [bridge.write("late").map(drop), bridge.read().map(drop)] {
            let error = outcome.unwrap_err();
            assert!(
                matches!(error, Error::Refused(Refusal::Module { health: Health::Missing, .. })),
                "{spec}: {error}"
            );
        }
        desk.on(absent.other()).write("here").unwrap();
    }
}

fn each_display_is_repaired<C: TestRig>() {
    for (spec, limit) in [("40x4+40x4", 500), (ON_I2C, 1200)] {
        let mut desk = Desk::<C>::new(spec);
        desk.write_both(["one", "two"]);
        desk.strike(First, Upset::FlipText(1, 0x20));
        desk.strike(Second, Upset::BrownOut);
        assert_eq!(desk.tops(), ["oNe", ""]);
        desk.wait(limit);
        assert_eq!(desk.tops(), ["one", "two"], "{spec}");
    }
}

/// Two backpacks on a bridge that has been told of neither.
fn unset<C: TestRig>() -> Desk<C> {
    Desk::new("16x2,via=pcf8574,saved=no+20x4,via=pcf8574,address=0x26")
}

fn a_backpack_at_another_address_is_never_taken_unasked<C: TestRig>() {
    let mut desk = unset::<C>();
    desk.bridge.write("one").unwrap();
    desk.strike(First, Upset::Unplugged(true));
    desk.wait(1500);
    assert_eq!(desk.with_module(Second, |module| module.take_activity().writes), 0);
    let refusal = desk.on(Second).write("two").unwrap_err();
    assert!(matches!(refusal, Error::Refused(Refusal::NoSecondDisplay)), "{refusal}");
    desk.strike(First, Upset::Unplugged(false));
    desk.wait(400);
    assert_eq!(desk.tops(), ["one", ""]);
}

fn name_second(bridge: &mut Bridge, via: Via, address: Option<u8>) -> Result<(), Error> {
    bridge.choose_display(Some(Second))?;
    let mut options = bridge.options()?;
    (options.via, options.address) = (via, address.map(I2cAddress));
    bridge.set_options(&options)
}

fn a_second_display_is_set_up_and_saved_apart<C: TestRig>() {
    let mut desk = unset::<C>();
    desk.bridge.write("one").unwrap();
    name_second(&mut desk.bridge, Via::Auto, Some(0x26)).unwrap();
    assert_eq!(desk.bridge.displays(), DisplayNumber::BOTH);
    desk.bridge.write("two").unwrap();
    desk.bridge.set_backlight(Level(0)).unwrap();
    desk.wait(100);
    assert_eq!(desk.tops(), ["one", "two"]);
    desk.bridge.save(StartupScreen::Current).unwrap();
    // This is all that an earlier host can send.
    desk.on(First).save(StartupScreen::Current).unwrap();
    desk.bridge.reset_settings().unwrap();
    desk.restart();
    desk.wait(200);
    assert_eq!(desk.tops(), ["", "two"]);
    let lights =
        DisplayNumber::BOTH.map(|each| desk.with_module(each, |module| module.backpack_duty()));
    assert_eq!(lights, [Some(1.0), Some(0.0)]);
    desk.on(Second).reset_settings().unwrap();
    assert_eq!(desk.bridge.displays(), [First]);
}

/// On a Feather, K4 is also E4.
fn the_keys_and_the_text_port_stay_the_firsts<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2,keys=buttons+40x4");
    desk.on(Second).write("two\n\nlow").unwrap();
    desk.bridge.keys().unwrap();
    desk.send(Port::Text, b"text");
    desk.bridge.notify(&Notice::new("Alert")).unwrap();
    assert!(desk.rig().press(Key::Select) && desk.rig().press(Key::Down));
    assert_eq!(desk.bridge.keys().unwrap(), [Key::Down], "the first press is the notice's");
    assert_eq!(desk.tops(), ["text", "two"]);
    assert_eq!(desk.bridge.read().unwrap().text[2].trim_end(), "low");
    desk.assert_sound(Second, "beside keys");
}

fn a_spec_can_leave_only_the_second_display_unset() {
    let desk = Desk::<Simulator>::new("16x2+20x4,saved=no");
    assert_eq!(desk.bridge.displays(), [First]);
    assert_eq!(desk.bridge.settings().geometry.to_string(), "16x2");
}

fn ways_that_cannot_work_are_refused() {
    for (spec, via, address, expected) in [
        ("16x2", Via::Auto, Some(0x26), Refusal::MixedWays),
        ("16x2,via=pcf8574,saved=no", Via::Pins, None, Refusal::MixedWays),
        ("16x2,via=pcf8574", Via::Pins, None, Refusal::MixedWays),
        ("16x2,via=pcf8574", Via::Auto, Some(0x27), Refusal::AddressInUse(I2cAddress(0x27))),
    ] {
        let mut desk = Desk::<Simulator>::new(spec);
        let error = name_second(&mut desk.bridge, via, address).unwrap_err();
        assert!(matches!(error, Error::Refused(refusal) if refusal == expected), "{spec}: {error}");
        assert_eq!(desk.bridge.displays(), [First]);
    }
    let mut desk = Desk::<Simulator>::new(ON_I2C);
    let mut options = desk.bridge.options().unwrap();
    options.address = Some(I2cAddress(0x26));
    assert!(matches!(
        desk.bridge.set_options(&options),
        Err(Error::Refused(Refusal::AddressInUse(_)))
    ));
}

/// The rule: each display starts with its last save that was confirmed.
fn saves_of_both_displays_outlast_each_other_and_power_cuts() {
    let spec = "16x2+16x2".parse().unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let (mut flash, mut expected) = (SettingsFlash::for_module(&spec), [Level(217); 2]);
    let mut cuts = 0;
    for round in 0..200 {
        let cable = Cable::to(Simulator::with_flash(&spec, flash));
        let mut desk = Desk { bridge: Bridge::over(cable.clone()).unwrap(), cable };
        let saved = DisplayNumber::BOTH.map(|each| desk.on(each).settings().levels.contrast);
        assert_eq!(saved, expected, "round {round}");
        // Runs of saves of one display take the ring past the other's record.
        let display = DisplayNumber::BOTH[usize::from(random.u8(..10) < 1 + round / 25)];
        desk.on(display).set_contrast(Level(round)).unwrap();
        if random.bool() {
            desk.rig().flash().cut_power_after(random.usize(..4), random.f32());
        }
        match desk.bridge.save(StartupScreen::Keep) {
            Ok(()) => expected[display as usize] = Level(round),
            Err(_) => cuts += 1,
        }
        flash = SettingsFlash::holding(desk.rig().flash().bytes());
    }
    assert!((20..180).contains(&cuts), "{cuts}");
}

fn the_halves_of_a_wall_time_out_together() {
    let mut desk = Desk::<Simulator>::new("80x4");
    assert_eq!(desk.bridge.wall(), Wall::SideBySide);
    for display in DisplayNumber::BOTH {
        let mut options = desk.on(display).options().unwrap();
        options.light_timeout_s = 1;
        desk.bridge.set_options(&options).unwrap();
    }
    desk.bridge.choose_display(None).unwrap();
    desk.wait(1100);
    assert_eq!(desk.rig().backlight(), 0.0);
    desk.bridge.write_at((0, 70), "news").unwrap();
    desk.wait(20);
    assert_eq!(desk.rig().backlight(), 1.0, "the pins' light is the first display's");
    desk.on(Second).reset_settings().unwrap();
    desk.wait(1100);
    assert_eq!(desk.rig().backlight(), 0.0, "a half that has gone keeps no light on");
}

fn an_absent_display_is_drawn_on_once_it_is_plugged_in() {
    let mut desk = Desk::<Simulator>::new("16x2+16x2,fault=no-module");
    desk.on(Second).write("late").unwrap_err();
    desk.strike(Second, Upset::Unplugged(false));
    desk.wait(5000);
    assert_eq!(desk.tops(), ["", "late"]);
    assert_eq!(desk.bridge.info().unwrap().health, [Health::Ready]);
}

/// A reset leaves a 20x4 its size, so nothing else empties it.
fn a_display_that_goes_out_of_use_keeps_no_notice_or_figure() {
    let mut desk = Desk::<Simulator>::new("16x2,keys=buttons+20x4");
    let mut screen = desk.on(Second).screen().expiring(ms(500), "--");
    screen.put((0, 0), "21.5");
    desk.bridge.present(&screen).unwrap();
    desk.bridge.notify(&Notice::new("Alert")).unwrap();
    desk.bridge.reset_settings().unwrap();
    desk.on(First).keys().unwrap();
    assert!(desk.rig().press(Key::Down));
    assert_eq!(desk.bridge.keys().unwrap(), [Key::Down]);
    desk.wait(1000);
    name_second(&mut desk.bridge, Via::Pins, None).unwrap();
    assert_eq!(desk.bridge.read().unwrap().text.concat().trim(), "");
}
