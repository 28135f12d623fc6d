#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { char *text; long length, room; } String;

static void reserve(String *s, long more) {
  if (s->length + more > s->room) s->text = realloc(s->text, s->room = 2 * (s->length + more));
}
static void push(String *s, char c) { reserve(s, 1); s->text[s->length++] = c; }
static void append(String *s, const char *text, long length) {
  reserve(s, length + 1);
  memcpy(s->text + s->length, text, length);
  s->length += length;
}

static String said(String s) {
  String result = {0};
  for (long i = 0, j; i < s.length; i = j + 1) {
    for (j = i; j + 1 < s.length && s.text[j + 1] == s.text[i];) j++;
    push(&result, '0' + j - i + 1);
    push(&result, s.text[i]);
  }
  return result;
}

static String words_reversed(String line) {
  String result = {0};
  for (long i = line.length, last = i; i >= 0; i--)
    if (i == 0 || line.text[i - 1] == ' ') {
      append(&result, line.text + i, last - i);
      push(&result, ' ');
      last = i - 1;
    }
  return result;
}

int main(void) {
  long rounds, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  for (long round = 1; round <= rounds; round++) {
    String s = {0}, line = {0};
    push(&s, '1' + round % 3);
    for (long i = 0; i < 30; i++) { String next = said(s); free(s.text); s = next; }
    char item[32];
    for (long i = 1; i <= 500; i++) append(&line, item, sprintf(item, "item %ld ", i * round));
    String back = words_reversed(line);
    total += s.length + back.length + back.text[back.length / 2 - 1];
    free(s.text); free(line.text); free(back.text);
  }
  printf("%ld\n", total);
}
