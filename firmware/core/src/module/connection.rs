//! Chooses the way to the module, and gets it back after an I²C failure.

use super::{
    Module,
    bus::{Look, Peripheral, backpack::Backpack, built_in::BuiltIn},
    driver::{Driver, RETRY},
    instruction,
    profile::Profile,
    search,
    timer::BusyTimer,
};
use crate::{
    Instant, Ticks,
    board::{Board, PinsInUse},
};
use lcdbridge_protocol::{
    self as protocol, BusWidth, DisplayNumber, Health, I2cAddress, Level, Options, ReadWriteLine,
    Via, Wiring,
};

/// How often a bridge with no module on its pins looks for a backpack.
const SEARCH_INTERVAL: Ticks = Ticks::from_millis(1000);
/// Failures in a row after which draws no longer wait for the backpack.
const LOST: u8 = 2;

/// The clock of a bus with two displays. Each hears the other's bytes, and a PCF8574 is rated for no more.
const SHARED_KHZ: u16 = 100;

/// Where a module may be, given the bridge's other display.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Wherever its options say, since it has the wires to itself.
    Alone,
    /// It is a second display that is not in use. It is never served.
    Nowhere,
    /// On the pins, with this display's E lines.
    Pins(DisplayNumber),
    /// On I²C, at any address but the one that is `taken`.
    I2c { taken: Option<I2cAddress> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Unknown,
    Pins,
    /// A backpack, or a controller with I²C built in.
    Backpack(protocol::Backpack),
}

pub struct Connection {
    /// I²C failures since the module last held the wanted screen.
    failures: u8,
    /// The wait before the next attempt to connect, or the next search.
    timer: BusyTimer,
    way: Way,
    pub(super) place: Place,
    /// Whether a backpack that answers may have got its power only just now.
    may_be_new: bool,
    /// What the user has set. Of the options, only those about the way count.
    profile: Profile,
    pub(super) options: Options,
}

impl Connection {
    pub fn new(
        profile: &Profile,
        options: &Options,
        place: Place,
        now: Instant,
        wait: Ticks,
    ) -> Self {
        let (profile, options) = (profile.clone(), options.clone());
        Self {
            failures: if place == Place::Nowhere { LOST } else { 0 },
            place,
            timer: BusyTimer::new(now, wait),
            way: Way::Unknown,
            may_be_new: false,
            profile,
            options,
        }
    }

    /// The connection for other settings. A backpack that was found is kept if only the size
    /// or the other display differs, since a search may have to disturb the module.
    pub fn renewed(
        &self,
        profile: &Profile,
        options: &Options,
        place: Place,
        now: Instant,
        wait: Ticks,
    ) -> Self {
        let controllers = |profile: &Profile| profile.geometry.controllers().len();
        let at_old_size = Profile { geometry: self.profile.geometry.clone(), ..profile.clone() };
        let keeps_backpack = self.is_made_for(&at_old_size, options, self.place)
            && controllers(profile) == controllers(&self.profile);
        let mut new = Self::new(profile, options, place, now, wait);
        new.may_be_new = self.may_be_new;
        if let (Way::Backpack(mut kind), true) = (self.way, keeps_backpack) {
            kind.khz = new.khz().unwrap_or(search::rated_khz(kind.via));
            new.way = Way::Backpack(kind);
        }
        new
    }

    pub fn is_made_for(&self, profile: &Profile, options: &Options, place: Place) -> bool {
        let way = |options: &Options| {
            let Options { via, address, mapping, polarity, i2c_khz, .. } = *options;
            (via, address, mapping, polarity, i2c_khz, options.booster, options.light_kind)
        };
        (&self.profile, way(&self.options), self.place) == (profile, way(options), place)
    }

    /// The I²C clock, if it is not to be the device's rated one.
    fn khz(&self) -> Option<u16> {
        self.options.i2c_khz.or(matches!(self.place, Place::I2c { .. }).then_some(SHARED_KHZ))
    }

    /// The display whose E lines it has on the pins.
    pub(super) fn display(&self) -> DisplayNumber {
        if let Place::Pins(display) = self.place { display } else { DisplayNumber::First }
    }

    /// Whether it finds out by itself if the module is on the pins or on I²C.
    fn chooses_freely(&self) -> bool {
        (self.options.via, self.place) == (Via::Auto, Place::Alone)
    }

    pub fn until_attempt(&self, now: Instant) -> Ticks {
        self.timer.remaining(now)
    }

    #[inline]
    pub fn is_lost(&self) -> bool {
        self.failures >= LOST
    }

    /// Looks for the way, and returns it if the module can be started, or else the time to wait.
    fn find_way(&mut self, board: &mut impl Board) -> Result<Way, Ticks> {
        let last = match self.way {
            _ if matches!(self.place, Place::Pins(_)) => return Ok(Way::Pins),
            Way::Backpack(kind) => Some(kind),
            Way::Unknown if self.options.via != Via::Pins => None,
            _ => return Ok(Way::Pins),
        };
        // A backpack at another address may be meant for something else, so it must be asked for.
        let mut options = self.options.clone();
        options.address = last.map(|kind| kind.address).or(options.address);
        options.i2c_khz = self.khz();
        let address = search::find_address(board, &options, self.place);
        if address.is_some() && core::mem::take(&mut self.may_be_new) {
            return Err(self.profile.power_on);
        }
        let same = last.filter(|kind| Some(kind.address) == address);
        let other = || {
            address.and_then(|_| search::find_backpack(board, &options, self.place, &self.profile))
        };
        match same.or_else(other) {
            Some(kind) => Ok(Way::Backpack(kind)),
            // With a stranger on these pins, the parallel bus would fight it.
            None if last.is_none() && address.is_none() && self.chooses_freely() => Ok(Way::Pins),
            None => {
                (self.failures, self.may_be_new) = (LOST, true);
                // Each search writes to the stranger, so it is not repeated as often.
                Err(if last.is_none() && address.is_some() { SEARCH_INTERVAL } else { RETRY })
            }
        }
    }
}

impl Module {
    /// Drops the drivers, so that the module is connected and initialised again after `wait`.
    pub(super) fn restart(&mut self, board: &mut impl Board, wait: Ticks) {
        if let Some(mut peripheral) = self.shared.peripheral.take() {
            peripheral.rest(board);
        }
        (self.paused, self.shared.polls) = (false, false);
        self.drivers.clear();
        self.connection.timer = BusyTimer::new(board.now(), wait);
    }

    /// Returns the time until it should be called again, or `None` if the connection stands.
    pub(super) fn serve_connection(&mut self, board: &mut impl Board) -> Option<Ticks> {
        if let Some(peripheral) = &mut self.shared.peripheral {
            if peripheral.rest(board) {
                self.connection.failures = 0;
                return None;
            }
            self.connection.failures = self.connection.failures.saturating_add(1);
            self.connection.may_be_new = true;
            self.shared.repairs = self.shared.repairs.saturating_add(1);
            self.restart(board, if self.connection.is_lost() { RETRY } else { Ticks::ZERO });
        }
        let is_searching = self.connection.chooses_freely()
            && self.drivers.first().is_some_and(|driver| driver.health == Health::Missing);
        if !self.drivers.is_empty() && !is_searching {
            return None;
        }
        let wait = self.connection.timer.remaining(board.now());
        if wait > Ticks::ZERO {
            return self.drivers.is_empty().then_some(wait);
        }
        if is_searching {
            self.search_again(board)
        } else {
            self.connect(board)
        }
        Some(Ticks::ZERO)
    }

    #[inline(never)]
    fn search_again(&mut self, board: &mut impl Board) {
        if search::find_address(board, &self.connection.options, Place::Alone).is_some() {
            (self.connection.way, self.shared.wiring) = (Way::Unknown, Wiring::Unknown);
            return self.restart(board, self.profile.power_on);
        }
        board.i2c_close();
        self.connection.timer = BusyTimer::new(board.now(), SEARCH_INTERVAL);
    }

    #[inline(never)]
    fn connect<B: Board>(&mut self, board: &mut B) {
        let found = self.connection.find_way(board);
        self.connection.timer = BusyTimer::new(board.now(), found.err().unwrap_or(SEARCH_INTERVAL));
        let Ok(way) = found else { return };
        self.connection.way = way;
        self.profile = self.connection.profile.clone();
        match way {
            Way::Backpack(kind) if kind.via.is_built_in() => {
                self.profile.suit_built_in(kind.via);
                let function_set =
                    instruction::function_set(self.profile.bus, &self.profile.geometry);
                let built_in =
                    BuiltIn::open(board, kind, &self.connection.options, function_set, self.look);
                self.shared.peripheral = Some(Peripheral::BuiltIn(built_in));
            }
            Way::Backpack(kind) => {
                let mut backpack = Backpack::open(board, kind);
                self.profile.bus = BusWidth::Four;
                if backpack.bits.rw == 0 {
                    self.profile.read_write = ReadWriteLine::Grounded;
                }
                // An edge of E may have been a write.
                let wait = backpack.i2c.wait_left(board, self.profile.long);
                board.pause(wait);
                self.shared.peripheral = Some(Peripheral::Backpack(backpack));
            }
            _ => {
                board.i2c_close();
                self.connection.failures = 0;
            }
        }
        if self.profile.read_write == ReadWriteLine::Grounded {
            self.shared.wiring = Wiring::Grounded;
        }
        for (&controller, rotation) in
            self.profile.geometry.controllers().iter().zip(self.rotations)
        {
            let mut driver =
                Driver::new::<B>(self.connection.display(), controller, &self.profile, board.now());
            driver.painter.rotation = rotation;
            driver.plan(&self.screen, &self.profile);
            self.drivers.extend([driver]);
        }
    }

    /// The module with I²C built in that is in use, or was until it went missing.
    pub fn built_in(&self) -> Option<protocol::BuiltIn> {
        let kind = self.backpack().filter(|kind| kind.via.is_built_in())?;
        let mut found = protocol::BuiltIn::default();
        (found.via, found.address, found.khz) = (kind.via, kind.address, kind.khz);
        if let Some(Peripheral::BuiltIn(BuiltIn { light, .. })) = &self.shared.peripheral {
            (found.light, found.has_color) = (light.chip, light.has_color());
        }
        Some(found)
    }

    /// The backpack that is in use, or was until it went missing. Built-in I²C counts as one.
    pub fn backpack(&self) -> Option<protocol::Backpack> {
        if let Way::Backpack(kind) = self.connection.way { Some(kind) } else { None }
    }

    /// Ends any I²C transfer, so that the other display can have the bus.
    #[inline(never)]
    pub fn leave_i2c(&mut self, board: &mut impl Board) {
        if let Some(peripheral) = &mut self.shared.peripheral {
            peripheral.i2c().leave(board);
        }
    }

    /// The pins that the modules need, or may yet turn out to need.
    pub fn pins_in_use(&self, second_enables: usize) -> PinsInUse {
        let is_on_i2c = matches!(self.connection.place, Place::I2c { .. });
        let parallel = self.backpack().is_none() && !is_on_i2c;
        PinsInUse {
            fourth_enable: second_enables == 2,
            parallel,
            second_enable: parallel && self.profile.geometry.controllers().len() == 2,
        }
    }

    /// Sets the light of a module on I²C, and an ST7032's contrast. That takes steps of the painter.
    pub fn set_look(&mut self, board: &mut impl Board, look: Look) {
        self.look = look;
        match (&mut self.shared.peripheral, self.drivers.first_mut()) {
            (Some(Peripheral::Backpack(backpack)), _) => {
                backpack.set_light(board, (look.backlight > Level(0)).then_some(look.color));
            }
            (Some(Peripheral::BuiltIn(built_in)), Some(driver)) => {
                let is_contrast_new = built_in.set_look(board, look);
                if is_contrast_new {
                    driver.painter.set_up_bus();
                    driver.plan(&self.screen, &self.profile);
                }
            }
            _ => {}
        }
    }

    /// Reads the plate's keys, if there is a plate: select, right, down, up and left, from bit 0.
    pub fn plate_keys(&mut self, board: &mut impl Board) -> u8 {
        match &mut self.shared.peripheral {
            Some(Peripheral::Backpack(plate)) if plate.kind.via == Via::RgbPlate => {
                plate.keys(board)
            }
            _ => 0,
        }
    }
}
