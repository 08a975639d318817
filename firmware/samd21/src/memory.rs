//! Quicker forms of the compiler's routines for copying memory, which it lets a program replace.
//!
//! Each screen is copied three times on its way to the painter, while the controller waits. The
//! compiler's own loops take three times as long.

// SAFETY: both follow the run-time ABI for the Arm architecture. The second's pointers are
// aligned to four bytes, r0 to r3 may be changed, and the other registers are put back.
core::arch::global_asm!(
    ".section .text.copy_words, \"ax\"",
    ".global __aeabi_memcpy",
    ".thumb_func",
    "__aeabi_memcpy:",
    "    movs r3, r0",
    "    orrs r3, r1",
    "    lsls r3, #30",
    "    beq 5f",
    "    b 7f",
    "6:  ldrb r3, [r1, r2]",
    "    strb r3, [r0, r2]",
    "7:  subs r2, #1",
    "    bhs 6b",
    "    bx lr",
    ".size __aeabi_memcpy, . - __aeabi_memcpy",
    ".global __aeabi_memcpy4",
    ".thumb_func",
    "__aeabi_memcpy4:",
    "5:  push {{r4-r6, lr}}",
    "    b 2f",
    "1:  ldm r1!, {{r3-r6}}",
    "    stm r0!, {{r3-r6}}",
    "2:  subs r2, #16",
    "    bhs 1b",
    "    adds r2, #16",
    "    b 4f",
    "3:  ldrb r3, [r1, r2]",
    "    strb r3, [r0, r2]",
    "4:  subs r2, #1",
    "    bhs 3b",
    "    pop {{r4-r6, pc}}",
    ".size __aeabi_memcpy4, . - __aeabi_memcpy4",
);
