#include <stdint.h>
#include <stdio.h>

static long ones(uint64_t left) {
  long count = 0;
  for (; left != 0; left >>= 1) count += left & 1;
  return count;
}

int main(void) {
  uint64_t table[256], state = 0x2545f491, sum = 0xffffffff;
  for (long i = 0; i < 256; i++) {
    uint64_t c = i;
    for (long k = 0; k < 8; k++) c = c & 1 ? 0xedb88320 ^ c >> 1 : c >> 1;
    table[i] = c;
  }
  long n, set = 0;
  if (scanf("%ld", &n) != 1) return 1;
  while (n--) {
    state ^= (state & 0x7ffff) << 13;
    state ^= state >> 17;
    state ^= (state & 0x7ffffff) << 5;
    for (long shift = 0; shift <= 24; shift += 8) sum = table[(sum ^ state >> shift) & 0xff] ^ sum >> 8;
    set += ones(state);
  }
  printf("%ld %ld\n", (long)(sum >> 1), set);
}
