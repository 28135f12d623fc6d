#include <stddef.h>
#include <stdint.h>

int answer = 42;
float half = 0.5f;

uint32_t cell_at(int before, const uint32_t *cells, size_t length, size_t stride, int index) {
  return index < (int) length ? *(const uint32_t *) ((const char *) cells + index * stride) : before;
}

void reversed(const uint32_t *cells, size_t length, size_t stride, uint32_t **result, size_t *result_length) {
  static uint32_t room[16];
  for (size_t i = 0; i < length; i++) room[i] = cells[(length - 1 - i) * stride / sizeof *cells];
  *result = room;
  *result_length = length;
}

void nothing(uint32_t **result, size_t *result_length) { (void) result, (void) result_length; }

uint32_t character(int code) { return code; }

struct sizes { signed char a; short b; unsigned c; float d; double e; unsigned long f; };

struct sizes doubled(struct sizes s) { return (struct sizes) {2 * s.a, 2 * s.b, 2 * s.c, 2 * s.d, 2 * s.e, 2 * s.f}; }

float applied(float (*f)(float, uint32_t), float *x) { return *x = f(*x, 'A'); }
