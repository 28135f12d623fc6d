; The entry points of the runtime's core that the backend calls of its own accord.

declare i32 @a68_main(i32, ptr, ptr)
declare i32 @a68_personality(...)

; `nomerge` keeps the place of each check for the backtrace.
declare void @a68_fail(ptr, i32, i64, i64, i64) cold noreturn nounwind nomerge memory(inaccessiblemem: readwrite)
declare void @a68_fail_bounds(ptr, i64, i64, i64, i64) cold noreturn nounwind nomerge memory(inaccessiblemem: readwrite)

; No `allocsize`: with it, LLVM gives all the objects that one generator assigns to a global the same static storage.
declare noalias nonnull align 16 ptr @a68_allocate(ptr, i64) #0 allockind("alloc,zeroed")
declare noalias nonnull align 16 ptr @a68_allocate_plain(ptr, i64) #0 allockind("alloc,zeroed")
declare noalias nonnull align 16 ptr @a68_allocate_raw(ptr, i64) #0 allockind("alloc,uninitialized")
declare void @a68_release(ptr nocapture) nounwind willreturn nocallback nosync memory(argmem: readwrite, inaccessiblemem: readwrite)

; Defined in allocation.ll, once the optimizer has used what it knows of allocators.
declare noalias nonnull align 16 ptr @a68.new(ptr, i64) #0 allockind("alloc,zeroed")

declare void @a68_copy_row(ptr nocapture readonly, ptr nocapture readonly, i64, i64) nounwind nocallback nosync
declare void @a68_copy_vector(ptr nocapture, i64, ptr nocapture readonly, i64, i64, i64) nounwind nocallback nosync memory(argmem: readwrite, inaccessiblemem: readwrite)
; It writes characters too, so each call is tagged with their region.
declare void @a68_append(ptr, ptr nocapture, ptr nocapture readonly, i64, i64) nounwind nocallback nosync

attributes #0 = { nounwind willreturn nocallback nosync memory(inaccessiblemem: readwrite) "alloc-family"="a68" }

!llvm.module.flags = !{!0, !1, !2, !3}
!0 = !{i32 8, !"PIC Level", i32 2}
!1 = !{i32 7, !"PIE Level", i32 2}
!2 = !{i32 7, !"Dwarf Version", i32 4}
!3 = !{i32 2, !"Debug Info Version", i32 3}
