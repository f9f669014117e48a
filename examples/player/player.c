/* Plays the file that its argument names, with libmpv's software renderer.
 * Commands: "seek" SECONDS, and "toggle".  Messages: "time-pos", "duration", "pause" and "error", as text. */
#include <mpv/client.h>
#include <mpv/render.h>
#include <pixelpane.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const pp_host* host;
  mpv_handle* mpv;
  mpv_render_context* video;
  pthread_t listener;
} player;

static void say(const player* p, const char* name, const char* text) {
  p->host->emit(p->host, name, text, strlen(text));
}

static void* listen_to_mpv(void* self) {
  const player* p = self;
  for (;;) {
    const mpv_event* event = mpv_wait_event(p->mpv, -1);
    if (event->event_id == MPV_EVENT_SHUTDOWN) return NULL;
    if (event->event_id == MPV_EVENT_PROPERTY_CHANGE) {
      const mpv_event_property* property = event->data;
      if (property->format == MPV_FORMAT_STRING) say(p, property->name, *(char**)property->data);
    } else if (event->event_id == MPV_EVENT_END_FILE) {
      const mpv_event_end_file* end = event->data;
      if (end->reason == MPV_END_FILE_REASON_ERROR) say(p, "error", mpv_error_string(end->error));
    }
  }
}

static void on_new_picture(void* self) {
  const pp_host* host = ((player*)self)->host;
  host->request_frame(host);
}

/* mpv's core may be waiting for this thread to draw, so this thread must not wait for the core. */
static int tell(player* p, const char* verb, const char* object, const char* option) {
  return mpv_command_async(p->mpv, 0, (const char*[]){verb, object, option, NULL});
}

static int start(player* p, const char* file) {
  mpv_set_option_string(p->mpv, "vo", "libmpv");
  mpv_set_option_string(p->mpv, "keep-open", "yes");
  mpv_set_option_string(p->mpv, "audio-fallback-to-null", "yes");
  mpv_render_param software[] = {{MPV_RENDER_PARAM_API_TYPE, MPV_RENDER_API_TYPE_SW}, {0}};
  int status = mpv_initialize(p->mpv);
  if (status >= 0) status = mpv_render_context_create(&p->video, p->mpv, software);
  if (status < 0) return status;
  mpv_render_context_set_update_callback(p->video, on_new_picture, p);
  const char* watched[] = {"time-pos", "duration", "pause"};
  for (int i = 0; i < 3; i++) mpv_observe_property(p->mpv, 0, watched[i], MPV_FORMAT_STRING);
  tell(p, "loadfile", file, NULL);
  return pthread_create(&p->listener, NULL, listen_to_mpv, p) == 0 ? 0 : MPV_ERROR_NOMEM;
}

static pp_result create(const pp_host* host, const char* file, pp_info* info, void** self) {
  player* p = *self = calloc(1, sizeof(player));
  if (!p) return PP_FAILED;
  p->host = host;
  p->mpv = mpv_create();
  const int status = p->mpv ? start(p, file) : MPV_ERROR_NOMEM;
  if (status < 0) {
    host->set_error(host, mpv_error_string(status));
    mpv_render_context_free(p->video);
    mpv_terminate_destroy(p->mpv);
    free(p);
    return PP_FAILED;
  }
  info->flags = PP_INFO_OPAQUE | PP_INFO_ALL_INPUT; /* mpv fits the picture itself, so there is nothing to pan. */
  info->format = PP_FORMAT_BYTE_RGBA_PRE;
  return PP_OK;
}

static pp_result render(void* self, pp_frame* frame) {
  player* p = self;
  int size[] = {frame->width, frame->height};
  size_t stride = frame->stride;
  mpv_render_param target[] = {
      {MPV_RENDER_PARAM_SW_SIZE, size},
      {MPV_RENDER_PARAM_SW_FORMAT, "rgb0"},
      {MPV_RENDER_PARAM_SW_STRIDE, &stride},
      {MPV_RENDER_PARAM_SW_POINTER, frame->pixels},
      {0},
  };
  const int status = mpv_render_context_render(p->video, target);
  if (status < 0) {
    p->host->set_error(p->host, mpv_error_string(status));
    return PP_FAILED;
  }
  /* mpv leaves the fourth byte undefined. */
  for (int y = 0; y < size[1]; y++) {
    uint32_t* row = pp_row(frame, y);
    for (int x = 0; x < size[0]; x++) row[x] |= 0xff000000;
  }
  return PP_OK;
}

static pp_result command(void* self, const char* name, const uint8_t* data, size_t length) {
  if (strcmp(name, "toggle") == 0) tell(self, "cycle", "pause", NULL);
  if (strcmp(name, "seek") == 0 && length > 0) tell(self, "seek", (const char*)data, "absolute+exact");
  return PP_OK;
}

static uint32_t input(void* self, const pp_input* event) {
  const int is_click = event->type == PP_POINTER_DOWN && event->button == PP_PRIMARY;
  const int is_space = event->type == PP_KEY_DOWN && !event->repeat && strcmp(event->key, " ") == 0;
  if (is_click || is_space) tell(self, "cycle", "pause", NULL);
  return 0;
}

static void destroy(void* self) {
  player* p = self;
  mpv_render_context_free(p->video);
  tell(p, "quit", NULL, NULL);
  pthread_join(p->listener, NULL);
  mpv_terminate_destroy(p->mpv);
  free(p);
}

const pp_renderer* pixelpane_renderer(void) {
  static const pp_renderer table = {sizeof table, PP_ABI_VERSION, create, render, command, destroy, input};
  return &table;
}
