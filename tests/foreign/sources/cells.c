#include <complex.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

int negate(int i) { return -i; }
int64_t mix(int16_t a, int32_t b, int64_t c) { return a + b + c; }
_Float128 sum_reals(float a, double b, _Float128 c) { return a + b + c; }
float halve(float x) { return x / 2; }
double complex turn(double complex z) { return z * I; }
float complex turn_short(float complex z) { return z * I; }
bool differ(bool a, bool b) { return a != b; }
uint64_t invert(uint64_t bits) { return ~bits; }
char following(char c) { return c + 1; }
const char *spoil(char *text) { text[0] = '!'; return text[1] ? text : NULL; }
void fill(char *buffer, int size) { memset(buffer, '*', size); }
int bump(int *i, double *x, bool *b) { if (!i) return -1; ++*i; *x *= 2; *b = !*b; return 0; }

struct mixed { char tag; int count; double weight; };
void grow(struct mixed *m) { m->tag++; m->count++; m->weight++; }
struct point { double x, y; };
struct point *mirror(struct point *p) { p->x = -p->x; return p; }

void number(int *cells, int count) { for (int i = 0; i < count; i++) cells[i] += 10 * i; }
double third(double *cells) { double old = cells[2]; cells[2] = -1; return old; }
bool same_place(double *cells, double *first) { return cells == first; }

int32_t counter = 41;
int read_counter(void) { return counter; }

double twice(double (*f)(double), double x) { return f(f(x)); }
int hand_all(int (*f)(int, char, bool, const char *, int *, float complex)) { int i = 5; int r = f(-1, 'c', true, "text", &i, 1 + 2 * I); return r + i; }
static int (*kept)(void);
void keep(int (*f)(void)) { kept = f; }
int call_kept(void) { return kept ? kept() : -1; }
void say(const char *text) { printf("%s", text); }

typedef int (*step)(int);
static int successor(int i) { return i + 1; }
step choose(bool wanted) { return wanted ? successor : NULL; }
int relay(step (*f)(step)) { return f(negate)(5); }
