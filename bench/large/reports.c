#include <stdio.h>
#include <stdlib.h>
typedef struct E E;
typedef struct { long (*amount)(E *); void (*show)(E *); } V;
struct E { const V *v; const char *title; long count, *made; E *part; };
static long amount0(E *e) { return 0; }
static void show0(E *e) { printf("%s %ld\n", e->title, e->v->amount(e)); }
static const V v0 = {amount0, show0};
typedef struct M { long made; struct M *needed; } M;
static M *invoke0(void) { return calloc(1, sizeof(M)); }
static E *make0(M *m, long n) { E *e = malloc(sizeof *e); *e = (E){&v0, "none"}; return e; }
@@
static long amount@this(E *e) { return (e->count * @this + e->part->v->amount(e->part)) % 1000; }
static void show@this(E *e) {
  printf("%s: %6ld of %4ld, %03ld\n", e->title, e->v->amount(e), *e->made, e->count % 1000);
  if (e->count % 7 == @digit) e->part->v->show(e->part); }
static const V v@this = {amount@this, show@this};
static M *invoke@this(void) { M *m = malloc(sizeof *m); *m = (M){0, invoke@third()}; return m; }
static E *make@this(M *m, long n) {
  long count = n + ++m->made; E *part = make@third(m->needed, n + 1), *e = malloc(sizeof *e);
  *e = (E){&v@this, "line @this", count, &m->made, part}; return e; }
@@
int main(void) { long total = 0;
@@
{ E *e = make@this(invoke@this(), total % 5); e->v->show(e); total += e->v->amount(e); }
@@
printf("%ld", total); }
