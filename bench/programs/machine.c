#include <stdbool.h>
#include <stdio.h>

typedef struct { enum { PUSH, LOAD, STORE, APPLY, JUMP } kind; long operand; bool if_zero; } Instruction;

static void run(const Instruction *code, long length, long *memory) {
  long stack[17], top = 0, next = 1;
  while (next <= length) {
    Instruction i = code[next++ - 1];
    switch (i.kind) {
    case PUSH: stack[++top] = i.operand; break;
    case LOAD: stack[++top] = memory[i.operand - 1]; break;
    case STORE: memory[i.operand - 1] = stack[top--]; break;
    case APPLY: {
      long b = stack[top], *a = &stack[--top];
      switch (i.operand) {
      case 1: *a += b; break;
      case 2: *a *= b; break;
      case 3: *a /= 2; break;
      case 4: *a &= 1; break;
      }
      break;
    }
    case JUMP: if (!i.if_zero || stack[top--] == 0) next = i.operand; break;
    }
  }
}

int main(void) {
  Instruction collatz[] = {
    {LOAD, 1}, {PUSH, -1}, {APPLY, 1}, {JUMP, 25, true},
    {LOAD, 2}, {PUSH, 1}, {APPLY, 1}, {STORE, 2},
    {LOAD, 1}, {LOAD, 1}, {PUSH, 0}, {APPLY, 4}, {JUMP, 20, true},
    {PUSH, 3}, {APPLY, 2}, {PUSH, 1}, {APPLY, 1}, {STORE, 1}, {JUMP, 1, false},
    {PUSH, 0}, {APPLY, 3}, {STORE, 1}, {JUMP, 1, false}, {PUSH, 0}};
  long n, memory[2] = {0, 0};
  if (scanf("%ld", &n) != 1) return 1;
  for (long start = 1; start <= n; start++) {
    memory[0] = start;
    run(collatz, sizeof collatz / sizeof *collatz, memory);
  }
  printf("%ld\n", memory[1]);
}
