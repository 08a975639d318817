#!/bin/bash
# The Debian guest runs this as root at each boot. It acts as the user, and asks what the glass shows.

exec 3<> /dev/ttyS1
stty raw -echo <&3

ask() { echo "$*" >&3; read -r answer <&3; }
passed() { ask passed "$*"; }
fail() { journalctl --boot --lines=25 --no-pager; ask failed "$*"; poweroff -f; }
# Polls, because the emulator may fall far behind real time.
await() {
    deadline=$((SECONDS + 300))
    until "$@"; do
        [ $SECONDS -lt $deadline ] || fail "no '$*' in 300 s; the last answer was '$answer'"
        sleep 1
    done
}
# The glass is its rows without trailing spaces, with | between them.
shows() { ask glass; [[ $answer == $1 ]]; }
nobody_is_logged_in() { [ -z "$(loginctl list-sessions --no-legend)" ]; }
# Runs a line in a login session of the user's, and leaves what it prints in $said.
typed() {
    said=$(runuser -l user -c "PATH=\$HOME/my\\ tools/bin:\$PATH; $1" 2>&1 3>&-)
    status=$?
    printf '$ %s\n%s\n' "$1" "$said"
    return $status
}
works() { typed "$1" || fail "'$1' failed"; }
refuses() { ! typed "$1" && [[ $said == *"$2"* ]] || fail "'$1' did not fail with '$2'"; }

board='"50% \$of \"my\" board.toml"'
secret='a "b" \c $d %e'
all='home tmp|ping 1 log|active|secret kept'
echo log | systemd-cat --identifier=marker

first_boot() {
    ask plug
    await test -e /dev/ttyACM0
    udevadm settle
    refuses 'lcdbridge write Hello' 'service allow-port'
    works 'lcdbridge service allow-port && lcdbridge write Hello'
    shows 'Hello|||' || fail "write showed '$answer'"
    passed "from the wheel, one command gives the right to the port"

    echo tmp > /tmp/value
    echo home > /home/user/value
    printf %s "$secret" > /home/user/secret
    cat > /home/user/draft <<'END'
[source.home]
file = "/home/user/value"
[source.tmp]
file = "/tmp/value"
[source.ping]
command = "ping -c 1 127.0.0.1 | grep -c 'bytes from'"
every = "30s"
[source.log]
command = "journalctl --boot --quiet --output=cat --identifier=marker --lines=1"
every = "30s"
[source.unit]
command = "systemctl is-active systemd-journald"
every = "30s"
[source.secret]
command = 'test "$TOKEN" = "$(cat ~/secret)" && echo kept'
every = "30s"
[[page]]
rows = ["{{ home }} {{ tmp }}", "ping {{ ping }} {{ log }}", "{{ unit }}", "secret {{ secret }}"]
END
    works "cp draft $board; echo '[[page' > broken.toml"
    works "TOKEN=\$(cat secret) lcdbridge monitor $board > /dev/null 2>&1 & echo \$! > pid"
    await shows "$all"
    kill "$(cat /home/user/pid)"
    await shows '|||'
    passed "by hand, the dashboard shows '$all'"

    refuses 'lcdbridge service install broken.toml' 'line 1'
    refuses "lcdbridge service install $board" 'secret'
    refuses 'lcdbridge service status' 'no dashboard'
    passed "a broken file and a failing source are refused"
    works "TOKEN=\$(cat secret) lcdbridge service install $board"
    await shows "$all"
    passed "installed, it shows the same"
    touch /second-boot
    echo done >&3
    systemctl reboot
}

second_boot() {
    ask plug
    # The boot has emptied /tmp.
    await shows 'home --|ping 1 log|active|secret kept'
    nobody_is_logged_in || fail "somebody is logged in"
    echo tmp > /tmp/value
    await shows "$all"
    passed "after a reboot, with nobody logged in, it shows the same"
    works 'lcdbridge service status'
    rm /tmp/value
    refuses 'lcdbridge service status' 'tmp'
    echo tmp > /tmp/value
    passed "status names a failing source"
    works 'lcdbridge service remove'
    await shows '|||'
    [ -z "$(find /home/user/.config ! -type d)" ] || fail "remove left files"
    passed "remove leaves nothing"

    loginctl disable-linger user
    systemctl mask --now "user@$(id -u user).service"
    works "TOKEN=\$(cat secret) lcdbridge service install $board"
    await shows "$all"
    systemctl show --property=User lcdbridge-dashboard | grep -qx User=user || fail "it is not the user's"
    works 'lcdbridge service status && lcdbridge service remove'
    await shows '|||'
    passed "a user with no systemd of their own gets a system unit"

    dpkg --install /home/user/*.deb || fail "the .deb does not install"
    printf '[[page]]\nrows = ["packaged unit"]\n' > /etc/board.toml
    echo DASHBOARD=/etc/board.toml > /etc/default/lcdbridge
    systemctl enable --now lcdbridge-monitor
    await shows 'packaged unit|||'
    passed "the packaged unit works"
    ask done
}

if [ -e /second-boot ]; then second_boot; else first_boot; fi
