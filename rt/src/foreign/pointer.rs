//! Calls through a function pointer of foreign code. `a68_aim` notes the pointer for this thread, and
//! `a68_call_aimed`, which is called with the function's own arguments, jumps to it.

std::arch::global_asm!(
    ".section .tbss.a68_aimed, \"awT\", @nobits",
    ".p2align 3",
    "a68_aimed: .zero 8",
    ".section .text.a68_aim, \"ax\", @progbits",
    ".globl a68_aim, a68_call_aimed",
    // The site comes first, in rdi.
    "a68_aim:",
    "mov rax, qword ptr [rip + a68_aimed@GOTTPOFF]",
    "mov qword ptr fs:[rax], rsi",
    "ret",
    "a68_call_aimed:",
    "mov r11, qword ptr [rip + a68_aimed@GOTTPOFF]",
    "jmp qword ptr fs:[r11]",
);
