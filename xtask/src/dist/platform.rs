//! The computers that get packages, and what their packages are called.

use super::{VERSION, folder};
use anyhow::{Result, anyhow};
use std::{
    env::consts::{ARCH, OS},
    path::PathBuf,
    str::FromStr,
};

/// The oldest C library that the Linux packages run on, which is that of `manylinux2014`.
pub const GLIBC: &str = "2.17";
/// The oldest macOS that its packages run on.
pub const MACOS: &str = "11.0";

#[derive(Clone, Copy, PartialEq)]
pub enum System {
    Linux {
        /// Debian's name for the processor.
        debian: &'static str,
    },
    Windows,
    MacOs,
}

/// A system on a kind of processor.
#[derive(Clone, Copy)]
pub struct Platform {
    /// Rust's name for the platform.
    pub(crate) triple: &'static str,
    pub(super) system: System,
    /// Rust's name for the processor.
    pub(super) processor: &'static str,
    /// The platforms that the wheel claims, in sorted order.
    pub(super) wheel_tags: &'static [&'static str],
}

impl Platform {
    /// The platforms that any Linux machine can build for.
    pub const CROSS_BUILT: [Self; 4] = [
        Self::X86_64_LINUX,
        Self {
            triple: "aarch64-unknown-linux-gnu",
            system: System::Linux { debian: "arm64" },
            processor: "aarch64",
            wheel_tags: &["manylinux2014_aarch64"],
        },
        // This is ARMv6, so that a Pi Zero runs it. On 32-bit Pi OS, pip goes by the board's processor.
        Self {
            triple: "arm-unknown-linux-gnueabihf",
            system: System::Linux { debian: "armhf" },
            processor: "arm",
            wheel_tags: &["linux_armv6l", "manylinux2014_armv7l"],
        },
        Self::windows("x86_64-pc-windows-gnu"),
    ];

    pub(crate) const X86_64_LINUX: Self = Self {
        triple: "x86_64-unknown-linux-gnu",
        system: System::Linux { debian: "amd64" },
        processor: "x86_64",
        wheel_tags: &["manylinux2014_x86_64"],
    };

    /// The platforms that need their own system's tools.
    const BUILT_AT_HOME: [Self; 3] = [
        Self {
            triple: "aarch64-apple-darwin",
            system: System::MacOs,
            processor: "aarch64",
            wheel_tags: &["macosx_11_0_arm64"],
        },
        Self {
            triple: "x86_64-apple-darwin",
            system: System::MacOs,
            processor: "x86_64",
            wheel_tags: &["macosx_11_0_x86_64"],
        },
        Self::windows("x86_64-pc-windows-msvc"),
    ];

    const fn windows(triple: &'static str) -> Self {
        Self { triple, system: System::Windows, processor: "x86_64", wheel_tags: &["win_amd64"] }
    }

    fn known() -> impl Iterator<Item = Self> {
        Self::BUILT_AT_HOME.into_iter().chain(Self::CROSS_BUILT)
    }

    /// This machine's platform.
    pub fn here() -> Result<Self> {
        Self::known().find(|known| (known.processor, known.system_name()) == (ARCH, OS)).ok_or_else(
            || {
                anyhow!(
                    "there are no packages for {ARCH} {OS}; use `cargo install --path host/cli`"
                )
            },
        )
    }

    /// Whether Zig links for it, and not the system's own linker.
    pub(super) fn is_linked_by_zig(&self) -> bool {
        Self::CROSS_BUILT.iter().any(|platform| platform.triple == self.triple)
    }

    pub(super) fn system_name(&self) -> &'static str {
        match self.system {
            System::Linux { .. } => "linux",
            System::Windows => "windows",
            System::MacOs => "macos",
        }
    }

    /// The name of the archive, and of the one folder in it.
    pub(super) fn release_name(&self) -> String {
        format!("lcdbridge-{VERSION}-{}-{}", self.processor, self.system_name())
    }

    pub(super) fn archive(&self) -> PathBuf {
        let extension = if self.system == System::Windows { "zip" } else { "tar.gz" };
        folder().join(format!("{}.{extension}", self.release_name()))
    }

    pub(crate) fn wheel(&self) -> PathBuf {
        folder().join(format!("lcdbridge-{VERSION}-cp39-abi3-{}.whl", self.wheel_tags.join(".")))
    }
}

impl FromStr for Platform {
    type Err = String;

    fn from_str(triple: &str) -> Result<Self, String> {
        Self::known().find(|known| known.triple == triple).ok_or_else(|| {
            let triples: Vec<_> = Self::known().map(|known| known.triple).collect();
            format!("choose one of {}", triples.join(", "))
        })
    }
}
