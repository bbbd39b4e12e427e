#include "checkpoint_file.hpp"

#include "checksum.hpp"
#include "file_kind.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/iostreams/device/array.hpp>
#include <boost/iostreams/stream.hpp>
#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/string.hpp>
#include <fmt/format.h>
#include <zstd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace vp68k::detail {
namespace {

constexpr std::string_view format_line = "1\n";
constexpr int compression_level = 1;

std::string checksum_line(std::string_view packed) {
    return fmt::format("{:016x}\n", checksum_of(packed));
}

/// As cereal reads a string, but it believes no size that the archive could not hold.
std::string read_text(cereal::PortableBinaryInputArchive& archive, std::size_t archive_size) {
    cereal::size_type size = 0;
    archive(cereal::make_size_tag(size));
    if (size > archive_size)
        throw cereal::Exception{"a field is too long"};
    std::string text(size, '\0');
    archive(cereal::binary_data(text.data(), size));
    return text;
}

saved_state read_archive(std::string_view bytes) {
    boost::iostreams::stream<boost::iostreams::array_source> stream{bytes.data(), bytes.size()};
    cereal::PortableBinaryInputArchive archive{stream};
    saved_state fields;
    cereal::size_type count = 0;
    for (archive(cereal::make_size_tag(count)); count != 0; --count)
        archive(fields.numbers.emplace_hint(fields.numbers.end(), read_text(archive, bytes.size()), 0)->second);
    for (archive(cereal::make_size_tag(count)); count != 0; --count) {
        std::string& text = fields.texts[read_text(archive, bytes.size())];
        text = read_text(archive, bytes.size());
    }
    return fields;
}

} // namespace

void refuse_damaged_checkpoint(const std::string& path, std::string_view cause) {
    throw input_error{path, fmt::format("this checkpoint is damaged ({}); use a sound copy, or save it again", cause)};
}

void require_no_other_file(const std::string& path, std::string_view place) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    if (!fs::exists(fs::symlink_status(path, ignored)))
        return;
    std::string start(checkpoint_mark.size(), '\0');
    if (!fs::is_regular_file(path, ignored) || !std::ifstream{path}.read(start.data(), std::ssize(start)) ||
        start != checkpoint_mark)
        throw input_error{
            place, fmt::format("it would overwrite {}, which is no checkpoint; give it another name", in_quotes(path))};
}

std::string archive_of(const saved_state& fields) {
    std::ostringstream stream;
    cereal::PortableBinaryOutputArchive{stream}(fields.numbers, fields.texts);
    return std::move(stream).str();
}

std::string pack_checkpoint(std::string_view archive) {
    std::string packed(ZSTD_compressBound(archive.size()), '\0');
    const std::size_t size =
        ZSTD_compress(packed.data(), packed.size(), archive.data(), archive.size(), compression_level);
    if (ZSTD_isError(size) != 0)
        throw std::runtime_error{ZSTD_getErrorName(size)};
    packed.resize(size);
    return fmt::format("{}{}{}{}", checkpoint_mark, format_line, checksum_line(packed), packed);
}

std::string encode_checkpoint(const saved_state& fields, const std::string& path) {
    const std::string archive = archive_of(fields);
    if (ZSTD_compressBound(archive.size()) >= checkpoint_size_limit)
        throw input_error{path,
                          "a checkpoint holds at most 1 GiB; give the board less memory, or merge its disk's changes"};
    return pack_checkpoint(archive);
}

saved_state decode_checkpoint(std::string_view content, const std::string& path) {
    if (!content.starts_with(checkpoint_mark)) {
        refuse_archive(path, content);
        throw input_error{path, "this is not a checkpoint; give a file that --save wrote"};
    }
    content.remove_prefix(checkpoint_mark.size());
    const std::string_view format = content.substr(0, content.find('\n') + 1);
    if (format != format_line && format.size() > 1 && format.find_first_not_of("0123456789") == format.size() - 1)
        throw input_error{path, "this checkpoint is of a later format; use a later vp68k"};
    const std::string_view packed =
        content.substr(std::min(content.size(), format_line.size() + checksum_line("").size()));
    if (!content.starts_with(std::string{format_line} + checksum_line(packed)))
        refuse_damaged_checkpoint(path, "its checksum is wrong");

    const unsigned long long size = ZSTD_getFrameContentSize(packed.data(), packed.size());
    if (size > checkpoint_size_limit)
        refuse_damaged_checkpoint(path, "it has no size, or one past 1 GiB");
    std::string archive(size, '\0');
    if (ZSTD_decompress(archive.data(), archive.size(), packed.data(), packed.size()) != size)
        refuse_damaged_checkpoint(path, "it cannot be unpacked");
    try {
        return read_archive(archive);
    } catch (const cereal::Exception&) {
        refuse_damaged_checkpoint(path, "its fields are cut short");
    }
}

} // namespace vp68k::detail
