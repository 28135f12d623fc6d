#include <stdio.h>

typedef struct Thunk { long (*code)(struct Thunk *); long k; struct Thunk *x1, *x2, *x3, *x4; } Thunk;
static long a(long k, Thunk *x1, Thunk *x2, Thunk *x3, Thunk *x4, Thunk *x5);
static long b(Thunk *self) { return a(--self->k, self, self->x1, self->x2, self->x3, self->x4); }
static long constant(Thunk *self) { return self->k; }

static long a(long k, Thunk *x1, Thunk *x2, Thunk *x3, Thunk *x4, Thunk *x5) {
  Thunk self = {b, k, x1, x2, x3, x4};
  if (k > 0) return b(&self);
  long fourth = x4->code(x4);
  return fourth + x5->code(x5);
}

int main(void) {
  long rounds, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  Thunk one = {constant, 1}, less = {constant, -1}, zero = {constant, 0};
  for (long round = 1; round <= rounds; round++) total += a(8 + round % 3, &one, &less, &less, &one, &zero);
  printf("%ld\n", total);
}
