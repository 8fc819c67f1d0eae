// What harness_c.py's executables share: rows come in as bytes, and signs go out as bytes.
#include <fenv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int tracing;
#ifdef WITH_TRACE
#define CERTIFY_TRACE(stage) ((void)(tracing && printf("%s,", stage)))
#endif

typedef void (*runner)(char entry, size_t n, int8_t *signs);

// Each array has a block of exactly its size, so that the sanitiser sees a read past its end.
static void *allocate(size_t bytes) {
  static void *volatile held[300];
  static int count;
  void *block = malloc(bytes ? bytes : 1);
  held[count++] = block;
  (void)held;
  return block;
}

static void *read_all(size_t bytes) {
  void *block = allocate(bytes);
  if (fread(block, 1, bytes, stdin) != bytes) abort();
  return block;
}

static void *column(const void *rows, size_t n, size_t element, size_t width, size_t start, size_t size) {
  char *block = (char *)allocate(n * size * element);
  for (size_t i = 0; i < n; i++) {
    memcpy(block + i * size * element, (const char *)rows + (i * width + start) * element, size * element);
  }
  return block;
}

// As a library built with -ffast-math does when it is loaded.
static void flush_subnormals(void) {
#ifdef __aarch64__
  uint64_t control;
  __asm__ volatile("mrs %0, fpcr" : "=r"(control));
  __asm__ volatile("msr fpcr, %0" : : "r"(control | 1u << 24));
#else
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040u);
#endif
}

// The arguments are the entry point, the program's number, the count of rows, flushing and the rounding mode.
static int serve(const runner *programs, int argc, char **argv) {
  const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
  if (argc != 6) return 2;
  const size_t n = (size_t)atol(argv[3]);
  int8_t *signs = (int8_t *)memset(allocate(n), 99, n);
  tracing = argv[1][0] == 't';
  if (atoi(argv[4])) flush_subnormals();
  if (fesetround(modes[atoi(argv[5])])) return 2;
  programs[atoi(argv[2])](argv[1][0], n, signs);
  return !tracing && fwrite(signs, 1, n, stdout) != n;
}
