#include <math.h>
#include <pixelpane.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  uint32_t rgb;
} rings;

static pp_result create(const pp_host* host, const char* argument, pp_info* info, void** self) {
  (void)host, (void)argument;
  rings* state = *self = malloc(sizeof(rings));
  if (!state) return PP_FAILED;
  state->rgb = 0x2266ff;
  info->flags = PP_INFO_OPAQUE;
  info->x = info->y = -100; /* The part of the world to fit at the start. */
  info->width = info->height = 200;
  return PP_OK;
}

static pp_result render(void* self, pp_frame* frame) {
  const uint32_t rgb = ((rings*)self)->rgb;
  const uint32_t colours[] = {pp_pixel(frame->format, rgb >> 16 & 255, rgb >> 8 & 255, rgb & 255, 255), 0xffffffff};
  for (int y = 0; y < frame->height; y++) {
    for (int x = 0; x < frame->width; x++) {
      const pp_point p = pp_to_world(frame, x + 0.5, y + 0.5);
      const double turns = sqrt(p.x * p.x + p.y * p.y) / 40;
      pp_row(frame, y)[x] = colours[turns - floor(turns) >= 0.5];
    }
  }
  return PP_OK;
}

static pp_result command(void* self, const char* name, const uint8_t* data, size_t length) {
  if (strcmp(name, "colour") == 0 && length == 6) ((rings*)self)->rgb = strtoul((const char*)data, NULL, 16);
  return PP_OK;
}

const pp_renderer* pixelpane_renderer(void) {
  static const pp_renderer table = {sizeof table, PP_ABI_VERSION, create, render, command, free};
  return &table;
}
