/* Keeps pointers where the collector does not look, and tells whether what they point to has been used again. */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static const char mark[8] = "MARKED!";
static uintptr_t hidden[64];
static int count;

void keep(void *storage) {
  memcpy(storage, mark, sizeof mark);
  hidden[count++] = ~(uintptr_t)storage;
}

void keep_(void *storage) { keep(storage); }

void keep_result(void *(*give)(void)) { keep(give()); }

/* Also forgets them. */
bool intact(void) {
  bool all = count > 0;
  while (count > 0) all &= memcmp((void *)~hidden[--count], mark, sizeof mark) == 0;
  return all;
}

/* Overwrites the dead part of the stack, where a stale pointer would keep storage alive. */
void scrub(void) {
  volatile char frame[1 << 16];
  for (unsigned i = 0; i < sizeof frame; i++) frame[i] = 0;
}
