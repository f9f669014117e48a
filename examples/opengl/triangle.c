/* A spinning triangle, drawn by OpenGL ES 3 without a window and read back straight into the target.  Linux only. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <pixelpane.h>
#include <stdlib.h>

typedef struct {
  const pp_host* host;
  EGLDisplay display;
  EGLContext context;
  GLuint program, colour_buffer;
  int width, height;
} triangle;

/* glReadPixels gives the bottom row first, so world y is not flipped: the picture is drawn upside down. */
static const char* const kVertexShader =
    "#version 300 es\n"
    "uniform mat3 toWorld;\n" /* from clip space */
    "uniform float time;\n"
    "out vec3 tint;\n"
    "void main() {\n"
    "  float angle = time + float(gl_VertexID) * 2.0943951;\n"
    "  tint = vec3(equal(ivec3(0, 1, 2), ivec3(gl_VertexID)));\n"
    "  gl_Position = vec4((inverse(toWorld) * vec3(sin(angle), -cos(angle), 1.0)).xy, 0.0, 1.0);\n"
    "}";

static const char* const kFragmentShader =
    "#version 300 es\n"
    "precision mediump float;\n"
    "in vec3 tint;\n"
    "out vec4 colour;\n"
    "void main() { colour = vec4(tint, 1.0); }";

static void attach_shader(GLuint program, GLenum type, const char* source) {
  const GLuint shader = glCreateShader(type);
  glShaderSource(shader, 1, &source, NULL);
  glCompileShader(shader);
  glAttachShader(program, shader);
  glDeleteShader(shader);
}

/* Returns what went wrong, or NULL.  The context stays current, since every later call comes on this thread. */
static const char* set_up(triangle* self) {
  self->display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
  if (!eglInitialize(self->display, NULL, NULL)) return "EGL has no surfaceless display";
  const EGLint attributes[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  self->context = eglCreateContext(self->display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
  if (!self->context || !eglMakeCurrent(self->display, EGL_NO_SURFACE, EGL_NO_SURFACE, self->context)) {
    return "OpenGL ES 3 is not available";
  }

  GLint linked = GL_FALSE;
  self->program = glCreateProgram();
  attach_shader(self->program, GL_VERTEX_SHADER, kVertexShader);
  attach_shader(self->program, GL_FRAGMENT_SHADER, kFragmentShader);
  glLinkProgram(self->program);
  glGetProgramiv(self->program, GL_LINK_STATUS, &linked);
  if (!linked) return "the shaders do not compile";
  glUseProgram(self->program);

  GLuint framebuffer;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glGenRenderbuffers(1, &self->colour_buffer);
  glBindRenderbuffer(GL_RENDERBUFFER, self->colour_buffer);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, self->colour_buffer);
  return NULL;
}

/* The display is not terminated, because other instances share it. */
static void destroy(void* instance) {
  triangle* self = instance;
  eglMakeCurrent(self->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  if (self->context) eglDestroyContext(self->display, self->context);
  eglReleaseThread();
  free(self);
}

static pp_result create(const pp_host* host, const char* argument, pp_info* info, void** instance) {
  (void)argument;
  triangle* self = *instance = calloc(1, sizeof(triangle));
  if (!self) return PP_FAILED;
  self->host = host;
  const char* problem = set_up(self);
  if (problem) {
    host->set_error(host, problem);
    destroy(self);
    return PP_FAILED;
  }
  info->flags = PP_INFO_OPAQUE;
  info->format = PP_FORMAT_BYTE_RGBA_PRE; /* The one that glReadPixels always has. */
  info->x = info->y = -1.1;
  info->width = info->height = 2.2;
  return PP_OK;
}

static pp_result render(void* instance, pp_frame* frame) {
  triangle* self = instance;
  if (frame->width != self->width || frame->height != self->height) {
    self->width = frame->width;
    self->height = frame->height;
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, self->width, self->height);
    glViewport(0, 0, self->width, self->height);
  }
  const pp_transform* t = &frame->to_world;
  const double half_width = self->width / 2.0, half_height = self->height / 2.0;
  const GLfloat to_world[3][3] = {{t->right.x * half_width, t->right.y * half_width, 0},
                                  {t->down.x * half_height, t->down.y * half_height, 0},
                                  {frame->view.x, frame->view.y, 1}};
  glUniformMatrix3fv(glGetUniformLocation(self->program, "toWorld"), 1, GL_FALSE, to_world[0]);
  glUniform1f(glGetUniformLocation(self->program, "time"), (GLfloat)frame->time);
  glClearColor(0, 0, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  glDrawArrays(GL_TRIANGLES, 0, 3);

  glPixelStorei(GL_PACK_ROW_LENGTH, frame->stride / 4);
  glReadPixels(0, 0, self->width, self->height, GL_RGBA, GL_UNSIGNED_BYTE, frame->pixels);
  if (glGetError() != GL_NO_ERROR) {
    self->host->set_error(self->host, "OpenGL could not draw the frame");
    return PP_FAILED;
  }
  self->host->request_frame(self->host); /* Keeps it spinning, at the display's pace. */
  return PP_OK;
}

const pp_renderer* pixelpane_renderer(void) {
  static const pp_renderer table = {sizeof table, PP_ABI_VERSION, create, render, NULL, destroy};
  return &table;
}
