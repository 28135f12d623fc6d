; Takes a small, zeroed object from the thread's free lists.

@a68_free_lists = external thread_local(initialexec) global [17 x ptr]

declare ptr @a68_refill(ptr, i64) nounwind

define ptr @a68.new(ptr %site, i64 %bytes) alwaysinline nounwind {
  %granules = lshr i64 %bytes, 4
  %lists = call ptr @llvm.threadlocal.address.p0(ptr @a68_free_lists)
  %list = getelementptr inbounds ptr, ptr %lists, i64 %granules
  %object = load ptr, ptr %list
  %empty = icmp eq ptr %object, null
  br i1 %empty, label %refill, label %take, !prof !0
take:
  %next = load ptr, ptr %object
  store ptr %next, ptr %list
  store ptr null, ptr %object
  ret ptr %object
refill:
  %first = call ptr @a68_refill(ptr %site, i64 %granules)
  ret ptr %first
}

declare ptr @llvm.threadlocal.address.p0(ptr)

!0 = !{!"branch_weights", i32 1, i32 200}
