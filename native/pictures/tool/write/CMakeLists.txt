target_sources(pixelpane-imagetool PRIVATE export.cpp metadata.cpp tiff_exif.cpp)
