#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef struct { char *at; long n; } S;
typedef struct T T;
typedef struct { int tag; union { long k; S u; T *t; T *(*f)(T *); }; } I;
struct T { S name; I item; T *left, *right; };
S text;
static S cat(S a, S b) { char *p = malloc(a.n + b.n); memcpy(p, a.at, a.n); memcpy(p + a.n, b.at, b.n); return (S){p, a.n + b.n}; }
static S head(S a) { if (a.n < 1) abort(); return (S){a.at, 1}; }
static T *node(S name, I item, T *l, T *r) { T *t = malloc(sizeof *t); *t = (T){name, item, l, r}; return t; }
static T *p0(T *t, S s) { return node(s, (I){1, .k = 0}, t, 0); }
@@
static T *f@this(T *x) { return p@third(x, (S){"f", 1}); }
static T *p@this(T *t, S s) {
  if (!t) return node(cat(s, (S){"@this", sizeof "@this" - 1}), (I){1, .k = @this}, 0, 0);
  S label = cat(t->name, head(s));
  switch (t->item.tag) {
  case 1: return t->item.k % 7 == @digit ? p@half(t->left, label) : node(label, (I){2, .u = s}, t, p@last(0, s));
  case 2: text = cat(text, head(t->item.u)); t->item = (I){4, .f = f@this}; return t;
  case 3: { T *u = t->item.t; t->right = p@most(u, label); return u; }
  case 4: return t->item.f(t->left);
  default: return t; } }
@@
int main(void) { T *t = 0;
@@
t = p@this(t, (S){"s", 1});
@@
printf("%ld", t->name.n); }
