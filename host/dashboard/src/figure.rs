//! The names that every dashboard has.

macro_rules! figures {
    ($($variant:ident $name:literal $about:literal,)*) => {
        /// A value that a dashboard can use without a source.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Figure {
            $(#[doc = concat!("`", $name, "`: ", $about, ".")] $variant,)*
        }

        impl Figure {
            /// Every figure, in the order in which to list them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in a template.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What it is, in a few words.
            pub const fn about(self) -> &'static str {
                match self { $(Self::$variant => $about,)* }
            }

            /// The figure that has a name.
            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

figures! {
    Host "host" "this computer's name",
    Address "address" "its address on the main interface",
    Uptime "uptime" "seconds since it started",
    Cpu "cpu" "% of CPU time in use",
    Load "load" "the load average of the last minute",
    Memory "memory" "% of memory in use",
    MemoryUsed "memory_used" "bytes",
    MemoryTotal "memory_total" "bytes",
    Swap "swap" "% of swap space in use",
    Disk "disk" "% of the system disk in use, as df gives it",
    DiskRead "disk_read" "bytes a second read from disks",
    DiskWrite "disk_write" "bytes a second written to disks",
    Temperature "temperature" "°C of the CPU, or else of the hottest sensor",
    Fan "fan" "revolutions a minute of the fastest fan",
    Down "down" "bytes a second received on the main interface",
    Up "up" "bytes a second sent",
    Time "time" "the time; now('%S') gives other forms",
    Date "date" "the date",
    Hour "hour" "0 to 23",
    Minute "minute" "0 to 59",
    Second "second" "0 to 59",
    Weekday "weekday" "1 for Monday, to 7",
    Rows "rows" "the height of the glass or the area",
    Columns "columns" "its width",
    Disks "disks" "by mount point",
    Interfaces "interfaces" "by name",
    Sensors "sensors" "°C, by label",
    Fans "fans" "revolutions a minute, by label",
}

impl Figure {
    /// Whether the caller measures it and [sets](crate::Engine::set) it. The engine works the
    /// others out from the time and the screen.
    pub fn is_measured(self) -> bool {
        use Figure::{Columns, Date, Hour, Minute, Rows, Second, Time, Weekday};
        !matches!(self, Time | Date | Hour | Minute | Second | Weekday | Rows | Columns)
    }
}
