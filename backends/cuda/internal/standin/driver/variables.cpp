#include "variables.h"

#include <cstdlib>
#include <cstring>

static long long fromEnvironment(const char *name, long long otherwise) {
  const char *text = std::getenv(name);
  return text ? std::atoll(text) : otherwise;
}

#define DEFINE(name, first) long long name = fromEnvironment("MERW_STAND_IN_" #name, first);
VARIABLES(DEFINE)

extern "C" long long *standInVariable(const char *wanted) {
#define FIND(name, first) \
  if (std::strcmp(wanted, #name) == 0) return &name;
  VARIABLES(FIND)
  return nullptr;
}
