/* Stands between foreign code and those library routines that the runtime must know of: see src/foreign/hooks.rs.

   With FORTRAN defined these are libgfortran's routines that lock a unit, and otherwise the C library's that wait.
   Each hook takes the routine's own name, so that shared libraries call it too, and the runtime looks up the real
   one. A library that is linked statically cannot be looked up: with WRAP defined, the names are those of ld's --wrap. */

/* As `Kind` in hooks.rs. */
#define TRANSFER 0
#define TRANSFER_DONE 1
#define DERIVED 2
#define ON_UNIT 3
#define OPEN 4
#define INQUIRE 5
#define NUMBERED_4 6
#define NUMBERED_8 7
#define NUMBERED_THIRD 8
#define ON_INPUT 9
#define ON_OUTPUT 10
#define ON_ALL_UNITS 11
#define ABORT 12
#define WAIT 13
#define UNWATCHED 14

/* A `Hook` of hooks.rs. */
.macro record name, real, kind, partner=0
    .pushsection .rodata
.Lname_\name: .asciz "\name"
    .popsection
    .pushsection .data
    .balign 8
.L\name:
#ifdef WRAP
    .quad \real
#else
    .quad 0
#endif
    .quad .Lname_\name, \kind, \partner
    .popsection
.endm

.macro hook name, kind, partner=0
    record \name, __real_\name, \kind, \partner
#ifdef WRAP
    .globl __wrap_\name
    .type __wrap_\name, @function
__wrap_\name:
#else
    /* Weak, since foreign code may have a routine of its own by this name. */
    .weak \name
    .type \name, @function
\name:
#endif
    lea .L\name(%rip), %r11
    jmp enter
.endm

    .text
    .cfi_startproc
#ifdef FORTRAN
    hook _gfortran_st_read, TRANSFER, .L_gfortran_st_read_done
    hook _gfortran_st_write, TRANSFER, .L_gfortran_st_write_done
    hook _gfortran_st_read_done, TRANSFER_DONE
    hook _gfortran_st_write_done, TRANSFER_DONE
    hook _gfortran_transfer_derived, DERIVED
    hook _gfortran_st_backspace, ON_UNIT
    hook _gfortran_st_close, ON_UNIT
    hook _gfortran_st_endfile, ON_UNIT
    hook _gfortran_st_flush, ON_UNIT
    hook _gfortran_st_rewind, ON_UNIT
    hook _gfortran_st_wait_async, ON_UNIT
    hook _gfortran_st_inquire, INQUIRE
    hook _gfortran_st_open, OPEN
    .irp form, , _i1_sub, _i2_sub, _i4_sub, _i8_sub
    hook _gfortran_fgetc\form, NUMBERED_4
    hook _gfortran_fputc\form, NUMBERED_4
    hook _gfortran_ftell\form, NUMBERED_4
    hook _gfortran_fget\form, ON_INPUT
    hook _gfortran_fput\form, ON_OUTPUT
    .endr
    .irp name, flush_i4, fseek_sub, fnum_i4, fstat_i4, fstat_i4_sub, isatty_l4, isatty_l8, ttynam_sub
    hook _gfortran_\name, NUMBERED_4
    .endr
    hook _gfortran_ttynam, NUMBERED_THIRD
    .irp name, flush_i8, fnum_i8, fstat_i8, fstat_i8_sub
    hook _gfortran_\name, NUMBERED_8
    .endr
    hook _gfortran_system, ON_ALL_UNITS
    hook _gfortran_system_sub, ON_ALL_UNITS
    hook _gfortran_execute_command_line_i4, ON_ALL_UNITS
    hook _gfortran_execute_command_line_i8, ON_ALL_UNITS
    hook _gfortran_abort, ABORT
#else
    /* signal(7) lists these as never restarted after a handler. */
    .irp name, sleep, usleep, nanosleep, clock_nanosleep, thrd_sleep, pause, sigsuspend, sigtimedwait, sigwaitinfo
    hook \name, WAIT
    .endr
    .irp name, poll, ppoll, __poll_chk, __ppoll_chk, select, pselect, epoll_wait, epoll_pwait
    hook \name, WAIT
    .endr
    .irp name, msgrcv, msgsnd, semop, semtimedop, sem_timedwait
    hook \name, WAIT
    .endr
#endif

/* Calls a68_hooked (hook, arguments, return address, an address after the runtime's code). None of the routines
   has more than seven arguments, or a real among them. */
enter:
    .irp argument, 8(%rsp), %r9, %r8, %rcx, %rdx, %rsi, %rdi
    pushq \argument
    .cfi_adjust_cfa_offset 8
    .endr
    mov %r11, %rdi
    mov %rsp, %rsi
    mov 56(%rsp), %rdx
    lea enter(%rip), %rcx
    call a68_hooked
    add $56, %rsp
    .cfi_adjust_cfa_offset -56
    ret
    .cfi_endproc

/* The C library passes the count and the list of the program's arguments to a constructor. */
start:
#ifdef FORTRAN
    record _gfortran_set_args, _gfortran_set_args, UNWATCHED
    lea .L_gfortran_set_args(%rip), %rdx
    lea .L_gfortran_flush_i4(%rip), %rcx
    jmp a68_start_fortran
#else
    lea .Lsleep(%rip), %rdi
    lea .Lend(%rip), %rsi
    jmp a68_start_hooks
    .data
.Lend:
#endif

    .section .init_array, "aw"
    .balign 8
    .quad start

    .section .note.GNU-stack, "", @progbits
