target_sources(pixelpane-imagetool PRIVATE colour.cpp describe.cpp picture.cpp tiff_directory.cpp tiff_planes.cpp)
