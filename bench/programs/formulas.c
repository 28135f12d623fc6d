#include <stdio.h>
#include <stdlib.h>

typedef struct {
  enum { NUMBER, NAME, DYADIC, CHOICE } kind;
  union { long number; char name; struct Dyadic *dyadic; struct Choice *choice; };
} Formula;
struct Dyadic { char operator; Formula left, right; };
struct Choice { Formula test, yes, no; };

static long seed = 7;
static long below(long n) { return (seed = seed * 48271 % 2147483647) % n; }

static Formula grow(long depth) {
  if (depth == 0) return below(2) == 0 ? (Formula){NUMBER, .number = below(100)} : (Formula){NAME, .name = "xyz"[below(3)]};
  long kind = below(5);
  Formula a = grow(depth - 1), b = grow(depth - 1);
  if (kind == 4) {
    struct Choice *c = malloc(sizeof *c);
    *c = (struct Choice){a, b, grow(depth - 1)};
    return (Formula){CHOICE, .choice = c};
  }
  struct Dyadic *d = malloc(sizeof *d);
  *d = (struct Dyadic){"+-*<"[kind], a, b};
  return (Formula){DYADIC, .dyadic = d};
}

static long value(Formula f, const long *variables) {
  switch (f.kind) {
  case NUMBER: return f.number;
  case NAME: return variables[f.name - 'x'];
  case DYADIC: {
    long a = value(f.dyadic->left, variables), b = value(f.dyadic->right, variables);
    if (f.dyadic->operator == '+') return a + b;
    if (f.dyadic->operator == '-') return a - b;
    if (f.dyadic->operator != '*') return a < b;
    long remainder = a * b % 10007;
    return remainder < 0 ? remainder + 10007 : remainder;
  }
  default: return value(value(f.choice->test, variables) & 1 ? f.choice->yes : f.choice->no, variables);
  }
}

int main(void) {
  long rounds, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  Formula formula = grow(9);
  for (long x = 1; x <= rounds; x++) total += value(formula, (long[]){x % 1000, x % 7, 3});
  printf("%ld\n", total);
}
