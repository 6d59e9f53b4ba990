// Preloaded into upstream's video players. They take sizes up to the renderer's largest texture,
// which SDL's software renderer gives as 0x0.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>

struct RendererInfo {
  const char* name;
  uint32_t flags, formatCount, formats[16];
  int maxWidth, maxHeight;
};

int SDL_GetRendererInfo(void* renderer, struct RendererInfo* info) {
  int (*const original)(void*, struct RendererInfo*) = dlsym(RTLD_NEXT, "SDL_GetRendererInfo");
  const int result = original(renderer, info);
  if (result == 0 && info->maxWidth == 0) info->maxWidth = info->maxHeight = 4096;
  return result;
}
