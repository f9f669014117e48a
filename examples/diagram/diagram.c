/* A tree of boxes, drawn with Cairo.  A drag on a box moves it, and any other drag pans.
 * Commands: "load", with a line "X Y PARENT LABEL" for each box, and "rename" LABEL.
 * Message: "selection", which is "X Y LABEL" or empty. */
#include <cairo.h>
#include <pixelpane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { kMaxBoxes = 256, kWidth = 140, kHeight = 56, kMargin = 40 };

typedef struct {
  double x, y; /* the centre, in world units */
  int parent;
  char label[128];
} box;

typedef struct {
  const pp_host* host;
  box boxes[kMaxBoxes];
  int count;
  box *hovered, *selected, *dragged;
  pp_point grip; /* from the dragged box's centre to the pointer */
} diagram;

static double least(double a, double b) { return a < b ? a : b; }
static double most(double a, double b) { return a > b ? a : b; }

static void announce_bounds(const diagram* d) {
  if (d->count == 0) return;
  double left = d->boxes->x, right = left, top = d->boxes->y, bottom = top;
  for (const box* b = d->boxes; b < d->boxes + d->count; b++) {
    left = least(left, b->x), right = most(right, b->x), top = least(top, b->y), bottom = most(bottom, b->y);
  }
  const double x = kWidth / 2 + kMargin, y = kHeight / 2 + kMargin;
  d->host->set_bounds(d->host, left - x, top - y, right - left + 2 * x, bottom - top + 2 * y);
}

static void announce_selection(const diagram* d) {
  char text[192] = "";
  const box* b = d->selected;
  if (b) snprintf(text, sizeof text, "%.0f %.0f %s", b->x, b->y, b->label);
  d->host->emit(d->host, "selection", text, strlen(text));
}

static pp_result create(const pp_host* host, const char* argument, pp_info* info, void** self) {
  (void)argument;
  diagram* d = *self = calloc(1, sizeof(diagram));
  if (!d) return PP_FAILED;
  d->host = host;
  info->flags = PP_INFO_OPAQUE;
  info->format = PP_FORMAT_INT_ARGB_PRE; /* which is Cairo's ARGB32 */
  return PP_OK;
}

static void set_colour(cairo_t* cr, uint32_t rgb) {
  cairo_set_source_rgb(cr, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
}

static void draw_link(cairo_t* cr, const box* from, const box* to) {
  const double middle = (from->y + to->y) / 2;
  cairo_move_to(cr, from->x, from->y);
  cairo_curve_to(cr, from->x, middle, to->x, middle, to->x, to->y);
  set_colour(cr, 0x8892a6);
  cairo_stroke(cr);
}

static void draw_box(cairo_t* cr, const diagram* d, const box* b) {
  cairo_rectangle(cr, b->x - kWidth / 2, b->y - kHeight / 2, kWidth, kHeight);
  set_colour(cr, b == d->selected ? 0x2266ff : b == d->hovered ? 0xdce7ff : 0xffffff);
  cairo_fill_preserve(cr);
  set_colour(cr, 0x33415c);
  cairo_stroke(cr);
  cairo_text_extents_t text;
  cairo_text_extents(cr, b->label, &text);
  cairo_move_to(cr, b->x - text.x_advance / 2, b->y + 5);
  set_colour(cr, b == d->selected ? 0xffffff : 0x1b2333);
  cairo_show_text(cr, b->label);
  cairo_new_path(cr);
}

static pp_result render(void* self, pp_frame* frame) {
  const diagram* d = self;
  cairo_surface_t* target = cairo_image_surface_create_for_data(frame->pixels, CAIRO_FORMAT_ARGB32, frame->width,
                                                                frame->height, frame->stride);
  cairo_t* cr = cairo_create(target);
  set_colour(cr, 0xf4f6fa);
  cairo_paint(cr);

  const pp_transform* t = &frame->to_world;
  cairo_matrix_t matrix = {t->right.x, t->right.y, t->down.x, t->down.y, t->origin.x, t->origin.y};
  cairo_matrix_invert(&matrix);
  cairo_set_matrix(cr, &matrix);
  cairo_set_font_size(cr, 15);
  for (const box* b = d->boxes; b < d->boxes + d->count; b++) {
    if (b->parent >= 0 && b->parent < d->count) draw_link(cr, &d->boxes[b->parent], b);
  }
  for (const box* b = d->boxes; b < d->boxes + d->count; b++) draw_box(cr, d, b);

  const cairo_status_t status = cairo_status(cr);
  cairo_destroy(cr);
  cairo_surface_destroy(target);
  if (status == CAIRO_STATUS_SUCCESS) return PP_OK;
  d->host->set_error(d->host, cairo_status_to_string(status));
  return PP_FAILED;
}

static void load(diagram* d, const char* text) {
  d->hovered = d->selected = d->dragged = NULL;
  int used;
  for (d->count = 0; d->count < kMaxBoxes; d->count++, text += used) {
    box* b = &d->boxes[d->count];
    if (sscanf(text, "%lf %lf %d %127[^\n]%n", &b->x, &b->y, &b->parent, b->label, &used) != 4) break;
  }
  announce_bounds(d);
  announce_selection(d);
}

static pp_result command(void* self, const char* name, const uint8_t* data, size_t length) {
  diagram* d = self;
  if (strcmp(name, "load") == 0) load(d, (const char*)data);
  if (strcmp(name, "rename") == 0 && d->selected && length < sizeof d->selected->label)
    memcpy(d->selected->label, data, length + 1);
  return PP_OK;
}

/* The topmost. */
static box* box_at(diagram* d, pp_point p) {
  for (int i = d->count - 1; i >= 0; i--) {
    box* b = &d->boxes[i];
    if (most(p.x - b->x, b->x - p.x) <= kWidth / 2 && most(p.y - b->y, b->y - p.y) <= kHeight / 2) return b;
  }
  return NULL;
}

static uint32_t hover(diagram* d, box* b) {
  if (b == d->hovered) return 0;
  d->hovered = b;
  d->host->set_cursor(d->host, b ? "move" : "");
  return PP_INPUT_REDRAW;
}

static uint32_t input(void* self, const pp_input* event) {
  diagram* d = self;
  const pp_point p = event->world;
  switch (event->type) {
    case PP_POINTER_DOWN:
      if (event->button != PP_PRIMARY) return 0;
      d->selected = d->dragged = box_at(d, p);
      announce_selection(d);
      if (!d->dragged) return PP_INPUT_REDRAW;
      d->grip = (pp_point){p.x - d->dragged->x, p.y - d->dragged->y};
      return PP_INPUT_REDRAW | PP_INPUT_CLAIM;
    case PP_POINTER_MOVE:
      if (!d->dragged) return hover(d, box_at(d, p));
      d->dragged->x = p.x - d->grip.x;
      d->dragged->y = p.y - d->grip.y;
      announce_selection(d);
      return PP_INPUT_REDRAW;
    case PP_POINTER_UP:
    case PP_POINTER_CANCEL:
      if (d->dragged) announce_bounds(d);
      d->dragged = NULL;
      return 0;
    case PP_POINTER_LEAVE:
      return hover(d, NULL);
    default:
      return 0;
  }
}

const pp_renderer* pixelpane_renderer(void) {
  static const pp_renderer table = {sizeof table, PP_ABI_VERSION, create, render, command, free, input};
  return &table;
}
