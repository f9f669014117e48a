add_library(pixelpane MODULE addon.cpp attachment_binding.cpp loop_binding.cpp surface_binding.cpp ${CMAKE_JS_SRC})
target_include_directories(pixelpane SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(pixelpane PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL)
target_link_libraries(pixelpane PRIVATE pixelpane_core ${CMAKE_JS_LIB})
set_target_properties(pixelpane PROPERTIES PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY "${PIXELPANE_OUTPUT}$<0:>")

if(APPLE)
  target_link_options(pixelpane PRIVATE -undefined dynamic_lookup)
elseif(MSVC)
  # Node-API comes from whichever executable loads the addon; the hook in CMAKE_JS_SRC redirects the delayed import.
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                          ${CMAKE_STATIC_LINKER_FLAGS})
  target_link_libraries(pixelpane PRIVATE delayimp)
  target_link_options(pixelpane PRIVATE /DELAYLOAD:NODE.EXE)
elseif(NOT WIN32)
  # A render thread that was left behind may still run this code after its environment has gone.
  target_link_options(pixelpane PRIVATE -Wl,-z,nodelete)
endif()
