/* The bootloader has the first 8 KiB of flash, and the settings have the last 4 KiB.
   RAM from 0x20007000 is left alone: see reset.rs for the two words that live there. */
MEMORY
{
  FLASH (rx) : ORIGIN = 0x00002000, LENGTH = 0x3F000 - 0x2000
  RAM (xrw)  : ORIGIN = 0x20000000, LENGTH = 28K
}
