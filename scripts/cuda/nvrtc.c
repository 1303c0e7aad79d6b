// Usage: nvrtc OPTION... <source.cu >module.ptx
#include <nvrtc.h>
#include <stdio.h>
#include <stdlib.h>

static void check(nvrtcResult result) {
  if (result != NVRTC_SUCCESS) {
    fprintf(stderr, "nvrtc: %s\n", nvrtcGetErrorString(result));
    exit(1);
  }
}

int main(int argc, const char **argv) {
  char *source = NULL;
  size_t size = 0;
  if (getdelim(&source, &size, '\0', stdin) < 0) {
    fputs("nvrtc: no source on standard input\n", stderr);
    return 1;
  }
  nvrtcProgram program;
  check(nvrtcCreateProgram(&program, source, "kernels.cu", 0, NULL, NULL));
  nvrtcResult compiled = nvrtcCompileProgram(program, argc - 1, argv + 1);

  check(nvrtcGetProgramLogSize(program, &size));
  char *log = malloc(size);
  check(nvrtcGetProgramLog(program, log));
  fputs(log, stderr);
  check(compiled);

  check(nvrtcGetPTXSize(program, &size));
  char *ptx = malloc(size);
  check(nvrtcGetPTX(program, ptx));
  return fputs(ptx, stdout) < 0 || fflush(stdout) != 0;
}
