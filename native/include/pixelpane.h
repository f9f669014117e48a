/* pixelpane.h: the interface between Pixelpane and a native renderer.  C99 or C++; MIT licence.
 *
 * A renderer is a shared library that exports one function, pixelpane_renderer().  It links against nothing of
 * Pixelpane's: this header is all that it needs.
 *
 * Threads
 *   Each canvas has its own instance of the renderer and its own render thread.  create, render, command and destroy
 *   all run on that thread, one at a time, so an OpenGL context made current in create stays current.  Instances run
 *   concurrently: state that they share needs a lock.  The functions of pp_host may be called from any thread.
 *
 * Lifetimes
 *   - A pp_host is valid from create until destroy returns.  Join every thread that uses it before then.
 *   - A pp_frame and its pixels are valid until render returns.  A later write tears the picture on screen, or
 *     crashes the application once a resize has unmapped the buffer.
 *   - Strings and command data are valid during the call that passes them.
 *   - The library is never unloaded.
 *
 * Trust
 *   The renderer runs inside the application's main process, so its crash is the application's crash.  No exception
 *   or longjmp may leave a call.  Commands come from the page, and the page can write to the pixels: check commands
 *   like any outside input, and never keep a size, an index or a pointer in the target.
 *
 * Coordinates
 *   World units are the renderer's own.  Target coordinates are device pixels, with (0, 0) at the top-left corner of
 *   the top-left pixel, whose centre is therefore (0.5, 0.5).  Both have y growing downwards.
 *
 * Growth
 *   Structs only ever gain fields at the end, and start with their size.  A renderer compiled against this header
 *   keeps working with every later host.  To use a newer field and still run on an older host, test it with PP_HAS.
 *   Ignore flags that you do not know.
 */
#ifndef PIXELPANE_H
#define PIXELPANE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PP_ABI_VERSION 1

#ifdef _WIN32
#define PP_EXPORT __declspec(dllexport)
#else
#define PP_EXPORT __attribute__((visibility("default")))
#endif

/* Whether the struct that `pointer` points to is new enough to have `field`. */
#define PP_HAS(pointer, type, field) ((pointer)->size >= offsetof(type, field) + sizeof((pointer)->field))

/* Every format has four bytes a pixel, in sRGB, with the colour premultiplied by alpha. */
typedef uint32_t pp_format;
enum {
  PP_FORMAT_ANY = 0,           /* in pp_info only */
  PP_FORMAT_INT_ARGB_PRE = 1,  /* a uint32_t, 0xAARRGGBB */
  PP_FORMAT_BYTE_BGRA_PRE = 2, /* bytes B, G, R, A */
  PP_FORMAT_BYTE_RGBA_PRE = 3  /* bytes R, G, B, A: the default, and the cheapest to show without a GPU */
};

/* In device pixels.  Empty when the width or the height is zero or less. */
typedef struct pp_rect {
  int32_t x, y, width, height;
} pp_rect;

typedef struct pp_point {
  double x, y;
} pp_point;

typedef struct pp_view {
  double x, y;     /* the world point at the centre of the target */
  double zoom;     /* device pixels per world unit */
  double rotation; /* degrees by which the world appears turned clockwise, in (-180, 180] */
} pp_view;

/* The same view as a map from target to world: world = origin + x * right + y * down.  Exact at right angles. */
typedef struct pp_transform {
  pp_point origin, right, down;
} pp_transform;

typedef struct pp_host pp_host;
struct pp_host {
  uint32_t size;
  void* context; /* the host's own */

  /* Asks for another call of render: for animation, or because data has arrived.  It only signals, and requests
   * coalesce.  Frames asked for in this way are paced by the display, and wait while the canvas is hidden. */
  void (*request_frame)(const pp_host* host);

  /* Non-zero once the frame being drawn is of no more use: the view or size has changed, or the canvas is closing.
   * It costs one atomic load, so ask once a row.  A drag makes every frame stale within some 16 ms, so always finish
   * a quick first picture, and abandon only the refinements. */
  int (*is_stale)(const pp_host* host);

  /* Says why the current call is about to return PP_FAILED.  The UTF-8 message is copied and shown to the user. */
  void (*set_error)(const pp_host* host, const char* message);
};

enum {
  PP_INFO_OPAQUE = 1 << 0,          /* every pixel is written with alpha 255, so blending can be skipped */
  PP_INFO_START_AT_CORNER = 1 << 1, /* start at the bounds' top-left, one unit a CSS pixel, instead of fitting them */
  PP_INFO_START_UNENLARGED = 1 << 2 /* start at zoom 1 where fitting the bounds would enlarge them */
};

/* What create may say about the instance.  It arrives zeroed but for its size, and zero always means the default. */
typedef struct pp_info {
  uint32_t size;
  uint32_t flags;   /* PP_INFO_* */
  pp_format format; /* the only format that it can draw; by default it draws whichever a frame names */
  /* The bounds: the part of the world that "fit" shows.  Without any, the view starts with the world's origin in the
   * top-left corner. */
  double x, y, width, height;
  double min_zoom, max_zoom; /* how far gestures go */
} pp_info;

enum {
  PP_FRAME_VIEW_CHANGED = 1 << 0, /* the view or the size differs from that of the last finished frame */
  PP_FRAME_FINAL = 1 << 1         /* for an export: no refinement follows, so draw at full quality, however slowly */
};

typedef struct pp_frame {
  uint32_t size;
  uint32_t flags; /* PP_FRAME_* */

  /* The target.  `pixels` and `stride` are multiples of 64 bytes; what lies between rows is yours to overwrite. */
  uint8_t* pixels;
  int32_t width, height; /* device pixels, 1 to 16384 */
  int32_t stride;        /* bytes from one row to the next */
  pp_format format;

  pp_view view;
  pp_transform to_world;
  double scale;    /* device pixels per CSS pixel, for line widths and text */
  double time;     /* seconds since create */
  uint64_t number; /* counts finished frames, from 1 */

  /* A renderer that draws every pixel every time can ignore the rest.
   *
   * Buffers take turns, so the target holds an older frame than the last: `buffer_age` frames old (1 is the last
   * frame), or nothing usable when that is 0.  `outdated` covers all that has changed since.  To draw only part, draw
   * `outdated` and what changes in this frame, and set `dirty` to the latter.  `dirty` arrives as the whole target. */
  uint32_t buffer_age;
  pp_rect outdated;
  pp_rect dirty;
} pp_frame;

typedef int32_t pp_result;
enum {
  PP_OK = 0,
  PP_ABANDONED = 1, /* from render, after is_stale: nothing is shown, and render is called again */
  PP_FAILED = -1    /* after set_error.  The last good frame stays, and the next change of view tries again */
};

typedef struct pp_renderer {
  uint32_t size;        /* sizeof(pp_renderer) */
  uint32_t abi_version; /* PP_ABI_VERSION */

  /* Optional.  Makes an instance and stores it in *self.  `argument` is UTF-8 text from the main process, never from
   * the page, and "" by default.  After PP_FAILED, destroy is not called. */
  pp_result (*create)(const pp_host* host, const char* argument, pp_info* info, void** self);

  /* Required.  Draws one frame. */
  pp_result (*render)(void* self, pp_frame* frame);

  /* Optional.  Takes a command that the application defines.  Commands arrive in order, between frames, and a frame
   * follows them.  A zero byte follows `data`, so that text can be used as it is. */
  pp_result (*command)(void* self, const char* name, const uint8_t* data, size_t length);

  /* Optional. */
  void (*destroy)(void* self);
} pp_renderer;

/* The one export.  What it returns must stay valid for good. */
PP_EXPORT const pp_renderer* pixelpane_renderer(void);

/* The first pixel of row y. */
static inline uint32_t* pp_row(const pp_frame* frame, int32_t y) {
  return (uint32_t*)(void*)(frame->pixels + (ptrdiff_t)y * frame->stride);
}

/* One pixel, from premultiplied channels of 0 to 255.  Every platform that Electron runs on is little-endian. */
static inline uint32_t pp_pixel(pp_format format, uint32_t r, uint32_t g, uint32_t b, uint32_t a) {
  return a << 24 | g << 8 | (format == PP_FORMAT_BYTE_RGBA_PRE ? b << 16 | r : r << 16 | b);
}

/* The world point under a point of the target. */
static inline pp_point pp_to_world(const pp_frame* frame, double x, double y) {
  const pp_transform* t = &frame->to_world;
  pp_point world;
  world.x = t->origin.x + x * t->right.x + y * t->down.x;
  world.y = t->origin.y + x * t->right.y + y * t->down.y;
  return world;
}

#ifdef __cplusplus
}
#endif
#endif /* PIXELPANE_H */
