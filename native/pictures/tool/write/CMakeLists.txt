target_sources(pixelpane-imagetool PRIVATE
  exif.cpp export.cpp jpeg.cpp losses.cpp metadata.cpp options.cpp output.cpp overlay.cpp photoshop.cpp pixels.cpp
  png.cpp tiff_file.cpp tiff_tags.cpp tiff_writer.cpp web_writer.cpp webp.cpp xmp.cpp)
