/* Merges the runtime into one object with a handful of sections, so that linking a program is quick.
   All code lands in .text after a68_runtime_start, which src/machine.rs relies on. */
SECTIONS
{
  .text 0 : { KEEP (*(.text.a68_runtime_start)) *(.text .text.*) }
  .rodata 0 : { *(.rodata .rodata.*) }
  .eh_frame 0 : { KEEP (*(.eh_frame)) }
  .gcc_except_table 0 : { *(.gcc_except_table .gcc_except_table.*) }
  .data.rel.ro 0 : { *(.data.rel.ro .data.rel.ro.*) }
  .data 0 : { *(.data .data.*) }
  .bss 0 : { *(.bss .bss.*) *(COMMON) }
  .tdata 0 : { *(.tdata .tdata.*) }
  .tbss 0 : { *(.tbss .tbss.*) }
  .init_array 0 : { KEEP (*(.init_array .init_array.*)) }
  /DISCARD/ : { *(.llvmbc .llvmcmd .llvm_addrsig .comment .debug_*) }
}
