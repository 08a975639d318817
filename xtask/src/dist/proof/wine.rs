//! A new Windows under Wine, with the bridge on a COM port.

use super::computer::Python;
use crate::{
    dist::tools,
    shell::{self, output},
};
use anyhow::Result;
use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

/// Wine gives the lower numbers to this machine's own ports.
const PORT: &str = "COM99";
/// Every Windows 10 has this function, which Rust needs, but Wine 8 does not.
const PROCESS_PRNG: &str = "\
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *data, unsigned long long length) {
    return SystemFunction036(data, length);
}
";

/// Under Wine 8, Python cannot start with a Linux file as one of its standard streams.
///
/// Wine hands the pipes on to a service that the program starts, so their end cannot be waited for.
const THROUGH_PIPES: &str = r#"wine "$@" < <(:) > >(cat) 2> >(cat >&2); s=$?; sleep 1; exit $s"#;

pub struct Wine {
    prefix: PathBuf,
}

impl Wine {
    pub fn start(folder: &Path, port: &Path) -> Result<Self> {
        shell::require_packages(&[("/usr/bin/wine", "wine"), ("/usr/lib/wine/wine64", "wine64")])?;
        let wine = Self { prefix: folder.join("wine") };
        wine.run("wine", &["wineboot", "--init"])?;
        let ports = r"HKLM\Software\Wine\Ports";
        wine.run("wine", &["reg", "add", ports, "/v", PORT, "/d", &port.to_string_lossy(), "/f"])?;
        // Wine reads its ports only as it starts.
        wine.run("wineserver", &["--wait"])?;
        wine.run("wineserver", &["--persistent"])?;
        let library = wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            fs::write(folder.join("prng.c"), PROCESS_PRNG)?;
            let compile = "-m ziglang cc -target x86_64-windows-gnu -shared prng.c -ladvapi32 -o";
            output(
                tools::command("python")?.args(compile.split(' ')).arg(library).current_dir(folder),
            )?;
        }
        Ok(wine)
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.env("WINEPREFIX", &self.prefix).env("WINEDEBUG", "-all,err+module");
        // Without this, a new prefix would offer to download .NET and a browser.
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml=").env("LC_ALL", "C.UTF-8");
        command
    }

    /// Wine's own services keep their starter's output open, so this gives them none.
    fn run(&self, name: &str, words: &[&str]) -> Result<()> {
        shell::run(self.program(name).args(words).stdout(Stdio::null()).stderr(Stdio::null()))
    }

    pub fn command(&self, program: &[PathBuf]) -> Command {
        let mut command = self.program("bash");
        command.args(["-c", THROUGH_PIPES, "wine"]);
        command.args(program).env("LCDBRIDGE_DEVICE", PORT);
        command
    }

    /// conda-forge's Python for Windows, if micromamba is here to get it.
    pub fn python(&self) -> Result<Option<Python>> {
        if output(Command::new("micromamba").arg("--version")).is_err() {
            return Ok(None);
        }
        let home = self.prefix.join("drive_c/python");
        let create = "create --yes --platform win-64 --override-channels -c conda-forge --no-pyc python=3.11";
        output(Command::new("micromamba").args(create.split(' ')).arg("--prefix").arg(&home))?;
        let interpreter = home.join("python.exe");
        let bundled = fs::read_dir(home.join("Lib/ensurepip/_bundled"))?.flatten();
        let pips = bundled.filter(|wheel| wheel.file_name().to_string_lossy().starts_with("pip"));
        let pip = pips.map(|wheel| format!("Z:{}/pip", wheel.path().display()).into());
        Ok(Some(Python {
            pip: [interpreter.clone()].into_iter().chain(pip).collect(),
            pip_options: &[],
            packages: home.join("Lib/site-packages"),
            lcdbridge: vec![home.join("Scripts/lcdbridge.exe")],
            interpreter,
        }))
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        // This ends only the programs of this prefix, and there may be none left.
        drop(self.run("wineserver", &["--kill"]));
    }
}
