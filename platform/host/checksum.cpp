#include "checksum.hpp"

#include "files.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <unistd.h>

namespace vp68k::detail {

std::uint64_t checksum_of(std::string_view bytes) {
    return XXH3_64bits(bytes.data(), bytes.size());
}

void for_each_filled_block(const std::string& path, const std::function<void(std::int64_t, std::string_view)>& visit) {
    constexpr off_t block_size = 0x10000;
    const open_file file{path, open_file::reading};
    const off_t size = ::lseek(file.descriptor(), 0, SEEK_END);
    const std::string zeros(block_size, '\0');
    std::string block = zeros;
    for (off_t place = 0; place < size; place += block_size) {
        const off_t data = ::lseek(file.descriptor(), place, SEEK_DATA);
        if (data < 0 && errno == ENXIO)
            break;
        place = std::max(place, data / block_size * block_size);
        const ssize_t count = ::pread(file.descriptor(), block.data(), block.size(), place);
        if (count < 0)
            refuse_file(path, "read", errno);
        if (const std::string_view read{block.data(), static_cast<std::size_t>(count)}; !zeros.starts_with(read))
            visit(place, read);
    }
}

std::uint64_t checksum_of_file(const std::string& path) {
    auto sum = static_cast<std::uint64_t>(::lseek(open_file{path, open_file::reading}.descriptor(), 0, SEEK_END));
    for_each_filled_block(path, [&](std::int64_t place, std::string_view bytes) {
        sum = XXH3_64bits_withSeed(bytes.data(), bytes.size(), sum + static_cast<std::uint64_t>(place));
    });
    return sum;
}

} // namespace vp68k::detail
