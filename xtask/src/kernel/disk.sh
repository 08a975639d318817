#!/bin/sh
# Usage: disk.sh ROOT WHEEL DEB checks|by-hand
# Writes the guest's disk into the current folder: a copy of ROOT, with a user and the packages.
set -eu
cp -a "$1" root
echo guest > root/etc/hostname
echo '127.0.0.1 localhost guest' > root/etc/hosts
echo 'LANG=C.UTF-8' > root/etc/default/locale
# The user may read the journal and use sudo, but is not in the group of serial ports.
chroot root useradd --create-home --shell /bin/bash --groups systemd-journal user
echo 'user ALL=(ALL) NOPASSWD: ALL' > root/etc/sudoers.d/user
cp "$2" "$3" root/home/user
units=root/etc/systemd/system
mkdir -p $units/multi-user.target.wants $units/serial-getty@ttyS0.service.d root/etc/systemd/system.conf.d
# An emulated processor on a busy machine misses the usual limits.
printf '[Manager]\nDefaultTimeoutStartSec=600\nDefaultDeviceTimeoutSec=600\n' > root/etc/systemd/system.conf.d/slow.conf

if [ "$4" = checks ]; then
    # Under emulation, making the environment would take minutes.
    chroot root runuser -l user -c 'python3 -m venv "my tools" && "my tools/bin/pip" install --no-index ./*.whl'
    cp "$(dirname "$0")/debian.sh" root/bench.sh
else
    printf '[Service]\nExecStart=\nExecStart=-/sbin/agetty --autologin user --noclear %%I xterm\n' \
        > $units/serial-getty@ttyS0.service.d/login.conf
    printf 'stty -F /dev/ttyS1 raw -echo\necho plug > /dev/ttyS1\n' > root/bench.sh
fi
cat > $units/bench.service <<END
[Service]
ExecStart=/bin/bash /bench.sh
StandardOutput=journal+console
END
ln -s ../bench.service $units/multi-user.target.wants
/sbin/mke2fs -q -t ext4 -d root disk 2G
rm -rf root
