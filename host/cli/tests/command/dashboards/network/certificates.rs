//! Certificates from the real `openssl`.

use std::{path::PathBuf, process::Command};

/// `ca` has signed `good` and `expired` for 127.0.0.1, and `misnamed` for another name. Those that
/// start with `own` have signed themselves.
const SCRIPT: &str = r#"
key="-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
make() {
    name=$1 days=$2 extensions=$3; shift 3
    openssl req -new $key -subj /CN=$name -keyout $name.key -out request
    printf "$extensions" > extensions
    openssl x509 -req -in request -days $days -extfile extensions -out $name.pem "$@"
}
here='subjectAltName=IP:127.0.0.1\n' there='subjectAltName=DNS:other.test\n'
authority='basicConstraints=critical,CA:TRUE\n' signer='-CA ca.pem -CAkey ca.key -CAcreateserial'
make ca 2 $authority -signkey ca.key
make good 2 $here $signer
make expired -1 $here $signer
make misnamed 2 $there $signer
make own 2 $here$authority -signkey own.key
make own-expired -1 $here$authority -signkey own-expired.key
make own-misnamed 2 $there$authority -signkey own-misnamed.key
"#;

pub struct Certificates(pub tempfile::TempDir);

impl Certificates {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let made = Command::new("sh").args(["-ec", SCRIPT]).current_dir(&folder).output().unwrap();
        assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        Self(folder)
    }

    /// The paths of a certificate and of its key.
    pub fn pair(&self, name: &str) -> [PathBuf; 2] {
        ["pem", "key"].map(|ending| self.0.path().join(format!("{name}.{ending}")))
    }
}
