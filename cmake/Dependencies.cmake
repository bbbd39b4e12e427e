include(LinkedDependencies)

# These are headers alone, and none of ours includes them.
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_file(VP68K_CEREAL cereal/cereal.hpp REQUIRED)
find_file(VP68K_XXHASH xxhash.h REQUIRED)
find_file(VP68K_STB_IMAGE_WRITE stb/stb_image_write.h REQUIRED)
