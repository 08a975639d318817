/* The bootloader has the first 8 KiB of flash, and the settings have the last 4 KiB.

   The stack is at the bottom of RAM, so an overflow meets no data. It faults, the CPU locks up,
   and the watchdog restarts the chip. `cargo xtask build` checks that the stack is large enough.

   The last 256 bytes of RAM are the bootloader's: Arduino's has its stack there while it starts.
   The 64 below them hold the note of a panic, in reset.rs. */
MEMORY
{
  FLASH (rx) : ORIGIN = 0x00002000, LENGTH = 0x3F000 - 0x2000
  STACK (rw) : ORIGIN = 0x20000000, LENGTH = 8K
  RAM (xrw)  : ORIGIN = 0x20002000, LENGTH = 24K - 256 - 64
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);
