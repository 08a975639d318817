/* Resets the USB device whose node is named, which no shell command can do. */
#include <fcntl.h>
#include <linux/usbdevice_fs.h>
#include <sys/ioctl.h>

int main(int count, char **arguments) {
    return count != 2 || ioctl(open(arguments[1], O_WRONLY), USBDEVFS_RESET, 0) < 0;
}
