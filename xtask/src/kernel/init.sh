#!/bin/busybox sh
# The guest's only program. It runs the checks, and asks the emulator what the glass shows.

/bin/busybox --install -s /bin
mkdir -p /proc /sys /dev /run /tmp
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
printf 'root:x:0:\ndialout:x:20:\n' > /etc/group
hostname guest
for module in /modules/*; do insmod "$module"; done
exec 3<> /dev/ttyS1
stty raw -echo <&3

ask() { echo "$*" >&3; read -r answer <&3; }
passed() { ask passed "$*"; }
fail() { dmesg | tail -n 8; ask failed "$*"; poweroff -f; }
run() { lcdbridge "$@" || fail "lcdbridge $* failed"; }

# Polls, because the emulator may fall far behind real time.
await() {
    deadline=$(($(date +%s) + 60))
    until "$@"; do
        [ "$(date +%s)" -lt "$deadline" ] || fail "no '$*' in 60 s; the last answer was '$answer'"
        ! dmesg | grep -q 'unable to enumerate' || fail "Linux was unable to enumerate the image"
        usleep 100000
    done
}
# The glass is its rows without trailing spaces, with | between them.
shows() { ask glass; case "$answer" in $1) ;; *) false ;; esac; }
ports() { [ "$(ls /dev/ttyACM* 2> /dev/null | wc -l)" = "$1" ]; }
replug() { ask unplug; await ports 0; ask plug; await ports 2; }
text_port() { echo /dev/"$(ls "$device"/*:1.2/tty)"; }
ticks() { ask glass; before=$answer; await changes; }
changes() { ask glass; [ "$answer" != "$before" ]; }

ask plug
await ports 2
device=$(dirname "$(grep -l lcdbridge /sys/bus/usb/devices/*/product)")
! dmesg | grep -E 'usb .*(error|failed)' || fail "Linux had to try a request again"
passed "enumeration with a 20 µs gap"

# Before anything else opens the port: the kernel keeps its settings until it is replugged.
echo hello > "$(text_port)"
echo world > "$(text_port)"
await shows 'hello|world||'
{ printf '\376X\376\067'; sleep 1; printf '\376G\n\002ten'; } > "$(text_port)"
await shows '|         ten||'
passed "echo and Matrix Orbital commands on a port with default settings"

lcdbridge list | grep -q "ttyACM0 */dev/ttyACM1 *$(cat "$device"/serial)" || fail "list is wrong"
run write one two three four
shows 'one|two|three|four' || fail "write showed '$answer'"
[ "$(lcdbridge read | xargs)" = 'one two three four' ] || fail "read is wrong"
passed "list, write and read"

run write saved
run config save --name attic --startup current --text-port unicode --keys buttons
replug
await shows 'saved|||'
lcdbridge --device attic info | grep -q 'name *attic' || fail "the name was not kept"
echo -e "\fGröße 21°C" > "$(text_port)"
await shows 'Gr\\xef\\xe2e 21\\xdfC|||'
passed "save and replug, and UTF-8 from echo"

for packet in 1 2 3; do
    printf '\f%s' "$packet" > "$(text_port)"
    await shows "$packet|||"
    echo 0 > "$device"/authorized
    await ports 0
    echo 1 > "$device"/authorized
    await ports 2
done
printf '\f4' > "$(text_port)"
await shows '4|||'
passed "re-authorising with an odd toggle"

lcdbridge clock --area 0 &
clock=$!
await shows '*:*|||'
replug
await shows '*:*|||'
ticks
usb-reset "$(printf '/dev/bus/usb/%03d/%03d' "$(cat "$device"/busnum)" "$(cat "$device"/devnum)")" || fail "no reset"
ticks
ticks
passed "clock across a replug and a USB reset"

mkfifo /tmp/log
lcdbridge follow --area 1-2 < /tmp/log &
exec 4> /tmp/log
echo first >&4
run write --at 3,4 fixed
await shows '*:*|first||    fixed'
run notify --hold Alert
shows '|       Alert||' || fail "the notice showed '$answer'"
echo second >&4
sleep 2
shows '|       Alert||' || fail "the notice gave way to '$answer'"
run notify --dismiss
await shows '*:*|first|second|    fixed'
exec 4>&-
kill $clock
wait
passed "clock --area, follow --area, write --at and notify together"

lcdbridge monitor &
monitor=$!
await shows 'Host*guest|*'
kill -9 $monitor
await shows '|*guest|*has gone quiet|'
passed "the quiet screen after the monitor is killed"

mkdir -p /run/udev
systemd-udevd --daemon
echo 0 > /sys/module/usbcore/parameters/autosuspend
replug
await test -e /dev/lcdbridge-text -a -e "/dev/lcdbridge-$(cat "$device"/serial)"
[ "$(stat -Lc '%G %a' /dev/lcdbridge)" = 'dialout 660' ] || fail "the rule gave no access"
udevadm info --name /dev/lcdbridge-text | grep -q ID_MM_PORT_IGNORE=1 || fail "ModemManager is not kept away"
echo auto > "$device"/power/control
udevadm trigger --action=change "$device"
await grep -q on "$device"/power/control
run --device /dev/lcdbridge write ruled
passed "the packaged udev rule"

stty -F /dev/lcdbridge 1200 hupcl
in_bootloader() { ask state; [ "$answer" = bootloader ]; }
await in_bootloader
passed "the 1200-baud touch"

ask done
poweroff -f
